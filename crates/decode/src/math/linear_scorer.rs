//! Evaluates a linear discriminant, also when some of its features are missing.

use std::sync::{Arc, OnceLock};

use super::cholesky::Cholesky;
use super::discriminant::{Block, Discriminant};
use super::matrix::Matrix;
use crate::signal::lanes::{add_scaled, dot, dots};

/// A direction in which the class means spread less than this, beside the widest, is empty.
const LEAST_SPREAD_SHARE: f64 = 1e-9;

/// Below, Σ is the covariance, c the average of the class means, and m a class's mean less c.
#[derive(Debug, Clone)]
pub struct LinearScorer {
    /// Each class's row is mᵀ Σ⁻¹, with zero for a missing feature.
    pub weights: Matrix,
    /// This holds mᵀ Σ⁻¹ m for every two classes.
    pub gram: Matrix,
    whole: Arc<Whole>,
    centre: Vec<f64>,
    centred: Vec<f64>,
}

/// What holds while no feature is missing.
#[derive(Debug)]
struct Whole {
    /// Each class's row is m.
    means: Matrix,
    weights: Matrix,
    /// This is Σ⁻¹ for each block. Most scorers serve only in training, and never need it.
    precisions: OnceLock<Vec<Matrix>>,
}

impl LinearScorer {
    pub fn new(discriminant: &Discriminant) -> Self {
        let centre = discriminant.means.column_means();
        let means = discriminant.means.clone().centred(&centre);
        let mut weights = Matrix::zeros(means.nrows(), means.ncols());
        for block in &discriminant.blocks {
            let factor = Cholesky::new(&block.covariance, discriminant.shrinkage);
            let mut solved = means.select_columns(&block.columns);
            solved.rows_mut().for_each(|mean| factor.solve(mean));
            put_columns(&mut weights, &block.columns, &solved);
        }
        Self {
            gram: gram_of(&weights, &means),
            weights: weights.clone(),
            centred: vec![0.0; centre.len()],
            centre,
            whole: Arc::new(Whole {
                means,
                weights,
                precisions: OnceLock::new(),
            }),
        }
    }

    /// How many directions the class means span, given the eigenvalues of [`Self::gram`].
    pub fn dimensions(spreads: &[f64]) -> usize {
        let least = (LEAST_SPREAD_SHARE * spreads[0]).max(0.0);
        spreads.iter().filter(|spread| **spread > least).count()
    }

    /// Becomes what training without the `missing` features would have given.
    ///
    /// The first call is slow, even if none is missing. Later ones are quick enough for a live signal.
    pub fn exclude(&mut self, discriminant: &Discriminant, missing: &[bool]) {
        let precisions = self.whole.precisions.get_or_init(|| {
            let blocks = discriminant.blocks.iter();
            let factors = blocks.map(|one| Cholesky::new(&one.covariance, discriminant.shrinkage));
            factors.map(|factor| factor.inverse()).collect()
        });
        self.weights.clone_from(&self.whole.weights);
        for (block, precision) in discriminant.blocks.iter().zip(precisions) {
            leave_out(&mut self.weights, block, precision, missing);
        }
        self.gram = gram_of(&self.weights, &self.whole.means);
    }

    /// Writes mᵀ Σ⁻¹ (x − c) for each class.
    pub fn project(&mut self, features: &[f64], products: &mut [f64]) {
        for ((centred, value), centre) in self.centred.iter_mut().zip(features).zip(&self.centre) {
            *centred = value - centre;
        }
        dots(self.weights.values(), &self.centred, products);
    }
}

fn gram_of(weights: &Matrix, means: &Matrix) -> Matrix {
    let classes = means.nrows();
    Matrix::from_fn(classes, classes, |a, b| dot(weights.row(a), means.row(b)))
}

fn put_columns(matrix: &mut Matrix, columns: &[usize], values: &Matrix) {
    for (row, values) in matrix.rows_mut().zip(values.rows()) {
        for (&column, value) in columns.iter().zip(values) {
            row[column] = *value;
        }
    }
}

/// With P = Σ⁻¹ and the missing features M, the weights w become `w − P[:, M] P[M, M]⁻¹ w[M]`.
///
/// That is the Schur complement, and it spares factoring all that is left of Σ.
fn leave_out(weights: &mut Matrix, block: &Block, precision: &Matrix, missing: &[bool]) {
    let mut lost = Vec::from_iter(0..block.columns.len());
    lost.retain(|&at| missing[block.columns[at]]);
    if lost.is_empty() {
        return;
    }
    let of_lost = precision.select_rows(&lost);
    let factor = Cholesky::new(&of_lost.select_columns(&lost), 0.0);
    let mut own = weights.select_columns(&block.columns);
    for weights in own.rows_mut() {
        let mut shares = Vec::from_iter(lost.iter().map(|&at| weights[at]));
        factor.solve(&mut shares);
        for (row, share) in of_lost.rows().zip(shares) {
            add_scaled(weights, -share, row);
        }
        for &at in &lost {
            weights[at] = 0.0;
        }
    }
    put_columns(weights, &block.columns, &own);
}
