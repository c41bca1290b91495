//! Linear discriminant analysis (Fisher 1936), the usual classifier of EMG.

use std::sync::Arc;

use semg_base::error::Result;
use serde::{Deserialize, Serialize};

use super::{ClassMeans, Classifier, Head, Kind, Size, Tuning, shrinkage};
use crate::math::{Block, Discriminant, Examples, LinearScorer, Matrix};
use crate::record::Record;

pub const HEAD: Kind = Kind::of::<Lda>("lda");

/// A direction in which the classes have moved may move again, so this share of the change joins
/// the covariance.
const CHANGE_IN_COVARIANCE: f64 = 0.25;
/// The old covariance fits a new placement less exactly.
const LEAST_SHRINKAGE_AFTER_A_MOVE: f64 = 0.3;

/// A class with the mean μ scores μᵀ Σ⁻¹ x − μᵀ Σ⁻¹ μ / 2, where Σ is the covariance within
/// classes.
///
/// All classes have the same prior. By default, `shrinkage` is chosen in training.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Lda {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shrinkage: Option<f64>,
}

impl Head for Lda {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        let shrinkage = self.shrinkage.unwrap_or(shrinkage::UNTUNED);
        let discriminant = Discriminant::fit(examples, shrinkage, false)?;
        Ok(Box::new(Linear::new(discriminant)))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        Ok(Box::new(Linear::restore(stored, size)?))
    }

    fn check(&self) -> Result<()> {
        shrinkage::check(self.shrinkage)
    }

    fn tuning(&self) -> Option<&dyn Tuning> {
        self.shrinkage.is_none().then_some(self)
    }
}

impl Tuning for Lda {
    fn candidates(&self, is_repeated: bool) -> Vec<f64> {
        shrinkage::candidates(is_repeated)
    }

    fn fit_each(&self, examples: &Examples, values: &[f64]) -> Result<Vec<Box<dyn Classifier>>> {
        let pooled = Discriminant::fit(examples, 0.0, false)?;
        let mut classifiers: Vec<Box<dyn Classifier>> = Vec::new();
        for &shrinkage in values {
            let shrunk = Discriminant {
                shrinkage,
                ..pooled.clone()
            };
            classifiers.push(Box::new(Linear::new(shrunk)));
        }
        Ok(classifiers)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Linear {
    discriminant: Arc<Discriminant>,
    pub scorer: LinearScorer,
}

impl Linear {
    pub fn new(discriminant: Discriminant) -> Self {
        Self {
            scorer: LinearScorer::new(&discriminant),
            discriminant: Arc::new(discriminant),
        }
    }

    pub fn restore(stored: &Record, size: Size) -> Result<Self> {
        let mut blocks = Vec::new();
        for block in stored.get::<Vec<Record>>("blocks")? {
            blocks.push(Block {
                columns: block.get("columns")?,
                covariance: block.get("covariance")?,
            });
        }
        let discriminant = Discriminant {
            means: stored.get("means")?,
            blocks,
            shrinkage: stored.get("shrinkage")?,
        };
        discriminant.check(size.classes, size.width)?;
        Ok(Self::new(discriminant))
    }
}

impl Classifier for Linear {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        self.scorer.project(features, scores);
        for (class, score) in scores.iter_mut().enumerate() {
            *score -= self.scorer.gram[(class, class)] / 2.0;
        }
    }

    fn store(&self) -> Record {
        let mut blocks = Vec::new();
        for Block {
            columns,
            covariance,
        } in &self.discriminant.blocks
        {
            blocks.push(
                Record::new()
                    .with("columns", columns)
                    .with("covariance", covariance),
            );
        }
        Record::new()
            .with("means", &self.discriminant.means)
            .with("blocks", &blocks)
            .with("shrinkage", &self.discriminant.shrinkage)
    }

    fn exclude(&mut self, missing: &[bool]) -> bool {
        self.scorer.exclude(&self.discriminant, missing);
        true
    }

    fn discriminant(&self) -> Option<&Discriminant> {
        Some(&self.discriminant)
    }

    fn class_means(&mut self) -> Option<&mut dyn ClassMeans> {
        Some(self)
    }
}

impl ClassMeans for Linear {
    fn move_to(&mut self, means: Matrix, changes: &Matrix) {
        let discriminant = Arc::make_mut(&mut self.discriminant);
        let weight = CHANGE_IN_COVARIANCE / changes.nrows() as f64;
        for block in &mut discriminant.blocks {
            let scatter = changes.select_columns(&block.columns).scatter();
            block.covariance.scaled_add(weight, &*scatter);
        }
        discriminant.means = means;
        discriminant.shrinkage = discriminant.shrinkage.max(LEAST_SHRINKAGE_AFTER_A_MOVE);
        self.scorer = LinearScorer::new(discriminant);
    }

    fn blend(&mut self, towards: &[usize], share: f64) {
        let discriminant = Arc::make_mut(&mut self.discriminant);
        // Across blocks there is no covariance to blend with.
        if let [block] = &mut discriminant.blocks[..] {
            let turned = block
                .covariance
                .select_rows(towards)
                .select_columns(towards);
            block.covariance = block.covariance.blended(&turned, share);
            self.scorer = LinearScorer::new(discriminant);
        }
    }
}
