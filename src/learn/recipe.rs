//! The whole way from feature vectors to a trained classifier.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::calibration::calibrate;
use super::classifier::{ClassifierSettings, Fitted};
use super::examples::Examples;
use super::gaussian::{Gaussian, NaiveBayes};
use super::transform::{Transform, TransformSettings};
use crate::base::error::{Context, Result, ensure, error, within};
use crate::base::yaml::Part;

/// Training windows farther from their class than this quantile of the chi-square distribution are left out.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outliers {
    pub quantile: f64,
}

impl Outliers {
    /// Whether each row stays. At least half of every class does.
    pub(super) fn inliers(self, examples: &Examples) -> Result<Vec<bool>> {
        let limit = ChiSquared::new(examples.width() as f64).at("outliers")?.inverse_cdf(self.quantile);
        let mut stays = vec![true; examples.len()];
        for (class, gaussian) in Gaussian::of_classes(examples, 0.0)?.iter().enumerate() {
            let (rows, mut density) = (examples.rows_of(class), gaussian.density());
            let distances: Vec<f64> =
                rows.iter().map(|&row| density.squared_distance(examples.features.row(row))).collect();
            let mut sorted = distances.clone();
            sorted.sort_by(f64::total_cmp);
            let limit = limit.max(sorted.get(sorted.len() / 2).copied().unwrap_or(0.0));
            rows.iter().zip(distances).for_each(|(&row, distance)| stays[row] = distance <= limit);
        }
        Ok(stays)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Recipe<'a> {
    pub outliers: Option<Outliers>,
    pub transforms: &'a [Part<TransformSettings>],
    pub classifier: &'a ClassifierSettings,
    /// Whether the confidence is scaled to match the accuracy on held-out repetitions.
    pub calibrate: bool,
}

/// All that is learned from feature vectors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Learned {
    /// The features that are used, as positions in the whole vector.
    pub columns: Vec<usize>,
    /// Those features in each class, from which missing ones are estimated.
    pub summary: NaiveBayes,
    /// Taken off those features first. Recalibration sets it.
    pub offset: Vec<f64>,
    pub transforms: Vec<Transform>,
    pub classifier: Fitted,
    /// Scores are divided by this before they become confidences.
    pub temperature: f64,
    /// Where repetitions were held out in training, how their windows of each class (row) were decoded (column).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub held_out_confusion: Vec<Vec<u64>>,
}

impl Recipe<'_> {
    pub fn check(&self) -> Result<()> {
        within("quantile", self.outliers.map_or(0.5, |outliers| outliers.quantile), 0.5, 0.999_999).at("outliers")?;
        self.transforms.iter().try_for_each(|part| part.0.check().at(part.name()))?;
        self.classifier.check().at(Part(self.classifier).name())
    }

    /// Learns from those of `columns` that are not constant. Every class needs at least two rows.
    pub fn fit(&self, examples: &Examples, columns: &[usize]) -> Result<Learned> {
        ensure!(examples.features.iter().all(|value| value.abs() < 1e150), "a feature is too large to compute with");
        let (variances, means) = (examples.features.column_variances(), examples.features.column_means());
        let varies = |column: &usize| variances[*column] > (1e-12 * means[*column]).powi(2);
        let columns: Vec<usize> = columns.iter().copied().filter(varies).collect();
        ensure!(!columns.is_empty(), "every feature is constant, so there is nothing to learn from");
        let mut examples = examples.with_columns(&columns);
        if let Some(outliers) = self.outliers {
            let stays = outliers.inliers(&examples)?;
            examples = examples.rows_where(|row| stays[row]);
        }
        let (summary, mut transforms) = (NaiveBayes::fit(&examples), Vec::new());
        for Part(settings) in self.transforms {
            let transform = settings.fit(&examples)?;
            let features = transform.apply_to_rows(&examples.features);
            match transform {
                Transform::Scale { .. } => examples.features = features,
                Transform::Project { .. } => examples = examples.with_features(features),
            }
            transforms.push(transform);
        }
        let (mut shrinkages, mut temperature, mut held_out_confusion) =
            (self.classifier.shrinkages(true), 1.0, Vec::new());
        if self.calibrate || shrinkages.len() > 1 {
            let found = calibrate(self.classifier, &examples)?;
            (shrinkages, held_out_confusion) = (vec![found.shrinkage], found.confusion);
            temperature = if self.calibrate { found.temperature } else { 1.0 };
        }
        let classifier =
            self.classifier.fit(&examples, &shrinkages)?.pop().ok_or_else(|| error!("no classifier was fitted"))?;
        let offset = vec![0.0; columns.len()];
        Ok(Learned { columns, summary, offset, transforms, classifier, temperature, held_out_confusion })
    }
}

impl Learned {
    /// Whether the parts fit each other, `classes` classes and feature vectors of `width`.
    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        let used = self.columns.len();
        let is_rising =
            self.columns.is_sorted_by(|a, b| a < b) && self.columns.last().is_some_and(|last| *last < width);
        ensure!(is_rising, "`columns` is not rising positions among the {width} features");
        ensure!(self.offset.len() == used, "`offset` has {} values; expected {used}", self.offset.len());
        within("temperature", self.temperature, 1e-3, 1e7)?;
        let confusion = &self.held_out_confusion;
        let is_square = confusion.len() == classes && confusion.iter().all(|row| row.len() == classes);
        ensure!(confusion.is_empty() || is_square, "`held_out_confusion` is not {classes} by {classes}");
        self.summary.check(classes, used)?;
        let inputs = self.transforms.iter().try_fold(used, |width, transform| transform.output_width(width))?;
        self.classifier.check(classes, inputs)
    }

    /// A warning for each PCA among `settings` that got fewer components than it asked for.
    pub fn missing_components(&self, settings: &[Part<TransformSettings>]) -> Vec<String> {
        let warning = |both: (&Part<TransformSettings>, &Transform)| match both {
            (Part(TransformSettings::Pca { components }), Transform::Project { directions, .. })
                if directions.nrows() < *components =>
            {
                Some(format!("`pca` asks for {components} components, and there are only {}", directions.nrows()))
            }
            _ => None,
        };
        settings.iter().zip(&self.transforms).filter_map(warning).collect()
    }

    /// Whether each input of the classifier is one feature, at most scaled.
    pub fn keeps_features_apart(&self) -> bool {
        self.transforms.iter().all(|transform| matches!(transform, Transform::Scale { .. }))
    }
}
