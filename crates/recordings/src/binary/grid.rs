//! A recording whose values can be looked up by sample and column, as those of every binary format
//! can.

use semg_base::error::{Result, ensure};
use semg_base::limits::MAX_RECORDING_VALUES;

use crate::columns::{Choice, Column, LabelChanges, Role, Selection};
use crate::guesses::{Clock, LabelRuns};
use crate::reader::{BLOCK_VALUES, Block, Header, Mark, Reader};

/// How many values are enough to know a clock by.
const LOOKED_AT: usize = 2400;

/// A label with its start and its duration in seconds from the first sample.
pub struct Annotation {
    pub onset_s: f64,
    pub duration_s: Option<f64>,
    pub text: String,
}

pub struct Grid {
    pub format: &'static str,
    pub columns: Vec<Column>,
    /// For each column.
    pub lengths: Vec<usize>,
    /// Takes a sample's number and a column.
    pub value: Box<dyn Fn(usize, usize) -> f64 + Send>,
    /// The seconds at which the signal goes on after each break, with the seconds that were lost
    /// there.
    pub breaks: Vec<[f64; 2]>,
    pub annotations: Vec<Annotation>,
    pub notes: Vec<String>,
}

impl Grid {
    pub fn new(
        format: &'static str,
        columns: Vec<Column>,
        length: usize,
        value: impl Fn(usize, usize) -> f64 + Send + 'static,
    ) -> Self {
        let (lengths, value) = (vec![length; columns.len()], Box::new(value));
        Self {
            format,
            columns,
            lengths,
            value,
            breaks: Vec::new(),
            annotations: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// For a bare matrix: finds a column of times, counts or labels at either side of it.
    pub fn guess_roles(&mut self, among: std::ops::Range<usize>) {
        for at in among
            .clone()
            .filter(|at| among.len() > 1 && (*at < among.start + 2 || at + 2 >= among.end))
        {
            let values = || (0..self.lengths[at]).map(|sample| (self.value)(sample, at));
            let mut runs = LabelRuns::default();
            if Clock::of_unnamed(&Vec::from_iter(values().take(LOOKED_AT))).is_some() {
                self.columns[at].role = Role::Time;
            } else if values().all(|value| runs.holds_with(value)) && runs.changes > 0 {
                self.columns[at].role = Role::Label;
            }
        }
    }

    /// Where no rate is stated.
    pub fn take_rate_from_times(&mut self) {
        let rate_of = |at: usize| {
            let clock = Clock::recognise(&Vec::from_iter(
                (0..self.lengths[at].min(LOOKED_AT)).map(|sample| (self.value)(sample, at)),
            ))?;
            clock
                .rate_hz("")
                .filter(|_| !clock.counts_by_one())
                .map(|(rate_hz, _)| rate_hz)
        };
        let rate_hz = (0..self.columns.len())
            .filter(|&at| self.columns[at].role == Role::Time)
            .find_map(rate_of);
        self.columns
            .iter_mut()
            .for_each(|column| column.rate_hz = column.rate_hz.or(rate_hz));
    }

    pub fn into_reader(mut self, selection: &Selection) -> Result<Box<dyn Reader>> {
        let mut choice = crate::columns::Choice::new(selection, self.format, &self.columns)?;
        choice.header.notes.append(&mut self.notes);
        let length = choice
            .signals
            .iter()
            .map(|&at| self.lengths[at])
            .min()
            .unwrap_or(0);
        let values = length as f64 * choice.signals.len() as f64;
        ensure!(
            values <= MAX_RECORDING_VALUES as f64,
            "{values} values; the limit is {MAX_RECORDING_VALUES}"
        );
        let rate_hz = choice.header.rate_hz.unwrap_or(0.0);
        let sample = |seconds: f64| (seconds * rate_hz).round().min(1e15) as u64;
        let mark = |Annotation {
                        onset_s,
                        duration_s,
                        text,
                    }: Annotation| {
            let end = duration_s
                .filter(|duration_s| *duration_s > 0.0)
                .map(|duration_s| sample(onset_s + duration_s));
            Mark {
                start: sample(onset_s),
                end,
                text,
                repetition: None,
            }
        };
        // A column that the user names replaces the annotations; one that was only recognised gives
        // way to them.
        if selection.label_column.is_some() {
            self.annotations.clear();
        } else if !self.annotations.is_empty() {
            choice.label = None;
        }
        let marks = std::mem::take(&mut self.annotations)
            .into_iter()
            .map(mark)
            .collect();
        let breaks = self
            .breaks
            .iter()
            .rev()
            .map(|[at, lost]| (sample(*at) as usize, sample(*lost).max(1)))
            .collect();
        Ok(Box::new(GridReader {
            grid: self,
            choice,
            length,
            marks,
            breaks,
            labels: LabelChanges::default(),
            next: 0,
            lost: 0,
        }))
    }
}

struct GridReader {
    grid: Grid,
    choice: Choice,
    length: usize,
    marks: Vec<Mark>,
    /// The last first: a sample, and how many were lost before it.
    breaks: Vec<(usize, u64)>,
    labels: LabelChanges,
    next: usize,
    lost: u64,
}

impl GridReader {
    /// The value of a column that may have another rate than the signal.
    fn label_at(&self, sample: usize, column: Option<usize>) -> Option<f64> {
        let (column, rates) = (
            column?,
            self.grid.columns[column?]
                .rate_hz
                .zip(self.choice.header.rate_hz),
        );
        let own = rates
            .filter(|(own, signal)| own != signal)
            .map_or(sample, |(own, signal)| {
                (sample as f64 * own / signal) as usize
            });
        (own < self.grid.lengths[column])
            .then(|| (self.grid.value)(own, column))
            .filter(|value| value.is_finite())
    }
}

impl Reader for GridReader {
    fn header(&self) -> &Header {
        &self.choice.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        while let Some((_, lost)) = self.breaks.pop_if(|(at, _)| *at <= self.next) {
            self.lost = (self.lost + lost).min(1 << 60);
        }
        let most = (self.next + BLOCK_VALUES.div_ceil(self.choice.signals.len())).min(self.length);
        let samples = self.next..self.breaks.last().map_or(most, |(at, _)| most.min(*at));
        let mut block = Block {
            first_sample: self.next as u64 + self.lost,
            marks: std::mem::take(&mut self.marks),
            ..Block::default()
        };
        let mut last = None;
        for sample in samples.clone() {
            block.samples.extend(
                self.choice
                    .signals
                    .iter()
                    .map(|&column| (self.grid.value)(sample, column) as f32),
            );
            let values = [self.choice.label, self.choice.repetition]
                .map(|column| self.label_at(sample, column));
            if last.replace(values) != Some(values) {
                let [label, repetition] =
                    values.map(|value| value.map(|value| value.to_string()).unwrap_or_default());
                block.marks.extend(self.labels.observe(
                    sample as u64 + self.lost,
                    label.as_bytes(),
                    repetition.as_bytes(),
                ));
            }
        }
        self.next = samples.end;
        Ok((!samples.is_empty()).then_some(block))
    }
}
