//! Scalings and projections of the feature vector.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::discriminant::Discriminant;
use super::examples::Examples;
use super::matrix::{Matrix, largest_at};
use crate::base::error::{Result, ensure, within};
use crate::base::yaml::defaults;
use crate::signal::lanes::dot;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum TransformSettings {
    ZScore {},
    /// Divides each feature by its largest magnitude in training.
    MaxScale {},
    Pca {
        components: usize,
    },
    /// Projects on the directions in which the scatter between classes is largest beside that within them.
    Scatter {
        #[serde(default = "scatter_shrinkage")]
        shrinkage: f64,
    },
}

defaults! {
    scatter_shrinkage: f64 = 0.001;
}

/// Above this many features, principal components are found by subspace iteration.
const MAX_EXACT_PCA_FEATURES: usize = 512;

impl TransformSettings {
    pub fn check(&self) -> Result<()> {
        match *self {
            Self::Pca { components } => within("components", components, 1, MAX_EXACT_PCA_FEATURES),
            Self::Scatter { shrinkage } => within("shrinkage", shrinkage, 0.0, 1.0),
            Self::ZScore {} | Self::MaxScale {} => Ok(()),
        }
    }

    pub fn fit(&self, examples: &Examples) -> Result<Transform> {
        let (features, centre) = (&examples.features, examples.features.column_means());
        let gain = |size: f64| if size > 1e-150 { size.recip() } else { 0.0 };
        Ok(match *self {
            Self::ZScore {} => Transform::Scale {
                centre,
                gains: features.column_variances().iter().map(|variance| gain(variance.sqrt())).collect(),
            },
            Self::MaxScale {} => {
                let largest =
                    features.columns().into_iter().map(|column| column.fold(0.0, |most, x| x.abs().max(most)));
                Transform::Scale { centre: vec![0.0; centre.len()], gains: largest.map(gain).collect() }
            }
            Self::Pca { components } => Transform::Project {
                directions: principal_directions(&features.clone().centred(&centre), components),
                centre,
            },
            Self::Scatter { shrinkage } => {
                Transform::Project { centre, directions: Discriminant::fit(examples, shrinkage, false)?.directions() }
            }
        })
    }
}

/// At most `count` rows, the widest direction first, each signed so that its largest element is positive.
fn principal_directions(centred: &Matrix, count: usize) -> Matrix {
    let count = count.min(centred.ncols()).min(centred.nrows());
    let all = if centred.ncols() <= MAX_EXACT_PCA_FEATURES {
        centred.scatter().eigen().1
    } else {
        const SPARE_DIRECTIONS: usize = 16;
        const ITERATIONS: usize = 8;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut basis =
            Matrix::from_fn(count + SPARE_DIRECTIONS, centred.ncols(), |_, _| random.random_range(-1.0..1.0));
        for _ in 0..ITERATIONS {
            let spread = Matrix::from(basis.dot(&centred.t()).dot(&**centred));
            let columns = nalgebra::DMatrix::from_column_slice(spread.ncols(), spread.nrows(), spread.values());
            basis = Matrix::from_values(spread.ncols(), columns.qr().q().as_slice().to_vec());
        }
        Matrix::from(centred.dot(&basis.t())).scatter().eigen().1.dot(&*basis).into()
    };
    let mut directions = all.select_rows(&Vec::from_iter(0..count));
    for direction in directions.rows_mut() {
        let sign = direction[largest_at(&direction.iter().map(|x| x.abs()).collect::<Vec<f64>>())].signum();
        direction.iter_mut().for_each(|x| *x *= sign);
    }
    directions
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Transform {
    Scale { centre: Vec<f64>, gains: Vec<f64> },
    Project { centre: Vec<f64>, directions: Matrix },
}

impl Transform {
    /// The width of the result for an input of `width`, if the transform fits such an input.
    pub fn output_width(&self, width: usize) -> Result<usize> {
        let (inputs, output) = match self {
            Self::Scale { centre, gains } => ([centre.len(), gains.len()], width),
            Self::Project { centre, directions } => ([centre.len(), directions.ncols()], directions.nrows()),
        };
        ensure!(inputs == [width; 2], "a transform takes {} and {} values; expected {width}", inputs[0], inputs[1]);
        Ok(output)
    }

    /// Replaces `values` by their image. `scratch` is overwritten.
    pub fn apply(&self, values: &mut Vec<f64>, scratch: &mut Vec<f64>) {
        let (Self::Scale { centre, .. } | Self::Project { centre, .. }) = self;
        values.iter_mut().zip(centre).for_each(|(value, centre)| *value -= centre);
        match self {
            Self::Scale { gains, .. } => values.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain),
            Self::Project { directions, .. } => {
                scratch.clear();
                scratch.extend(directions.rows().map(|direction| dot(direction, values)));
                values.clone_from(scratch);
            }
        }
    }

    pub fn apply_to_rows(&self, features: &Matrix) -> Matrix {
        let (mut all, mut row, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for given in features.rows() {
            given.clone_into(&mut row);
            self.apply(&mut row, &mut scratch);
            all.extend_from_slice(&row);
        }
        Matrix::from_values(row.len(), all)
    }
}
