//! Running means of the features, which tell a regressor what came before the window.
//!
//! A finger stays where it was put with little effort, so its angle depends on the past.

/// The share of each new value in a running mean over `time_ms`.
pub fn weight_of(step_ms: f64, time_ms: f64) -> f64 {
    1.0 - (-step_ms / time_ms).exp()
}

#[derive(Debug, Clone)]
pub struct Memory {
    /// The first is 1, for the window itself.
    weights: Vec<f64>,
    means: Vec<f64>,
    is_empty: bool,
}

impl Memory {
    pub fn new(times_ms: &[f64], step_ms: f64, features: usize) -> Self {
        let mut weights = vec![1.0];
        weights.extend(times_ms.iter().map(|&time_ms| weight_of(step_ms, time_ms)));
        Self {
            means: vec![0.0; weights.len() * features],
            weights,
            is_empty: true,
        }
    }

    /// The next window is taken to have been there all along.
    pub fn reset(&mut self) {
        self.is_empty = true;
    }

    /// Takes a window's features, and gives them followed by each of their running means.
    pub fn next(&mut self, features: &[f64]) -> &[f64] {
        for (means, weight) in self.means.chunks_mut(features.len()).zip(&self.weights) {
            if self.is_empty {
                means.copy_from_slice(features);
            }
            for (mean, feature) in means.iter_mut().zip(features) {
                *mean += weight * (feature - *mean);
            }
        }
        self.is_empty = false;
        &self.means
    }
}
