//! LDA that takes its features one at a time, for forward selection.
//!
//! Each feature that is added is regressed out of all the others (Gram and Schmidt), so trying one more costs a single
//! pass over the test windows and no training.

use super::discriminant::Discriminant;
use super::examples::Examples;
use super::matrix::Matrix;
use crate::base::error::{Result, ensure};
use crate::base::limits::MAX_COVARIANCE_FEATURES;

/// Keeps a feature that copies an earlier one from adding noise.
const SHRINKAGE: f64 = 1e-3;

/// `covariance`, `means` and `test` have a row for each feature, and hold what the added ones leave unexplained.
pub struct GrowingLda {
    covariance: Matrix,
    means: Matrix,
    test: Matrix,
    labels: Vec<usize>,
    /// A row for each test window.
    scores: Matrix,
}

impl GrowingLda {
    pub fn new(train: &Examples, test: &Examples) -> Result<Self> {
        let width = train.width();
        ensure!(
            width <= MAX_COVARIANCE_FEATURES,
            "{width} features to select from; the limit is {MAX_COVARIANCE_FEATURES}"
        );
        let Discriminant { means, blocks, .. } = Discriminant::fit(train, 0.0, false)?;
        let (centre, shrunk) = (means.column_means(), |i: usize, j: usize| if i == j { 1.0 } else { 1.0 - SHRINKAGE });
        let by_feature = |rows: &Matrix| Matrix::from(rows.clone().centred(&centre).t().to_owned());
        Ok(Self {
            covariance: Matrix::from_fn(width, width, |i, j| blocks[0].covariance[(i, j)] * shrunk(i, j)),
            means: by_feature(&means),
            test: by_feature(&test.features),
            labels: test.labels.clone(),
            scores: Matrix::zeros(test.len(), test.classes),
        })
    }

    /// For each class, the feature's weight and what it adds to the bias. A constant feature has neither.
    fn terms(&self, feature: usize) -> Vec<[f64; 2]> {
        let variance = self.covariance[(feature, feature)];
        let precision = if variance > 1e-150 { variance.recip() } else { 0.0 };
        self.means.row(feature).iter().map(|mean| [mean * precision, -mean * mean * precision / 2.0]).collect()
    }

    /// The test accuracy if `feature` were added.
    pub fn accuracy_with(&self, feature: usize) -> f64 {
        let terms = self.terms(feature);
        let is_right = |((scores, value), label): &((&[f64], &f64), &usize)| {
            let score = |class: usize| scores[class] + terms[class][0] * *value + terms[class][1];
            let own = score(**label);
            (0..terms.len()).filter(|&class| score(class) >= own).count() == 1
        };
        self.scores.rows().zip(self.test.row(feature)).zip(&self.labels).filter(is_right).count() as f64
            / self.labels.len().max(1) as f64
    }

    /// How much farther apart `feature` would set the classes in training.
    pub fn gain_from(&self, feature: usize) -> f64 {
        -self.terms(feature).iter().map(|[_, bias]| bias).sum::<f64>()
    }

    pub fn add(&mut self, feature: usize) {
        let terms = self.terms(feature);
        for (scores, value) in self.scores.rows_mut().zip(self.test.row(feature)) {
            scores.iter_mut().zip(&terms).for_each(|(score, [weight, bias])| *score += weight * value + bias);
        }
        let own = self.covariance.row(feature).to_vec();
        for matrix in
            [&mut self.covariance, &mut self.means, &mut self.test].into_iter().filter(|_| own[feature] > 1e-150)
        {
            let added = matrix.row(feature).to_vec();
            for (row, shared) in matrix.rows_mut().zip(&own) {
                let slope = shared / own[feature];
                row.iter_mut().zip(&added).for_each(|(value, added)| *value -= slope * added);
            }
        }
    }
}
