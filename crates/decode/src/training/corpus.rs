//! Trials that have been filtered and cut into windows once, for any number of trainings.

use indexmap::IndexSet;
use semg_base::error::{Result, ensure};
use semg_base::limits::MAX_COVARIANCE_FEATURES;
use semg_base::names::IGNORE;
use semg_base::trials::Trials;
use semg_base::yaml::Part;
use semg_base::{combinations, names, parallel};

use super::Basis;
use super::windowed_trial::WindowedTrial;
use crate::decoder::ChannelFaults;
use crate::features::{FeatureSettings, Layout};
use crate::math::{Examples, Matrix};
use crate::pipeline::{Design, Pipeline};
use crate::signal::filter_settings::Sampling;

const MAX_TRAINING_VALUES: usize = 500_000_000;
const IGNORE_PARTS: usize = 4;

/// Its methods name a trial by its position in `trials`.
pub struct Corpus<'a> {
    pub trials: &'a Trials,
    pub pipeline: &'a Pipeline,
    pub design: Design,
    pub(super) windowed: Vec<WindowedTrial>,
    /// Whether features are kept for the next training.
    reuses_features: bool,
}

/// Some windows of one trial.
struct Excerpt {
    trial: usize,
    class: usize,
    windows: Vec<usize>,
}

impl<'a> Corpus<'a> {
    pub fn new(trials: &'a Trials, pipeline: &'a Pipeline) -> Result<Self> {
        let sampling = Sampling {
            rate_hz: trials.rate_hz,
            mains_hz: trials.mains_hz,
        };
        let design = pipeline.design(sampling, trials.channels.len())?;
        for movement in &pipeline.movements {
            if combinations::find(movement, &trials.movements).is_none() {
                return Err(names::unknown("movement", movement, &trials.movements));
            }
        }
        let level = [Part(FeatureSettings::with_defaults("mav")?)];
        let channels = (0..design.channels).collect();
        let level_layout = Layout::new(&level, trials.rate_hz, design.windowing, channels)?;
        let windowed = parallel::map(&trials.trials, |trial| {
            WindowedTrial::new(trial, pipeline, &design, &level_layout)
        });
        Ok(Self {
            trials,
            pipeline,
            design,
            windowed,
            reuses_features: false,
        })
    }

    /// Spends memory to save time, for a corpus that is trained on more than once.
    pub fn reusing_features(self) -> Self {
        Self {
            reuses_features: true,
            ..self
        }
    }

    /// The trials of the pipeline's movements.
    pub fn all(&self) -> Vec<usize> {
        let wanted = &self.pipeline.movements;
        let mut all = Vec::from_iter(0..self.windowed.len());
        if !wanted.is_empty() {
            all.retain(|&trial| combinations::find(self.movement(trial), wanted).is_some());
        }
        all
    }

    fn movement(&self, trial: usize) -> &str {
        self.trials.trials[trial].movement()
    }

    pub(super) fn of_movement(&self, trials: &[usize], movement: &str) -> Vec<usize> {
        let mut trials = trials.to_vec();
        trials.retain(|&trial| self.movement(trial) == movement);
        trials
    }

    pub fn faults(&self, trials: impl IntoIterator<Item = usize>) -> ChannelFaults {
        let mut faults = ChannelFaults::new(self.design.channels);
        for trial in trials {
            for health in self.windowed[trial].health() {
                faults.add(health);
            }
        }
        faults
    }

    /// The windows of `trials` to learn from.
    pub fn training_examples(&self, trials: &[usize], basis: &Basis) -> Result<Examples> {
        self.examples(trials, basis, |trial| trial.training_windows(basis))
    }

    /// Every window of `trials`, to score on.
    pub fn test_examples(&self, trials: &[usize], basis: &Basis) -> Result<Examples> {
        self.examples(trials, basis, |trial| (0..trial.windows()).collect())
    }

    pub(super) fn examples(
        &self,
        trials: &[usize],
        basis: &Basis,
        windows_of: impl Fn(&WindowedTrial) -> Vec<usize>,
    ) -> Result<Examples> {
        let mut excerpts = Vec::new();
        for &trial in trials {
            let movement = self.movement(trial);
            if let Some(class) = basis.movements.iter().position(|name| name == movement) {
                let windows = windows_of(&self.windowed[trial]);
                excerpts.push(Excerpt {
                    trial,
                    class,
                    windows,
                });
            }
        }
        self.join(&excerpts, basis)
    }

    fn join(&self, excerpts: &[Excerpt], basis: &Basis) -> Result<Examples> {
        let rows: usize = excerpts.iter().map(|excerpt| excerpt.windows.len()).sum();
        let width = basis.layout.columns.len();
        ensure!(
            rows * width <= MAX_TRAINING_VALUES,
            "{rows} windows of {width} features; the limit is {MAX_TRAINING_VALUES} values: \
             raise `training: {{step_ms}}`"
        );
        let features = parallel::map(excerpts, |excerpt| self.features(excerpt, basis));
        let mut values = Vec::with_capacity(rows * width);
        let mut labels = Vec::new();
        let mut repetitions = Vec::new();
        let mut cycles = IndexSet::new();
        for (excerpt, features) in excerpts.iter().zip(features) {
            values.extend_from_slice(features.values());
            let trial = &self.trials.trials[excerpt.trial];
            let count = excerpt.windows.len();
            // An example of `ignore` is long and made once, so its parts serve as repetitions.
            let parts = if trial.movement() == IGNORE {
                IGNORE_PARTS
            } else {
                1
            };
            for window in 0..count {
                let (cycle, _) = cycles.insert_full((trial.cycle(), window * parts / count));
                labels.push(excerpt.class);
                repetitions.push(cycle);
            }
        }
        Ok(Examples {
            features: Matrix::from_values(width, values),
            labels,
            classes: basis.movements.len(),
            repetitions,
            groups: basis.layout.column_groups(),
        })
    }

    fn features(&self, excerpt: &Excerpt, basis: &Basis) -> Matrix {
        let trial = &self.windowed[excerpt.trial];
        let has_usual_channels =
            basis.sources == self.pipeline.wanted_channels(self.design.channels);
        let is_small = basis.layout.columns.len() <= MAX_COVARIANCE_FEATURES;
        if self.reuses_features && has_usual_channels && is_small {
            trial.extract_with_cache(basis, &excerpt.windows)
        } else {
            trial.extract(&basis.layout, basis, &excerpt.windows)
        }
    }

    /// The levels of one movement's training windows.
    pub(super) fn levels(&self, trials: &[usize], movement: &str, basis: &Basis) -> Matrix {
        let mut values = Vec::new();
        for trial in self.of_movement(trials, movement) {
            let trial = &self.windowed[trial];
            let levels = trial.levels.select_rows(&trial.training_windows(basis));
            values.extend_from_slice(levels.values());
        }
        Matrix::from_values(self.design.channels, values)
    }
}
