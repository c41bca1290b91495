//! One normal distribution for each class, and the distance between two of them.

use semg_base::error::{Result, ensure};
use semg_base::limits::MAX_COVARIANCE_FEATURES;
use semg_base::parallel;

use super::cholesky::Cholesky;
use super::examples::Examples;
use super::matrix::Matrix;

/// This is the least shrinkage of a class that has no more windows than there are features.
const SHRINKAGE_WHEN_SINGULAR: f64 = 0.1;

#[derive(Debug, Clone, PartialEq)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    pub covariance: Matrix,
}

impl Gaussian {
    /// Each class's mean and covariance. The covariance is shrunk towards its diagonal.
    pub fn of_classes(examples: &Examples, shrinkage: f64) -> Result<Vec<Self>> {
        let width = examples.width();
        ensure!(
            width <= MAX_COVARIANCE_FEATURES,
            "{width} features; a covariance for each movement takes at most \
             {MAX_COVARIANCE_FEATURES}: use fewer, or `pca`"
        );
        let least = examples.least_variances();
        let classes = (0..examples.classes).map(|class| examples.of_class(class));
        Ok(classes
            .map(|rows| Self::fit(rows, shrinkage, &least))
            .collect())
    }

    fn fit(rows: Matrix, mut shrinkage: f64, least_variances: &[f64]) -> Self {
        let (count, width) = rows.dim();
        if count <= width {
            shrinkage = shrinkage.max(SHRINKAGE_WHEN_SINGULAR);
        }
        let mean = rows.column_means();
        let scatter = rows.centred(&mean).scatter();
        let covariance = Matrix::from_fn(width, width, |i, j| {
            let value = scatter[(i, j)] / count.max(1) as f64;
            if i == j {
                value + least_variances[i]
            } else {
                value * (1.0 - shrinkage)
            }
        });
        Self { mean, covariance }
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
    /// The squared Mahalanobis distance from the mean, (x − μ)ᵀ Σ⁻¹ (x − μ).
    pub fn squared_distance(&mut self, point: &[f64]) -> f64 {
        for ((deviation, value), mean) in self.deviation.iter_mut().zip(point).zip(&self.mean) {
            *deviation = value - mean;
        }
        self.factor.squared_length(&mut self.deviation)
    }

    /// The log-likelihood, up to a constant that all classes share.
    pub fn log_likelihood(&mut self, point: &[f64]) -> f64 {
        -0.5 * (self.squared_distance(point) + self.log_determinant)
    }
}

/// The Bhattacharyya (1943) distance of every pair of classes.
///
/// It is dᵀ Σ⁻¹ d / 8 + ln(|Σ| / √(|Σ₁| |Σ₂|)) / 2, where d joins the means and Σ is the average of
/// the covariances. Determinants appear only as logarithms, which cannot overflow.
pub fn bhattacharyya(classes: &[Gaussian]) -> Matrix {
    let logs = parallel::map(classes, |class| class.density().log_determinant);
    let lower: Vec<Vec<f64>> = parallel::map(&Vec::from_iter(0..classes.len()), |&a| {
        (0..a)
            .map(|b| distance(&classes[a], &classes[b], (logs[a] + logs[b]) / 2.0))
            .collect()
    });
    Matrix::from_fn(classes.len(), classes.len(), |a, b| {
        if a == b {
            0.0
        } else {
            lower[a.max(b)][a.min(b)]
        }
    })
}

fn distance(a: &Gaussian, b: &Gaussian, mean_log_determinant: f64) -> f64 {
    let average = Gaussian {
        mean: a.mean.clone(),
        covariance: a.covariance.blended(&b.covariance, 0.5),
    };
    let mut density = average.density();
    density.squared_distance(&b.mean) / 8.0 + (density.log_determinant - mean_log_determinant) / 2.0
}

/// For each class, normal distributions of features that are taken as independent.
#[derive(Debug, Clone, PartialEq)]
pub struct DiagonalGaussians {
    /// There is a row for each class, as in `variances`.
    pub means: Matrix,
    pub variances: Matrix,
}

impl DiagonalGaussians {
    pub fn fit(examples: &Examples) -> Self {
        Self {
            means: examples.class_means(),
            variances: examples.class_variances(),
        }
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        ensure!(
            self.variances.iter().all(|variance| *variance > 0.0),
            "`variances` holds a value that is not above zero"
        );
        self.means.check_shape("means", classes, width)?;
        self.variances.check_shape("variances", classes, width)
    }

    /// Writes each class's log-likelihood, from the features that are not `missing`.
    pub fn score(&self, point: &[f64], missing: &[bool], scores: &mut [f64]) {
        for (class, score) in scores.iter_mut().enumerate() {
            let means = self.means.row(class);
            let variances = self.variances.row(class);
            let mut sum = 0.0;
            for at in (0..point.len()).filter(|&at| missing.get(at) != Some(&true)) {
                sum += (point[at] - means[at]).powi(2) / variances[at] + variances[at].ln();
            }
            *score = -0.5 * sum;
        }
    }
}
