//! Scalings and projections of the feature vector.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_base::error::{Result, ensure, within};
use semg_base::yaml::defaults;
use serde::{Deserialize, Serialize};

use crate::math::{Discriminant, Examples, Matrix, largest_at};
use crate::signal::lanes::dot;

/// Above this many features, principal components are found by subspace iteration.
const MAX_EXACT_PCA_FEATURES: usize = 512;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum TransformSettings {
    /// Gives (x − μ) / σ, with each feature's mean and standard deviation in training.
    ZScore {},
    /// Divides each feature by its largest magnitude in training.
    MaxScale {},
    /// Projects on the directions of most variance (Pearson 1901).
    Pca { components: usize },
    /// Projects on the directions in which the scatter between classes is largest beside that
    /// within them (Fisher 1936). `shrinkage` is 0.001 by default.
    Scatter {
        #[serde(default = "scatter_shrinkage")]
        shrinkage: f64,
    },
}

defaults! {
    scatter_shrinkage: f64 = 0.001;
}

impl TransformSettings {
    pub fn check(&self) -> Result<()> {
        match *self {
            Self::Pca { components } => within("components", components, 1, MAX_EXACT_PCA_FEATURES),
            Self::Scatter { shrinkage } => within("shrinkage", shrinkage, 0.0, 1.0),
            Self::ZScore {} | Self::MaxScale {} => Ok(()),
        }
    }

    pub fn fit(&self, examples: &Examples) -> Result<Transform> {
        let features = &examples.features;
        let centre = features.column_means();
        Ok(match *self {
            Self::ZScore {} => {
                let variances = features.column_variances().into_iter();
                let gains = variances.map(f64::sqrt).map(gain_for).collect();
                Transform::Scale { centre, gains }
            }
            Self::MaxScale {} => Transform::Scale {
                centre: vec![0.0; centre.len()],
                gains: largest_magnitudes(features).map(gain_for).collect(),
            },
            Self::Pca { components } => {
                let centred = features.clone().centred(&centre);
                let directions = principal_directions(&centred, components);
                Transform::Project { centre, directions }
            }
            Self::Scatter { shrinkage } => {
                let directions = Discriminant::fit(examples, shrinkage, false)?.directions();
                Transform::Project { centre, directions }
            }
        })
    }
}

/// What brings a feature of this size to 1. A constant feature becomes 0.
fn gain_for(size: f64) -> f64 {
    if size > 1e-150 { size.recip() } else { 0.0 }
}

fn largest_magnitudes(features: &Matrix) -> impl Iterator<Item = f64> {
    let columns = features.columns().into_iter();
    columns.map(|column| column.fold(0.0, |largest, value| value.abs().max(largest)))
}

/// Gives at most `count` rows, the widest direction first.
///
/// Each is signed so that its largest element is positive.
fn principal_directions(centred: &Matrix, count: usize) -> Matrix {
    let count = count.min(centred.ncols()).min(centred.nrows());
    let all = if centred.ncols() <= MAX_EXACT_PCA_FEATURES {
        let (_, vectors) = centred.scatter().eigen();
        vectors
    } else {
        leading_directions(centred, count)
    };
    let mut directions = all.select_rows(&Vec::from_iter(0..count));
    for direction in directions.rows_mut() {
        let magnitudes: Vec<f64> = direction.iter().map(|value| value.abs()).collect();
        let sign = direction[largest_at(&magnitudes)].signum();
        for value in direction {
            *value *= sign;
        }
    }
    directions
}

/// Finds at least `count` principal directions by randomised subspace iteration (Halko et al.
/// 2011).
fn leading_directions(centred: &Matrix, count: usize) -> Matrix {
    const SPARE_DIRECTIONS: usize = 16;
    const ITERATIONS: usize = 8;
    let width = centred.ncols();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut basis = Matrix::from_fn(count + SPARE_DIRECTIONS, width, |_, _| {
        random.random_range(-1.0..1.0)
    });
    for _ in 0..ITERATIONS {
        basis = Matrix::from(basis.dot(&centred.t()).dot(&**centred)).orthonormal_rows();
    }
    let projected = Matrix::from(centred.dot(&basis.t()));
    let (_, vectors) = projected.scatter().eigen();
    vectors.dot(&*basis).into()
}

/// A transform that has been fitted. Both kinds first take `centre` off the features.
#[derive(Debug, Clone, PartialEq)]
pub enum Transform {
    Scale {
        centre: Vec<f64>,
        gains: Vec<f64>,
    },
    Project {
        centre: Vec<f64>,
        directions: Matrix,
    },
}

impl Transform {
    /// The width of the result for an input of `width`, if the transform fits such an input.
    pub fn output_width(&self, width: usize) -> Result<usize> {
        let (centre, inputs, outputs) = match self {
            Self::Scale { centre, gains } => (centre, gains.len(), width),
            Self::Project { centre, directions } => {
                (centre, directions.ncols(), directions.nrows())
            }
        };
        ensure!(
            centre.len() == width && inputs == width,
            "a transform takes {} and {inputs} values; expected {width}",
            centre.len()
        );
        Ok(outputs)
    }

    /// Replaces `values` by their image. `scratch` is overwritten.
    pub fn apply(&self, values: &mut Vec<f64>, scratch: &mut Vec<f64>) {
        let (Self::Scale { centre, .. } | Self::Project { centre, .. }) = self;
        for (value, centre) in values.iter_mut().zip(centre) {
            *value -= centre;
        }
        match self {
            Self::Scale { gains, .. } => {
                for (value, gain) in values.iter_mut().zip(gains) {
                    *value *= gain;
                }
            }
            Self::Project { directions, .. } => {
                scratch.clear();
                scratch.extend(directions.rows().map(|direction| dot(direction, values)));
                values.clone_from(scratch);
            }
        }
    }

    pub fn apply_to_rows(&self, features: &Matrix) -> Matrix {
        let mut images = Vec::new();
        let mut row = Vec::new();
        let mut scratch = Vec::new();
        for given in features.rows() {
            given.clone_into(&mut row);
            self.apply(&mut row, &mut scratch);
            images.extend_from_slice(&row);
        }
        Matrix::from_values(row.len(), images)
    }
}
