//! Linear discriminant analysis with shrinkage and equal priors, and its heavy-tailed refinement.
//!
//! The covariance itself is stored, not just the weights, so that features can be left out of a trained model exactly,
//! and so that it can be recalibrated without the recordings.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cholesky::Cholesky;
use super::examples::Examples;
use super::matrix::Matrix;
use crate::base::error::{Result, ensure, within};
use crate::base::limits::MAX_COVARIANCE_FEATURES;
use crate::base::names;
use crate::signal::lanes::dot;

/// Of the Student's t that `robust_lda` gives each class.
const DEGREES_OF_FREEDOM: f64 = 8.0;
/// How far a class's shape follows its own windows rather than those of all classes.
const OWN_SHAPE_SHARE: f64 = 0.5;
/// Directions in which the class means spread less than this, beside the widest, are empty.
const LEAST_SPREAD_SHARE: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Discriminant {
    /// A row for each class.
    pub means: Matrix,
    pub blocks: Vec<Block>,
    pub shrinkage: f64,
    /// For `robust_lda`, each class's covariance in the discriminant space.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shapes: Vec<Matrix>,
}

/// The within-class covariance of some columns, which are taken as independent of all others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    pub columns: Vec<usize>,
    pub covariance: Matrix,
}

impl Discriminant {
    /// Every class counts equally in the covariance, however many windows it has. `grouped` makes a block of each group.
    pub fn fit(examples: &Examples, shrinkage: f64, grouped: bool) -> Result<Self> {
        let (means, counts, least) = (examples.class_means(), examples.counts(), examples.least_variances());
        let grouped = grouped || examples.width() > MAX_COVARIANCE_FEATURES;
        let group_of = |column: usize| if grouped { examples.groups[column] } else { 0 };
        let block_of = |group: usize| {
            let columns: Vec<usize> = (0..examples.width()).filter(|&column| group_of(column) == group).collect();
            ensure!(
                columns.len() <= MAX_COVARIANCE_FEATURES,
                "{} features share one covariance; the limit is {MAX_COVARIANCE_FEATURES}: use fewer, or `pca`",
                columns.len()
            );
            let mut residuals = examples.features.select_columns(&columns);
            for (row, &label) in residuals.rows_mut().zip(&examples.labels) {
                let (mean, weight) = (means.row(label), ((counts[label] * examples.classes) as f64).sqrt().recip());
                row.iter_mut().zip(&columns).for_each(|(value, &column)| *value = (*value - mean[column]) * weight);
            }
            let mut covariance = residuals.scatter();
            columns.iter().enumerate().for_each(|(at, &column)| covariance[(at, at)] += least[column]);
            Ok(Block { columns, covariance })
        };
        let groups = names::distinct((0..examples.width()).map(group_of));
        let blocks = groups.into_par_iter().map(block_of).collect::<Result<_>>()?;
        Ok(Self { means, blocks, shrinkage, shapes: Vec::new() })
    }

    /// Learns each class's shape in the discriminant space, which turns LDA into `robust_lda`.
    pub fn fit_shapes(&mut self, examples: &Examples) {
        self.shapes.clear();
        let plain = DiscriminantScorer::new(self);
        let space = Space::new(&plain.gram);
        let projected = Matrix::from(examples.features.dot(&space.whitening.dot(&*plain.weights).t()));
        let of_class = |class: usize| {
            let rows = projected.select_rows(&examples.rows_of(class));
            let (mean, count) = (rows.column_means(), rows.nrows().max(1));
            &*rows.centred(&mean).scatter() / count as f64
        };
        let own: Vec<_> = (0..examples.classes).map(of_class).collect();
        let common = own.iter().fold(Matrix::zeros(own.len(), own.len()).to_owned(), |sum, own| (&*sum + own).into());
        // Windows fitted with more features than they can pin down look tighter than new ones will be.
        let floor = ndarray::Array2::<f64>::eye(own.len()) * 1e-3;
        let common = &*common * ((1.0 - OWN_SHAPE_SHARE) / own.len() as f64) + &*space.emptiness + floor;
        self.shapes = own.into_iter().map(|own| (own * OWN_SHAPE_SHARE + &common).into()).collect();
    }

    /// The Fisher projection: a row for each direction that separates classes, the best first, with unit spread within.
    pub fn directions(&self) -> Matrix {
        let scorer = DiscriminantScorer::new(self);
        let (spreads, vectors) = scorer.gram.eigen();
        let count = spreads.iter().filter(|spread| **spread > LEAST_SPREAD_SHARE * spreads[0]).count().max(1);
        let scaled = Matrix::from_fn(count, spreads.len(), |i, j| vectors[(i, j)] / spreads[i].max(1e-200).sqrt());
        scaled.dot(&*scorer.weights).into()
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        self.means.check_shape("means", classes, width)?;
        within("shrinkage", self.shrinkage, 0.0, 1.0)?;
        let mut columns: Vec<usize> = self.blocks.iter().flat_map(|block| block.columns.clone()).collect();
        columns.sort_unstable();
        ensure!(columns.into_iter().eq(0..width), "`blocks` do not hold each of the {width} features once");
        for Block { columns, covariance } in &self.blocks {
            covariance.check_shape("covariance", columns.len(), columns.len())?;
        }
        ensure!([0, classes].contains(&self.shapes.len()), "{} `shapes`; expected {classes}", self.shapes.len());
        self.shapes.iter().try_for_each(|shape| shape.check_shape("shapes", classes, classes))
    }
}

/// The span of the class means, whitened symmetrically so that its axes stay put when features are left out.
#[derive(Debug, Clone)]
struct Space {
    whitening: Matrix,
    /// A row for each class.
    means: Matrix,
    /// Projects on what is outside the span.
    emptiness: Matrix,
    dimensions: usize,
}

impl Space {
    fn new(gram: &Matrix) -> Self {
        let (spreads, vectors) = gram.eigen();
        let dimensions = spreads.iter().filter(|spread| **spread > (LEAST_SPREAD_SHARE * spreads[0]).max(0.0)).count();
        let size = spreads.len();
        let with_spreads = |inside: fn(f64) -> f64, outside: f64| {
            let value = |i: usize| if i < dimensions { inside(spreads[i]) } else { outside };
            Matrix::from(vectors.t().dot(&*Matrix::from_fn(size, size, |i, j| value(i) * vectors[(i, j)])))
        };
        Self {
            whitening: with_spreads(|spread| spread.sqrt().recip(), 0.0),
            means: with_spreads(f64::sqrt, 0.0),
            emptiness: with_spreads(|_| 0.0, 1.0),
            dimensions,
        }
    }
}

#[derive(Debug, Clone)]
pub struct DiscriminantScorer {
    /// The centred class means times the inverse covariance; zero for a missing feature.
    weights: Matrix,
    centre: Vec<f64>,
    missing: Vec<bool>,
    /// The products of the centred class means, in the metric of the covariance.
    gram: Matrix,
    space: Option<Space>,
    /// Each with its log-determinant.
    shapes: Vec<(Cholesky, f64)>,
    centred: Vec<f64>,
    point: Vec<f64>,
    deviation: Vec<f64>,
}

impl DiscriminantScorer {
    pub fn new(fitted: &Discriminant) -> Self {
        let (classes, width) = fitted.means.dim();
        let shapes = fitted.shapes.iter().map(|shape| Cholesky::new(shape, 0.0));
        let mut scorer = Self {
            weights: Matrix::zeros(classes, width),
            centre: fitted.means.column_means(),
            missing: vec![true; width],
            gram: Matrix::zeros(classes, classes),
            space: None,
            shapes: shapes.map(|factor| (factor.clone(), factor.log_determinant())).collect(),
            centred: vec![0.0; width],
            point: vec![0.0; classes],
            deviation: vec![0.0; classes],
        };
        scorer.exclude(fitted, &vec![false; width]);
        scorer
    }

    /// Becomes the classifier that training without the `missing` features would have given.
    pub fn exclude(&mut self, fitted: &Discriminant, missing: &[bool]) {
        let means = fitted.means.clone().centred(&self.centre);
        for block in
            fitted.blocks.iter().filter(|block| block.columns.iter().any(|&at| missing[at] != self.missing[at]))
        {
            let present: Vec<usize> = (0..block.columns.len()).filter(|&at| !missing[block.columns[at]]).collect();
            let factor =
                Cholesky::new(&block.covariance.select_rows(&present).select_columns(&present), fitted.shrinkage);
            for (weights, mean) in self.weights.rows_mut().zip(means.rows()) {
                let mut solved: Vec<f64> = present.iter().map(|&at| mean[block.columns[at]]).collect();
                factor.solve(&mut solved);
                block.columns.iter().for_each(|&column| weights[column] = 0.0);
                present.iter().zip(solved).for_each(|(&at, weight)| weights[block.columns[at]] = weight);
            }
        }
        self.missing.copy_from_slice(missing);
        self.gram = Matrix::from_fn(means.nrows(), means.nrows(), |a, b| dot(self.weights.row(a), means.row(b)));
        self.space = (!self.shapes.is_empty()).then(|| Space::new(&self.gram));
    }

    pub fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        self.centred.iter_mut().zip(features).zip(&self.centre).for_each(|((out, x), centre)| *out = x - centre);
        scores.iter_mut().zip(self.weights.rows()).for_each(|(score, weights)| *score = dot(weights, &self.centred));
        let Some(space) = &self.space else {
            return scores.iter_mut().enumerate().for_each(|(class, score)| *score -= self.gram[(class, class)] / 2.0);
        };
        self.point.iter_mut().zip(space.whitening.rows()).for_each(|(out, row)| *out = dot(row, scores));
        let exponent = (DEGREES_OF_FREEDOM + space.dimensions as f64) / 2.0;
        for ((score, mean), (shape, log_determinant)) in scores.iter_mut().zip(space.means.rows()).zip(&self.shapes) {
            self.deviation.iter_mut().zip(&self.point).zip(mean).for_each(|((out, x), mean)| *out = x - mean);
            let distance = shape.squared_length(&mut self.deviation);
            *score = -log_determinant / 2.0 - exponent * (distance / DEGREES_OF_FREEDOM).ln_1p();
        }
    }
}
