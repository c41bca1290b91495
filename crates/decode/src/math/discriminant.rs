//! Fisher's (1936) linear discriminant: a mean for each class, and one covariance for all.
//!
//! The covariance itself is kept, and not just the weights. So features can be left out of a
//! trained model exactly, and it can be recalibrated without the recordings.

use semg_base::error::{Result, ensure, within};
use semg_base::limits::MAX_COVARIANCE_FEATURES;
use semg_base::{names, parallel};

use super::cholesky::Cholesky;
use super::examples::Examples;
use super::matrix::Matrix;
use crate::signal::lanes::dot;

/// A direction in which the class means spread less than this, beside the widest, is empty.
const LEAST_SPREAD_SHARE: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq)]
pub struct Discriminant {
    /// There is a row for each class.
    pub means: Matrix,
    pub blocks: Vec<Block>,
    /// What is off the covariance's diagonal is scaled by 1 − `shrinkage`.
    pub shrinkage: f64,
}

/// The within-class covariance of some columns, which are taken as independent of all others.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub columns: Vec<usize>,
    pub covariance: Matrix,
}

impl Discriminant {
    /// Every class counts equally in the covariance, however many windows it has.
    ///
    /// Each group of columns is a block if `is_grouped`, or if there are too many for one.
    pub fn fit(examples: &Examples, shrinkage: f64, is_grouped: bool) -> Result<Self> {
        let width = examples.width();
        let groups = if is_grouped || width > MAX_COVARIANCE_FEATURES {
            examples.groups.clone()
        } else {
            vec![0; width]
        };
        let means = examples.class_means();
        let least = examples.least_variances();
        let blocks = parallel::try_map(&names::distinct(groups.clone()), |&group| {
            let columns = (0..width).filter(|&at| groups[at] == group).collect();
            Block::fit(examples, &means, &least, columns)
        })?;
        Ok(Self {
            means,
            blocks,
            shrinkage,
        })
    }

    /// The Fisher projection, with a row for each direction that separates classes.
    ///
    /// The best comes first, and each has unit spread within a class.
    pub fn directions(&self) -> Matrix {
        let scorer = LinearScorer::new(self);
        let (spreads, vectors) = scorer.gram.eigen();
        let count = LinearScorer::dimensions(&spreads).max(1);
        let scaled = Matrix::from_fn(count, spreads.len(), |i, j| {
            vectors[(i, j)] / spreads[i].max(1e-200).sqrt()
        });
        scaled.dot(&*scorer.weights).into()
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        self.means.check_shape("means", classes, width)?;
        within("shrinkage", self.shrinkage, 0.0, 1.0)?;
        let mut all_columns = Vec::new();
        for Block {
            columns,
            covariance,
        } in &self.blocks
        {
            covariance.check_shape("covariance", columns.len(), columns.len())?;
            all_columns.extend_from_slice(columns);
        }
        all_columns.sort_unstable();
        ensure!(
            all_columns.into_iter().eq(0..width),
            "`blocks` do not hold each of the {width} features once"
        );
        Ok(())
    }
}

impl Block {
    fn fit(
        examples: &Examples,
        means: &Matrix,
        least_variances: &[f64],
        columns: Vec<usize>,
    ) -> Result<Self> {
        ensure!(
            columns.len() <= MAX_COVARIANCE_FEATURES,
            "{} features share one covariance; the limit is {MAX_COVARIANCE_FEATURES}: \
             use fewer, or `pca`",
            columns.len()
        );
        let counts = examples.counts();
        let mut residuals = examples.features.select_columns(&columns);
        for (row, &label) in residuals.rows_mut().zip(&examples.labels) {
            let mean = means.row(label);
            let weight = ((counts[label] * examples.classes) as f64).sqrt().recip();
            for (value, &column) in row.iter_mut().zip(&columns) {
                *value = (*value - mean[column]) * weight;
            }
        }
        let mut covariance = residuals.scatter();
        for (at, &column) in columns.iter().enumerate() {
            covariance[(at, at)] += least_variances[column];
        }
        Ok(Self {
            columns,
            covariance,
        })
    }
}

/// A [`Discriminant`] that is ready to be evaluated.
///
/// Below, Σ is the covariance, c the average of the class means, and m a class's mean less c.
#[derive(Debug, Clone)]
pub struct LinearScorer {
    /// Each class's row is mᵀ Σ⁻¹, with zero for a missing feature.
    pub weights: Matrix,
    /// This holds mᵀ Σ⁻¹ m for every two classes.
    pub gram: Matrix,
    centre: Vec<f64>,
    missing: Vec<bool>,
    centred: Vec<f64>,
}

impl LinearScorer {
    pub fn new(discriminant: &Discriminant) -> Self {
        let (classes, width) = discriminant.means.dim();
        let mut scorer = Self {
            weights: Matrix::zeros(classes, width),
            gram: Matrix::zeros(classes, classes),
            centre: discriminant.means.column_means(),
            missing: vec![true; width],
            centred: vec![0.0; width],
        };
        scorer.exclude(discriminant, &vec![false; width]);
        scorer
    }

    /// How many directions the class means span, given the eigenvalues of [`Self::gram`].
    pub fn dimensions(spreads: &[f64]) -> usize {
        let least = (LEAST_SPREAD_SHARE * spreads[0]).max(0.0);
        spreads.iter().filter(|spread| **spread > least).count()
    }

    /// Becomes what training without the `missing` features would have given.
    pub fn exclude(&mut self, discriminant: &Discriminant, missing: &[bool]) {
        let means = discriminant.means.clone().centred(&self.centre);
        for block in &discriminant.blocks {
            let has_changed = block
                .columns
                .iter()
                .any(|&at| missing[at] != self.missing[at]);
            if has_changed {
                self.solve(block, discriminant.shrinkage, &means, missing);
            }
        }
        self.missing.copy_from_slice(missing);
        let classes = means.nrows();
        self.gram = Matrix::from_fn(classes, classes, |a, b| {
            dot(self.weights.row(a), means.row(b))
        });
    }

    /// Finds the weights of one block's columns.
    fn solve(&mut self, block: &Block, shrinkage: f64, means: &Matrix, missing: &[bool]) {
        let present: Vec<usize> = (0..block.columns.len())
            .filter(|&at| !missing[block.columns[at]])
            .collect();
        let covariance = block
            .covariance
            .select_rows(&present)
            .select_columns(&present);
        let factor = Cholesky::new(&covariance, shrinkage);
        let columns: Vec<usize> = present.iter().map(|&at| block.columns[at]).collect();
        for (weights, mean) in self.weights.rows_mut().zip(means.rows()) {
            let mut solved: Vec<f64> = columns.iter().map(|&column| mean[column]).collect();
            factor.solve(&mut solved);
            for &column in &block.columns {
                weights[column] = 0.0;
            }
            for (&column, weight) in columns.iter().zip(solved) {
                weights[column] = weight;
            }
        }
    }

    /// Writes mᵀ Σ⁻¹ (x − c) for each class.
    pub fn project(&mut self, features: &[f64], products: &mut [f64]) {
        for ((centred, value), centre) in self.centred.iter_mut().zip(features).zip(&self.centre) {
            *centred = value - centre;
        }
        for (product, weights) in products.iter_mut().zip(self.weights.rows()) {
            *product = dot(weights, &self.centred);
        }
    }
}
