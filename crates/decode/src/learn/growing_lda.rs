//! LDA that takes its features one at a time, for forward selection.
//!
//! Each feature that is added is regressed out of all the others, as in the method of Gram and
//! Schmidt. So trying one more costs a single pass over the test windows, and no training.

use semg_base::error::{Result, ensure};
use semg_base::limits::MAX_COVARIANCE_FEATURES;

use crate::math::{Discriminant, Examples, Matrix};

/// This keeps a feature that copies an earlier one from adding noise.
const SHRINKAGE: f64 = 1e-3;
/// A feature with less variance than this is constant.
const LEAST_VARIANCE: f64 = 1e-150;

/// `covariance`, `means` and `test` have a row for each feature, and hold what the features that
/// were added leave unexplained.
pub struct GrowingLda {
    covariance: Matrix,
    means: Matrix,
    test: Matrix,
    labels: Vec<usize>,
    /// There is a row for each test window.
    scores: Matrix,
}

/// What one feature adds to one class's score.
struct Term {
    weight: f64,
    bias: f64,
}

impl GrowingLda {
    pub fn new(train: &Examples, test: &Examples) -> Result<Self> {
        let width = train.width();
        ensure!(
            width <= MAX_COVARIANCE_FEATURES,
            "{width} features to select from; the limit is {MAX_COVARIANCE_FEATURES}"
        );
        let Discriminant { means, blocks, .. } = Discriminant::fit(train, 0.0, false)?;
        let centre = means.column_means();
        let covariance = Matrix::from_fn(width, width, |i, j| {
            let kept_share = if i == j { 1.0 } else { 1.0 - SHRINKAGE };
            blocks[0].covariance[(i, j)] * kept_share
        });
        Ok(Self {
            covariance,
            means: by_feature(&means, &centre),
            test: by_feature(&test.features, &centre),
            labels: test.labels.clone(),
            scores: Matrix::zeros(test.len(), test.classes),
        })
    }

    /// A feature's term in each class. A constant feature adds nothing.
    fn terms(&self, feature: usize) -> Vec<Term> {
        let variance = self.covariance[(feature, feature)];
        let precision = if variance > LEAST_VARIANCE {
            variance.recip()
        } else {
            0.0
        };
        let means = self.means.row(feature).iter();
        means
            .map(|mean| Term {
                weight: mean * precision,
                bias: -mean * mean * precision / 2.0,
            })
            .collect()
    }

    /// The test accuracy if `feature` were added. A tie counts as wrong.
    pub fn accuracy_with(&self, feature: usize) -> f64 {
        let terms = self.terms(feature);
        let mut new_scores = vec![0.0; terms.len()];
        let mut right = 0_usize;
        for (window, scores) in self.scores.rows().enumerate() {
            let value = self.test[(feature, window)];
            for (class, term) in terms.iter().enumerate() {
                new_scores[class] = scores[class] + term.weight * value + term.bias;
            }
            let own = new_scores[self.labels[window]];
            let as_high = new_scores.iter().filter(|score| **score >= own).count();
            right += usize::from(as_high == 1);
        }
        right as f64 / self.labels.len().max(1) as f64
    }

    /// How much farther apart `feature` would set the classes in training.
    pub fn gain_from(&self, feature: usize) -> f64 {
        -self
            .terms(feature)
            .iter()
            .map(|term| term.bias)
            .sum::<f64>()
    }

    pub fn add(&mut self, feature: usize) {
        let terms = self.terms(feature);
        for (scores, value) in self.scores.rows_mut().zip(self.test.row(feature)) {
            for (score, term) in scores.iter_mut().zip(&terms) {
                *score += term.weight * value + term.bias;
            }
        }
        let covariances = self.covariance.row(feature).to_vec();
        if covariances[feature] > LEAST_VARIANCE {
            for matrix in [&mut self.covariance, &mut self.means, &mut self.test] {
                regress_out(matrix, feature, &covariances);
            }
        }
    }
}

fn by_feature(rows: &Matrix, centre: &[f64]) -> Matrix {
    rows.clone().centred(centre).t().to_owned().into()
}

/// Takes off each row what the row of `feature` explains of it.
fn regress_out(matrix: &mut Matrix, feature: usize, covariances: &[f64]) {
    let added = matrix.row(feature).to_vec();
    for (row, covariance) in matrix.rows_mut().zip(covariances) {
        let slope = covariance / covariances[feature];
        for (value, added) in row.iter_mut().zip(&added) {
            *value -= slope * added;
        }
    }
}
