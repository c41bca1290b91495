//! The whole way from feature vectors to a trained classifier.

use semg_base::error::{Context, Result, ensure, error};
use semg_base::yaml::Part;

use super::calibration::{Calibration, calibrate};
use super::learned::Learned;
use super::outliers::Outliers;
use super::transform::{Transform, TransformSettings};
use crate::heads::{Classifier, HeadSettings};
use crate::math::{DiagonalGaussians, Examples};

/// The square of a larger feature would overflow.
const LARGEST_FEATURE: f64 = 1e150;
/// A feature that spreads by less than this share of its mean is constant but for rounding.
const LEAST_RELATIVE_SPREAD: f64 = 1e-12;

/// The steps of a pipeline that work on feature vectors.
#[derive(Debug, Clone, Copy)]
pub struct Learner<'a> {
    pub outliers: Option<Outliers>,
    pub transforms: &'a [Part<TransformSettings>],
    pub classifier: &'a HeadSettings,
    /// Whether the confidence is scaled to match the accuracy on held-out repetitions.
    pub calibrate: bool,
    /// Whether a head that is tuned takes its most cautious setting, whatever the examples say.
    pub is_wary: bool,
}

impl Learner<'_> {
    pub fn check(&self) -> Result<()> {
        if let Some(outliers) = self.outliers {
            outliers.check().at("outliers")?;
        }
        for transform in self.transforms {
            transform.0.check().at(transform.name())?;
        }
        self.classifier.check()
    }

    /// Learns from those of `columns` that are not constant. Every class needs at least two rows.
    pub fn fit(&self, examples: &Examples, columns: &[usize]) -> Result<Learned> {
        self.fit_with_mixtures(examples, None, columns)
    }

    /// Does the same, and learns from `mixtures` too. Each of those holds several repetitions, so
    /// they have no part in what is chosen or scored by holding repetitions out.
    pub fn fit_with_mixtures(
        &self,
        examples: &Examples,
        mixtures: Option<&Examples>,
        columns: &[usize],
    ) -> Result<Learned> {
        let columns = varying_columns(examples, columns)?;
        let mut examples = examples.with_columns(&columns);
        let holds_out = self.calibrate || self.classifier.head().tuning().is_some();
        let calibration = if holds_out {
            calibrate(self, &examples)?
        } else {
            Calibration::default()
        };
        if let Some(mixtures) = mixtures {
            examples.append(&mixtures.with_columns(&columns));
        }
        let mut examples = self.without_outliers(examples)?;
        let summary = DiagonalGaussians::fit(&examples);
        let transforms = self.fit_transforms(&mut examples)?;
        Ok(Learned {
            offset: vec![0.0; columns.len()],
            columns,
            summary,
            transforms,
            classifier: self.fit_head(&examples, calibration.tuned)?,
            temperature: if self.calibrate {
                calibration.temperature
            } else {
                1.0
            },
            held_out_confusion: calibration.confusion,
        })
    }

    pub(super) fn without_outliers(&self, examples: Examples) -> Result<Examples> {
        let Some(outliers) = self.outliers else {
            return Ok(examples);
        };
        let stays = outliers.inliers(&examples)?;
        Ok(examples.rows_where(|row| stays[row]))
    }

    /// Fits each transform in turn, and applies it to `examples`.
    pub(super) fn fit_transforms(&self, examples: &mut Examples) -> Result<Vec<Transform>> {
        let mut transforms = Vec::new();
        for Part(settings) in self.transforms {
            let transform = settings.fit(examples)?;
            let features = transform.apply_to_rows(&examples.features);
            match transform {
                Transform::Scale { .. } => examples.features = features,
                Transform::Project { .. } => *examples = examples.with_features(features),
            }
            transforms.push(transform);
        }
        Ok(transforms)
    }

    fn fit_head(&self, examples: &Examples, tuned: Option<f64>) -> Result<Box<dyn Classifier>> {
        let head = self.classifier.head();
        let Some((tuning, value)) = head.tuning().zip(tuned) else {
            return head.fit(examples);
        };
        let classifier = tuning.fit_each(examples, &[value])?.pop();
        classifier.ok_or_else(|| error!("no classifier was fitted"))
    }
}

fn varying_columns(examples: &Examples, columns: &[usize]) -> Result<Vec<usize>> {
    ensure!(
        examples
            .features
            .iter()
            .all(|value| value.abs() < LARGEST_FEATURE),
        "a feature is too large to compute with"
    );
    let variances = examples.features.column_variances();
    let means = examples.features.column_means();
    let mut varying = columns.to_vec();
    varying.retain(|&column| variances[column] > (LEAST_RELATIVE_SPREAD * means[column]).powi(2));
    ensure!(
        !varying.is_empty(),
        "every feature is constant, so there is nothing to learn from"
    );
    Ok(varying)
}
