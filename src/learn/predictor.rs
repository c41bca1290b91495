//! Scores feature vectors with what was learned, also when some features are missing.

use std::sync::Arc;

use super::classifier::{Fitted, Scorer};
use super::examples::Examples;
use super::matrix::{largest_at, softmax};
use super::recipe::Learned;

#[derive(Debug, Clone)]
pub struct Predictor {
    learned: Arc<Learned>,
    scorer: Scorer,
    /// For each used feature.
    missing: Vec<bool>,
    estimates_missing: bool,
    values: Vec<f64>,
    scratch: Vec<f64>,
    scores: Vec<f64>,
}

impl Predictor {
    /// `learned` has passed its check.
    pub fn new(learned: Arc<Learned>) -> Self {
        Self {
            scorer: Scorer::new(&learned.classifier),
            missing: vec![false; learned.columns.len()],
            estimates_missing: false,
            values: Vec::new(),
            scratch: Vec::new(),
            scores: vec![0.0; learned.summary.means.nrows()],
            learned,
        }
    }

    /// From now on, does without the features at these positions in the whole vector.
    ///
    /// LDA leaves them out exactly. Other classifiers get their likeliest values, given the remaining features.
    pub fn exclude(&mut self, is_missing: impl Fn(usize) -> bool) {
        self.missing.iter_mut().zip(&self.learned.columns).for_each(|(missing, &column)| *missing = is_missing(column));
        match (&mut self.scorer.discriminant, &self.learned.classifier) {
            (Some(scorer), Fitted::Lda(fitted)) if self.learned.keeps_features_apart() => {
                scorer.exclude(fitted, &self.missing)
            }
            _ => self.estimates_missing = self.missing.contains(&true),
        }
    }

    /// The share of `examples` that it gets right.
    pub fn accuracy(&mut self, examples: &Examples) -> f64 {
        let right = examples
            .features
            .rows()
            .zip(&examples.labels)
            .filter(|(row, label)| largest_at(self.scores(row)) == **label);
        right.count() as f64 / examples.len().max(1) as f64
    }

    /// Each class's calibrated log-probability, up to a constant.
    pub fn scores(&mut self, features: &[f64]) -> &[f64] {
        let learned = &*self.learned;
        self.values.clear();
        self.values
            .extend(learned.columns.iter().zip(&learned.offset).map(|(&column, offset)| features[column] - offset));
        if self.estimates_missing {
            learned.summary.score(&self.values, &self.missing, &mut self.scores);
            softmax(&mut self.scores);
            for (at, value) in self.values.iter_mut().enumerate().filter(|(at, _)| self.missing[*at]) {
                *value = learned.summary.means.rows().zip(&self.scores).map(|(means, weight)| weight * means[at]).sum();
            }
        }
        learned.transforms.iter().for_each(|transform| transform.apply(&mut self.values, &mut self.scratch));
        self.scorer.score(&learned.classifier, &self.values, &mut self.scores);
        self.scores.iter_mut().for_each(|score| *score /= learned.temperature);
        &self.scores
    }
}
