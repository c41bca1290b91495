//! LDA with heavy tails and a shape for each class. This is our own head, and the default.

use ndarray::Array2;
use semg_base::error::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::lda::Linear;
use super::{ClassMeans, Classifier, Head, Kind, Size, Tuning, shrinkage};
use crate::math::{Cholesky, Discriminant, Examples, LinearScorer, Matrix};
use crate::record::Record;
use crate::signal::lanes::dot;

pub const HEAD: Kind = Kind::of::<RobustLda>("robust_lda");

const DEGREES_OF_FREEDOM: f64 = 8.0;
/// A class's shape follows its own windows by this share, and those of all classes by the rest.
const OWN_SHAPE_SHARE: f64 = 0.5;
/// Windows that were fitted with more features than they can pin down look tighter than new ones
/// will be, so every shape gets this variance more.
const LEAST_VARIANCE: f64 = 1e-3;

/// LDA projects the features on the k dimensions that the class means span. There each class is a
/// Student's t distribution (Lange et al. 1989) with ν = 8 degrees of freedom and a covariance S of
/// its own.
///
/// A class at the squared Mahalanobis distance d² scores −ln|S| / 2 − (ν + k) ln(1 + d² / ν) / 2.
/// By default, `shrinkage` is chosen in training.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RobustLda {
    #[serde(skip_serializing_if = "Option::is_none")]
    shrinkage: Option<f64>,
}

impl Head for RobustLda {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        let shrinkage = self.shrinkage.unwrap_or(shrinkage::UNTUNED);
        let discriminant = Discriminant::fit(examples, shrinkage, true)?;
        Ok(Box::new(Robust::fit(discriminant, examples)))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        let classes = size.classes;
        let shapes: Vec<Matrix> = stored.get("shapes")?;
        ensure!(
            shapes.len() == classes,
            "{} `shapes`; expected {classes}",
            shapes.len()
        );
        for shape in &shapes {
            shape.check_shape("shapes", classes, classes)?;
        }
        Ok(Box::new(Robust::new(
            Linear::restore(stored, size)?,
            shapes,
        )))
    }

    fn check(&self) -> Result<()> {
        shrinkage::check(self.shrinkage)
    }

    fn tuning(&self) -> Option<&dyn Tuning> {
        self.shrinkage.is_none().then_some(self)
    }
}

impl Tuning for RobustLda {
    fn candidates(&self, is_repeated: bool) -> Vec<f64> {
        shrinkage::candidates(is_repeated)
    }

    fn fit_each(&self, examples: &Examples, values: &[f64]) -> Result<Vec<Box<dyn Classifier>>> {
        let pooled = Discriminant::fit(examples, 0.0, true)?;
        let mut classifiers: Vec<Box<dyn Classifier>> = Vec::new();
        for &shrinkage in values {
            let shrunk = Discriminant {
                shrinkage,
                ..pooled.clone()
            };
            classifiers.push(Box::new(Robust::fit(shrunk, examples)));
        }
        Ok(classifiers)
    }
}

/// The span of the class means. It is whitened symmetrically, so that its axes stay put when
/// features are left out.
#[derive(Debug, Clone)]
struct Space {
    whitening: Matrix,
    /// There is a row for each class.
    means: Matrix,
    /// This projects on what is outside the span.
    emptiness: Matrix,
    dimensions: usize,
}

impl Space {
    fn new(scorer: &LinearScorer) -> Self {
        let (spreads, vectors) = scorer.gram.eigen();
        let dimensions = LinearScorer::dimensions(&spreads);
        let inside = &spreads[..dimensions];
        Self {
            whitening: with_eigenvalues(&vectors, inside, |spread| spread.sqrt().recip(), 0.0),
            means: with_eigenvalues(&vectors, inside, f64::sqrt, 0.0),
            emptiness: with_eigenvalues(&vectors, inside, |_| 0.0, 1.0),
            dimensions,
        }
    }
}

/// The matrix with these eigenvectors, whose first eigenvalues are a function of `spreads`.
fn with_eigenvalues(
    vectors: &Matrix,
    spreads: &[f64],
    function: fn(f64) -> f64,
    others: f64,
) -> Matrix {
    let size = vectors.nrows();
    let scaled = Matrix::from_fn(size, size, |i, j| {
        spreads.get(i).copied().map_or(others, function) * vectors[(i, j)]
    });
    vectors.t().dot(&*scaled).into()
}

/// A class's covariance in the discriminant space.
#[derive(Debug, Clone)]
struct Shape {
    covariance: Matrix,
    factor: Cholesky,
    log_determinant: f64,
}

impl Shape {
    fn new(covariance: Matrix) -> Self {
        let factor = Cholesky::new(&covariance, 0.0);
        Self {
            covariance,
            log_determinant: factor.log_determinant(),
            factor,
        }
    }
}

#[derive(Debug, Clone)]
struct Robust {
    linear: Linear,
    space: Space,
    shapes: Vec<Shape>,
    point: Vec<f64>,
    deviation: Vec<f64>,
}

impl Robust {
    fn new(linear: Linear, shapes: Vec<Matrix>) -> Self {
        Self {
            space: Space::new(&linear.scorer),
            linear,
            point: vec![0.0; shapes.len()],
            deviation: vec![0.0; shapes.len()],
            shapes: shapes.into_iter().map(Shape::new).collect(),
        }
    }

    fn fit(discriminant: Discriminant, examples: &Examples) -> Self {
        let linear = Linear::new(discriminant);
        let space = Space::new(&linear.scorer);
        let projection = space.whitening.dot(&*linear.scorer.weights);
        let projected = Matrix::from(examples.features.dot(&projection.t()));

        let classes = examples.classes;
        let own: Vec<Array2<f64>> = (0..classes)
            .map(|class| covariance(projected.select_rows(&examples.rows_of(class))))
            .collect();
        let total = own
            .iter()
            .fold(Array2::<f64>::zeros((classes, classes)), |sum, own| {
                sum + own
            });
        let common = total * ((1.0 - OWN_SHAPE_SHARE) / classes as f64)
            + &*space.emptiness
            + Array2::<f64>::eye(classes) * LEAST_VARIANCE;
        let shapes = own
            .into_iter()
            .map(|own| Matrix::from(own * OWN_SHAPE_SHARE + &common));
        Self::new(linear, shapes.collect())
    }
}

fn covariance(rows: Matrix) -> Array2<f64> {
    let mean = rows.column_means();
    let count = rows.nrows().max(1);
    &*rows.centred(&mean).scatter() / count as f64
}

impl Classifier for Robust {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        self.linear.scorer.project(features, scores);
        for (coordinate, row) in self.point.iter_mut().zip(self.space.whitening.rows()) {
            *coordinate = dot(row, scores);
        }
        let exponent = (DEGREES_OF_FREEDOM + self.space.dimensions as f64) / 2.0;
        for (class, shape) in self.shapes.iter().enumerate() {
            for (at, mean) in self.space.means.row(class).iter().enumerate() {
                self.deviation[at] = self.point[at] - mean;
            }
            let distance = shape.factor.squared_length(&mut self.deviation);
            scores[class] =
                -shape.log_determinant / 2.0 - exponent * (distance / DEGREES_OF_FREEDOM).ln_1p();
        }
    }

    fn store(&self) -> Record {
        let shapes = self.shapes.iter().map(|shape| shape.covariance.clone());
        self.linear.store().with("shapes", &Vec::from_iter(shapes))
    }

    fn exclude(&mut self, missing: &[bool]) -> bool {
        self.linear.exclude(missing);
        self.space = Space::new(&self.linear.scorer);
        true
    }

    fn discriminant(&self) -> Option<&Discriminant> {
        self.linear.discriminant()
    }

    fn class_means(&mut self) -> Option<&mut dyn ClassMeans> {
        Some(self)
    }
}

impl ClassMeans for Robust {
    fn move_to(&mut self, means: Matrix, changes: &Matrix) {
        self.linear.move_to(means, changes);
        self.space = Space::new(&self.linear.scorer);
    }

    fn blend(&mut self, towards: &[usize], share: f64) {
        self.linear.blend(towards, share);
        self.space = Space::new(&self.linear.scorer);
    }
}
