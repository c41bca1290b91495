//! The classifiers: as a pipeline names them, as a model stores them, and ready to score.

use serde::{Deserialize, Serialize};

use super::discriminant::{Discriminant, DiscriminantScorer};
use super::examples::Examples;
use super::gaussian::{Density, Gaussian, NaiveBayes};
use super::knn::Knn;
use super::matrix::Matrix;
use super::network::{Network, Training};
use super::svm::Svm;
use crate::base::error::{Result, ensure, within};
use crate::base::yaml::defaults;

/// A `shrinkage` that is not given is chosen on held-out repetitions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ClassifierSettings {
    Lda {
        #[serde(skip_serializing_if = "Option::is_none")]
        shrinkage: Option<f64>,
    },
    RobustLda {
        #[serde(skip_serializing_if = "Option::is_none")]
        shrinkage: Option<f64>,
    },
    Qda {
        #[serde(skip_serializing_if = "Option::is_none")]
        shrinkage: Option<f64>,
    },
    NaiveBayes {},
    Knn {
        #[serde(default = "neighbours")]
        k: usize,
    },
    Svm {
        #[serde(default = "penalty")]
        c: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        gamma: Option<f64>,
    },
    Network {
        #[serde(skip_serializing_if = "Option::is_none")]
        hidden: Option<usize>,
        #[serde(default)]
        training: Training,
        #[serde(default = "epochs")]
        epochs: usize,
        #[serde(default)]
        seed: u64,
    },
}

defaults! {
    neighbours: usize = 5;
    penalty: f64 = 1.0;
    epochs: usize = 100;
}

const SHRINKAGES: [f64; 5] = [0.003, 0.01, 0.03, 0.1, 0.3];
/// One repetition shows nothing of how repetitions differ, so it always favours too little shrinkage.
const LEAST_SHRINKAGE_FROM_ONE_REPETITION: f64 = 0.1;

impl ClassifierSettings {
    pub fn check(&self) -> Result<()> {
        match *self {
            Self::Lda { shrinkage } | Self::RobustLda { shrinkage } | Self::Qda { shrinkage } => {
                within("shrinkage", shrinkage.unwrap_or(0.0), 0.0, 1.0)
            }
            Self::NaiveBayes {} => Ok(()),
            Self::Knn { k } => within("k", k, 1, 1000),
            Self::Svm { c, gamma } => within("c", c, 1e-6, 1e6).and(within("gamma", gamma.unwrap_or(1.0), 1e-12, 1e12)),
            Self::Network { hidden, epochs, .. } => {
                within("hidden", hidden.unwrap_or(1), 1, 10_000).and(within("epochs", epochs, 1, 100_000))
            }
        }
    }

    /// The shrinkages to choose from. A classifier that has none gets one, and ignores it.
    pub(super) fn shrinkages(&self, several_repetitions: bool) -> Vec<f64> {
        match *self {
            Self::Lda { shrinkage } | Self::RobustLda { shrinkage } | Self::Qda { shrinkage } => {
                let allowed = |value: &f64| several_repetitions || *value >= LEAST_SHRINKAGE_FROM_ONE_REPETITION;
                shrinkage.map_or(SHRINKAGES.into_iter().filter(allowed).collect(), |given| vec![given])
            }
            _ => vec![0.0],
        }
    }

    /// A classifier for each of `shrinkages`.
    pub(super) fn fit(&self, examples: &Examples, shrinkages: &[f64]) -> Result<Vec<Fitted>> {
        Ok(match *self {
            Self::Lda { .. } | Self::RobustLda { .. } => {
                let robust = matches!(self, Self::RobustLda { .. });
                let pooled = Discriminant::fit(examples, 0.0, robust)?;
                let shrunk = |&shrinkage: &f64| {
                    let mut fitted = Discriminant { shrinkage, ..pooled.clone() };
                    if robust {
                        fitted.fit_shapes(examples);
                    }
                    Fitted::Lda(fitted)
                };
                shrinkages.iter().map(shrunk).collect()
            }
            Self::Qda { .. } => shrinkages
                .iter()
                .map(|&shrinkage| Gaussian::of_classes(examples, shrinkage).map(Fitted::Qda))
                .collect::<Result<_>>()?,
            Self::NaiveBayes {} => vec![Fitted::NaiveBayes(NaiveBayes::fit(examples))],
            Self::Knn { k } => vec![Fitted::Knn(Knn::fit(examples, k))],
            Self::Svm { c, gamma } => vec![Fitted::Svm(Svm::fit(examples, c, gamma)?)],
            Self::Network { hidden, training, epochs, seed } => {
                vec![Fitted::Network(Network::fit(examples, hidden, training, epochs, seed)?)]
            }
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fitted {
    Lda(Discriminant),
    Qda(Vec<Gaussian>),
    NaiveBayes(NaiveBayes),
    Knn(Knn),
    Svm(Svm),
    Network(Network),
}

impl Fitted {
    pub(super) fn check(&self, classes: usize, width: usize) -> Result<()> {
        match self {
            Self::Lda(fitted) => fitted.check(classes, width),
            Self::Qda(fitted) => {
                ensure!(fitted.len() == classes, "`qda` has {} classes; expected {classes}", fitted.len());
                fitted.iter().try_for_each(|class| class.check(width))
            }
            Self::NaiveBayes(fitted) => fitted.check(classes, width),
            Self::Knn(fitted) => fitted.check(classes, width),
            Self::Svm(fitted) => fitted.check(classes, width),
            Self::Network(fitted) => fitted.check(classes, width),
        }
    }

    /// A row of scores for each row of `features`.
    pub(super) fn score_all(&self, features: &Matrix, classes: usize) -> Matrix {
        let (mut scorer, mut scores) = (Scorer::new(self), Matrix::zeros(features.nrows(), classes));
        features.rows().zip(scores.rows_mut()).for_each(|(row, scores)| scorer.score(self, row, scores));
        scores
    }
}

/// What scoring with one [`Fitted`] needs beside it: factorisations, and scratch space.
#[derive(Debug, Clone, Default)]
pub(super) struct Scorer {
    pub discriminant: Option<DiscriminantScorer>,
    densities: Vec<Density>,
    nearest: Vec<(f64, usize)>,
    scratch: [Vec<f64>; 2],
}

impl Scorer {
    pub fn new(fitted: &Fitted) -> Self {
        match fitted {
            Fitted::Lda(fitted) => Self { discriminant: Some(DiscriminantScorer::new(fitted)), ..Self::default() },
            Fitted::Qda(classes) => {
                Self { densities: classes.iter().map(Gaussian::density).collect(), ..Self::default() }
            }
            _ => Self::default(),
        }
    }

    /// Each class's log-probability, up to a constant and a scale.
    pub fn score(&mut self, fitted: &Fitted, features: &[f64], scores: &mut [f64]) {
        match fitted {
            Fitted::Lda(_) => self.discriminant.iter_mut().for_each(|scorer| scorer.score(features, scores)),
            Fitted::Qda(_) => {
                scores
                    .iter_mut()
                    .zip(&mut self.densities)
                    .for_each(|(score, class)| *score = class.log_likelihood(features));
            }
            Fitted::NaiveBayes(fitted) => fitted.score(features, &[], scores),
            Fitted::Knn(fitted) => fitted.score(features, &mut self.nearest, scores),
            Fitted::Svm(fitted) => fitted.score(features, &mut self.scratch, scores),
            Fitted::Network(fitted) => fitted.score(features, &mut self.scratch[0], scores),
        }
    }
}
