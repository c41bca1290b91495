//! The k nearest neighbours (Cover and Hart 1967).

use std::sync::Arc;

use semg_base::error::{Result, ensure, within};
use serde::{Deserialize, Serialize};

use super::{Classifier, Head, Kind, Size};
use crate::math::{Examples, Matrix};
use crate::record::Record;
use crate::signal::lanes::squared_distance;

pub const HEAD: Kind = Kind::of::<Knn>("knn");

/// This keeps the logarithm of no votes finite.
const LEAST_VOTES: f64 = 0.01;
/// A tie goes to the class of the nearest neighbour.
const NEAREST_BONUS: f64 = 1e-9;

/// A class scores the logarithm of how many of the `k` nearest training windows are its own.
///
/// The distance is Euclidean, and `k` is 5 by default.
#[derive(Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Knn {
    k: usize,
}

impl Default for Knn {
    fn default() -> Self {
        Self { k: 5 }
    }
}

impl Head for Knn {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        Ok(Box::new(Neighbours {
            k: self.k.min(examples.len()),
            points: Arc::new(examples.features.clone()),
            labels: examples.labels.clone(),
            nearest: Vec::new(),
        }))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        let labels: Vec<usize> = stored.get("labels")?;
        ensure!(
            labels.iter().all(|label| *label < size.classes),
            "`labels` names a movement that the model lacks"
        );
        let k = stored.get("k")?;
        within("k", k, 1, labels.len())?;
        Ok(Box::new(Neighbours {
            k,
            points: Arc::new(stored.matrix("points", labels.len(), size.width)?),
            labels,
            nearest: Vec::new(),
        }))
    }

    fn check(&self) -> Result<()> {
        within("k", self.k, 1, 1000)
    }
}

#[derive(Debug, Clone)]
struct Neighbours {
    k: usize,
    points: Arc<Matrix>,
    labels: Vec<usize>,
    /// These are the distance and the label of the nearest points so far, the nearest first.
    nearest: Vec<(f64, usize)>,
}

impl Neighbours {
    fn find_nearest(&mut self, features: &[f64]) {
        self.nearest.clear();
        for (point, &label) in self.points.rows().zip(&self.labels) {
            let distance = squared_distance(point, features);
            if self.nearest.len() < self.k || distance < self.nearest[self.k - 1].0 {
                self.nearest.truncate(self.k - 1);
                let rank = self
                    .nearest
                    .partition_point(|(other, _)| *other <= distance);
                self.nearest.insert(rank, (distance, label));
            }
        }
    }
}

impl Classifier for Neighbours {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        self.find_nearest(features);
        scores.fill(LEAST_VOTES);
        for (rank, (_, label)) in self.nearest.iter().enumerate() {
            scores[*label] += 1.0 + NEAREST_BONUS / (rank + 1) as f64;
        }
        for votes in scores {
            *votes = votes.ln();
        }
    }

    fn store(&self) -> Record {
        Record::new()
            .with("k", &self.k)
            .with("points", &*self.points)
            .with("labels", &self.labels)
    }
}
