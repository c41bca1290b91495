//! Finds the table in the start of a text file: its titles, its names and units, and its first row
//! of samples.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;
use semg_base::error::{Result, bail, ensure};
use semg_base::limits::MAX_COLUMNS;
use semg_base::names::excerpt;

use super::dialect::{Dialect, is_missing, is_remark, looks_like_number};
use super::lines::Lines;
use super::vendors;
use crate::columns::{Column, Role};

/// Enough to measure a rate from rounded times; and enough to see that every column is a signal.
const HEAD_LINES: usize = 2400;
const GLANCE_LINES: usize = 100;
const HEAD_BYTES: usize = 4 << 20;

pub struct Layout {
    pub format: &'static str,
    pub dialect: Dialect,
    /// The lines above the samples.
    pub titles: Vec<String>,
    pub columns: Vec<Column>,
    pub has_names: bool,
    /// The number of the first line of samples.
    pub first_line: u64,
    /// The cells of the first rows of samples.
    pub rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
}

static UNIT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"(?i)^[\[(]?([mµμunk]?v(olts?)?|(milli|micro)?(volts?|seconds?)|[mµμun]?s(ec)?|a\.?u\.?|counts?|adc|raw|lsb|bits?|g|n|n\.?m+|mm|deg(/s)?|°(/s)?|rad|%|#|-|hz|units?)[\])]?$").ok()
});
static STATED_RATE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r#"(?i)(?:sampl\w*[ _-]*(?:rate|freq)\w*|^\W*(?:fs|s?rate|frequency)\b)(?: *[\[(]hz[\])])?[\s"':=,;]*(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) *(k?)"#).ok()
});

fn is_unit(text: &str) -> bool {
    UNIT.as_ref().is_some_and(|unit| unit.is_match(text))
}

/// The rate in a line such as `Sampling rate: 2 kHz`.
pub fn stated_rate_hz(line: &str) -> Option<f64> {
    let found = STATED_RATE.as_ref()?.captures(line)?;
    let is_thousands = found[1]
        .split_once(',')
        .is_some_and(|(whole, rest)| whole.len() <= 2 && rest.len() == 3);
    let number: f64 = found[1]
        .replace(
            ',',
            if is_thousands && found[2].is_empty() {
                ""
            } else {
                "."
            },
        )
        .parse()
        .ok()?;
    Some(if found[2].is_empty() {
        number
    } else {
        number * 1000.0
    })
}

/// Splits `EMG 1 (mV)` or `time_ms` into a name and a unit.
fn name_and_unit(heading: &str) -> (&str, &str) {
    let bracketed = heading
        .strip_suffix([')', ']'])
        .and_then(|rest| rest.rsplit_once(['(', '[']));
    match (bracketed, heading.rsplit_once(['_', '/', ' '])) {
        (Some((name, unit)), _) if is_unit(unit.trim()) && !name.trim().is_empty() => (name, unit),
        (_, Some((_, unit))) if ["V", "mV", "uV", "µV", "s", "ms", "us", "ns"].contains(&unit) => {
            (heading, unit)
        }
        _ => (heading, ""),
    }
}

impl Layout {
    pub fn find(path: &Path) -> Result<Self> {
        let glance = Self::from_head(&mut Lines::open(path)?, GLANCE_LINES)
            .ok()
            .filter(Self::has_only_signals);
        glance.map_or_else(|| Self::from_head(&mut Lines::open(path)?, HEAD_LINES), Ok)
    }

    fn from_head(lines: &mut Lines, most_lines: usize) -> Result<Self> {
        let (mut head, mut bytes) = (Vec::<(u64, Vec<u8>)>::new(), 0);
        let mut sections = vendors::Sections::default();
        while head.len() < most_lines && bytes < HEAD_BYTES {
            let Some((number, line)) = lines.next_line()? else {
                break;
            };
            if sections.wants(line) && !line.trim_ascii().is_empty() {
                bytes += line.len();
                head.push((number, line.to_owned()));
            }
        }
        sections.check()?;
        let content: Vec<&[u8]> = head
            .iter()
            .map(|(_, line)| &line[..])
            .filter(|line| !is_remark(line))
            .collect();
        let dialect = Dialect::detect(&content)?;
        let cells_of = |line: &[u8]| {
            if is_remark(line) {
                Vec::new()
            } else {
                dialect.texts(line)
            }
        };
        let mut rows: Vec<Vec<String>> = head.iter().map(|(_, line)| cells_of(line)).collect();
        let Some(start) = first_row_of_samples(&rows) else {
            let example = head
                .last()
                .map(|(number, line)| format!(" (line {number} is `{}`)", excerpt(line)));
            bail!(
                "the file holds no samples{}; expected rows of numbers",
                example.unwrap_or_default()
            );
        };
        let titles: Vec<String> = head[..start]
            .iter()
            .map(|(_, line)| String::from_utf8_lossy(line).into_owned())
            .collect();
        rows.drain(..start);
        rows.retain(|row| filled_width(row) > 0);
        let mut layout = Self {
            format: "delimited text",
            dialect,
            titles,
            columns: Vec::new(),
            has_names: false,
            first_line: head[start].0,
            rows,
            notes: Vec::new(),
        };
        layout.name_columns()?;
        Ok(layout)
    }

    /// A title line as cells, without the mark of a comment.
    pub fn title_cells(&self, title: &str) -> Vec<String> {
        let is_comment = title.starts_with("# ") || title.starts_with('%');
        self.dialect.texts(
            if is_comment {
                title[1..].trim_start()
            } else {
                title
            }
            .as_bytes(),
        )
    }

    fn name_columns(&mut self) -> Result<()> {
        let usual = usual_value(self.rows.iter().map(Vec::len));
        let width = self
            .rows
            .iter()
            .filter(|row| row.len() == usual)
            .map(|row| filled_width(row))
            .max()
            .unwrap_or(0);
        ensure!(
            width <= MAX_COLUMNS,
            "{width} columns; the limit is {MAX_COLUMNS}"
        );
        let (mut names, mut units, mut rates) = (Vec::new(), Vec::new(), Vec::new());
        for cells in self
            .titles
            .iter()
            .rev()
            .take(4)
            .map(|title| self.title_cells(title))
        {
            let mut filled = cells.iter().filter(|cell| !cell.is_empty()).peekable();
            if filled.peek().is_none() {
                continue;
            } else if filled.clone().all(|cell| hertz(cell).is_some()) {
                rates = cells;
            } else if filled.all(|cell| is_unit(cell)) && units.is_empty() {
                units = cells;
            } else {
                let fits = cells.len() >= width
                    && filled_width(&cells) <= usual
                    && 2 * filled_width(&cells) > width;
                names = if fits { cells } else { Vec::new() };
                break;
            }
        }
        self.has_names = !names.is_empty();
        let rate_hz = self.titles.iter().find_map(|title| stated_rate_hz(title));
        let cell = |row: &[String], at: usize| row.get(at).cloned().unwrap_or_default();
        for at in 0..width.max(filled_width(&names)) {
            let (heading, unit_below) = (cell(&names, at), cell(&units, at));
            let (name, unit) = name_and_unit(&heading);
            let unit = if unit_below.is_empty() {
                unit
            } else {
                unit_below.trim_matches(['(', ')', '[', ']'])
            };
            let mut column = Column::new(name, unit, hertz(&cell(&rates, at)).or(rate_hz));
            if self
                .rows
                .iter()
                .all(|row| row.get(at).is_none_or(String::is_empty))
                && column.role != Role::Label
            {
                column.role = if name.is_empty() {
                    Role::Empty
                } else {
                    column.role
                };
            }
            if name.is_empty() {
                column.name = format!("column{}", at + 1);
            }
            self.columns.push(column);
        }
        Ok(())
    }
}

fn hertz(cell: &str) -> Option<f64> {
    cell.strip_suffix("Hz")?
        .trim()
        .replace(',', ".")
        .parse()
        .ok()
}

fn filled_width(row: &[String]) -> usize {
    row.iter()
        .rposition(|cell| !cell.is_empty())
        .map_or(0, |last| last + 1)
}

/// The value that stands most often; of several, the largest.
fn usual_value(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = std::collections::BTreeMap::<usize, usize>::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
        .into_iter()
        .max_by_key(|(_, count)| *count)
        .map_or(0, |(value, _)| value)
}

fn first_row_of_samples(rows: &[Vec<String>]) -> Option<usize> {
    let is_number = |cell: &String| looks_like_number(cell.as_bytes());
    let body: Vec<&Vec<String>> = rows
        .iter()
        .rev()
        .filter(|row| row.iter().any(is_number))
        .take(64)
        .collect();
    let width = usual_value(body.iter().map(|row| row.len()));
    let is_numeric = |at: &usize| {
        2 * body
            .iter()
            .filter(|row| row.get(*at).is_some_and(is_number))
            .count()
            >= body.len()
    };
    let numeric: Vec<usize> = (0..width).filter(is_numeric).collect();
    let numbers_in = |row: &[String]| {
        numeric
            .iter()
            .filter(|at| row.get(**at).is_some_and(is_number))
            .count()
    };
    let is_whole = |row: &Vec<String>| {
        let has_value = |at: &usize| {
            row.get(*at)
                .is_some_and(|cell| is_number(cell) || is_missing(cell.as_bytes()))
        };
        2 * numbers_in(row) > numeric.len() && numeric.iter().all(has_value)
    };
    // A row of samples with a fault must be reported, not passed over as a title.
    let is_faulty = |row: &Vec<String>| {
        let is_setting = filled_width(row) <= 2 && stated_rate_hz(&row.join(" ")).is_some();
        let words = row
            .iter()
            .filter(|cell| !is_number(cell) && !is_missing(cell.as_bytes()))
            .count();
        let is_like_body =
            numbers_in(row) > 0 && (words == 0 || (row.len() == width && numbers_in(row) >= words));
        is_like_body && !is_setting && !row[0].ends_with(':')
    };
    let mut start = rows
        .iter()
        .position(is_whole)
        .or_else(|| rows.iter().position(is_faulty))?;
    while start > 0 && is_faulty(&rows[start - 1]) {
        start -= 1;
    }
    // pandas heads unnamed columns with their numbers.
    let numbers: Vec<&String> = rows[start]
        .iter()
        .skip_while(|cell| !is_number(cell))
        .filter(|cell| !cell.is_empty())
        .collect();
    let counts_from = |first: usize| {
        numbers
            .iter()
            .zip(first..)
            .all(|(cell, number)| **cell == number.to_string())
    };
    let is_heading = numbers.len() >= 4 || (numbers.len() >= 2 && !is_number(&rows[start][0]));
    let is_named = start > 0 && filled_width(&rows[start - 1]) == filled_width(&rows[start]);
    start += usize::from(is_heading && !is_named && (counts_from(0) || counts_from(1)));
    (start < rows.len()).then_some(start)
}
