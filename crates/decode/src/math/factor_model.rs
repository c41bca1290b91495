//! A covariance that is described by a few factors, so that distances under it are cheap.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::cholesky::Cholesky;
use super::matrix::Matrix;
use crate::signal::lanes::{dot, dots};

/// Probabilistic PCA (Tipping and Bishop 1999) of a correlation matrix.
///
/// Features that are multiplied by `gains` have the covariance Lᵀ L + `noise` I, where L is
/// `loadings`.
#[derive(Debug, Clone, PartialEq)]
pub struct FactorModel {
    pub gains: Vec<f64>,
    /// There is a row for each factor.
    pub loadings: Matrix,
    pub noise: f64,
}

impl FactorModel {
    /// The correlations are first scaled by 1 − `shrinkage`. There must be more features than
    /// `factors`, or only one.
    pub fn fit(covariance: &Matrix, factors: usize, shrinkage: f64) -> Self {
        let width = covariance.nrows();
        let gains: Vec<f64> = covariance
            .diag()
            .iter()
            .map(|variance| variance.sqrt().recip())
            .collect();
        let correlations = Matrix::from_fn(width, width, |i, j| {
            if i == j {
                1.0
            } else {
                (1.0 - shrinkage) * covariance[(i, j)] * gains[i] * gains[j]
            }
        });
        let (variances, vectors) = leading_eigen(&correlations, factors);
        let explained: f64 = variances[..factors].iter().sum();
        let others = (width - factors).max(1) as f64;
        let noise = ((width as f64 - explained) / others).max(shrinkage);
        let loadings = Matrix::from_fn(factors, width, |factor, at| {
            (variances[factor] - noise).max(0.0).sqrt() * vectors[(factor, at)]
        });
        Self {
            gains,
            loadings,
            noise,
        }
    }

    /// Gets ready to measure distances, from the features that are not `missing`.
    pub fn metric(&self, missing: &[bool]) -> Metric {
        let mut gains = self.gains.clone();
        let mut by_feature = Matrix::from(self.loadings.t().to_owned());
        for at in (0..gains.len()).filter(|&at| missing[at]) {
            gains[at] = 0.0;
            by_feature.row_mut(at).fill(0.0);
        }
        // Woodbury's identity gives the inverse of the covariance from that of this small matrix.
        let mut inner = by_feature.scatter();
        inner.diag_mut().mapv_inplace(|value| value + self.noise);
        let factor = Cholesky::new(&inner, 0.0);
        for loadings in by_feature.rows_mut() {
            factor.whiten(loadings);
        }
        let present = missing.iter().filter(|is_missing| !**is_missing).count();
        Metric {
            scaled: vec![0.0; gains.len()],
            along: vec![0.0; by_feature.ncols()],
            gains,
            directions: by_feature.t().to_owned().into(),
            divisor: self.noise * present.max(1) as f64,
        }
    }
}

/// Measures squared Mahalanobis distances under a [`FactorModel`], as a mean over the features. A
/// typical point of the distribution is at 1.
#[derive(Debug, Clone)]
pub struct Metric {
    gains: Vec<f64>,
    directions: Matrix,
    divisor: f64,
    scaled: Vec<f64>,
    along: Vec<f64>,
}

impl Metric {
    pub fn distance(&mut self, point: &[f64], mean: &[f64]) -> f64 {
        let deviations = point.iter().zip(mean).map(|(value, mean)| value - mean);
        for ((scaled, deviation), gain) in self.scaled.iter_mut().zip(deviations).zip(&self.gains) {
            *scaled = deviation * gain;
        }
        let mut squares = dot(&self.scaled, &self.scaled);
        dots(self.directions.values(), &self.scaled, &mut self.along);
        for along in &self.along {
            squares -= along * along;
        }
        squares / self.divisor
    }

    /// Gives the w for which the distance between x and y is (x − y) · (w(x) − w(y)).
    pub fn weights(&self, point: &[f64]) -> Vec<f64> {
        let scaled: Vec<f64> = point
            .iter()
            .zip(&self.gains)
            .map(|(x, gain)| x * gain)
            .collect();
        let mut weights = scaled.clone();
        for direction in self.directions.rows() {
            let along = dot(direction, &scaled);
            for (weight, component) in weights.iter_mut().zip(direction) {
                *weight -= along * component;
            }
        }
        for (weight, gain) in weights.iter_mut().zip(&self.gains) {
            *weight *= gain / self.divisor;
        }
        weights
    }
}

/// At least the `count` largest eigenvalues of a positive definite matrix, and their vectors as
/// rows. A large matrix takes subspace iteration (Halko et al. 2011).
fn leading_eigen(matrix: &Matrix, count: usize) -> (Vec<f64>, Matrix) {
    const SPARE_DIRECTIONS: usize = 6;
    const ITERATIONS: usize = 6;
    let size = matrix.nrows();
    let directions = count + SPARE_DIRECTIONS;
    if size <= 2 * directions {
        return matrix.eigen();
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut basis = Matrix::from_fn(directions, size, |_, _| random.random_range(-1.0..1.0));
    for _ in 0..ITERATIONS {
        basis = Matrix::from(basis.dot(&**matrix)).orthonormal_rows();
    }
    let reduced = Matrix::from(basis.dot(&**matrix).dot(&basis.t()));
    let (values, vectors) = reduced.eigen();
    (values, vectors.dot(&*basis).into())
}

#[cfg(test)]
mod tests {
    use semg_testing::assert_close;

    use super::*;

    const WIDTH: usize = 60;

    /// Two factors and even noise, in units that differ from feature to feature.
    fn covariance() -> Matrix {
        Matrix::from_fn(WIDTH, WIDTH, |i, j| {
            let correlation = if i == j {
                1.0
            } else {
                0.6 * (0.7 * (i as f64 - j as f64)).cos()
            };
            correlation * (1 + i) as f64 * (1 + j) as f64
        })
    }

    #[test]
    fn distances_are_the_exact_ones_also_with_features_missing() {
        let point: Vec<f64> = (0..WIDTH).map(|at| (at * at % 17) as f64 - 8.0).collect();
        let model = FactorModel::fit(&covariance(), 2, 0.0);
        for every in [7, 2 * WIDTH] {
            let missing: Vec<bool> = (0..WIDTH).map(|at| at % every == 3).collect();
            let present: Vec<usize> = (0..WIDTH).filter(|&at| !missing[at]).collect();
            let exact = Cholesky::new(
                &covariance().select_rows(&present).select_columns(&present),
                0.0,
            );
            let mut deviation: Vec<f64> = present.iter().map(|&at| point[at]).collect();
            let expected = exact.squared_length(&mut deviation) / present.len() as f64;

            let mut metric = model.metric(&missing);
            let found = [
                metric.distance(&point, &[0.0; WIDTH]),
                dot(&point, &metric.weights(&point)),
            ];
            assert_close("distance", &found, &[expected; 2], 1e-6);
        }
    }
}
