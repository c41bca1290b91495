//! Trials that have been filtered and cut into windows once, for any number of trainings.

use std::sync::OnceLock;

use indexmap::IndexSet;
use rayon::prelude::*;

use super::pipeline::{Design, Pipeline};
use super::preprocessor::{ChannelFaults, Preprocessor};
use crate::base::error::{Result, ensure};
use crate::base::limits::MAX_COVARIANCE_FEATURES;
use crate::base::names;
use crate::base::yaml::Part;
use crate::features::{Extractor, Feature, Layout};
use crate::learn::{Examples, Matrix};
use crate::recording::{Trial, Trials};
use crate::signal::filter_settings::Sampling;
use crate::signal::health::Health;

/// A class needs a mean and a spread, with some to hold out.
const MIN_WINDOWS_PER_MOVEMENT: usize = 5;
const MAX_TRAINING_VALUES: usize = 500_000_000;
/// A channel is left out if it is bad in a larger share of all windows, or of one movement's.
const MOST_BAD_SHARE: f64 = 0.25;
const MOST_BAD_SHARE_OF_MOVEMENT: f64 = 0.5;

pub(super) struct Prepared {
    runs: Vec<Vec<f32>>,
    /// A row for each window, a column for each channel; and so is `health`.
    pub levels: Matrix,
    health: Vec<Health>,
    /// Whether the pipeline's training settings take each window.
    is_for_training: Vec<bool>,
    squares: Vec<f64>,
    /// Of the pipeline's own channels, but for what depends on the scale.
    features: OnceLock<Matrix>,
}

pub struct Corpus<'a> {
    pub trials: &'a Trials,
    pub pipeline: &'a Pipeline,
    pub design: Design,
    pub(super) prepared: Vec<Prepared>,
    /// Whether features are kept for the next training.
    reuses_features: bool,
}

/// The part of a corpus that one training may look at, and what was decided from it alone.
#[derive(Clone)]
pub struct Basis {
    pub movements: Vec<String>,
    pub layout: Layout,
    /// Each used channel's RMS.
    pub scale: Vec<f64>,
    /// Where each used channel stands in the signal.
    pub sources: Vec<usize>,
    /// Channels of the signal that must have no part in the features of the others.
    pub bad: Vec<usize>,
    pub notes: Vec<String>,
}

impl Prepared {
    fn new(trial: &Trial, pipeline: &Pipeline, design: &Design, level_layout: &Layout) -> Self {
        let (channels, windowing) = (design.channels, design.windowing);
        let mut preprocessor = Preprocessor::new(design);
        let mut extractor = Extractor::new(level_layout, &vec![0.0; channels], (0..channels).collect(), channels);
        let (mut runs, mut levels, mut health, mut is_for_training) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let every = pipeline
            .training
            .step_ms
            .map_or(1, |step_ms| (step_ms / pipeline.window.step_ms).round().max(1.0) as usize);
        let ([from, to], length, mut done) =
            (pipeline.training.portion, trial.runs.iter().map(Vec::len).sum::<usize>() / channels, 0);
        for run in &trial.runs {
            let (mut raw, mut filtered) = (&run[..], Vec::with_capacity(run.len()));
            preprocessor.reset();
            extractor.reset();
            while let Some(mut piece) = preprocessor.next_piece(&mut raw) {
                filtered.extend_from_slice(piece.samples);
                done += piece.samples.len() / channels;
                if extractor.advance(&mut piece.samples) {
                    let middle = (done - windowing.length / 2) as f64 / length as f64;
                    is_for_training.push((from..=to).contains(&middle) && is_for_training.len() % every == 0);
                    health.extend_from_slice(piece.health);
                    levels.resize(health.len(), 0.0);
                    extractor.levels(&mut levels[health.len() - channels..]);
                }
            }
            runs.push(filtered);
        }
        let mut squares = vec![0.0; channels];
        for sample in runs.iter().flat_map(|run| run.chunks_exact(channels)) {
            squares.iter_mut().zip(sample).for_each(|(sum, value)| *sum += f64::from(*value).powi(2));
        }
        Self {
            runs,
            levels: Matrix::from_values(channels, levels),
            health,
            is_for_training,
            squares,
            features: OnceLock::new(),
        }
    }

    fn health(&self) -> impl Iterator<Item = &[Health]> {
        self.health.chunks_exact(self.squares.len())
    }

    /// The features of the windows in `windows`, which is sorted.
    fn extract(&self, layout: &Layout, basis: &Basis, windows: &[usize]) -> Matrix {
        let mut extractor = Extractor::new(layout, &basis.scale, basis.sources.clone(), self.squares.len());
        let (mut features, good) = (
            Matrix::zeros(windows.len(), layout.columns.len()),
            Vec::from_iter(basis.sources.iter().map(|source| !basis.bad.contains(source))),
        );
        let mut counted = 0..;
        for mut run in self.runs.iter().map(Vec::as_slice) {
            extractor.reset();
            while extractor.advance(&mut run) {
                if let Some(row) = counted.next().and_then(|window| windows.binary_search(&window).ok()) {
                    extractor.extract(&good, features.row_mut(row));
                }
            }
        }
        features
    }
}

impl<'a> Corpus<'a> {
    pub fn new(trials: &'a Trials, pipeline: &'a Pipeline) -> Result<Self> {
        let design =
            pipeline.design(Sampling { rate_hz: trials.rate_hz, mains_hz: trials.mains_hz }, trials.channels.len())?;
        if let Some(absent) = pipeline.movements.iter().find(|name| !trials.movements.contains(name)) {
            return Err(names::unknown("movement", absent, &trials.movements));
        }
        let level_layout =
            Layout::new(&[Part(Feature::Mav {})], trials.rate_hz, design.windowing, (0..design.channels).collect())?;
        let prepared =
            trials.trials.par_iter().map(|trial| Prepared::new(trial, pipeline, &design, &level_layout)).collect();
        Ok(Self { trials, pipeline, design, prepared, reuses_features: false })
    }

    /// For a corpus that is trained on more than once.
    pub fn reusing_features(self) -> Self {
        Self { reuses_features: true, ..self }
    }

    /// The trials of the pipeline's movements.
    pub fn all(&self) -> Vec<usize> {
        let is_wanted = |trial: &Trial| {
            self.pipeline.movements.is_empty() || self.pipeline.movements.iter().any(|name| name == trial.movement())
        };
        (0..self.prepared.len()).filter(|&at| is_wanted(&self.trials.trials[at])).collect()
    }

    pub fn faults(&self, trials: impl IntoIterator<Item = usize>) -> ChannelFaults {
        let mut faults = ChannelFaults::new(self.design.channels);
        trials.into_iter().flat_map(|at| self.prepared[at].health()).for_each(|health| faults.add(health));
        faults
    }

    pub(super) fn of_movement(&self, trials: &[usize], movement: &str) -> Vec<usize> {
        trials.iter().copied().filter(|&at| self.trials.trials[at].movement() == movement).collect()
    }

    /// Settles the movements, the channels and their scale from the training `trials`.
    pub fn basis(&self, trials: &[usize]) -> Result<Basis> {
        let is_present = |name: &&String| !self.of_movement(trials, name).is_empty();
        let movements: Vec<String> = self.trials.movements.iter().filter(is_present).cloned().collect();
        ensure!(
            movements.len() >= 2,
            "there is only {} to learn from; expected at least two movements",
            names::list(&movements)
        );
        let overall = self.faults(trials.iter().copied());
        let by_movement: Vec<ChannelFaults> =
            movements.iter().map(|name| self.faults(self.of_movement(trials, name))).collect();
        let (mut used, mut notes) = (Vec::new(), Vec::new());
        for channel in self.pipeline.wanted_channels(self.design.channels) {
            let (fault, share) = overall.worst(channel);
            let is_bad = share > MOST_BAD_SHARE
                || by_movement.iter().any(|faults| faults.worst(channel).1 > MOST_BAD_SHARE_OF_MOVEMENT);
            let outcome = if is_bad { "it is left out" } else { "those windows are left out" };
            if share > 0.0 {
                notes.push(format!(
                    "channel {} is {} in {:.1}% of the windows; {outcome}",
                    channel + 1,
                    fault.describe(),
                    share * 100.0
                ));
            }
            used.extend((!is_bad).then_some(channel));
        }
        ensure!(
            !used.is_empty(),
            "no channel is usable ({}); check the electrodes, or set `health: {{enabled: false}}` in a pipeline file",
            notes.join("; ")
        );
        let samples: usize =
            trials.iter().flat_map(|&at| &self.prepared[at].runs).map(|run| run.len() / self.design.channels).sum();
        let rms = |channel: &usize| {
            (trials.iter().map(|&at| self.prepared[at].squares[*channel]).sum::<f64>() / samples.max(1) as f64).sqrt()
        };
        let (scale, layout) = (used.iter().map(rms).collect(), self.pipeline.layout(&self.design, used.clone())?);
        let basis = Basis { movements, layout, scale, sources: used, bad: Vec::new(), notes };
        basis.movements.iter().try_for_each(|name| self.check_enough(trials, name, &basis))?;
        Ok(basis)
    }

    pub(super) fn check_enough(&self, trials: &[usize], movement: &str, basis: &Basis) -> Result<()> {
        let trials = self.of_movement(trials, movement);
        let count: usize = trials.iter().map(|&at| self.training_windows(at, basis).len()).sum();
        let (window, origins) = (self.pipeline.window, trials.iter().take(3).map(|&at| &self.trials.trials[at].origin));
        ensure!(
            count >= MIN_WINDOWS_PER_MOVEMENT,
            "`{movement}` has too little data: {count} usable windows of {} ms, in {}; expected at least {MIN_WINDOWS_PER_MOVEMENT}",
            window.length_ms,
            names::list(origins)
        );
        Ok(())
    }

    /// A trial's windows that the training settings take and in which every used channel is good.
    pub(super) fn training_windows(&self, trial: usize, basis: &Basis) -> Vec<usize> {
        let prepared = &self.prepared[trial];
        let is_taken = |(window, health): &(usize, &[Health])| {
            prepared.is_for_training[*window] && basis.sources.iter().all(|&channel| health[channel].is_good())
        };
        prepared.health().enumerate().filter(is_taken).map(|(window, _)| window).collect()
    }

    /// The windows of `trials` to learn from.
    pub fn training_examples(&self, trials: &[usize], basis: &Basis) -> Result<Examples> {
        self.examples(trials, basis, |trial| self.training_windows(trial, basis))
    }

    /// Every window of `trials`, to score on.
    pub fn test_examples(&self, trials: &[usize], basis: &Basis) -> Result<Examples> {
        self.examples(trials, basis, |trial| (0..self.prepared[trial].levels.nrows()).collect())
    }

    pub(super) fn examples(
        &self,
        trials: &[usize],
        basis: &Basis,
        windows_of: impl Fn(usize) -> Vec<usize>,
    ) -> Result<Examples> {
        let class_of =
            |trial: usize| basis.movements.iter().position(|name| name == self.trials.trials[trial].movement());
        let parts: Vec<(usize, usize, Vec<usize>)> =
            trials.iter().filter_map(|&at| Some((at, class_of(at)?, windows_of(at)))).collect();
        let (rows, width) =
            (parts.iter().map(|(.., windows)| windows.len()).sum::<usize>(), basis.layout.columns.len());
        ensure!(
            rows * width <= MAX_TRAINING_VALUES,
            "{rows} windows of {width} features; the limit is {MAX_TRAINING_VALUES} values: raise `training: {{step_ms}}`"
        );
        let features: Vec<Matrix> =
            parts.par_iter().map(|(trial, _, windows)| self.features(*trial, basis, windows)).collect();
        let (mut values, mut labels, mut repetitions, mut cycles) =
            (Vec::with_capacity(rows * width), Vec::new(), Vec::new(), IndexSet::new());
        for ((trial, class, windows), features) in parts.iter().zip(features) {
            values.extend_from_slice(features.values());
            labels.extend(windows.iter().map(|_| *class));
            let cycle = cycles.insert_full(self.trials.trials[*trial].cycle()).0;
            repetitions.extend(windows.iter().map(|_| cycle));
        }
        let (classes, groups) = (basis.movements.len(), basis.layout.column_groups());
        Ok(Examples { features: Matrix::from_values(width, values), labels, classes, repetitions, groups })
    }

    fn features(&self, trial: usize, basis: &Basis, windows: &[usize]) -> Matrix {
        let (prepared, layout) = (&self.prepared[trial], &basis.layout);
        let is_usual = basis.sources == self.pipeline.wanted_channels(self.design.channels);
        if !self.reuses_features || !is_usual || layout.columns.len() > MAX_COVARIANCE_FEATURES {
            return prepared.extract(layout, basis, windows);
        }
        let all = prepared
            .features
            .get_or_init(|| prepared.extract(layout, basis, &Vec::from_iter(0..prepared.levels.nrows())));
        let mut features = all.select_rows(windows);
        if let Some((part, columns)) = layout.scaled_part() {
            for (row, scaled) in features.rows_mut().zip(prepared.extract(&part, basis, windows).rows()) {
                columns.iter().zip(scaled).for_each(|(&column, value)| row[column] = *value);
            }
        }
        features
    }

    /// The levels of one movement's training windows.
    pub(super) fn levels(&self, trials: &[usize], movement: &str, basis: &Basis) -> Matrix {
        let rows =
            |at: usize| self.prepared[at].levels.select_rows(&self.training_windows(at, basis)).values().to_vec();
        Matrix::from_values(
            self.design.channels,
            self.of_movement(trials, movement).into_iter().flat_map(rows).collect(),
        )
    }
}
