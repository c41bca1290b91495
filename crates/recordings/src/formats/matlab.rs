//! MATLAB's level 5 files, which `save -v6` and `save -v7` write.
//!
//! The signal is the matrix called `emg`, or else the largest. Vectors that are as long as it
//! become columns beside it.

mod variables;

use semg_base::error::{Result, bail, ensure};
use semg_base::limits::MAX_CHANNELS;
use semg_base::names;
use semg_base::selection::{ColumnRef, Selection, is_member};
use variables::Variable;

use super::format::{Format, Input};
use crate::columns::{Column, Role};
use crate::grid::Grid;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Matlab;

const RATE_NAMES: [&str; 9] = [
    "fs",
    "sfreq",
    "srate",
    "frequency",
    "samplerate",
    "sampleratehz",
    "samplingrate",
    "samplingfrequency",
    "fsamp",
];
/// Some of Ninapro's labels are a little shorter than their signal.
const MAX_LENGTH_DIFFERENCE: usize = 2;

struct Matlab;

impl Format for Matlab {
    fn recognises(&self, input: &Input) -> bool {
        input.head.starts_with(b"MATLAB ") && variables::byte_order(input.head).is_some()
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let bytes = input.read_whole()?;
        ensure!(
            !bytes.starts_with(b"MATLAB 7.3"),
            "this is MATLAB v7.3, which is HDF5; load it in MATLAB and save it again with: \
             save('file.mat', '-v7')"
        );
        grid(variables::read(bytes)?, input.selection)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["mat"]
    }
}

fn grid(mut variables: Vec<Variable>, selection: &Selection) -> Result<Grid> {
    let rate_hz = variables.iter().find_map(stated_rate_hz);
    variables.retain(|variable| variable.length() > 1);
    let signal = take_signal(&mut variables, selection)?;
    let width = signal.width();
    ensure!(
        width <= MAX_CHANNELS,
        "`{}` has {width} channels; the limit is {MAX_CHANNELS}",
        signal.name
    );
    let is_emg = Role::of_name(&signal.name) == Role::Emg;
    if !is_emg && !selection.reads_targets && selection.channels.is_empty() {
        check_is_no_sensor(&signal, &variables, selection)?;
    }
    let role = if is_emg { Role::Emg } else { Role::Signal };
    let mut columns = Vec::new();
    for number in 1..=width {
        let name = if width == 1 && is_target(&signal, selection) {
            signal.name.clone()
        } else {
            format!("{}_{number}", signal.name)
        };
        columns.push(Column::new(&name, "", rate_hz).with_role(role));
    }
    let mut lengths = vec![signal.length(); width];

    variables.retain(|other| selection.reads_targets || !is_target(other, selection));
    let (beside, others): (Vec<Variable>, Vec<Variable>) = variables
        .into_iter()
        .partition(|other| fits_beside(other, &signal));
    for vector in &beside {
        let mut column = Column::new(&vector.name, "", rate_hz);
        if width > 1 && column.role.is_signal() {
            column.role = Role::Other;
        }
        columns.push(column);
        lengths.push(vector.length());
    }
    let mut notes = Vec::new();
    if !others.is_empty() {
        let others = names::list(others.iter().map(|other| &other.name));
        notes.push(format!("took `{}`, and not: {others}", signal.name));
    }

    let mut grid = Grid::with_lengths(
        "MATLAB",
        columns,
        lengths,
        move |sample, column| match column.checked_sub(width) {
            None => signal.value(sample, column),
            Some(at) => beside[at].value(sample, 0),
        },
    );
    grid.notes = notes;
    if !is_emg {
        grid.guess_roles(width);
    }
    grid.take_rate_from_times();
    Ok(grid)
}

/// If some columns of a matrix are targets, the others may be EMG or more of the same sensor.
fn check_is_no_sensor(signal: &Variable, others: &[Variable], selection: &Selection) -> Result<()> {
    let mut names = selection.targets.iter().filter_map(ColumnRef::name);
    let rival = others.iter().find(|other| {
        other.length() + MAX_LENGTH_DIFFERENCE >= signal.length()
            && Role::of_name(&other.name) == Role::Signal
            && !is_target(other, selection)
    });
    if let Some(Variable { name, .. }) = rival
        && names.any(|target| is_member(target, &signal.name))
    {
        bail!(
            "`{}` holds targets, so the EMG may be `{name}`; name its columns in the \
             dataset.yaml, as in `channels: [{name}_1, {name}_2]`",
            signal.name
        );
    }
    Ok(())
}

fn stated_rate_hz(variable: &Variable) -> Option<f64> {
    let name = variable.name.to_lowercase().replace('_', "");
    let is_rate = variable.length() == 1 && RATE_NAMES.contains(&name.as_str());
    is_rate.then(|| variable.value(0, 0))
}

fn fits_beside(other: &Variable, signal: &Variable) -> bool {
    other.width() == 1 && other.length().abs_diff(signal.length()) <= MAX_LENGTH_DIFFERENCE
}

/// Of variables with the same merit, the first is taken.
fn take_signal(variables: &mut Vec<Variable>, selection: &Selection) -> Result<Variable> {
    let last_first = (0..variables.len()).rev();
    let Some(best) = last_first.max_by_key(|&at| Merit::of(&variables[at], selection)) else {
        bail!("it holds no matrix of numbers; expected one of samples by channels, such as `emg`");
    };
    Ok(variables.remove(best))
}

/// How likely a variable is to be the signal. An earlier field outweighs all later ones.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_asked_for: bool,
    is_no_target: bool,
    is_called_emg: bool,
    mentions_emg: bool,
    is_signal: bool,
    values: usize,
}

impl Merit {
    fn of(variable: &Variable, selection: &Selection) -> Self {
        let role = Role::of_name(&variable.name);
        Self {
            is_asked_for: selection
                .first_name()
                .is_some_and(|name| is_named(variable, name)),
            is_no_target: !is_target(variable, selection),
            is_called_emg: variable.name.eq_ignore_ascii_case("emg"),
            mentions_emg: role == Role::Emg,
            is_signal: role == Role::Signal,
            values: variable.length() * variable.width(),
        }
    }
}

/// Both `glove` and `glove_1` name the variable `glove`.
fn is_named(variable: &Variable, name: &str) -> bool {
    variable.name == name || is_member(name, &variable.name)
}

/// Whether the whole variable is named as a target. Some columns of the signal may be targets too.
fn is_target(variable: &Variable, selection: &Selection) -> bool {
    let mut names = selection.targets.iter().filter_map(ColumnRef::name);
    names.any(|name| name == variable.name)
}
