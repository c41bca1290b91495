//! Picks the channels and the labels among a file's columns.

use std::collections::HashMap;

use semg_base::error::{Result, bail, ensure};
use semg_base::names;
use semg_base::provenance::{Provenance, doubt, typed};
use semg_base::selection::{ColumnRef, Selection};
use semg_base::trials::Channel;

use super::account;
use super::column::Column;
use super::lookup::{find, find_group};
use super::role::Role;
use crate::reader::{Header, RateTrust, Timing};

/// Ninapro has two columns of each kind, and these are the corrected ones. Noraxon has markers
/// beside its activities.
const PREFERRED_NAMES: [&str; 3] = ["restimulus", "rerepetition", "Activity"];
/// Channels at 999 and 1000 Hz would drift apart, so here nearly the same rate is not enough.
const RATE_TOLERANCE: f64 = 1e-6;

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
        let columns = &with_distinct_signals(columns);
        if selection.reads_targets {
            return Self::of_targets(selection, format, columns);
        }
        let columns = &without_targets(selection, columns);
        let label = given_or_recognised(&selection.label_column, Role::Label, columns)?;
        let repetition =
            given_or_recognised(&selection.repetition_column, Role::Repetition, columns)?;
        let recognised = recognise_signals(columns, &[label, repetition]);
        let are_listed = !selection.channels.is_empty();
        let mut signals = Vec::new();
        for wanted in &selection.channels {
            signals.extend(find_group(wanted, columns, &recognised, "channel")?);
        }
        if !are_listed {
            check_is_no_guess(columns, &recognised)?;
            signals = recognised;
        }
        let mut choice = Choice {
            label,
            repetition,
            ..Self::of_signals(format, columns, signals)?
        };
        account::give(&mut choice, columns, are_listed);
        Ok(choice)
    }

    fn of_targets(selection: &Selection, format: &'static str, columns: &[Column]) -> Result<Self> {
        let mut signals = Vec::new();
        for wanted in &selection.targets {
            signals.extend(find_targets(wanted, columns)?);
        }
        Self::of_signals(format, columns, signals)
    }

    fn of_signals(format: &'static str, columns: &[Column], signals: Vec<usize>) -> Result<Self> {
        let header = Header {
            format,
            rate_hz: check_signals(columns, &signals)?,
            channels: signals.iter().map(|&at| channel_of(&columns[at])).collect(),
            notes: Vec::new(),
            timing: Timing::default(),
            provenance: Provenance::default(),
            rate_trust: RateTrust::Stated,
            label_column: None,
            label_doubt: None,
        };
        Ok(Self {
            header,
            signals,
            label: None,
            repetition: None,
        })
    }
}

/// Of two signals called `A1`, the second becomes `A1 (2)`, so that it can be chosen.
fn with_distinct_signals(columns: &[Column]) -> Vec<Column> {
    let mut counts = HashMap::<String, usize>::new();
    let mut distinct = columns.to_vec();
    for column in distinct.iter_mut().filter(|one| one.role.is_signal()) {
        let count = counts.entry(column.name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            column.name += &format!(" ({count})");
        }
    }
    distinct
}

fn check_is_no_guess(columns: &[Column], signals: &[usize]) -> Result<()> {
    if signals.iter().any(|&at| columns[at].role == Role::Doubtful) {
        let names = Vec::from_iter(signals.iter().map(|&at| typed(&columns[at].name)));
        let line = format!("channels: [{}]", names[..names.len().min(2)].join(", "));
        let what = format!(
            "nothing says which of these are EMG: {}",
            names::list(names)
        );
        bail!("{}", doubt(what, line));
    }
    Ok(())
}

fn find_targets(wanted: &ColumnRef, columns: &[Column]) -> Result<Vec<usize>> {
    find_group(wanted, columns, &Vec::from_iter(0..columns.len()), "column")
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
        signals.extend((0..columns.len()).filter(|&at| columns[at].role.is_signal()));
    }
    signals.retain(|&at| !taken.contains(&Some(at)));
    let fastest = signals
        .iter()
        .filter_map(|&at| columns[at].rate_hz)
        .max_by(f64::total_cmp);
    signals.retain(|&at| rates_agree(columns[at].rate_hz, fastest));
    signals
}

pub fn rates_agree(a_hz: Option<f64>, b_hz: Option<f64>) -> bool {
    match (a_hz, b_hz) {
        (Some(a_hz), Some(b_hz)) => (a_hz - b_hz).abs() <= RATE_TOLERANCE * a_hz,
        _ => true,
    }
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
