//! Turns a line into a sample.

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::names::excerpt;

use super::dialect::Dialect;
use super::layout::Layout;
use crate::columns::{Choice, Clock};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Use {
    Channel(usize),
    Clock,
    Label,
    Repetition,
    None,
}

pub struct ClockColumn {
    pub column: usize,
    pub clock: Clock,
}

/// What a row holds beside its sample.
#[derive(Default)]
pub struct Row<'a> {
    pub lost_before: u64,
    pub label: &'a [u8],
    pub repetition: &'a [u8],
}

pub struct RowParser {
    dialect: Dialect,
    uses: Vec<Use>,
    /// A row needs this many cells.
    least_cells: usize,
    clock: Option<Clock>,
    /// The sample of the last row.
    pub values: Vec<f32>,
}

impl RowParser {
    pub fn new(layout: &Layout, choice: &Choice, clock: Option<ClockColumn>) -> Self {
        let mut uses = vec![Use::None; layout.columns.len()];
        if let Some(clock) = &clock {
            uses[clock.column] = Use::Clock;
        }
        if let Some(at) = choice.label {
            uses[at] = Use::Label;
        }
        if let Some(at) = choice.repetition {
            uses[at] = Use::Repetition;
        }
        for (channel, &at) in choice.signals.iter().enumerate() {
            uses[at] = Use::Channel(channel);
        }
        Self {
            dialect: layout.dialect,
            uses,
            least_cells: choice.signals.iter().max().map_or(0, |last| last + 1),
            clock: clock.map(|found| found.clock),
            values: vec![0.0; choice.signals.len()],
        }
    }

    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// Puts the row's sample in `values`. A row of bare separators gives None.
    pub fn parse<'a>(&mut self, line: &'a [u8]) -> Result<Option<Row<'a>>> {
        let width = self.uses.len();
        let mut row = Row::default();
        let mut time = f64::NAN;
        let mut count = 0;
        let mut is_bare = true;
        for cell in self.dialect.cells(line) {
            count += 1;
            is_bare &= cell.is_empty();
            match self.uses.get(count - 1) {
                Some(Use::Channel(channel)) => {
                    let value = self.dialect.number(cell).at_with(|| place(count))?;
                    self.values[*channel] = value as f32;
                }
                Some(Use::Clock) => time = self.dialect.time(cell).at_with(|| place(count))?,
                Some(Use::Label) => row.label = cell,
                Some(Use::Repetition) => row.repetition = cell,
                None if !cell.is_empty() => {
                    let found = excerpt(cell);
                    bail!("found `{found}` in column {count}; expected {width} columns");
                }
                Some(Use::None) | None => {}
            }
        }
        if is_bare {
            return Ok(None);
        }
        ensure!(
            count >= self.least_cells,
            "only {count} of {width} values; is the file cut short?"
        );
        if let Some(clock) = &mut self.clock {
            row.lost_before = clock.lost_before(time)?;
        }
        Ok(Some(row))
    }
}

fn place(column: usize) -> String {
    format!("column {column}")
}
