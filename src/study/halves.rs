//! One subject's windows in two halves: odd repetitions to choose on, even ones to score the
//! choice.

use std::sync::Arc;

use semg_base::error::{Result, error};
use semg_base::names;
use semg_decode::learn::{Learner, Predictor};
use semg_decode::math::Examples;
use semg_decode::{Basis, Corpus, Pipeline};
use semg_recordings::Trials;

use super::split::Split;

pub struct Halves {
    pub basis: Basis,
    /// The features that the pipeline keeps.
    pub columns: Vec<usize>,
    pub choosing: Examples,
    pub scoring: Examples,
    pub notes: Vec<String>,
}

impl Halves {
    pub fn new(trials: &Trials, pipeline: &Pipeline, subject: &str) -> Result<Self> {
        let halves = || {
            let corpus = Corpus::new(trials, pipeline)?;
            let fold = Split::Alternate
                .folds(trials, &corpus.all())?
                .pop()
                .ok_or_else(|| error!("there is nothing to test on"))?;
            let basis = corpus.basis(&fold.train)?;
            let own_notes = basis
                .notes
                .iter()
                .map(|note| format!("subject {subject}: {note}"));
            Ok(Self {
                columns: corpus.kept_columns(&basis)?,
                choosing: corpus.training_examples(&fold.train, &basis)?,
                scoring: corpus.test_examples(&fold.test, &basis)?,
                notes: trials
                    .notes
                    .iter()
                    .chain(&corpus.design.notes)
                    .cloned()
                    .chain(own_notes)
                    .collect(),
                basis,
            })
        };
        halves().map_err(|error: crate::Error| error.after(&format!("subject {subject}: ")))
    }

    /// The choosing half, split in turn into what is trained on and what is held out.
    pub fn inner_folds(&self) -> Vec<[Examples; 2]> {
        let (folds, _) = self.choosing.tuning_folds();
        let split = |fold: usize| {
            [false, true].map(|is_held| {
                self.choosing
                    .rows_where(|row| (folds[row] == fold) == is_held)
            })
        };
        names::distinct(folds.clone())
            .into_iter()
            .map(split)
            .collect()
    }
}

/// Trains on `columns` of the first examples, and gives the share of the second that it gets right.
pub fn accuracy(learner: Learner, [train, test]: [&Examples; 2], columns: &[usize]) -> Result<f64> {
    Ok(Predictor::new(Arc::new(
        Learner {
            calibrate: false,
            ..learner
        }
        .fit(train, columns)?,
    ))
    .accuracy(test))
}
