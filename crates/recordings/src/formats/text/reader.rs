//! Streams the samples of a text file.

use std::path::Path;

use semg_base::error::{Context, Result};
use semg_base::selection::Selection;

use super::dialect::is_remark;
use super::layout::Layout;
use super::lines::{Lines, Source};
use super::rows::{RowParser, ShortRow};
use super::sections::Sections;
use super::{roles, times, vendors};
use crate::columns::Choice;
use crate::reader::{BLOCK_VALUES, Block, Header, LabelChanges, Reader};

pub struct TextReader {
    header: Header,
    lines: Lines,
    sections: Sections,
    first_line: u64,
    rows: RowParser,
    labels: LabelChanges,
    has_blocks: bool,
    /// Whether the titles of a new block have come since the last sample.
    starts_block: bool,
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
        let source = &Source::open(path)?;
        let mut layout = Layout::find(source)?;
        let is_vendors = vendors::recognise(&mut layout)?;
        if !is_vendors {
            roles::assign(&mut layout, source)?;
        }
        let mut choice = Choice::new(selection, layout.format, &layout.columns)?;
        add_account(&mut choice.header, &mut layout, source);
        let clock = times::find_clock(&layout, choice.signals[0]);
        if let Some(clock) = &clock {
            times::take_rate(&mut choice.header, &layout, source, clock)?;
        }
        Ok(Self {
            rows: RowParser::new(&layout, &choice, clock),
            header: choice.header,
            lines: Lines::open(source)?,
            has_blocks: layout.has_comments_and_blocks,
            starts_block: false,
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

fn add_account(header: &mut Header, layout: &mut Layout, source: &Source) {
    header.notes.append(&mut layout.notes);
    let provenance = &mut header.provenance;
    if layout.rate_from.is_some() {
        provenance.rate_from = layout.rate_from.take();
    }
    if layout.has_comments_and_blocks {
        provenance.labels_from.get_or_insert("its comments".into());
    }
    if source.style.has_stamps {
        provenance.leave_out("the Serial Monitor's stamps", "times of arrival");
    }
}

/// LabChart's titles are such as `Interval=`.
fn is_block_title(line: &[u8]) -> bool {
    let letters = line
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic())
        .count();
    line.get(letters) == Some(&b'=')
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
            if self.has_blocks && is_block_title(line) {
                self.starts_block = true;
                continue;
            }
            let mut row = match self.rows.parse(line).at_with(|| format!("line {number}")) {
                Ok(Some(row)) => row,
                Ok(None) => {
                    self.bare_rows += 1;
                    continue;
                }
                Err(error) => {
                    let is_short = error.evidence::<ShortRow>().is_some();
                    let is_cut = self.forgives_cut_end || is_short || self.lines.is_unended;
                    if !is_cut || self.lines.next_line()?.is_some() {
                        return Err(error);
                    }
                    let note = format!("left out line {number}, the last, which is cut short");
                    block.notes.push(note);
                    continue;
                }
            };
            self.bare_rows_inside = self.bare_rows;
            if std::mem::take(&mut self.starts_block) {
                row.lost_before = 1;
            }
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
