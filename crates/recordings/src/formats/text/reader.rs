//! Streams the samples of a text file.

use std::path::Path;

use semg_base::error::{Context, Result};
use semg_base::selection::Selection;

use super::dialect::is_remark;
use super::layout::Layout;
use super::lines::Lines;
use super::rows::{ClockColumn, RowParser};
use super::sections::Sections;
use super::{roles, vendors};
use crate::columns::{Choice, Clock, Role};
use crate::reader::{BLOCK_VALUES, Block, Header, LabelChanges, Reader};

/// An Arduino's sketch names its column of times after the unit.
const NAMES_THAT_ARE_UNITS: [&str; 3] = ["millis", "micros", "ms"];

pub struct TextReader {
    header: Header,
    lines: Lines,
    sections: Sections,
    first_line: u64,
    rows: RowParser,
    labels: LabelChanges,
    /// Vendors' programs leave a cut last line when they are stopped.
    forgives_cut_end: bool,
    next_sample: u64,
    /// The block that began with the row after a gap.
    started: Block,
    bare_rows: u64,
    /// Those of the bare rows that a sample came after.
    bare_rows_inside: u64,
    has_ended: bool,
}

impl TextReader {
    pub fn open(path: &Path, selection: &Selection) -> Result<Self> {
        let mut layout = Layout::find(path)?;
        let is_vendors = vendors::recognise(&mut layout)?;
        if !is_vendors {
            roles::assign(&mut layout, path)?;
        }
        let mut choice = Choice::new(selection, layout.format, &layout.columns)?;
        choice.header.notes.append(&mut layout.notes);
        let clock = find_clock(&layout, choice.signals[0]);
        if let Some(ClockColumn { column, clock }) = &clock {
            take_rate(&mut choice.header, &layout, *column, clock);
        }
        Ok(Self {
            rows: RowParser::new(&layout, &choice, clock),
            header: choice.header,
            lines: Lines::open(path)?,
            sections: Sections::default(),
            first_line: layout.first_line,
            labels: LabelChanges::default(),
            forgives_cut_end: is_vendors,
            next_sample: 0,
            started: Block::default(),
            bare_rows: 0,
            bare_rows_inside: 0,
            has_ended: false,
        })
    }

    fn end(&mut self, last: &mut Block) {
        self.has_ended = true;
        // With no clock, nothing tells whether an empty row stood for a lost sample.
        let skipped = self.bare_rows_inside;
        if skipped > 0 && !self.rows.has_clock() {
            let note = format!("skipped {skipped} empty rows; a lost sample is a row of NaN");
            last.notes.push(note);
        }
    }
}

/// Times go before counters. Where each signal has its own times, they stand just before it.
fn find_clock(layout: &Layout, first_signal: usize) -> Option<ClockColumn> {
    let columns = &layout.columns;
    let mut clocks = Vec::from_iter((0..columns.len()).filter(|&at| columns[at].role.is_clock()));
    clocks.sort_by_key(|&at| (columns[at].role != Role::Time, at + 1 != first_signal));
    clocks.into_iter().find_map(|column| {
        let clock = Clock::recognise(&layout.readings(column))?;
        Some(ClockColumn { column, clock })
    })
}

/// Takes the rate from a column of times, if the file states none.
fn take_rate(header: &mut Header, layout: &Layout, at: usize, clock: &Clock) {
    let column = &layout.columns[at];
    if column.role != Role::Time || header.rate_hz.is_some() {
        return;
    }
    let name = column.name.as_str();
    let is_unit = NAMES_THAT_ARE_UNITS.contains(&name);
    let Some(rate) = clock.rate(if is_unit { name } else { &column.unit }) else {
        return;
    };
    if let Some(unit) = rate.assumed_unit {
        if clock.counts_by_one() {
            header.notes.push(format!(
                "`{name}` counts by one and names no unit, so it gives no sample rate"
            ));
            return;
        }
        let note = format!("`{name}` is taken to be in {unit}: {} Hz", rate.hz);
        header.notes.push(note);
    }
    header.rate_hz = Some(rate.hz);
    let first = layout.readings(at).first().copied();
    header.timing.start_s = first.map(|reading| reading / rate.units_per_second);
}

impl Reader for TextReader {
    fn header(&self) -> &Header {
        &self.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        if self.has_ended {
            return Ok(None);
        }
        let mut block = std::mem::take(&mut self.started);
        while block.samples.len() < BLOCK_VALUES {
            let Some((number, line)) = self.lines.next_line()? else {
                self.end(&mut block);
                break;
            };
            if !self.sections.wants(line) || number < self.first_line || is_remark(line) {
                continue;
            }
            let row = match self.rows.parse(line).at_with(|| format!("line {number}")) {
                Ok(Some(row)) => row,
                Ok(None) => {
                    self.bare_rows += 1;
                    continue;
                }
                Err(error) => {
                    if !self.forgives_cut_end || self.lines.next_line()?.is_some() {
                        return Err(error);
                    }
                    let note = format!("left out line {number}, the last, which is cut short");
                    block.notes.push(note);
                    continue;
                }
            };
            self.bare_rows_inside = self.bare_rows;
            let sample = self.next_sample.saturating_add(row.lost_before);
            self.next_sample = sample.saturating_add(1);
            let follows_gap = row.lost_before > 0 && !block.samples.is_empty();
            let target = if follows_gap {
                &mut self.started
            } else {
                &mut block
            };
            if target.samples.is_empty() {
                target.first_sample = sample;
            }
            target.samples.extend_from_slice(&self.rows.values);
            if let Some(mark) = self.labels.observe(sample, row.label, row.repetition) {
                target.marks.push(mark);
            }
            if follows_gap {
                break;
            }
        }
        Ok(Some(block))
    }
}
