//! Finds the scalar that states a variable's sample rate.

use std::cmp::Reverse;

use semg_base::limits::{check_sample_rate, same_rate};

use super::array::Array;
use super::contents::{Contents, closeness, plain_name, without_numbers};
use super::variable::Variable;
use crate::columns::{Role, mentions_emg};
use crate::reader::RateTrust;

const RATE_NAMES: [&str; 9] = [
    "fs",
    "sfreq",
    "srate",
    "samplerate",
    "sampleratehz",
    "samplingrate",
    "samplingfrequency",
    "fsamp",
    "frequency",
];
/// These could be another rate too, so the user's own goes before them.
const LIKELY_RATE_NAMES: [&str; 11] = [
    "samplefrequency",
    "samplingfreq",
    "samplefreq",
    "sampfreq",
    "samprate",
    "fsample",
    "sf",
    "sr",
    "rate",
    "freq",
    "",
];
/// Each name of a period, with how many of its units make a second. `isi` is AcqKnowledge's.
const PERIOD_NAMES: [(&str, f64); 10] = [
    ("tsms", 1e3),
    ("dtms", 1e3),
    ("ts", 1.0),
    ("dt", 1.0),
    ("sampleperiod", 1.0),
    ("samplingperiod", 1.0),
    ("sampleinterval", 1.0),
    ("samplinginterval", 1.0),
    ("interval", 1.0),
    ("isi", 1e3),
];
/// A period that gives less is more likely to be in another unit, or of something else.
const LEAST_RATE_OF_PERIOD_HZ: f64 = 20.0;

#[derive(Default)]
pub struct Found {
    pub hz: Option<f64>,
    pub source: Option<String>,
    pub trust: RateTrust,
}

struct Candidate {
    hz: f64,
    name: String,
    is_sure: bool,
    /// The nearest to the signal is best, then one that is named for EMG, then the usual name.
    merit: (usize, bool, Reverse<usize>),
}

pub fn find(contents: &Contents, signal: &Variable, others: &[Variable]) -> Found {
    let mut candidates = Vec::from_iter(
        contents
            .scalars
            .iter()
            .filter_map(|one| candidate(one, signal, others)),
    );
    candidates.sort_by_key(|one| Reverse(one.merit));
    let Some((best, rest)) = candidates.split_first() else {
        return Found::default();
    };
    if let Some(rival) = rest
        .iter()
        .find(|one| one.merit == best.merit && !same_rate(one.hz, best.hz))
    {
        let why = format!(
            "`{}` gives {} Hz and `{}` {} Hz",
            best.name, best.hz, rival.name, rival.hz
        );
        return Found {
            trust: RateTrust::InDoubt(why),
            ..Found::default()
        };
    }
    Found {
        hz: Some(best.hz),
        source: Some(format!("the variable `{}`", best.name)),
        trust: if best.is_sure {
            RateTrust::Stated
        } else {
            RateTrust::Guessed
        },
    }
}

fn candidate(scalar: &Array, signal: &Variable, others: &[Variable]) -> Option<Candidate> {
    let path = without_numbers(&scalar.path);
    let name = plain_name(&path);
    let (rank, hz) = rank_and_rate(&name, scalar.numbers.at(0))?;
    let (_, owner) = path.split_last()?;
    let signal_path = without_numbers(&signal.path);
    let is_anothers = !signal_path.starts_with(owner)
        && others
            .iter()
            .any(|other| other.path.starts_with(owner) && could_have_a_rate(other));
    let is_sure = RATE_NAMES.contains(&name.as_str());
    (!is_anothers && (is_sure || check_sample_rate(hz).is_ok())).then(|| Candidate {
        hz,
        name: scalar.path.join("."),
        is_sure,
        merit: (
            closeness(owner, &signal_path),
            mentions_emg(&name),
            Reverse(rank),
        ),
    })
}

/// Settings hold short lists too, which have no rate.
fn could_have_a_rate(variable: &Variable) -> bool {
    const MOST_SETTINGS: usize = 64;
    variable.length() > MOST_SETTINGS || variable.role == Role::Other
}

/// `emg` and `hz` may stand anywhere in the name, as in `emg_fs_hz`.
fn rank_and_rate(name: &str, value: f64) -> Option<(usize, f64)> {
    let bare = name.replace("emg", "").replace("hz", "");
    if bare.is_empty() && !name.contains("hz") {
        return None;
    }
    let mut rates = RATE_NAMES.iter().chain(&LIKELY_RATE_NAMES);
    if let Some(rank) = rates.position(|known| *known == bare) {
        return Some((rank, value));
    }
    let (_, per_second) = PERIOD_NAMES.iter().find(|(known, _)| *known == bare)?;
    let hz = (per_second / value * 1e3).round() / 1e3;
    (hz >= LEAST_RATE_OF_PERIOD_HZ).then_some((usize::MAX, hz))
}
