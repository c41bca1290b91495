//! Gives a grid's chosen columns block by block.

use semg_base::error::{Result, ensure};
use semg_base::limits::MAX_RECORDING_VALUES;
use semg_base::selection::Selection;

use super::table::{Annotation, Grid};
use crate::columns::Choice;
use crate::reader::{BLOCK_VALUES, Block, Header, LabelChanges, MAX_SAMPLE_NUMBER, Mark, Reader};

/// A time in a damaged file is taken to lie no later than this sample.
const LATEST_SAMPLE: f64 = 1e15;

impl Grid {
    /// Chooses the channels and the labels, as the user's `selection` says.
    pub fn into_reader(mut self, selection: &Selection) -> Result<Box<dyn Reader>> {
        let mut choice = Choice::new(selection, self.format, &self.columns)?;
        let lengths = choice.signals.iter().map(|&at| self.lengths[at]);
        let length = lengths.min().unwrap_or(0);
        let values = length as f64 * choice.signals.len() as f64;
        ensure!(
            values <= MAX_RECORDING_VALUES as f64,
            "{values} values; the limit is {MAX_RECORDING_VALUES}"
        );
        // A column that the user names replaces the annotations. A recognised one gives way.
        if selection.label_column.is_some() {
            self.annotations.clear();
        } else if !self.annotations.is_empty() {
            choice.label = None;
        }
        self.add_account(&mut choice.header);
        let rate_hz = choice.header.rate_hz.unwrap_or(0.0);
        let annotations = std::mem::take(&mut self.annotations).into_iter();
        let marks = annotations.map(|one| mark_of(one, rate_hz)).collect();
        let mut gaps = Vec::new();
        for pause in self.breaks.iter().rev() {
            gaps.push(Gap {
                before: sample_at(pause.stored_s, rate_hz) as usize,
                lost: sample_at(pause.lost_s, rate_hz).max(1),
            });
        }
        for &before in self.cuts.iter().rev() {
            gaps.push(Gap { before, lost: 1 });
        }
        Ok(Box::new(GridReader {
            grid: self,
            choice,
            length,
            marks,
            gaps,
            labels: LabelChanges::default(),
            next: 0,
            lost: 0,
        }))
    }

    fn add_account(&mut self, header: &mut Header) {
        header.notes.append(&mut self.notes);
        header.timing = self.timing;
        header.rate_trust = std::mem::take(&mut self.rate_trust);
        header.label_doubt = self.label_doubt.take();
        let own = std::mem::take(&mut self.provenance);
        let provenance = &mut header.provenance;
        provenance.part = own.part;
        provenance.left_out.extend(own.left_out);
        if own.rate_from.is_some() && header.rate_hz.is_some() {
            provenance.rate_from = own.rate_from;
        }
        if !self.annotations.is_empty() {
            header.label_column = None;
            provenance.labels_from = own.labels_from.or(Some("its annotations".into()));
        }
    }
}

fn sample_at(seconds: f64, rate_hz: f64) -> u64 {
    (seconds * rate_hz).round().min(LATEST_SAMPLE) as u64
}

fn mark_of(annotation: Annotation, rate_hz: f64) -> Mark {
    let mut mark = Mark::new(sample_at(annotation.onset_s, rate_hz), annotation.text);
    if let Some(duration_s) = annotation.duration_s
        && duration_s > 0.0
    {
        mark.end = Some(sample_at(annotation.onset_s + duration_s, rate_hz));
    }
    mark
}

/// So many samples were `lost` `before` this stored one.
struct Gap {
    before: usize,
    lost: u64,
}

struct GridReader {
    grid: Grid,
    choice: Choice,
    length: usize,
    marks: Vec<Mark>,
    /// These are the gaps that are still to come, the last first.
    gaps: Vec<Gap>,
    labels: LabelChanges,
    next: usize,
    lost: u64,
}

impl GridReader {
    /// The value of a column that may have another rate than the signal.
    fn label_at(&self, sample: usize, column: Option<usize>) -> Option<f64> {
        let column = column?;
        let mut own_sample = sample;
        if let Some(own_hz) = self.grid.columns[column].rate_hz
            && let Some(signal_hz) = self.choice.header.rate_hz
            && own_hz != signal_hz
        {
            own_sample = (sample as f64 * own_hz / signal_hz) as usize;
        }
        if own_sample >= self.grid.lengths[column] {
            return None;
        }
        let value = (self.grid.value)(own_sample, column);
        value.is_finite().then_some(value)
    }

    fn spell(&self, value: Option<f64>, column: Option<usize>) -> Vec<u8> {
        let Some((value, column)) = value.zip(column) else {
            return Vec::new();
        };
        let words = self.grid.spellings.get(&column);
        match words.and_then(|words| words.get(value as usize)) {
            Some(word) => word.clone().into_bytes(),
            None => value.to_string().into_bytes(),
        }
    }

    /// A block ends when it is full, at a gap, or with the recording.
    fn end_of_block(&self) -> usize {
        let full = self.next + BLOCK_VALUES.div_ceil(self.choice.signals.len());
        let gap = self.gaps.last().map_or(usize::MAX, |gap| gap.before);
        full.min(gap).min(self.length)
    }
}

impl Reader for GridReader {
    fn header(&self) -> &Header {
        &self.choice.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        while let Some(gap) = self.gaps.pop_if(|gap| gap.before <= self.next) {
            self.lost = (self.lost + gap.lost).min(MAX_SAMPLE_NUMBER);
        }
        let end = self.end_of_block();
        if end <= self.next {
            return Ok(None);
        }
        let mut block = Block {
            first_sample: self.next as u64 + self.lost,
            marks: std::mem::take(&mut self.marks),
            ..Block::default()
        };
        let mut previous = None;
        for sample in self.next..end {
            for &column in &self.choice.signals {
                block.samples.push((self.grid.value)(sample, column) as f32);
            }
            let label = self.label_at(sample, self.choice.label);
            let repetition = self.label_at(sample, self.choice.repetition);
            // Numbers are slow to spell, so that is done only where they change.
            if previous != Some([label, repetition]) {
                previous = Some([label, repetition]);
                let number = sample as u64 + self.lost;
                let label = self.spell(label, self.choice.label);
                let repetition = self.spell(repetition, self.choice.repetition);
                let change = self.labels.observe(number, &label, &repetition);
                block.marks.extend(change);
            }
        }
        self.next = end;
        Ok(Some(block))
    }
}
