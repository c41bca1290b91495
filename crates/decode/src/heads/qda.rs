//! Quadratic discriminant analysis (Hastie et al. 2009, section 4.3).

use semg_base::error::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::{ClassMeans, Classifier, Head, Kind, Size, Tuning, shrinkage};
use crate::math::{Density, Examples, Gaussian, Matrix};
use crate::record::Record;

pub const HEAD: Kind = Kind::of::<Qda>("qda");

/// A class with the mean μ and its own covariance Σ scores −((x − μ)ᵀ Σ⁻¹ (x − μ) + ln|Σ|) / 2.
///
/// All classes have the same prior. By default, `shrinkage` is chosen in training.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Qda {
    #[serde(skip_serializing_if = "Option::is_none")]
    shrinkage: Option<f64>,
}

impl Head for Qda {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        fit(examples, self.shrinkage.unwrap_or(shrinkage::UNTUNED))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        let Size { classes, width } = size;
        let mut gaussians = Vec::new();
        for class in stored.get::<Vec<Record>>("classes")? {
            let mean: Vec<f64> = class.get("mean")?;
            ensure!(
                mean.len() == width,
                "`mean` has {} values; expected {width}",
                mean.len()
            );
            let covariance = class.matrix("covariance", width, width)?;
            gaussians.push(Gaussian { mean, covariance });
        }
        let found = gaussians.len();
        ensure!(
            found == classes,
            "`qda` has {found} classes; expected {classes}"
        );
        Ok(Box::new(Quadratic::new(gaussians)))
    }

    fn check(&self) -> Result<()> {
        shrinkage::check(self.shrinkage)
    }

    fn tuning(&self) -> Option<&dyn Tuning> {
        self.shrinkage.is_none().then_some(self)
    }
}

impl Tuning for Qda {
    fn candidates(&self, is_repeated: bool) -> Vec<f64> {
        shrinkage::candidates(is_repeated)
    }

    fn fit_each(&self, examples: &Examples, values: &[f64]) -> Result<Vec<Box<dyn Classifier>>> {
        values.iter().map(|&value| fit(examples, value)).collect()
    }
}

fn fit(examples: &Examples, shrinkage: f64) -> Result<Box<dyn Classifier>> {
    let classes = Gaussian::of_classes(examples, shrinkage)?;
    Ok(Box::new(Quadratic::new(classes)))
}

#[derive(Debug, Clone)]
struct Quadratic {
    classes: Vec<Gaussian>,
    densities: Vec<Density>,
}

impl Quadratic {
    fn new(classes: Vec<Gaussian>) -> Self {
        let densities = classes.iter().map(Gaussian::density).collect();
        Self { classes, densities }
    }
}

impl Classifier for Quadratic {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        for (score, density) in scores.iter_mut().zip(&mut self.densities) {
            *score = density.log_likelihood(features);
        }
    }

    fn store(&self) -> Record {
        let mut classes = Vec::new();
        for Gaussian { mean, covariance } in &self.classes {
            classes.push(
                Record::new()
                    .with("mean", mean)
                    .with("covariance", covariance),
            );
        }
        Record::new().with("classes", &classes)
    }

    fn class_means(&mut self) -> Option<&mut dyn ClassMeans> {
        Some(self)
    }
}

impl ClassMeans for Quadratic {
    fn move_to(&mut self, means: Matrix, _changes: &Matrix) {
        for (class, mean) in self.classes.iter_mut().zip(means.rows()) {
            class.mean = mean.to_vec();
        }
        self.densities = self.classes.iter().map(Gaussian::density).collect();
    }
}
