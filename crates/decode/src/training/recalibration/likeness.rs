//! How well the new recordings fit the model's classes, under any way of naming them.
//!
//! The electrodes have moved, so no recording matches its class. But the right names still fit best,
//! once the ring is turned and an offset that all classes share is taken off. The misfit of a
//! naming is like a negative log-likelihood, and has three terms:
//!
//! - the features, less what changes with effort;
//! - the pattern of the levels over the channels, which any pipeline's model keeps;
//! - the strength, which is the mean logarithm of the level.
//!
//! The first two are `weight · n · ln(floor + mean squared residual)` for n recordings, so that a
//! large change of placement excuses large residuals.

use std::collections::BTreeMap;

use semg_base::error::Result;

use super::new_signal::NewSignal;
use super::residuals::Residuals;
use super::views::{FeatureSpace, Views};
use crate::math::{Matrix, largest_at};

const FEATURE_WEIGHT: f64 = 2.0;
const PATTERN_WEIGHT: f64 = 0.5;
/// These are the usual spreads of the logarithm of a level, and of the strength.
const PATTERN_SPREAD: f64 = 0.15;
const STRENGTH_SPREAD: f64 = 0.5;
/// Strengths follow Student's t with this many degrees of freedom, since a gain may change.
const STRENGTH_FREEDOM: f64 = 3.0;
/// Every half electrode is tried, unless the ring is large.
const MOST_TURNS: usize = 32;

pub struct Likeness {
    /// These are the classes that the recordings are named as. `ignore` is none of them, since it
    /// is many things.
    pub named: Vec<usize>,
    /// Each is in electrodes since training.
    pub turns: Vec<f64>,
    /// There is one of each for each turn.
    features: Vec<Residuals>,
    patterns: Vec<Residuals>,
    trained_strengths: Vec<f64>,
    /// There is a row of logarithms of levels for each recording.
    pub logs: Matrix,
    strengths: Vec<f64>,
}

impl Likeness {
    pub fn new(signal: &NewSignal) -> Result<Self> {
        let ignore = signal.model.roles().ignore;
        let mut rows = Vec::from_iter(0..signal.classes.len());
        rows.retain(|&row| Some(signal.classes[row]) != ignore);
        let named = Vec::from_iter(rows.iter().map(|&row| signal.classes[row]));
        let logs = signal.logs().select_rows(&rows);
        let trained_logs = signal.trained_logs();
        let trained_strengths = trained_logs.row_means();
        let trained_patterns = patterns(&trained_logs);
        let space = FeatureSpace::new(signal.model, &trained_strengths);

        let mut likeness = Self {
            turns: turns_to_try(signal),
            features: Vec::new(),
            patterns: Vec::new(),
            trained_strengths,
            strengths: logs.row_means(),
            named,
            logs,
        };
        let mut views = Views::new(signal, &likeness.named, patterns(&likeness.logs));
        for &turn in &likeness.turns {
            let view = views.at(turn)?;
            let trained = space.project(&space.means, &view.usable);
            let new = space.project(&view.features, &view.usable);
            let named = &likeness.named;
            likeness
                .features
                .push(Residuals::new(&trained, &new, named));
            likeness
                .patterns
                .push(Residuals::new(&trained_patterns, &view.patterns, named));
        }
        Ok(likeness)
    }

    /// The misfit under each turn, if the recordings were of these classes.
    pub fn misfits(&self, classes: &[usize]) -> Vec<f64> {
        let surplus = surplus(classes, &self.named);
        let of_strengths = self.strength_misfit(classes);
        let mut misfits = Vec::new();
        for (features, patterns) in self.features.iter().zip(&self.patterns) {
            let of_features = FEATURE_WEIGHT * features.misfit(classes, &surplus);
            let of_patterns = PATTERN_WEIGHT * patterns.misfit(classes, &surplus);
            misfits.push(of_features + of_patterns + of_strengths);
        }
        misfits
    }

    /// The misfit under the best turn.
    pub fn misfit(&self, classes: &[usize]) -> f64 {
        self.misfits(classes).into_iter().fold(f64::MAX, f64::min)
    }

    /// The turn under which the recordings fit their own names best.
    pub fn turn(&self) -> f64 {
        let fits = self.misfits(&self.named).into_iter().map(|misfit| -misfit);
        self.turns[largest_at(&Vec::from_iter(fits))]
    }

    /// How far apart the turns lie that were tried.
    pub fn turn_step(&self) -> f64 {
        self.logs.ncols() as f64 / self.turns.len() as f64
    }

    fn strength_misfit(&self, classes: &[usize]) -> f64 {
        let mut changes = Vec::new();
        for (strength, &class) in self.strengths.iter().zip(classes) {
            changes.push(strength - self.trained_strengths[class]);
        }
        let gain = changes.iter().sum::<f64>() / changes.len() as f64;
        let own: f64 = changes.iter().map(|change| surprise(change - gain)).sum();
        own + surprise(gain)
    }
}

fn surprise(change_of_strength: f64) -> f64 {
    let squared = (change_of_strength / STRENGTH_SPREAD).powi(2);
    STRENGTH_FREEDOM * (squared / STRENGTH_FREEDOM).ln_1p()
}

fn turns_to_try(signal: &NewSignal) -> Vec<f64> {
    if !signal.is_ring() {
        return vec![signal.model.contents.ring_shift as f64];
    }
    let electrodes = signal.model.channels();
    let count = MOST_TURNS.min(2 * electrodes);
    let step = electrodes as f64 / count as f64;
    (0..count).map(|at| at as f64 * step).collect()
}

/// The logarithms of the levels, less each row's strength, in usual spreads.
fn patterns(logs: &Matrix) -> Matrix {
    let strengths = logs.row_means();
    Matrix::from_fn(logs.nrows(), logs.ncols(), |row, channel| {
        (logs[(row, channel)] - strengths[row]) / PATTERN_SPREAD
    })
}

/// How many times more often each class stands in `classes` than in `named`, where that is not zero.
fn surplus(classes: &[usize], named: &[usize]) -> Vec<(usize, f64)> {
    let mut counts = BTreeMap::new();
    for (&class, &own) in classes
        .iter()
        .zip(named)
        .filter(|(class, own)| class != own)
    {
        *counts.entry(class).or_default() += 1.0;
        *counts.entry(own).or_default() -= 1.0;
    }
    counts
        .into_iter()
        .filter(|(_, count)| *count != 0.0)
        .collect()
}
