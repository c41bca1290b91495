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
    /// These pick the trials of a dataset.
    pub conditions: Vec<Condition>,
    pub repeats: bool,
    pub frame_ms: f64,
}

enum Origin {
    File(Box<Stream>),
    Dataset {
        trials: Box<Trials>,
        /// These are the runs that are still to come, the last first.
        playlist: Vec<Track>,
    },
}

/// One run of one of a dataset's trials.
struct Track {
    trial: usize,
    run: usize,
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

fn playlist_of(trials: &Trials) -> Vec<Track> {
    let all = Vec::from_iter(0..trials.trials.len());
    let mut playlist = Vec::new();
    for trial in trials.cycles(&all).concat() {
        for run in 0..trials.trials[trial].runs.len() {
            playlist.push(Track { trial, run });
        }
    }
    playlist.reverse();
    playlist
}

/// What there is to play, and what its signal is like.
struct Opened {
    origin: Origin,
    rate_hz: f64,
    channels: usize,
    notes: Vec<String>,
}

fn open_dataset(settings: &ReplaySettings) -> Result<Opened> {
    let mut dataset = Dataset::open(&settings.path)?.narrowed(&settings.conditions)?;
    if !settings.selection.channels.is_empty() {
        dataset.settings.channels = settings.selection.channels.clone();
    }
    let trials = dataset.load()?;
    Ok(Opened {
        rate_hz: trials.rate_hz,
        channels: trials.channels.len(),
        notes: trials.notes.clone(),
        origin: Origin::Dataset {
            playlist: playlist_of(&trials),
            trials: Box::new(trials),
        },
    })
}

fn open_file(settings: &ReplaySettings) -> Result<Opened> {
    let mut stream = Stream::open(&settings.path, &settings.selection)?;
    let Some(rate_hz) = stream.rate_hz(settings.rate_hz, "`replay.sample_rate_hz`")? else {
        bail!(
            "{}: the file states no sample rate; set `replay.sample_rate_hz`",
            settings.path.display()
        );
    };
    Ok(Opened {
        rate_hz,
        channels: stream.header().channels.len(),
        notes: std::mem::take(&mut stream.notes),
        origin: Origin::File(Box::new(stream)),
    })
}

impl Replay {
    pub fn open(settings: ReplaySettings) -> Result<Self> {
        let opened = if Dataset::is_at(&settings.path) {
            open_dataset(&settings)?
        } else {
            open_file(&settings)?
        };
        check_sample_rate(opened.rate_hz)?;
        let mut replay = Self {
            settings,
            origin: opened.origin,
            run: Frame {
                rate_hz: opened.rate_hz,
                channels: opened.channels,
                ..Frame::default()
            },
            played: 0,
            lap_start: 0,
            meant: None,
            notes: opened.notes,
        };
        ensure!(
            replay.next_run()?,
            "{}: there are no samples to play",
            replay.settings.path.display()
        );
        Ok(replay)
    }

    /// Loads the next run, and says whether there was one.
    fn next_run(&mut self) -> Result<bool> {
        match &mut self.origin {
            Origin::File(stream) => {
                let Some((first, samples)) = stream.next_run()? else {
                    return Ok(false);
                };
                self.run.first_sample = self.lap_start.saturating_add(first);
                samples.clone_into(&mut self.run.samples);
            }
            Origin::Dataset { trials, playlist } => {
                let Some(track) = playlist.pop() else {
                    return Ok(false);
                };
                let trial = &trials.trials[track.trial];
                self.meant = Some(trial.movement().to_owned());
                // A gap lies between the runs of one trial, and none between trials.
                self.run.first_sample = self.run.end() + u64::from(track.run > 0);
                self.run.samples.clone_from(&trial.runs[track.run]);
            }
        }
        self.played = 0;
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
            Origin::Dataset { trials, playlist } => *playlist = playlist_of(trials),
        }
        self.next_run()
    }

    /// Goes on to another run once this one is played, and says whether anything is left.
    fn refill(&mut self) -> Result<bool> {
        if self.played < self.run.samples.len() || self.next_run()? {
            return Ok(true);
        }
        Ok(self.settings.repeats && self.rewind()?)
    }
}

impl Source for Replay {
    fn poll(&mut self, frame: &mut Frame) -> Result<Poll> {
        let channels = self.run.channels;
        let frame_samples = samples_in(self.settings.frame_ms, self.run.rate_hz);
        let wanted = frame_samples.min(MAX_FRAME_VALUES / channels) * channels;
        frame.rate_hz = self.run.rate_hz;
        frame.channels = channels;
        frame.samples.clear();
        while frame.samples.len() < wanted && self.refill()? {
            let next_sample = self.run.first_sample + (self.played / channels) as u64;
            if frame.samples.is_empty() {
                frame.first_sample = next_sample;
            } else if next_sample != frame.end() {
                break;
            }
            let unplayed = &self.run.samples[self.played..];
            let count = unplayed.len().min(wanted - frame.samples.len());
            frame.samples.extend_from_slice(&unplayed[..count]);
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
        let settings = ReplaySettings {
            path: file.path().to_owned(),
            rate_hz: Some(100.0),
            selection: Selection::default(),
            conditions: Vec::new(),
            repeats,
            frame_ms: 20.0,
        };
        let mut replay = Replay::open(settings).unwrap();
        let mut frame = Frame::default();
        let mut frames = Vec::new();
        while frames.len() < 4 && replay.poll(&mut frame).unwrap() == Poll::Frame {
            frames.push((frame.first_sample, frame.samples.clone()));
        }
        frames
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
