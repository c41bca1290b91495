//! Delimited text with a row for each channel, as a matrix of channels by samples is written.

use semg_base::error::{Context, Result, ensure};
use semg_base::files;
use semg_base::limits::{MAX_BINARY_BYTES, check_channels};

use super::format::{Format, Input};
use super::text::{self, Dialect, is_remark, looks_like_number};
use crate::columns::Column;
use crate::grid::Grid;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &TextInRows;

/// The rows are channels if each has this many numbers, and three times as many as there are rows.
const LEAST_SAMPLES: usize = 32;

struct TextInRows;

impl Format for TextInRows {
    fn recognises(&self, input: &Input) -> bool {
        let head = files::decode(input.head);
        let Some((_, first)) = rows(&head).into_iter().next() else {
            return false;
        };
        let bytes = input.path.metadata().map_or(0, |file| file.len() as usize);
        let row_count = bytes / first.len();
        // A number takes two bytes at least, so most files are ruled out without reading any.
        if first.len() < 4 * row_count || !text::FORMAT.recognises(input) {
            return false;
        }
        let Ok(dialect) = Dialect::detect(&[first]) else {
            return false;
        };
        let numbers = dialect.cells(first).filter(|cell| looks_like_number(cell));
        numbers.count() >= LEAST_SAMPLES.max(3 * row_count)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(&files::read_text(input.path, MAX_BINARY_BYTES)?)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }
}

/// Each with the number of its line. Short lines before the first long one are titles.
fn rows(text: &str) -> Vec<(usize, &[u8])> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let lines = text.split(line_end).map(|line| line.trim_end().as_bytes());
    let mut rows = Vec::from_iter((1..).zip(lines));
    rows.retain(|(_, line)| !is_remark(line) && line.iter().any(u8::is_ascii_alphanumeric));
    let longest = rows.iter().map(|(_, line)| line.len()).max().unwrap_or(0);
    let titles = rows
        .iter()
        .take_while(|(_, line)| line.len() < longest / 3 && !ends_in_numbers(line));
    rows.split_off(titles.count())
}

fn ends_in_numbers(line: &[u8]) -> bool {
    let end = line
        .iter()
        .rev()
        .take_while(|byte| !byte.is_ascii_alphabetic());
    end.filter(|byte| byte.is_ascii_digit()).count() >= LEAST_SAMPLES
}

fn read(text: &str) -> Result<Grid> {
    let rows = rows(text);
    check_channels(rows.len())?;
    let dialect = Dialect::detect(&Vec::from_iter(rows.iter().take(2).map(|(_, row)| *row)))?;
    // pandas heads the samples with their numbers, and leaves the corner empty.
    let mut first_cells = rows.iter().filter_map(|(_, row)| dialect.cells(row).next());
    let is_of_pandas = dialect.cells(rows[0].1).take(3).eq([&b""[..], b"0", b"1"]);
    let has_names = is_of_pandas || first_cells.all(|cell| !looks_like_number(cell));
    let mut columns = Vec::new();
    let mut channels: Vec<Vec<f64>> = Vec::new();
    for (number, row) in rows {
        let mut cells = dialect.cells(row);
        let name = if has_names { cells.next() } else { None };
        columns.push(
            match name.filter(|name| !name.is_empty() && !looks_like_number(name)) {
                Some(name) => Column::new(&String::from_utf8_lossy(name), "", None),
                None => Column::new(&format!("column{}", columns.len() + 1), "", None),
            },
        );
        let values: Result<Vec<f64>> = cells.map(|cell| dialect.number(cell)).collect();
        let values = values.at(format_args!("line {number}"))?;
        let expected = channels.first().map_or(values.len(), Vec::len);
        ensure!(
            values.len() == expected,
            "line {number}: {} of {expected} values; is the file cut short?",
            values.len()
        );
        channels.push(values);
    }
    let width = channels.len();
    let length = channels[0].len();
    let mut grid = Grid::new("delimited text", columns, length, move |sample, channel| {
        channels[channel][sample]
    });
    grid.notes
        .push("it has far more columns than rows, so each row is taken for a channel".into());
    grid.guess_roles(width);
    grid.take_rate_from_times();
    Ok(grid)
}
