//! Picks the channels and the labels among a file's columns.

use semg_base::error::{Error, Evidence, Result, bail, ensure, error};
use semg_base::names;
use semg_base::selection::{ColumnRef, Selection, is_member};
use semg_base::trials::Channel;

use super::column::Column;
use super::role::Role;
use crate::reader::{Header, Timing};

/// Ninapro has two columns of each kind, and these are the corrected ones.
const PREFERRED_NAMES: [&str; 2] = ["restimulus", "rerepetition"];
/// Channels at 999 and 1000 Hz would drift apart, so here nearly the same rate is not enough.
const RATE_TOLERANCE: f64 = 1e-6;

/// The user has named a column that the file lacks.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct NoSuchColumn {
    pub wanted: ColumnRef,
    message: Error,
}

impl Evidence for NoSuchColumn {}

/// What is to be read, as positions among a file's columns.
#[derive(Debug, Clone)]
pub struct Choice {
    pub header: Header,
    pub signals: Vec<usize>,
    pub label: Option<usize>,
    pub repetition: Option<usize>,
}

impl Choice {
    pub fn new(selection: &Selection, format: &'static str, columns: &[Column]) -> Result<Choice> {
        if selection.reads_targets {
            return Self::of_targets(selection, format, columns);
        }
        let columns = &without_targets(selection, columns);
        let label = given_or_recognised(&selection.label_column, Role::Label, columns)?;
        let repetition =
            given_or_recognised(&selection.repetition_column, Role::Repetition, columns)?;
        let recognised = recognise_signals(columns, &[label, repetition]);
        let mut notes = Vec::new();
        let mut signals = Vec::new();
        if selection.channels.is_empty() {
            notes.extend(note_of_left_out(columns, &recognised));
            signals = recognised;
        } else {
            for wanted in &selection.channels {
                signals.push(find(wanted, columns, &recognised, "channel")?);
            }
        }
        let header = Header {
            format,
            rate_hz: check_signals(columns, &signals)?,
            channels: signals.iter().map(|&at| channel_of(&columns[at])).collect(),
            notes,
            timing: Timing::default(),
        };
        Ok(Choice {
            header,
            signals,
            label,
            repetition,
        })
    }

    fn of_targets(selection: &Selection, format: &'static str, columns: &[Column]) -> Result<Self> {
        let mut signals = Vec::new();
        for wanted in &selection.targets {
            signals.extend(find_targets(wanted, columns)?);
        }
        let header = Header {
            format,
            rate_hz: check_signals(columns, &signals)?,
            channels: signals.iter().map(|&at| channel_of(&columns[at])).collect(),
            notes: Vec::new(),
            timing: Timing::default(),
        };
        Ok(Self {
            header,
            signals,
            label: None,
            repetition: None,
        })
    }
}

fn find_targets(wanted: &ColumnRef, columns: &[Column]) -> Result<Vec<usize>> {
    let all = Vec::from_iter(0..columns.len());
    let error = match find(wanted, columns, &all, "column") {
        Ok(at) => return Ok(vec![at]),
        Err(error) => error,
    };
    let mut members = all;
    members.retain(|&at| {
        wanted
            .name()
            .is_some_and(|group| is_member(&columns[at].name, group))
    });
    if members.is_empty() {
        return Err(error);
    }
    Ok(members)
}

/// A target that is not found may lie in another variable or stream, or not be needed at all.
fn without_targets(selection: &Selection, columns: &[Column]) -> Vec<Column> {
    let mut left = columns.to_vec();
    for wanted in &selection.targets {
        for at in find_targets(wanted, columns).unwrap_or_default() {
            left[at].role = Role::Empty;
        }
    }
    left
}

fn channel_of(column: &Column) -> Channel {
    Channel {
        name: column.name.clone(),
        unit: column.unit.clone(),
    }
}

fn with_role(columns: &[Column], role: Role) -> Vec<usize> {
    (0..columns.len())
        .filter(|&at| columns[at].role == role)
        .collect()
}

fn given_or_recognised(
    given: &Option<ColumnRef>,
    role: Role,
    columns: &[Column],
) -> Result<Option<usize>> {
    if let Some(given) = given {
        let all = Vec::from_iter(0..columns.len());
        return find(given, columns, &all, "column").map(Some);
    }
    let candidates = with_role(columns, role);
    let preferred = candidates
        .iter()
        .find(|&&at| PREFERRED_NAMES.contains(&columns[at].name.as_str()));
    Ok(preferred.or(candidates.first()).copied())
}

/// The columns of EMG, or else all signals; and of these, those with the highest rate.
fn recognise_signals(columns: &[Column], taken: &[Option<usize>]) -> Vec<usize> {
    let mut signals = with_role(columns, Role::Emg);
    if signals.is_empty() {
        signals = with_role(columns, Role::Signal);
    }
    signals.retain(|&at| !taken.contains(&Some(at)));
    let fastest = signals
        .iter()
        .filter_map(|&at| columns[at].rate_hz)
        .max_by(f64::total_cmp);
    signals.retain(|&at| rates_agree(columns[at].rate_hz, fastest));
    signals
}

fn rates_agree(a_hz: Option<f64>, b_hz: Option<f64>) -> bool {
    match (a_hz, b_hz) {
        (Some(a_hz), Some(b_hz)) => (a_hz - b_hz).abs() <= RATE_TOLERANCE * a_hz,
        _ => true,
    }
}

fn note_of_left_out(columns: &[Column], signals: &[usize]) -> Option<String> {
    let mut left_out = Vec::new();
    for (at, column) in columns.iter().enumerate() {
        if !signals.contains(&at) && column.role != Role::Empty {
            left_out.push(&column.name);
        }
    }
    if left_out.is_empty() {
        return None;
    }
    Some(format!("not taken for EMG: {}", names::list(left_out)))
}

/// Refuses signals that cannot be read together, and gives their rate.
fn check_signals(columns: &[Column], signals: &[usize]) -> Result<Option<f64>> {
    let Some(&first) = signals.first() else {
        let found = names::list(columns.iter().map(|column| &column.name));
        bail!("no column holds EMG, of: {found}; name them under `channels` in a dataset.yaml");
    };
    if let Some(&twice) = names::repeated(signals) {
        bail!("the channel `{}` is chosen twice", columns[twice].name);
    }
    let first = &columns[first];
    for &at in signals {
        let other = &columns[at];
        ensure!(
            rates_agree(other.rate_hz, first.rate_hz),
            "the channels `{}` and `{}` differ in sample rate; expected one rate",
            first.name,
            other.name
        );
    }
    Ok(first.rate_hz)
}

/// A number counts along `numbered`, and a name may be that of any column.
fn find(wanted: &ColumnRef, columns: &[Column], numbered: &[usize], kind: &str) -> Result<usize> {
    let found = match wanted {
        ColumnRef::Number(number) => find_by_number(*number, numbered, kind),
        ColumnRef::Name(name) => find_by_name(name, columns, kind),
    };
    found.map_err(|message| {
        let wanted = wanted.clone();
        NoSuchColumn { wanted, message }.into()
    })
}

fn find_by_number(number: usize, numbered: &[usize], kind: &str) -> Result<usize> {
    let count = numbered.len();
    let found = numbered.get(number.wrapping_sub(1)).copied();
    found.ok_or_else(|| error!("there is no {kind} {number}; expected 1 to {count}"))
}

fn find_by_name(name: &str, columns: &[Column], kind: &str) -> Result<usize> {
    let known = Vec::from_iter(columns.iter().map(|column| &column.name));
    if let Some(exact) = known.iter().position(|known| *known == name) {
        return Ok(exact);
    }
    let lower = name.to_lowercase();
    let found = known.iter().position(|known| known.to_lowercase() == lower);
    found.ok_or_else(|| names::unknown(kind, name, known))
}
