//! The inverse of the covariance within classes, in which drift is measured.

use crate::learn::Learned;
use crate::math::Cholesky;

/// The covariance of one session is trusted no further than this in another.
const LEAST_SHRINKAGE: f64 = 0.4;

#[derive(Debug, Clone)]
pub enum Precision {
    /// These are the columns and the factor of each block of LDA's covariance.
    Blocks(Vec<(Vec<usize>, Cholesky)>),
    /// Other heads keep no covariance, so their features are taken as independent.
    Variances(Vec<f64>),
}

impl Precision {
    pub fn new(learned: &Learned) -> Self {
        let Some(discriminant) = learned
            .classifier
            .discriminant()
            .filter(|_| learned.transforms.is_empty())
        else {
            return Self::Variances(learned.summary.variances.column_means());
        };
        let shrinkage = discriminant.shrinkage.max(LEAST_SHRINKAGE);
        let mut blocks = Vec::new();
        for block in &discriminant.blocks {
            blocks.push((
                block.columns.clone(),
                Cholesky::new(&block.covariance, shrinkage),
            ));
        }
        Self::Blocks(blocks)
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vector.to_vec();
        match self {
            Self::Blocks(blocks) => {
                for (columns, factor) in blocks {
                    let mut part: Vec<f64> = columns.iter().map(|&at| vector[at]).collect();
                    factor.solve(&mut part);
                    for (&at, value) in columns.iter().zip(part) {
                        product[at] = value;
                    }
                }
            }
            Self::Variances(variances) => {
                for (value, variance) in product.iter_mut().zip(variances) {
                    *value /= variance;
                }
            }
        }
        product
    }
}
