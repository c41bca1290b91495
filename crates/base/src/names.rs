//! Names that users type: their order, their spelling, and those with a fixed meaning.

use std::cmp::Ordering;
use std::fmt::Display;

use super::error::{Error, Result, ensure, error};

/// The movement that means "no movement".
pub const REST: &str = "rest";
/// The movement whose examples must move nothing.
pub const IGNORE: &str = "ignore";
/// The command given when the decoder is unsure. No movement may be called so.
pub const HOLD: &str = "hold";
/// The movement and the command of a regressor, whose estimates say the rest.
pub const ESTIMATE: &str = "estimate";

const MAX_MOVEMENT_BYTES: usize = 200;
/// A slip of the fingers is at most this many edits, and fewer than one for so many letters.
const MOST_SLIP_EDITS: usize = 2;
const LETTERS_PER_EDIT: usize = 3;
/// Every whole number below this is exact in a double.
const LARGEST_WHOLE_NUMBER: f64 = 1e15;

pub fn check_movement(name: &str) -> Result<()> {
    ensure!(!name.trim().is_empty(), "a movement has an empty name");
    ensure!(
        name != HOLD,
        "`{HOLD}` is the command for an unsure decoder, so no movement can have that name"
    );
    ensure!(
        name.len() <= MAX_MOVEMENT_BYTES,
        "a movement's name is {} bytes long; the limit is {MAX_MOVEMENT_BYTES}",
        name.len()
    );
    ensure!(
        !name.contains(char::is_control),
        "the movement {name:?} has a control character in its name"
    );
    Ok(())
}

/// Orders `S2` before `S10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    natord::compare(a, b).then_with(|| a.cmp(b))
}

/// A list for a message, cut short where it is long.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 24;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > SHOWN {
        let more = items.len() - SHOWN;
        items.truncate(SHOWN);
        items.push(format!("and {more} more"));
    }
    if items.is_empty() {
        "(none)".into()
    } else {
        items.join(", ")
    }
}

/// Such as `1 channel` or `2 channels`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The error for a name that is not one of `known`, with the nearest one where it looks like a
/// slip.
pub fn unknown<T: AsRef<str>>(kind: &str, name: &str, known: impl IntoIterator<Item = T>) -> Error {
    let known: Vec<String> = known
        .into_iter()
        .map(|item| item.as_ref().to_owned())
        .collect();
    let hint = match meant(name, &known) {
        Some(meant) => format!(" (did you mean `{meant}`?)"),
        None => String::new(),
    };
    error!(
        "unknown {kind} `{name}`{hint}; expected one of: {}",
        list(&known)
    )
}

fn meant<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let (edits, nearest) = known
        .iter()
        .map(|candidate| (strsim::damerau_levenshtein(name, candidate), candidate))
        .min()?;
    let is_slip = edits <= MOST_SLIP_EDITS && edits * LETTERS_PER_EDIT < name.len();
    is_slip.then_some(nearest)
}

/// The first item that stands twice.
pub fn repeated<T: Ord + Clone>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut seen = std::collections::BTreeSet::new();
    items.into_iter().find(|item| !seen.insert(item.clone()))
}

/// The distinct items, in the order in which each first appears.
pub fn distinct<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let set: indexmap::IndexSet<T> = items.into_iter().collect();
    set.into_iter().collect()
}

/// Keeps a spreadsheet from running a user's text as a formula.
pub fn spreadsheet_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Spells a whole number one way, so that `01`, `1.0` and `1,0` all name `1`. Other text stays as
/// it is.
pub fn plain_number(text: &str) -> String {
    match text.replace(',', ".").parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && number.abs() < LARGEST_WHOLE_NUMBER => {
            format!("{}", number as i64)
        }
        _ => text.to_owned(),
    }
}

/// Text from a file, made fit to stand in a message.
pub fn excerpt(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(bytes);
    let shown: String = text
        .chars()
        .take(SHOWN)
        .map(|letter| if letter.is_control() { '?' } else { letter })
        .collect();
    if text.chars().count() > SHOWN {
        shown + "…"
    } else {
        shown
    }
}

/// The FNV-1a hash, which unlike the standard library's is the same in every release and on every
/// machine.
pub fn fingerprint(text: &str) -> u64 {
    const OFFSET_BASIS: u64 = 0xCBF2_9CE4_8422_2325;
    const PRIME: u64 = 0x100_0000_01B3;
    let mut hash = OFFSET_BASIS;
    for byte in text.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    hash
}

/// Each name once, with 9 before 10.
pub fn sorted(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut names = distinct(names);
    names.sort_by(|a, b| natural_order(a, b));
    names
}
