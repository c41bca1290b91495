//! Plays a recording, or a dataset's trials one after another.

use std::path::PathBuf;

use semg_base::error::{Result, bail, ensure};
use semg_base::limits::{MAX_FRAME_VALUES, check_sample_rate};
use semg_decode::signal::window::samples_in;
use semg_recordings::{Condition, Dataset, Selection, Stream, Trials};

use super::{Frame, Poll, Source};

#[derive(Debug, Clone)]
pub struct ReplaySettings {
    pub path: PathBuf,
    pub rate_hz: Option<f64>,
    pub selection: Selection,
    /// For a dataset.
    pub conditions: Vec<Condition>,
    pub repeats: bool,
    pub frame_ms: f64,
}

enum Origin {
    File(Box<Stream>),
    /// With the trials and runs that are still to come, the last first.
    Dataset(Box<Trials>, Vec<(usize, usize)>),
}

pub struct Replay {
    settings: ReplaySettings,
    origin: Origin,
    /// The run being played, and how many of its values have been.
    run: Frame,
    played: usize,
    /// Added to the file's sample numbers, so that they keep rising when it repeats.
    lap_start: u64,
    meant: Option<String>,
    notes: Vec<String>,
}

fn playlist(trials: &Trials) -> Vec<(usize, usize)> {
    let order = trials
        .cycles(&Vec::from_iter(0..trials.trials.len()))
        .concat();
    order
        .into_iter()
        .flat_map(|trial| (0..trials.trials[trial].runs.len()).map(move |run| (trial, run)))
        .rev()
        .collect()
}

impl Replay {
    pub fn open(settings: ReplaySettings) -> Result<Self> {
        let path = &settings.path;
        let (origin, rate_hz, channels, notes) = if Dataset::is_at(path) {
            let mut dataset = Dataset::open(path)?.narrowed(&settings.conditions)?;
            if !settings.selection.channels.is_empty() {
                dataset
                    .settings
                    .channels
                    .clone_from(&settings.selection.channels);
            }
            let trials = dataset.load()?;
            let (rate_hz, channels, notes, playlist) = (
                trials.rate_hz,
                trials.channels.len(),
                trials.notes.clone(),
                playlist(&trials),
            );
            (
                Origin::Dataset(Box::new(trials), playlist),
                rate_hz,
                channels,
                notes,
            )
        } else {
            let mut stream = Stream::open(path, &settings.selection)?;
            let Some(rate_hz) = stream.rate_hz(settings.rate_hz, "`replay.sample_rate_hz`")? else {
                bail!(
                    "{}: the file states no sample rate; set `replay.sample_rate_hz`",
                    path.display()
                );
            };
            let (channels, notes) = (
                stream.header().channels.len(),
                std::mem::take(&mut stream.notes),
            );
            (Origin::File(Box::new(stream)), rate_hz, channels, notes)
        };
        check_sample_rate(rate_hz)?;
        let run = Frame {
            rate_hz,
            channels,
            ..Frame::default()
        };
        let mut replay = Self {
            settings,
            origin,
            run,
            played: 0,
            lap_start: 0,
            meant: None,
            notes,
        };
        ensure!(
            replay.next_run()?,
            "{}: there are no samples to play",
            replay.settings.path.display()
        );
        Ok(replay)
    }

    fn next_run(&mut self) -> Result<bool> {
        let end = self.run.end();
        let next = match &mut self.origin {
            Origin::File(stream) => stream
                .next_run()?
                .map(|(first, samples)| (self.lap_start.saturating_add(first), samples)),
            Origin::Dataset(trials, playlist) => playlist.pop().map(|(trial, run)| {
                self.meant = Some(trials.trials[trial].movement().to_owned());
                (
                    end + u64::from(run > 0),
                    &trials.trials[trial].runs[run][..],
                )
            }),
        };
        let Some((first, samples)) = next else {
            return Ok(false);
        };
        samples.clone_into(&mut self.run.samples);
        (self.run.first_sample, self.played) = (first, 0);
        Ok(true)
    }

    fn rewind(&mut self) -> Result<bool> {
        self.lap_start = self.run.end();
        match &mut self.origin {
            Origin::File(stream) => {
                **stream = Stream::open(&self.settings.path, &self.settings.selection)?;
                let path = self.settings.path.display();
                ensure!(
                    stream.header().channels.len() == self.run.channels,
                    "{path}: its channels changed while it was played"
                );
            }
            Origin::Dataset(trials, left) => *left = playlist(trials),
        }
        self.next_run()
    }
}

impl Source for Replay {
    fn poll(&mut self, frame: &mut Frame) -> Result<Poll> {
        let Frame {
            rate_hz, channels, ..
        } = self.run;
        let wanted =
            samples_in(self.settings.frame_ms, rate_hz).min(MAX_FRAME_VALUES / channels) * channels;
        (frame.rate_hz, frame.channels) = (rate_hz, channels);
        frame.samples.clear();
        while frame.samples.len() < wanted {
            if self.played == self.run.samples.len()
                && !self.next_run()?
                && !(self.settings.repeats && self.rewind()?)
            {
                break;
            }
            let next_sample = self.run.first_sample + (self.played / channels) as u64;
            if frame.samples.is_empty() {
                frame.first_sample = next_sample;
            } else if next_sample != frame.end() {
                break;
            }
            let count = (wanted - frame.samples.len()).min(self.run.samples.len() - self.played);
            frame
                .samples
                .extend_from_slice(&self.run.samples[self.played..][..count]);
            self.played += count;
        }
        Ok(if frame.samples.is_empty() {
            Poll::Ended
        } else {
            Poll::Frame
        })
    }

    fn meant(&self) -> Option<&str> {
        self.meant.as_deref()
    }

    fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(text: &str, repeats: bool) -> Vec<(u64, Vec<f32>)> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let (path, selection) = (file.path().to_owned(), Selection::default());
        let settings = ReplaySettings {
            path,
            rate_hz: Some(100.0),
            selection,
            conditions: Vec::new(),
            repeats,
            frame_ms: 20.0,
        };
        let (mut replay, mut frame) = (Replay::open(settings).unwrap(), Frame::default());
        let next = || {
            (replay.poll(&mut frame).unwrap() == Poll::Frame)
                .then(|| (frame.first_sample, frame.samples.clone()))
        };
        std::iter::from_fn(next).take(4).collect()
    }

    #[test]
    fn a_gap_is_a_jump_and_a_loop_is_none() {
        assert_eq!(
            frames("5\nnan\n3\n8\n1\n", false),
            [(0, vec![5.0]), (2, vec![3.0, 8.0]), (4, vec![1.0])]
        );
        assert_eq!(
            frames("5\n3\n8\n", true),
            [
                (0, vec![5.0, 3.0]),
                (2, vec![8.0, 5.0]),
                (4, vec![3.0, 8.0]),
                (6, vec![5.0, 3.0])
            ]
        );
    }
}
