//! Finds the table in the start of a text file: its titles, its columns and its first samples.

use semg_base::error::{Result, bail, ensure};
use semg_base::limits::MAX_COLUMNS;
use semg_base::names::excerpt;

use super::dialect::{Dialect, is_remark};
use super::first_row::{filled_width, first_row_of_samples, usual_value};
use super::headings::{Headings, cell};
use super::lines::{Lines, Source};
use super::sections::Sections;
use super::titles::{hertz, stated_rate_hz};
use crate::columns::{CLOCK_READINGS, Column, MIN_ROWS_TO_GUESS, Role};

/// This many lines are enough to see that every column is a signal.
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
    /// A vendor sets this if the rate does not come from the titles.
    pub rate_from: Option<String>,
    /// In LabChart's export a comment follows its row, and each block repeats the titles.
    pub has_comments_and_blocks: bool,
}

impl Layout {
    pub fn find(source: &Source) -> Result<Self> {
        if let Ok(glance) = Self::from_head(source, GLANCE_LINES)
            && glance.has_only_signals()
        {
            return Ok(glance);
        }
        Self::from_head(source, CLOCK_READINGS)
    }

    fn from_head(source: &Source, most_lines: usize) -> Result<Self> {
        let head = read_head(source, most_lines)?;
        let mut content = Vec::from_iter(head.iter().map(|line| &line.text[..]));
        content.retain(|line| !is_remark(line));
        let dialect = Dialect::detect(&content)?;
        let mut rows = Vec::from_iter(head.iter().map(|line| line.cells(dialect)));
        let Some(start) = first_row_of_samples(&rows) else {
            let example = head.last().map(Line::as_example).unwrap_or_default();
            bail!("the file holds no samples{example}; expected rows of numbers");
        };
        rows.drain(..start);
        rows.retain(|row| filled_width(row) > 0);
        let titles = head[..start]
            .iter()
            .map(|line| String::from_utf8_lossy(&line.text).into_owned());
        let mut layout = Self {
            format: "delimited text",
            dialect,
            titles: titles.collect(),
            columns: Vec::new(),
            has_names: false,
            first_line: head[start].number,
            rows,
            notes: Vec::new(),
            rate_from: None,
            has_comments_and_blocks: false,
        };
        layout.name_columns(&source.style.names)?;
        let usual = usual_value(layout.rows.iter().map(Vec::len));
        if !layout.has_names && layout.rows.len() > 2 && layout.rows[0].len() < usual {
            let note = format!(
                "left out line {}, the first, which is cut short",
                layout.first_line
            );
            layout.notes.push(note);
            layout.drop_first_row();
        }
        Ok(layout)
    }

    pub fn drop_first_row(&mut self) {
        self.first_line += 1;
        self.rows.remove(0);
    }

    /// A title line as cells, without the mark of a comment.
    pub fn title_cells(&self, title: &str) -> Vec<String> {
        let is_comment = title.starts_with("# ") || title.starts_with('%');
        let text = if is_comment {
            title[1..].trim_start()
        } else {
            title
        };
        self.dialect.texts(text.as_bytes())
    }

    /// A column's cells in the first rows.
    pub fn cells(&self, at: usize) -> impl Iterator<Item = &[u8]> {
        self.rows.iter().map(move |row| cell(row, at).as_bytes())
    }

    /// The same as numbers or times, with NaN for all else.
    pub fn readings(&self, at: usize) -> Vec<f64> {
        self.cells(at)
            .map(|cell| self.dialect.time(cell).unwrap_or(f64::NAN))
            .collect()
    }

    fn has_only_signals(&self) -> bool {
        (0..self.columns.len()).all(|at| self.columns[at].role.is_signal() && self.swings(at))
    }

    /// Whether a column goes up and down, as no time, counter or label does.
    fn swings(&self, at: usize) -> bool {
        let readings = self.readings(at);
        let falls = readings.windows(2).filter(|pair| pair[1] < pair[0]);
        falls.count() >= MIN_ROWS_TO_GUESS
    }

    /// `in_rows` are the names that each row gives its values, if it does.
    fn name_columns(&mut self, in_rows: &[String]) -> Result<()> {
        let usual = usual_value(self.rows.iter().map(Vec::len));
        let usual_rows = self.rows.iter().filter(|row| row.len() == usual);
        let width = usual_rows.map(|row| filled_width(row)).max().unwrap_or(0);
        ensure!(
            width <= MAX_COLUMNS,
            "{width} columns; the limit is {MAX_COLUMNS}"
        );
        let mut headings = Headings::find(self, width, usual);
        self.has_names = !headings.names.is_empty();
        if !in_rows.is_empty() {
            headings.names = in_rows.to_vec();
        }
        let rate_hz = self.titles.iter().find_map(|title| stated_rate_hz(title));
        for at in 0..width.max(filled_width(&headings.names)) {
            let (name, unit) = headings.name_and_unit(at);
            let own_rate_hz = hertz(cell(&headings.rates, at));
            let mut column = Column::new(name, unit, own_rate_hz.or(rate_hz));
            if name.is_empty() {
                column.name = format!("column{}", at + 1);
                if self.cells(at).all(<[u8]>::is_empty) {
                    column.role = Role::Empty;
                }
            }
            self.columns.push(column);
        }
        Ok(())
    }
}

struct Line {
    number: u64,
    text: Vec<u8>,
}

impl Line {
    fn cells(&self, dialect: Dialect) -> Vec<String> {
        if is_remark(&self.text) {
            Vec::new()
        } else {
            dialect.texts(&self.text)
        }
    }

    fn as_example(&self) -> String {
        format!(" (line {} is `{}`)", self.number, excerpt(&self.text))
    }
}

/// The first lines that are not blank.
fn read_head(source: &Source, most_lines: usize) -> Result<Vec<Line>> {
    let mut lines = Lines::open(source)?;
    let mut sections = Sections::default();
    let mut head = Vec::new();
    let mut bytes = 0;
    while head.len() < most_lines && bytes < HEAD_BYTES {
        let Some((number, line)) = lines.next_line()? else {
            break;
        };
        if sections.wants(line) && !line.trim_ascii().is_empty() {
            bytes += line.len();
            let text = line.to_owned();
            head.push(Line { number, text });
        }
    }
    sections.check()?;
    Ok(head)
}
