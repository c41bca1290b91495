//! Makes one table of the signal, and of the vectors that are as long as it.

use std::collections::HashMap;

use indexmap::IndexSet;
use semg_base::error::{Result, ensure};
use semg_base::limits::{MAX_CHANNELS, MAX_COLUMNS};
use semg_base::selection::Selection;

use super::choose::{MAX_LENGTH_DIFFERENCE, take_signal};
use super::contents::Contents;
use super::variable::Variable;
use super::{descriptions, rate};
use crate::columns::{Column, LabelRuns, Role};
use crate::grid::Grid;

/// A column beside those of the signal.
struct Beside {
    column: Column,
    length: usize,
    value: Box<dyn Fn(usize) -> f64 + Send>,
    /// If there are any, its values are positions among these.
    words: Vec<String>,
}

pub fn grid(mut contents: Contents, format: &'static str, selection: &Selection) -> Result<Grid> {
    let mut others = Variable::all(&mut contents, selection);
    let signal = take_signal(&mut others, &contents.unread, selection)?;
    let width = signal.width();
    let name = signal.name.clone();
    ensure!(
        width <= MAX_CHANNELS,
        "`{name}` has {width} channels; the limit is {MAX_CHANNELS}"
    );
    let rate = rate::find(&contents, &signal, &others);
    let mut columns = columns_of(&signal, selection);
    let is_described = descriptions::describe(&mut columns, &signal, &contents);
    let is_bare = Role::of_name(signal.own_name()) != Role::Emg;

    others.retain(|other| selection.reads_targets || !other.is_target(selection));
    let cuts = signal.trial_starts()[1..].to_vec();
    let mut beside = take_vectors(&mut others, &signal);
    beside.extend(lists_of_labels(&contents, signal.length()));
    if !cuts.is_empty() {
        beside.extend(trial_labels(&signal, &others, &contents));
    }
    ensure!(
        beside.len() <= MAX_COLUMNS,
        "more than {MAX_COLUMNS} columns, which is the limit"
    );

    let mut lengths = vec![signal.length(); width];
    let mut spellings = HashMap::new();
    let mut values = Vec::new();
    for one in beside {
        spellings.insert(columns.len(), one.words);
        columns.push(one.column);
        lengths.push(one.length);
        values.push(one.value);
    }
    for column in &mut columns {
        column.rate_hz = rate.hz;
    }
    let mut grid = Grid::with_lengths(format, columns, lengths, move |sample, column| match column
        .checked_sub(width)
    {
        None => signal.value(sample, column),
        Some(at) => values[at](sample),
    });
    grid.cuts = cuts;
    grid.spellings = spellings;
    grid.rate_trust = rate.trust;
    grid.provenance.rate_from = rate.source;
    grid.take_part(
        "variable",
        &name,
        &Vec::from_iter(others.into_iter().map(|other| other.name)),
    );
    for unread in &contents.unread {
        grid.provenance.leave_out(&unread.name, &unread.what);
    }
    if is_bare && !is_described {
        grid.guess_roles(width);
    }
    grid.take_rate_from_times();
    Ok(grid)
}

fn columns_of(signal: &Variable, selection: &Selection) -> Vec<Column> {
    if signal.width() == 1 && signal.is_target(selection) {
        return vec![Column::new(&signal.name, "", None)];
    }
    let role = if signal.role == Role::Emg {
        Role::Emg
    } else {
        Role::Signal
    };
    let mut columns = Vec::new();
    for number in 1..=signal.width() {
        let mut column =
            Column::new(&format!("{}_{number}", signal.name), "", None).with_role(role);
        if signal.name != signal.own_name() {
            column.other_name = format!("{}_{number}", signal.own_name());
        }
        columns.push(column);
    }
    columns
}

fn take_vectors(others: &mut Vec<Variable>, signal: &Variable) -> Vec<Beside> {
    let fitting = others.extract_if(.., |other| {
        other.width() == 1 && other.length().abs_diff(signal.length()) <= MAX_LENGTH_DIFFERENCE
    });
    let mut beside = Vec::new();
    for vector in fitting {
        let is_aside = signal.width() > 1 && vector.role.is_signal();
        let mut role = if is_aside { Role::Other } else { vector.role };
        // Machine learning calls its labels `y`.
        let mut values = (0..vector.length()).map(|sample| vector.value(sample, 0));
        let mut runs = LabelRuns::default();
        if is_aside && is_of_labels(&vector.path) && values.all(|value| runs.holds_with(value)) {
            role = Role::Label;
        }
        beside.push(Beside {
            column: Column::new(&vector.name, "", None).with_role(role),
            length: vector.length(),
            value: Box::new(move |sample| vector.value(sample, 0)),
            words: Vec::new(),
        });
    }
    beside
}

/// Each list that has a text for every sample.
fn lists_of_labels(contents: &Contents, length: usize) -> Vec<Beside> {
    let lists = contents
        .texts
        .iter()
        .filter(|(_, texts)| texts.len() == length);
    let mut beside = Vec::new();
    for (path, texts) in lists {
        let starts = Vec::from_iter(0..length);
        let role = if is_of_labels(path) {
            Role::Label
        } else {
            Role::Other
        };
        beside.push(held_words(&path.join("."), role, texts, starts, length));
    }
    beside
}

/// BioPatRec calls its movements `mov`.
fn is_of_labels(path: &[String]) -> bool {
    path.last()
        .is_some_and(|name| Role::of_name(name) == Role::Label || name == "mov" || name == "y")
}

/// Trials are labelled by a list with an entry for each, or else by their numbers.
fn trial_labels(signal: &Variable, others: &[Variable], contents: &Contents) -> [Beside; 2] {
    let starts = signal.trial_starts();
    let count = starts.len();
    let mut lists = contents.texts.iter();
    let list = lists.find(|(path, texts)| texts.len() == count && is_of_labels(path));
    let vector = others
        .iter()
        .find(|one| one.width() == 1 && one.length() == count && is_of_labels(&one.path));
    let (name, labels) = match (list, vector) {
        (Some((path, texts)), _) => (path.join("."), texts.clone()),
        (None, Some(vector)) => {
            let numbers = (0..count).map(|at| vector.value(at, 0).to_string());
            (vector.name.clone(), numbers.collect())
        }
        (None, None) => (
            "trial number".into(),
            (1..=count).map(|number| number.to_string()).collect(),
        ),
    };
    let mut counts = HashMap::<&str, usize>::new();
    let mut repetitions = Vec::new();
    for label in &labels {
        let count = counts.entry(label).or_default();
        *count += 1;
        repetitions.push(count.to_string());
    }
    [
        held_words(
            &name,
            Role::Label,
            &labels,
            starts.to_vec(),
            signal.length(),
        ),
        held_words(
            "repetition",
            Role::Repetition,
            &repetitions,
            starts.to_vec(),
            signal.length(),
        ),
    ]
}

/// A column in which each of `texts` holds from its start to the next.
fn held_words(
    name: &str,
    role: Role,
    texts: &[String],
    starts: Vec<usize>,
    length: usize,
) -> Beside {
    let mut words = IndexSet::new();
    let positions = Vec::from_iter(texts.iter().map(|text| words.insert_full(text).0));
    Beside {
        column: Column::new(name, "", None).with_role(role),
        length,
        value: Box::new(move |sample| {
            positions[starts.partition_point(|start| *start <= sample) - 1] as f64
        }),
        words: words.into_iter().cloned().collect(),
    }
}
