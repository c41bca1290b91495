//! Tells a text file's time, counter and label columns from its signals, by their values.

use semg_base::error::Result;

use super::dialect::is_remark;
use super::layout::Layout;
use super::lines::{Lines, Source};
use super::numbers::{is_missing, looks_like_number};
use crate::columns::{Clock, LabelRuns, MIN_ROWS_TO_GUESS, Role, is_near_edge, mentions_emg};

/// With fewer rows than this the whole file was seen, so a column with no values will get none.
const SHORT_FILE_ROWS: usize = 1000;

/// A column that may be one of labels.
struct Candidate {
    column: usize,
    runs: LabelRuns,
}

pub fn assign(layout: &mut Layout, source: &Source) -> Result<()> {
    let width = layout.columns.len();
    let mut candidates = Vec::new();
    for column in 0..width {
        let readings = layout.readings(column);
        let can_guess = readings.len() >= MIN_ROWS_TO_GUESS;
        let holds = LabelRuns::hold_for(&readings);
        let mut role = layout.columns[column].role;
        if role == Role::Signal {
            role = role_by_values(layout, column, &readings);
            if role == Role::Signal && can_guess && holds && is_near_edge(column, width) {
                let runs = LabelRuns::default();
                candidates.push(Candidate { column, runs });
            }
        } else if role == Role::Label && can_guess && changes_like_a_signal(&readings) {
            let is_emg = mentions_emg(&layout.columns[column].name);
            role = if is_emg { Role::Emg } else { Role::Other };
        } else if role.is_clock() && could_name_a_channel(&layout.columns[column].name) {
            let is_clock = Clock::recognise(&readings).is_some();
            if can_guess && !holds && !is_clock {
                role = Role::Signal;
            }
        }
        layout.columns[column].role = role;
    }
    for candidate in confirm(layout, source, candidates)? {
        settle(layout, &candidate);
    }
    leave_out_axes(layout);
    Ok(())
}

/// Columns called `X`, `Y` and `Z` beside other signals are an accelerometer's.
fn leave_out_axes(layout: &mut Layout) {
    let signals = layout
        .columns
        .iter_mut()
        .filter(|column| column.role.is_signal());
    let (axes, others): (Vec<_>, Vec<_>) =
        signals.partition(|column| ["x", "y", "z"].contains(&column.name.to_lowercase().as_str()));
    if axes.len() == 3 && !others.is_empty() {
        for axis in axes {
            axis.role = Role::Other;
        }
    }
}

/// Whatever a column is called, it holds no labels if it changes in most rows.
fn changes_like_a_signal(readings: &[f64]) -> bool {
    let changes = readings
        .windows(2)
        .filter(|pair| (pair[1] - pair[0]).abs() > 0.0);
    2 * changes.count() > readings.len()
}

/// `index` may be a finger, and `t` or `x` any channel.
fn could_name_a_channel(name: &str) -> bool {
    name.to_lowercase().ends_with("index") || name.len() == 1
}

fn role_by_values(layout: &Layout, at: usize, readings: &[f64]) -> Role {
    if let Some(clock) = Clock::of_unnamed(readings) {
        return if clock.counts_by_one() {
            Role::Counter
        } else {
            Role::Time
        };
    }
    let filled = layout.cells(at).filter(|cell| !is_missing(cell)).count();
    let numbers = layout
        .cells(at)
        .filter(|cell| looks_like_number(cell))
        .count();
    let is_text = 2 * numbers < filled;
    if is_text && !layout.has_names {
        Role::Label
    } else if is_text || (filled == 0 && layout.rows.len() < SHORT_FILE_ROWS) {
        Role::Other
    } else {
        Role::Signal
    }
}

/// A file's start cannot tell a label from a channel that is flat for a while, so this reads on.
fn confirm(
    layout: &Layout,
    source: &Source,
    mut candidates: Vec<Candidate>,
) -> Result<Vec<Candidate>> {
    let dialect = layout.dialect;
    let mut lines = Lines::open(source)?;
    while !candidates.is_empty()
        && let Some((number, line)) = lines.next_line()?
    {
        if number < layout.first_line || is_remark(line) {
            continue;
        }
        candidates.retain_mut(|candidate| {
            let cell = dialect.cells(line).nth(candidate.column);
            let value = cell.and_then(|cell| dialect.number(cell).ok());
            candidate.runs.holds_with(value.unwrap_or(f64::NAN))
        });
    }
    Ok(candidates)
}

fn settle(layout: &mut Layout, candidate: &Candidate) {
    let column = &mut layout.columns[candidate.column];
    if candidate.runs.changes > 0 {
        column.role = Role::Label;
    } else if let Some(value) = candidate.runs.value {
        layout.notes.push(format!(
            "`{}` is {value} throughout and is taken for a flat channel; \
             if it is a label, leave it out with `channels`",
            column.name
        ));
    } else {
        column.role = Role::Other;
    }
}
