//! The rows above the samples that describe the columns.

use super::first_row::filled_width;
use super::layout::Layout;
use super::titles::{hertz, is_unit, name_and_unit};

/// Names, units and rates are looked for in this many lines above the samples.
const HEADING_LINES: usize = 5;
/// Shimmer has a row that says of each column whether it is calibrated.
const CALIBRATION_WORDS: [&str; 3] = ["CAL", "UNCAL", "RAW"];

/// A row that the file lacks is empty.
#[derive(Default)]
pub struct Headings {
    pub names: Vec<String>,
    units: Vec<String>,
    pub rates: Vec<String>,
}

impl Headings {
    /// Reads upwards from the samples, whose rows have `usual` cells and `width` filled ones.
    pub fn find(layout: &Layout, width: usize, usual: usize) -> Self {
        let mut headings = Self::default();
        let mut titles = layout.titles.iter().rev().take(HEADING_LINES).peekable();
        while let Some(title) = titles.next() {
            let cells = layout.title_cells(title);
            let filled = Vec::from_iter(cells.iter().filter(|cell| !cell.is_empty()));
            let above = titles
                .peek()
                .map_or(0, |above| filled_width(&layout.title_cells(above)));
            let units = filled.iter().filter(|cell| is_unit(cell)).count();
            // Under a row of names, a few units may be ones that we do not know.
            let are_units = units == filled.len() || (2 * units > filled.len() && above == width);
            if filled.is_empty() || (!headings.units.is_empty() && is_calibration(&filled)) {
                continue;
            } else if filled.iter().all(|cell| hertz(cell).is_some()) {
                headings.rates = cells;
            } else if are_units && headings.units.is_empty() {
                headings.units = cells;
            } else {
                let named = filled_width(&cells);
                let is_setting =
                    title.starts_with(['#', '%']) && named == 1 && title.contains([':', '=']);
                if cells.len() >= width && named <= usual && 2 * named > width && !is_setting {
                    headings.names = cells;
                }
                break;
            }
        }
        headings
    }

    pub fn name_and_unit(&self, at: usize) -> (&str, &str) {
        let (name, unit_in_name) = name_and_unit(cell(&self.names, at));
        match cell(&self.units, at) {
            "" => (name, unit_in_name),
            unit_below => (name, unit_below.trim_matches(['(', ')', '[', ']'])),
        }
    }
}

pub fn cell(row: &[String], at: usize) -> &str {
    row.get(at).map_or("", String::as_str)
}

fn is_calibration(cells: &[&String]) -> bool {
    cells
        .iter()
        .all(|cell| CALIBRATION_WORDS.contains(&cell.as_str()))
}
