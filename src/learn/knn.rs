//! The k nearest neighbours, by Euclidean distance.

use serde::{Deserialize, Serialize};

use super::examples::Examples;
use super::matrix::Matrix;
use crate::base::error::{Result, ensure, within};
use crate::signal::lanes::squared_distance;

/// Keeps the logarithm of no votes finite.
const LEAST_VOTES: f64 = 0.01;
/// A tie goes to the class of the nearest neighbour.
const NEAREST_BONUS: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Knn {
    k: usize,
    points: Matrix,
    labels: Vec<usize>,
}

impl Knn {
    pub fn fit(examples: &Examples, k: usize) -> Self {
        Self { k: k.min(examples.len()), points: examples.features.clone(), labels: examples.labels.clone() }
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        within("k", self.k, 1, self.labels.len())?;
        ensure!(self.labels.iter().all(|label| *label < classes), "`labels` names a movement that the model lacks");
        self.points.check_shape("points", self.labels.len(), width)
    }

    /// The logarithm of each class's votes. `nearest` is scratch space.
    pub fn score(&self, features: &[f64], nearest: &mut Vec<(f64, usize)>, scores: &mut [f64]) {
        nearest.clear();
        for (point, &label) in self.points.rows().zip(&self.labels) {
            let distance = squared_distance(point, features);
            if nearest.len() < self.k || distance < nearest[self.k - 1].0 {
                nearest.truncate(self.k - 1);
                nearest.insert(nearest.partition_point(|(other, _)| *other <= distance), (distance, label));
            }
        }
        scores.fill(LEAST_VOTES);
        for (rank, (_, label)) in nearest.iter().enumerate() {
            scores[*label] += 1.0 + NEAREST_BONUS / (rank + 1) as f64;
        }
        scores.iter_mut().for_each(|votes| *votes = votes.ln());
    }
}
