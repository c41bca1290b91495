//! Streams the samples of a text file.

use std::path::Path;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::files;
use semg_base::names::excerpt;

use super::dialect::{Dialect, is_remark};
use super::layout::Layout;
use super::lines::Lines;
use super::vendors::{self, Sections};
use crate::columns::{LabelChanges, Role, Selection};
use crate::guesses::Clock;
use crate::reader::{BLOCK_VALUES, Block, Header, Reader};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Use {
    Channel(usize),
    Clock,
    Label,
    Repetition,
    None,
}

pub struct TextReader {
    header: Header,
    lines: Lines,
    sections: Sections,
    first_line: u64,
    rows: RowParser,
    /// Vendors' programs leave a cut last line when they are stopped.
    forgives_cut_end: bool,
    next_sample: u64,
    /// The block that began with the row after a gap.
    started: Block,
    bare_rows: u64,
    bare_rows_inside: u64,
    ended: bool,
}

struct RowParser {
    dialect: Dialect,
    uses: Vec<Use>,
    /// A row needs this many cells.
    least_cells: usize,
    clock: Option<Clock>,
    labels: LabelChanges,
    values: Vec<f32>,
}

/// The cells of a row that are not samples.
#[derive(Default)]
struct Row<'a> {
    lost_before: u64,
    label: &'a [u8],
    repetition: &'a [u8],
}

impl TextReader {
    pub fn open(path: &Path, head: &[u8], selection: &Selection) -> Result<Self> {
        let text = files::decode(head);
        let controls = text
            .chars()
            .filter(|letter| letter.is_control() && !letter.is_whitespace())
            .count();
        ensure!(
            controls * 50 <= text.len(),
            "neither text nor a recording of a known format; docs/datasets.md lists them"
        );
        let mut layout = Layout::find(path)?;
        let is_vendors = vendors::recognise(&mut layout)?;
        if !is_vendors {
            layout.assign_roles(path)?;
        }
        let choice = crate::columns::Choice::new(selection, layout.format, &layout.columns)?;
        let mut header = choice.header;
        header.notes.append(&mut layout.notes);

        let mut uses = vec![Use::None; layout.columns.len()];
        let mut clocks: Vec<usize> = (0..uses.len())
            .filter(|&at| matches!(layout.columns[at].role, Role::Time | Role::Counter))
            .collect();
        // Where each signal has its own times, they stand just before it.
        clocks.sort_by_key(|&at| {
            (
                layout.columns[at].role != Role::Time,
                at + 1 != choice.signals[0],
            )
        });
        let clock = clocks
            .into_iter()
            .find_map(|at| Some((at, layout.clock(at)?)));
        if let Some((at, clock)) = &clock {
            let column = &layout.columns[*at];
            uses[*at] = Use::Clock;
            let unit = if ["millis", "micros", "ms"].contains(&column.name.as_str()) {
                &column.name
            } else {
                &column.unit
            };
            match clock
                .rate_hz(unit)
                .filter(|_| column.role == Role::Time && header.rate_hz.is_none())
            {
                Some((_, Some(_))) if clock.counts_by_one() => {
                    header.notes.push(format!(
                        "`{}` counts by one and names no unit, so it gives no sample rate",
                        column.name
                    ));
                }
                Some((rate_hz, assumed)) => {
                    header.rate_hz = Some(rate_hz);
                    header.notes.extend(assumed.map(|unit| {
                        format!("`{}` is taken to be in {unit}: {rate_hz} Hz", column.name)
                    }));
                }
                None => {}
            }
        }
        choice
            .label
            .into_iter()
            .for_each(|at| uses[at] = Use::Label);
        choice
            .repetition
            .into_iter()
            .for_each(|at| uses[at] = Use::Repetition);
        choice
            .signals
            .iter()
            .enumerate()
            .for_each(|(channel, &at)| uses[at] = Use::Channel(channel));
        let rows = RowParser {
            dialect: layout.dialect,
            least_cells: choice.signals.iter().max().map_or(0, |last| last + 1),
            uses,
            clock: clock.map(|(_, clock)| clock),
            labels: LabelChanges::default(),
            values: vec![0.0; choice.signals.len()],
        };
        Ok(Self {
            header,
            lines: Lines::open(path)?,
            sections: Sections::default(),
            first_line: layout.first_line,
            rows,
            forgives_cut_end: is_vendors,
            next_sample: 0,
            started: Block::default(),
            bare_rows: 0,
            bare_rows_inside: 0,
            ended: false,
        })
    }
}

impl RowParser {
    /// Puts the row's samples in `values`. None for a row of bare separators.
    fn parse<'a>(&mut self, line: &'a [u8]) -> Result<Option<Row<'a>>> {
        let (mut row, mut time, mut count, mut is_bare) = (Row::default(), f64::NAN, 0, true);
        for cell in self.dialect.cells(line) {
            count += 1;
            is_bare &= cell.is_empty();
            let place = || format!("column {count}");
            match self.uses.get(count - 1) {
                Some(Use::Channel(channel)) => {
                    self.values[*channel] = self.dialect.number(cell).at_with(place)? as f32
                }
                Some(Use::Clock) => time = self.dialect.time(cell).at_with(place)?,
                Some(Use::Label) => row.label = cell,
                Some(Use::Repetition) => row.repetition = cell,
                None if !cell.is_empty() => {
                    bail!(
                        "found `{}` in column {count}; expected {} columns",
                        excerpt(cell),
                        self.uses.len()
                    );
                }
                Some(Use::None) | None => {}
            }
        }
        if is_bare {
            return Ok(None);
        }
        ensure!(
            count >= self.least_cells,
            "only {count} of {} values; is the file cut short?",
            self.uses.len()
        );
        row.lost_before = self
            .clock
            .as_mut()
            .map_or(Ok(0), |clock| clock.lost_before(time))?;
        Ok(Some(row))
    }
}

impl Reader for TextReader {
    fn header(&self) -> &Header {
        &self.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        if self.ended {
            return Ok(None);
        }
        let mut block = std::mem::take(&mut self.started);
        while block.samples.len() < BLOCK_VALUES {
            let Some((number, line)) = self.lines.next_line()? else {
                self.ended = true;
                let skipped = self.bare_rows_inside;
                let is_doubtful = skipped > 0 && self.rows.clock.is_none();
                block.notes.extend(is_doubtful.then(|| {
                    format!("skipped {skipped} empty rows; a lost sample is a row of NaN")
                }));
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
                    block.notes.push(format!(
                        "left out line {number}, the last, which is cut short"
                    ));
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
            target
                .marks
                .extend(self.rows.labels.observe(sample, row.label, row.repetition));
            if follows_gap {
                break;
            }
        }
        Ok(Some(block))
    }
}
