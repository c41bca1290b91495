//! One normal distribution for each class: QDA, naive Bayes, outliers and the distance between classes.

use serde::{Deserialize, Serialize};

use super::cholesky::Cholesky;
use super::examples::Examples;
use super::matrix::Matrix;
use crate::base::error::{Result, ensure};
use crate::base::limits::MAX_COVARIANCE_FEATURES;

/// The least shrinkage of a class that has no more windows than there are features.
const SHRINKAGE_WHEN_SINGULAR: f64 = 0.1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    pub covariance: Matrix,
}

impl Gaussian {
    /// Each class's mean and covariance, the latter shrunk towards its diagonal.
    pub fn of_classes(examples: &Examples, shrinkage: f64) -> Result<Vec<Self>> {
        let width = examples.width();
        ensure!(
            width <= MAX_COVARIANCE_FEATURES,
            "{width} features; a covariance for each movement takes at most {MAX_COVARIANCE_FEATURES}: use fewer, or `pca`"
        );
        let least = examples.least_variances();
        let of_class = |class: usize| {
            let rows = examples.of_class(class);
            let (mean, count) = (rows.column_means(), rows.nrows());
            let shrinkage = if count > width { shrinkage } else { shrinkage.max(SHRINKAGE_WHEN_SINGULAR) };
            let scatter = rows.centred(&mean).scatter();
            let covariance = Matrix::from_fn(width, width, |i, j| {
                let value = scatter[(i, j)] / count.max(1) as f64;
                if i == j { value + least[i] } else { value * (1.0 - shrinkage) }
            });
            Self { mean, covariance }
        };
        Ok((0..examples.classes).map(of_class).collect())
    }

    pub fn check(&self, width: usize) -> Result<()> {
        ensure!(self.mean.len() == width, "`mean` has {} values; expected {width}", self.mean.len());
        self.covariance.check_shape("covariance", width, width)
    }

    pub fn density(&self) -> Density {
        let factor = Cholesky::new(&self.covariance, 0.0);
        Density {
            log_determinant: factor.log_determinant(),
            factor,
            mean: self.mean.clone(),
            deviation: self.mean.clone(),
        }
    }
}

/// A [`Gaussian`] that is ready to be evaluated.
#[derive(Debug, Clone)]
pub struct Density {
    mean: Vec<f64>,
    factor: Cholesky,
    pub log_determinant: f64,
    deviation: Vec<f64>,
}

impl Density {
    /// The squared Mahalanobis distance from the mean.
    pub fn squared_distance(&mut self, point: &[f64]) -> f64 {
        self.deviation.iter_mut().zip(point).zip(&self.mean).for_each(|((out, x), mean)| *out = x - mean);
        self.factor.squared_length(&mut self.deviation)
    }

    /// Up to a constant that all classes share.
    pub fn log_likelihood(&mut self, point: &[f64]) -> f64 {
        -0.5 * (self.squared_distance(point) + self.log_determinant)
    }
}

/// The Bhattacharyya distance of every pair. Determinants appear only as logarithms, which cannot overflow.
pub fn bhattacharyya(classes: &[Gaussian]) -> Matrix {
    use rayon::prelude::*;
    let logs: Vec<f64> = classes.par_iter().map(|class| class.density().log_determinant).collect();
    let distance = |a: usize, b: usize| {
        let covariance = ((&*classes[a].covariance + &*classes[b].covariance) / 2.0).into();
        let mut between = Gaussian { mean: classes[a].mean.clone(), covariance }.density();
        between.squared_distance(&classes[b].mean) / 8.0 + (between.log_determinant - (logs[a] + logs[b]) / 2.0) / 2.0
    };
    let lower: Vec<Vec<f64>> =
        (0..classes.len()).into_par_iter().map(|a| (0..a).map(|b| distance(a, b)).collect()).collect();
    Matrix::from_fn(classes.len(), classes.len(), |a, b| if a == b { 0.0 } else { lower[a.max(b)][a.min(b)] })
}

/// Independent normal distributions, a row of each matrix for each class.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NaiveBayes {
    pub means: Matrix,
    pub variances: Matrix,
}

impl NaiveBayes {
    pub fn fit(examples: &Examples) -> Self {
        Self { means: examples.class_means(), variances: examples.class_variances() }
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        ensure!(
            self.variances.iter().all(|variance| *variance > 0.0),
            "`variances` holds a value that is not above zero"
        );
        self.means.check_shape("means", classes, width)?;
        self.variances.check_shape("variances", classes, width)
    }

    /// Each class's log-likelihood, from the features that are not `missing`.
    pub fn score(&self, point: &[f64], missing: &[bool], scores: &mut [f64]) {
        for ((score, means), variances) in scores.iter_mut().zip(self.means.rows()).zip(self.variances.rows()) {
            let present = (0..point.len()).filter(|&at| missing.get(at) != Some(&true));
            *score = -0.5
                * present.map(|at| (point[at] - means[at]).powi(2) / variances[at] + variances[at].ln()).sum::<f64>();
        }
    }
}
