//! Names a matrix's columns after a list of texts that has one for each.

use super::contents::{Contents, closeness, plain_name};
use super::variable::Variable;
use crate::columns::{Column, Role};

const NAME_LISTS: [&str; 12] = [
    "description",
    "titles",
    "label",
    "labels",
    "names",
    "channels",
    "channelnames",
    "channellabels",
    "chnames",
    "columns",
    "muscles",
    "block0items",
];
const UNIT_LISTS: [&str; 2] = ["unit", "units"];
/// OTBioLab+ exports these beside the EMG, some of them in volts too.
const OTBIOLAB_EXTRAS: [&str; 7] = [
    "aux",
    "ramp",
    "buffer",
    "quaternion",
    "acquired data",
    " path",
    "decomposition",
];

/// Says whether there is such a list.
pub fn describe(columns: &mut [Column], signal: &Variable, contents: &Contents) -> bool {
    let width = columns.len();
    let (list, names) = match nearest_list(contents, signal, &NAME_LISTS, width) {
        _ if !signal.channel_names.is_empty() => (String::new(), &signal.channel_names[..]),
        Some(found) if width > 1 => found,
        _ => return false,
    };
    let units = nearest_list(contents, signal, &UNIT_LISTS, width);
    for (at, column) in columns.iter_mut().enumerate() {
        let (name, unit_in_name) = name_and_unit(&names[at]);
        if name.is_empty() {
            continue;
        }
        column.describe(
            name,
            units.as_ref().map_or(unit_in_name, |(_, units)| &units[at]),
        );
        if signal.role == Role::Emg && column.role == Role::Signal {
            column.role = Role::Emg;
        }
    }
    if list == "description" && columns.iter().any(is_in_volts) {
        leave_out_otbiolab_extras(columns);
    }
    true
}

/// The list's plain name, and its texts.
fn nearest_list<'a>(
    contents: &'a Contents,
    signal: &Variable,
    known: &[&str],
    count: usize,
) -> Option<(String, &'a [String])> {
    let lists = contents.texts.iter().rev();
    let fitting = lists
        .filter(|(path, texts)| texts.len() == count && known.contains(&plain_name(path).as_str()));
    let (path, texts) = fitting.max_by_key(|(path, _)| closeness(path, &signal.path))?;
    Some((plain_name(path), texts))
}

/// Splits `Forearm (1)[mV]`.
fn name_and_unit(text: &str) -> (&str, &str) {
    let split = text
        .strip_suffix(']')
        .and_then(|open| open.rsplit_once('['));
    split.unwrap_or((text, ""))
}

fn is_in_volts(column: &Column) -> bool {
    column.unit.ends_with('V')
}

fn leave_out_otbiolab_extras(columns: &mut [Column]) {
    for column in columns {
        let name = column.name.to_lowercase();
        let is_extra = OTBIOLAB_EXTRAS.iter().any(|word| name.contains(word));
        column.role = if is_extra || !is_in_volts(column) {
            Role::Other
        } else {
            Role::Signal
        };
    }
}
