//! A recording as runs of samples with no gap inside.

use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result, ensure};
use semg_base::limits::{MAX_RECORDING_VALUES, same_rate};

use super::columns::Selection;
use super::reader::{self, Block, Header, Mark, Reader};

pub struct Stream {
    path: PathBuf,
    reader: Box<dyn Reader>,
    block: Block,
    /// How many samples of `block` have been given out.
    used: usize,
    values_read: u64,
    empty_since_run: u64,
    /// Samples with no value on any channel, up to the last run.
    pub empty_samples: u64,
    /// Those met so far, where they are kept.
    pub marks: Option<Vec<Mark>>,
    /// Those met so far, each with the file's name.
    pub notes: Vec<String>,
}

impl Stream {
    pub fn open(path: &Path, selection: &Selection) -> Result<Self> {
        let reader = reader::open(path, selection)?;
        let notes = reader
            .header()
            .notes
            .iter()
            .map(|note| format!("{}: {note}", path.display()))
            .collect();
        Ok(Self {
            path: path.to_owned(),
            reader,
            block: Block::default(),
            used: 0,
            values_read: 0,
            empty_since_run: 0,
            empty_samples: 0,
            marks: None,
            notes,
        })
    }

    pub fn header(&self) -> &Header {
        self.reader.header()
    }

    /// The rate that the file states or else the `expected` one, which comes from `whose`. The two
    /// must agree.
    pub fn rate_hz(&self, expected: Option<f64>, whose: &str) -> Result<Option<f64>> {
        if let (Some(stated), Some(expected)) = (self.header().rate_hz, expected) {
            let path = self.path.display();
            ensure!(
                same_rate(stated, expected),
                "{path}: sampled at {stated} Hz; expected {expected} Hz, the rate of {whose}"
            );
        }
        Ok(expected.or(self.header().rate_hz))
    }

    /// The number of the next run's first sample, and its values. A sample with no value on any
    /// channel is a gap.
    pub fn next_run(&mut self) -> Result<Option<(u64, &[f32])>> {
        let channels = self.header().channels.len();
        let is_missing = |sample: &[f32]| sample.iter().all(|value| value.is_nan());
        loop {
            let rest = || self.block.samples[self.used * channels..].chunks_exact(channels);
            let missing = rest().take_while(|sample| is_missing(sample)).count();
            let present = rest()
                .skip(missing)
                .take_while(|sample| !is_missing(sample))
                .count();
            self.empty_since_run += missing as u64;
            if present > 0 {
                self.empty_samples += std::mem::take(&mut self.empty_since_run);
                let start = self.used + missing;
                self.used = start + present;
                let samples = &self.block.samples[start * channels..self.used * channels];
                return Ok(Some((self.block.first_sample + start as u64, samples)));
            }
            if !self.read_block().in_file(&self.path)? {
                return Ok(None);
            }
        }
    }

    /// Every run with the number of its first sample, and the marks in [`Self::marks`].
    pub fn read_all(&mut self) -> Result<Vec<(u64, Vec<f32>)>> {
        let (channels, mut runs) = (self.header().channels.len(), Vec::<(u64, Vec<f32>)>::new());
        self.marks = Some(Vec::new());
        while let Some((first, samples)) = self.next_run()? {
            match runs.last_mut() {
                Some((start, earlier)) if *start + (earlier.len() / channels) as u64 == first => {
                    earlier.extend_from_slice(samples)
                }
                _ => runs.push((first, samples.to_vec())),
            }
        }
        Ok(runs)
    }

    fn read_block(&mut self) -> Result<bool> {
        let Some(mut block) = self.reader.next_block()? else {
            ensure!(self.values_read > 0, "the file holds no samples");
            return Ok(false);
        };
        self.values_read += block.samples.len() as u64;
        ensure!(
            self.values_read <= MAX_RECORDING_VALUES,
            "more than {MAX_RECORDING_VALUES} values, which is the limit"
        );
        self.marks
            .iter_mut()
            .for_each(|marks| marks.append(&mut block.marks));
        self.notes.extend(
            block
                .notes
                .drain(..)
                .map(|note| format!("{}: {note}", self.path.display())),
        );
        (self.block, self.used) = (block, 0);
        Ok(true)
    }
}
