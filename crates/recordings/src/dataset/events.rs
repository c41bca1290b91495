//! An events file: a row for each movement, with its start in seconds.

use std::path::Path;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_SETTINGS_BYTES;
use semg_base::{files, names};

use crate::formats::text::{Dialect, is_error_value};
use crate::reader::Mark;

const STARTS: [&str; 4] = ["onset", "start", "time", "begin"];
const ENDS: [&str; 3] = ["end", "offset", "stop"];
const LABELS: [&str; 8] = [
    "movement",
    "label",
    "trial_type",
    "class",
    "gesture",
    "event",
    "description",
    "value",
];

pub fn read(path: &Path, rate_hz: f64) -> Result<Vec<Mark>> {
    parse(&files::read_text(path, MAX_SETTINGS_BYTES)?, rate_hz).in_file(path)
}

fn parse(text: &str, rate_hz: f64) -> Result<Vec<Mark>> {
    let text = text.replace("\r\n", "\n");
    let lines: Vec<&[u8]> = text.split(['\n', '\r']).map(str::as_bytes).collect();
    let dialect = Dialect::detect(&lines)?;
    let mut rows = lines.iter().map(|line| dialect.texts(line)).zip(1_usize..);
    let Some(columns) = rows.find_map(|(cells, _)| Columns::of_headings(&cells)) else {
        bail!(
            "expected a row of headings with `onset` (in seconds) and `movement`, \
             and perhaps `duration` or `end`"
        );
    };
    let mut marks = Vec::new();
    for (cells, number) in rows {
        let is_comment = cells[0].starts_with('#') && !is_error_value(cells[0].as_bytes());
        if cells.iter().all(String::is_empty) || is_comment {
            continue;
        }
        let mark = columns.mark(&cells, dialect, rate_hz);
        marks.push(mark.at(format_args!("line {number}"))?);
    }
    Ok(marks)
}

struct Columns {
    start: usize,
    label: usize,
    duration: Option<usize>,
    end: Option<usize>,
    repetition: Option<usize>,
}

impl Columns {
    fn of_headings(headings: &[String]) -> Option<Self> {
        Some(Self {
            start: find_column(headings, &STARTS)?,
            label: find_column(headings, &LABELS)?,
            duration: find_column(headings, &["duration"]),
            end: find_column(headings, &ENDS),
            repetition: find_column(headings, &["repetition"]),
        })
    }

    fn mark(&self, row: &[String], dialect: Dialect, rate_hz: f64) -> Result<Mark> {
        let start = dialect.number(cell(row, Some(self.start)).as_bytes())?;
        let duration = dialect.number(cell(row, self.duration).as_bytes())?;
        let end = if duration > 0.0 {
            start + duration
        } else {
            dialect.number(cell(row, self.end).as_bytes())?
        };
        ensure!(
            start.is_finite(),
            "the event has no start; expected seconds"
        );
        ensure!(
            end.is_nan() || end > start,
            "the event ends at {end} s; expected later than its start, {start} s"
        );
        let label = cell(row, Some(self.label));
        ensure!(
            !is_error_value(label.as_bytes()),
            "the movement is `{label}`, a spreadsheet's error"
        );
        let repetition = names::plain_number(cell(row, self.repetition));
        Ok(Mark {
            start: (start * rate_hz).round() as u64,
            end: (!end.is_nan()).then_some((end * rate_hz).round() as u64),
            text: label.into(),
            repetition: (!repetition.is_empty()).then_some(repetition),
        })
    }
}

fn cell(row: &[String], column: Option<usize>) -> &str {
    column.and_then(|at| row.get(at)).map_or("", String::as_str)
}

/// The column with the first of the `known` names that any has.
fn find_column(headings: &[String], known: &[&str]) -> Option<usize> {
    known
        .iter()
        .find_map(|name| headings.iter().position(|heading| is_called(heading, name)))
}

/// The name may be followed by its unit, as in `Onset (s)`.
fn is_called(heading: &str, name: &str) -> bool {
    let heading = heading.to_lowercase();
    let Some(rest) = heading.strip_prefix(name) else {
        return false;
    };
    let unit = rest.trim_matches(|letter: char| !letter.is_alphabetic());
    matches!(unit, "" | "s")
}

#[cfg(any(test, fuzzing))]
pub fn fuzz(text: &str) {
    for mark in parse(text, 1000.0).unwrap_or_default() {
        assert!(mark.end.is_none_or(|end| end >= mark.start));
    }
}
