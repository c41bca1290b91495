//! The recordings of the new placement, and the turn of the ring that their levels show.

use semg_base::error::{Result, ensure};
use semg_base::names;

use super::ring::{self, Turn};
use crate::math::Matrix;
use crate::model::{Model, mean_logs};
use crate::training::brief::BriefGestures;
use crate::training::{Basis, Corpus};

const LEAST_RING_CHANNELS: usize = 3;

pub struct NewSignal<'a> {
    pub model: &'a Model,
    pub corpus: &'a Corpus<'a>,
    /// These are positions in the corpus.
    pub trials: Vec<usize>,
    /// Its sources are the good channels, so that it picks the windows in which they all are good.
    pub basis: Basis,
    /// These are the model's classes that were shown, in the order of the recordings.
    pub classes: Vec<usize>,
    /// These are the levels of each class that was shown.
    pub levels: Vec<Matrix>,
}

impl<'a> NewSignal<'a> {
    pub fn new(model: &'a Model, corpus: &'a Corpus, warnings: &mut Vec<String>) -> Result<Self> {
        let bad = bad_channels(corpus, warnings)?;
        let mut good = Vec::from_iter(0..model.channels());
        good.retain(|channel| !bad.contains(channel));
        let basis = Basis {
            brief: BriefGestures::find(corpus, &corpus.all(), &corpus.pipeline.movements, &good),
            movements: model.movements().to_vec(),
            layout: (*model.layout).clone(),
            scale: model.contents.scale.clone(),
            sources: good,
            bad,
            notes: Vec::new(),
        };
        Self::of_trials(model, corpus, basis, corpus.all())
    }

    fn of_trials(
        model: &'a Model,
        corpus: &'a Corpus,
        basis: Basis,
        trials: Vec<usize>,
    ) -> Result<Self> {
        let mut classes = Vec::new();
        let mut levels = Vec::new();
        for movement in &corpus.pipeline.movements {
            if !corpus.of_movement(&trials, movement).is_empty() {
                corpus.check_enough(&trials, movement, &basis)?;
                classes.extend(basis.movements.iter().position(|known| known == movement));
                levels.push(corpus.levels(&trials, movement, &basis));
            }
        }
        Ok(Self {
            model,
            corpus,
            trials,
            basis,
            classes,
            levels,
        })
    }

    pub fn without_trials(&self, left_out: &[usize]) -> Result<Self> {
        let mut trials = self.trials.clone();
        trials.retain(|trial| !left_out.contains(trial));
        Self::of_trials(self.model, self.corpus, self.basis.clone(), trials)
    }

    pub fn without(&self, classes: &[usize]) -> Result<Self> {
        let left_out = classes.iter().flat_map(|&class| self.trials_of(class));
        self.without_trials(&Vec::from_iter(left_out))
    }

    pub fn trials_of(&self, class: usize) -> Vec<usize> {
        self.corpus.of_movement(&self.trials, self.name(class))
    }

    pub fn name(&self, class: usize) -> &str {
        &self.model.movements()[class]
    }

    pub fn movements(&self) -> Vec<String> {
        let names = self.classes.iter().map(|&class| self.name(class));
        names.map(str::to_owned).collect()
    }

    pub fn is_ring(&self) -> bool {
        self.corpus.trials.is_ring && self.model.channels() >= LEAST_RING_CHANNELS
    }

    /// Rest looks the same all round the arm.
    pub fn shows_turn(&self) -> bool {
        let roles = self.model.roles();
        self.is_ring() && self.classes.iter().any(|&class| roles.is_moving(class))
    }

    /// The basis whose sources are the channels that stand where the model's did, after `turn`.
    pub fn turned_basis(&self, turn: Turn) -> Basis {
        let used = &self.model.contents.used_channels;
        Basis {
            sources: used.iter().map(|&at| turn.source_of(at)).collect(),
            ..self.basis.clone()
        }
    }

    /// The mean logarithm of the level, with a row for each class that was shown. A bad channel
    /// has that of its neighbours.
    pub fn logs(&self) -> Matrix {
        let logs = self.levels.iter().flat_map(mean_logs).collect();
        let logs = Matrix::from_values(self.model.channels(), logs);
        with_neighbours_for(&self.basis.bad, &logs)
    }

    /// The same for every class of the model, in which a channel may have been bad too.
    pub fn trained_logs(&self) -> Matrix {
        let contents = &self.model.contents;
        let mut bad = contents.pipeline.wanted_channels(contents.channels);
        bad.retain(|channel| !contents.used_channels.contains(channel));
        with_neighbours_for(&bad, &contents.levels.logs)
    }

    /// The turn since training, in electrodes, that lies within `reach` of `guess`.
    pub fn turn_near(&self, guess: f64, reach: f64) -> f64 {
        let trained = self.trained_logs().select_rows(&self.classes);
        ring::turn_near(&trained, &self.logs(), guess, reach)
    }

    /// The turn since training, from the levels alone.
    pub fn turn(&self) -> f64 {
        let trained = self.trained_logs().select_rows(&self.classes);
        ring::turn(&trained, &self.logs())
    }
}

/// Whether each feature comes from good channels alone.
pub fn usable_columns(turned: &Basis) -> Vec<bool> {
    let mut usable = Vec::new();
    for column in &turned.layout.columns {
        let sources = column.channels.map(|at| turned.sources[at]);
        usable.push(!sources.iter().any(|source| turned.bad.contains(source)));
    }
    usable
}

/// These keep what the model knew of them.
fn bad_channels(corpus: &Corpus, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
    let channels = corpus.design.channels;
    let verdicts = corpus.judge_channels(&corpus.all(), &corpus.pipeline.movements);
    let mut bad = Vec::new();
    let mut descriptions = Vec::new();
    for (channel, verdict) in verdicts.iter().enumerate() {
        if verdict.is_bad {
            bad.push(channel);
            let fault = verdict.fault.describe();
            descriptions.push(format!("channel {} is {fault}", channel + 1));
        }
    }
    ensure!(
        2 * bad.len() <= channels,
        "too few channels are good to recalibrate: {}",
        names::list(&descriptions)
    );
    for description in descriptions {
        warnings.push(format!("{description}, so it is not recalibrated"));
    }
    Ok(bad)
}

/// Replaces each `bad` channel's column by the mean of the nearest good ones on both sides.
fn with_neighbours_for(bad: &[usize], logs: &Matrix) -> Matrix {
    let channels = logs.ncols();
    Matrix::from_fn(logs.nrows(), channels, |row, channel| {
        let above = nearest_good(channel, 1, channels, bad);
        let below = nearest_good(channel, channels - 1, channels, bad);
        (logs[(row, above)] + logs[(row, below)]) / 2.0
    })
}

/// The first good channel that is met when going round the ring by `step`, from `start` on.
fn nearest_good(start: usize, step: usize, channels: usize, bad: &[usize]) -> usize {
    (0..channels)
        .map(|steps| (start + steps * step) % channels)
        .find(|channel| !bad.contains(channel))
        .unwrap_or(start)
}
