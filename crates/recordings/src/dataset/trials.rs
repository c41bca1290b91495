//! Reads a dataset's files into trials: one movement, made once.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_MOVEMENTS, same_rate};
use semg_base::names::{self, REST};
use semg_base::progress::Progress;
use semg_base::trials::{Trial, Trials};

use super::segments::{self, Segment};
use super::{Dataset, Entry, Fields, events, field};
use crate::{Channel, Stream};

struct File {
    rate_hz: f64,
    channels: Vec<Channel>,
    trials: Vec<Trial>,
    notes: Vec<String>,
}

impl Dataset {
    pub fn load(&self) -> Result<Trials> {
        let progress = Progress::new("reading", self.entries.len());
        let files: Vec<Result<File>> = self
            .entries
            .par_iter()
            .map(|entry| self.read(entry).inspect(|_| progress.advance()))
            .collect();
        let files: Vec<File> = files.into_iter().collect::<Result<_>>()?;
        // The odd file is the one that differs from most.
        let mut by_shape: Vec<usize> = (0..files.len()).collect();
        by_shape.sort_by_key(|&at| (files[at].channels.len(), files[at].rate_hz as u64));
        let Some(&usual) = by_shape.get(files.len().saturating_sub(1) / 2) else {
            bail!("the dataset has no files")
        };
        let (rate_hz, channels, example) = (
            files[usual].rate_hz,
            files[usual].channels.clone(),
            self.entries[usual].path.display(),
        );
        let (mut trials, mut notes) = (Vec::new(), HashMap::<String, (usize, String)>::new());
        for (file, Entry { path, .. }) in files.into_iter().zip(&self.entries) {
            let (path, found, hz) = (
                path.display().to_string(),
                file.channels.len(),
                file.rate_hz,
            );
            ensure!(
                found == channels.len(),
                "{path}: {found} channels; expected {}, as in {example}",
                channels.len()
            );
            ensure!(
                same_rate(hz, rate_hz),
                "{path}: sampled at {hz} Hz; expected {rate_hz} Hz, as in {example}"
            );
            let order = |channels: &[Channel]| {
                Vec::from_iter(channels.iter().map(|channel| channel.name.to_lowercase()))
            };
            let (here, there) = (order(&file.channels), order(&channels));
            ensure!(
                here == there || !here.iter().all(|name| there.contains(name)),
                "{path}: its channels stand in another order than in {example}; list them by name under `channels`"
            );
            trials.extend(file.trials);
            for note in file.notes {
                notes
                    .entry(note.replacen(&path, "", 1))
                    .or_insert((0, note))
                    .0 += 1;
            }
        }
        let with_count = |(count, note): (usize, String)| {
            if count > 1 {
                format!("{note} (and so in {} more files)", count - 1)
            } else {
                note
            }
        };
        let mut notes: Vec<String> = notes.into_values().map(with_count).collect();
        notes.sort();
        notes.extend(copies(&trials));
        number_repetitions(&mut trials);

        let (mains_hz, is_ring, selection) = (
            self.settings.mains_hz,
            self.settings.is_ring(),
            self.settings.selection(),
        );
        let mut loaded = Trials {
            rate_hz,
            mains_hz,
            is_ring,
            channels,
            selection,
            movements: Vec::new(),
            trials,
            notes,
        };
        self.narrow_and_order(&mut loaded).in_file(&self.path)?;
        Ok(loaded)
    }

    fn narrow_and_order(&self, loaded: &mut Trials) -> Result<()> {
        self.later_conditions
            .iter()
            .try_for_each(|condition| condition.check_against(&loaded.values(&condition.field)))?;
        loaded.trials.retain(|trial| {
            self.later_conditions
                .iter()
                .all(|condition| condition.holds_for(&trial.fields))
        });
        ensure!(
            !loaded.trials.is_empty(),
            "no repetition has all of {}",
            names::list(&self.later_conditions)
        );
        loaded.movements = loaded.values(field::MOVEMENT);
        loaded.movements.sort_by_key(|name| {
            self.settings
                .movements
                .values()
                .position(|listed| listed == name)
        });
        let count = loaded.movements.len();
        ensure!(
            count <= MAX_MOVEMENTS,
            "{count} movements; the limit is {MAX_MOVEMENTS}"
        );
        loaded
            .movements
            .iter()
            .try_for_each(|name| names::check_movement(name))
    }

    fn read(&self, entry: &Entry) -> Result<File> {
        let (mut stream, path) = (
            Stream::open(&entry.path, &self.settings.selection())?,
            entry.path.display(),
        );
        let Some(rate_hz) = stream.rate_hz(
            self.settings.sample_rate_hz,
            &self.path.display().to_string(),
        )?
        else {
            bail!(
                "{path}: the file states no sample rate; add `sample_rate_hz` to its dataset.yaml"
            );
        };
        let (channels, runs) = (stream.header().channels.clone(), stream.read_all()?);
        let end_of =
            |(first, samples): &(u64, Vec<f32>)| first + (samples.len() / channels.len()) as u64;
        let (end, mut notes) = (runs.last().map_or(0, end_of), stream.notes);
        notes.extend(
            (runs.len() > 1).then(|| format!("{path}: samples are missing; no window spans a gap")),
        );
        let segments = if let Some(movement) = entry.fields.get(field::MOVEMENT) {
            vec![Segment {
                samples: 0..end,
                movement: movement.clone(),
                repetition: None,
            }]
        } else {
            let listed = self
                .events_path(entry)
                .map(|path| events::read(&path?, rate_hz))
                .transpose()?;
            let (marks, mut unlisted) = (listed.or(stream.marks).unwrap_or_default(), Vec::new());
            let late = marks
                .iter()
                .filter(|mark| mark.start >= end && !mark.text.is_empty())
                .count();
            notes.extend((late > 0).then(|| {
                format!(
                    "{path}: {late} labels lie past its end, at {:.1} s",
                    end as f64 / rate_hz
                )
            }));
            let segments = segments::cut(marks, end, &self.settings, &mut unlisted);
            let (has_unlisted, unlisted) =
                (!unlisted.is_empty(), names::list(names::distinct(unlisted)));
            ensure!(
                !segments.is_empty() || !has_unlisted,
                "{path}: `movements` lists none of its labels, which are: {unlisted}"
            );
            ensure!(
                !segments.is_empty() || (self.entries.len() > 1 && may_be_unlabelled(&entry.path)),
                "{path}: found no labels; put {{movement}} in `files`, or give `label_column` or `events`, in a dataset.yaml"
            );
            notes.extend(has_unlisted.then(|| {
                format!("{path}: left out labels that `movements` does not list: {unlisted}")
            }));
            segments
        };
        let trimmed = |ms: f64| (ms * rate_hz / 1000.0).round() as u64;
        let trial = |Segment {
                         samples,
                         movement,
                         repetition,
                     }: Segment| {
            let is_whole = samples == (0..end);
            let origin = if is_whole {
                path.to_string()
            } else {
                format!("{path} at {:.2} s", samples.start as f64 / rate_hz)
            };
            let kept = samples.start + trimmed(self.settings.trim_start_ms)
                ..samples
                    .end
                    .saturating_sub(trimmed(self.settings.trim_end_ms));
            let mut fields = entry.fields.clone();
            fields.insert(field::MOVEMENT.into(), movement);
            repetition.into_iter().for_each(|repetition| {
                _ = fields.entry(field::REPETITION.into()).or_insert(repetition)
            });
            Trial {
                origin,
                fields,
                runs: runs
                    .iter()
                    .filter_map(|run| overlap(run, channels.len(), &kept))
                    .collect(),
            }
        };
        Ok(File {
            rate_hz,
            trials: segments.into_iter().map(trial).collect(),
            channels,
            notes,
        })
    }
}

/// A warning for each trial that is a copy of an earlier one: it could be trained on and tested on
/// at once.
fn copies(trials: &[Trial]) -> Vec<String> {
    const COMPARED: usize = 256;
    let (mut firsts, mut warnings) = (HashMap::<Vec<u32>, &Trial>::new(), Vec::new());
    for trial in trials.iter().filter(|trial| !trial.runs.is_empty()) {
        let first = *firsts
            .entry(
                trial.runs[0]
                    .iter()
                    .rev()
                    .take(COMPARED)
                    .map(|value| value.to_bits())
                    .collect(),
            )
            .or_insert(trial);
        if !std::ptr::eq(first, trial) && first.runs == trial.runs {
            warnings.push(format!(
                "{} is a copy of {}, which can flatter a score",
                trial.origin, first.origin
            ));
        }
    }
    warnings
}

/// A bag that was started and stopped before any cue does not spoil the others beside it.
fn may_be_unlabelled(path: &std::path::Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "mcap")
}

fn overlap(
    (first, samples): &(u64, Vec<f32>),
    channels: usize,
    wanted: &Range<u64>,
) -> Option<Vec<f32>> {
    let position = |sample: u64| {
        (sample.saturating_sub(*first) as usize).min(samples.len() / channels) * channels
    };
    samples
        .get(position(wanted.start)..position(wanted.end))
        .filter(|part| !part.is_empty())
        .map(<[f32]>::to_vec)
}

/// Gives a repetition to each trial that has none, by counting from 1.
///
/// Where rest stands between all movements, and so far more often than they, each rest joins the
/// movement after it.
fn number_repetitions(trials: &mut [Trial]) {
    let mut counts = HashMap::<Fields, usize>::new();
    let has_rest_zero = trials
        .iter()
        .any(|trial| trial.origin.ends_with(" s") && trial.field(field::REPETITION) == "0")
        && trials.iter().all(|trial| {
            trial.field(field::REPETITION) != "0"
                || trial.movement() == REST
                || trial.movement() == "0"
        });
    let mut counted = Vec::new();
    for trial in trials.iter_mut() {
        // Ninapro gives every rest the repetition 0.
        if has_rest_zero && trial.field(field::REPETITION) == "0" {
            trial.fields.remove(field::REPETITION);
        }
        counted.push(!trial.fields.contains_key(field::REPETITION));
        if !trial.fields.contains_key(field::REPETITION) {
            let count = counts.entry(trial.fields.clone()).or_default();
            *count += 1;
            trial
                .fields
                .insert(field::REPETITION.into(), count.to_string());
        }
    }
    let is_rest =
        |trial: &Trial| trial.movement() == REST || (has_rest_zero && trial.movement() == "0");
    let highest = |of_rest: bool| {
        let numbers = trials.iter().filter(|trial| is_rest(trial) == of_rest);
        numbers
            .filter_map(|trial| trial.field(field::REPETITION).parse::<u64>().ok())
            .max()
    };
    if highest(false).is_some() && highest(true) > highest(false) {
        for at in (0..trials.len())
            .filter(|&at| counted[at] && is_rest(&trials[at]))
            .collect::<Vec<usize>>()
        {
            let neighbour = trials[at..]
                .iter()
                .chain(trials[..at].iter().rev())
                .find(|trial| !is_rest(trial));
            let repetition = neighbour
                .map(|trial| trial.field(field::REPETITION).to_owned())
                .unwrap_or_default();
            trials[at]
                .fields
                .insert(field::REPETITION.into(), repetition);
        }
    }
}
