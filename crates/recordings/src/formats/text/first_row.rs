//! Finds where the titles end and the samples start.

use std::collections::BTreeMap;

use super::numbers::{is_missing, looks_like_number};
use super::titles::stated_rate_hz;

/// This many rows of numbers, the last of those given, show what a row of samples is like.
const BODY_ROWS: usize = 64;
/// Fewer numbers could count up by chance, unless a cell of another kind leads them.
const MIN_NUMBERED_HEADINGS: usize = 4;

pub fn first_row_of_samples(rows: &[Vec<String>]) -> Option<usize> {
    let body = Body::of(rows);
    let whole = rows.iter().position(|row| body.is_whole(row));
    let mut start = whole.or_else(|| rows.iter().position(|row| body.resembles(row)))?;
    // A row of samples with a fault must be reported, not passed over as a title.
    while start > 0 && body.resembles(&rows[start - 1]) {
        start -= 1;
    }
    let is_named = start > 0 && filled_width(&rows[start - 1]) == filled_width(&rows[start]);
    if !is_named && numbers_its_columns(&rows[start]) {
        start += 1;
    }
    (start < rows.len()).then_some(start)
}

/// How many cells a row has without the empty ones at its end.
pub fn filled_width(row: &[String]) -> usize {
    row.iter()
        .rposition(|cell| !cell.is_empty())
        .map_or(0, |last| last + 1)
}

/// The value that stands most often. Of several, it is the largest.
pub fn usual_value(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::<usize, usize>::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let usual = counts.into_iter().max_by_key(|(_, count)| *count);
    usual.map_or(0, |(value, _)| value)
}

/// What a row of samples is like.
struct Body {
    width: usize,
    numeric_columns: Vec<usize>,
}

impl Body {
    fn of(rows: &[Vec<String>]) -> Self {
        let with_numbers = rows
            .iter()
            .rev()
            .filter(|row| row.iter().any(|cell| is_number(cell)));
        let body = Vec::from_iter(with_numbers.take(BODY_ROWS));
        let width = usual_value(body.iter().map(|row| row.len()));
        let mut numeric_columns = Vec::new();
        for at in 0..width {
            let numbers = body.iter().filter(|row| has_number(row, at)).count();
            if 2 * numbers >= body.len() {
                numeric_columns.push(at);
            }
        }
        Self {
            width,
            numeric_columns,
        }
    }

    fn numbers_in(&self, row: &[String]) -> usize {
        self.numeric_columns
            .iter()
            .filter(|&&at| has_number(row, at))
            .count()
    }

    fn is_whole(&self, row: &[String]) -> bool {
        let columns = &self.numeric_columns;
        2 * self.numbers_in(row) > columns.len()
            && columns
                .iter()
                .all(|&at| row.get(at).is_some_and(|cell| !is_word(cell)))
    }

    /// Whether the row is one of samples, though perhaps with a fault.
    fn resembles(&self, row: &[String]) -> bool {
        let numbers = self.numbers_in(row);
        let words = row.iter().filter(|cell| is_word(cell)).count();
        let is_alike = words == 0 || (row.len() == self.width && numbers >= words);
        numbers > 0 && is_alike && !is_setting(row)
    }
}

fn is_setting(row: &[String]) -> bool {
    let is_rate = filled_width(row) <= 2 && stated_rate_hz(&row.join(" ")).is_some();
    is_rate || row[0].ends_with([':', '='])
}

/// pandas heads unnamed columns with their numbers.
fn numbers_its_columns(row: &[String]) -> bool {
    let from_first_number = row.iter().skip_while(|cell| !is_number(cell));
    let cells = Vec::from_iter(from_first_number.filter(|cell| !cell.is_empty()));
    let is_enough =
        cells.len() >= MIN_NUMBERED_HEADINGS || (cells.len() >= 2 && !is_number(&row[0]));
    is_enough && (counts_from(0, &cells) || counts_from(1, &cells))
}

fn counts_from(first: usize, cells: &[&String]) -> bool {
    (0..cells.len()).all(|at| *cells[at] == (first + at).to_string())
}

fn has_number(row: &[String], at: usize) -> bool {
    row.get(at).is_some_and(|cell| is_number(cell))
}

fn is_number(cell: &str) -> bool {
    looks_like_number(cell.as_bytes())
}

fn is_word(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell.as_bytes())
}
