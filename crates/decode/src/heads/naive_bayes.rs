//! Gaussian naive Bayes (Hastie et al. 2009, section 6.6.3).

use semg_base::error::Result;
use serde::{Deserialize, Serialize};

use super::{ClassMeans, Classifier, Head, Kind, Size};
use crate::math::{DiagonalGaussians, Examples, Matrix};
use crate::record::Record;

pub const HEAD: Kind = Kind::of::<NaiveBayes>("naive_bayes");

/// A class scores −Σ((x − μ)² / σ² + ln σ²) / 2, with its own mean μ and variance σ² of each
/// feature.
///
/// All classes have the same prior. It has no settings.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NaiveBayes {}

impl Head for NaiveBayes {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        Ok(Box::new(DiagonalGaussians::fit(examples)))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        let classes = DiagonalGaussians {
            means: stored.get("means")?,
            variances: stored.get("variances")?,
        };
        classes.check(size.classes, size.width)?;
        Ok(Box::new(classes))
    }
}

impl Classifier for DiagonalGaussians {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        Self::score(self, features, &[], scores);
    }

    fn store(&self) -> Record {
        Record::new()
            .with("means", &self.means)
            .with("variances", &self.variances)
    }

    fn class_means(&mut self) -> Option<&mut dyn ClassMeans> {
        Some(self)
    }
}

impl ClassMeans for DiagonalGaussians {
    fn move_to(&mut self, means: Matrix, _changes: &Matrix) {
        self.means = means;
    }
}
