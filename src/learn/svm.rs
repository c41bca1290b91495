//! One-against-one support vector machines with a Gaussian kernel, solved by linfa-svm.

use indexmap::IndexSet;
use linfa::prelude::{Dataset, Fit};
use ndarray::Array1;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::examples::Examples;
use super::matrix::{Matrix, largest_at};
use crate::base::error::{Context, Result, ensure};
use crate::signal::lanes::squared_distance;

/// The solver holds a pair's whole kernel matrix, so a larger class is thinned evenly to this many windows.
const MAX_WINDOWS_PER_CLASS: usize = 1000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Svm {
    gamma: f64,
    support_vectors: Matrix,
    machines: Vec<Machine>,
}

/// Its margin is positive for the first of its classes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Machine {
    classes: [usize; 2],
    /// Rows of `support_vectors`, each with its signed weight.
    weights: Vec<(usize, f64)>,
    bias: f64,
}

impl Svm {
    /// Without a `gamma`, it is one over the number of features times their variance, as in scikit-learn.
    pub fn fit(examples: &Examples, c: f64, gamma: Option<f64>) -> Result<Self> {
        let gamma = gamma.unwrap_or_else(|| (examples.width() as f64 * examples.features.var(0.0)).max(1e-200).recip());
        let thinned = |class: usize| {
            let rows = examples.rows_of(class);
            let count = rows.len().min(MAX_WINDOWS_PER_CLASS);
            (0..count).map(|at| rows[at * rows.len() / count]).collect::<Vec<usize>>()
        };
        let fit_pair = |classes: [usize; 2]| {
            let rows = classes.map(thinned).concat();
            let targets: Array1<bool> = rows.iter().map(|&row| examples.labels[row] == classes[0]).collect();
            let dataset = Dataset::new((*examples.features.select_rows(&rows)).clone(), targets);
            // linfa's kernel takes a width, which is one over gamma.
            let settings = linfa_svm::Svm::<f64, bool>::params().pos_neg_weights(c, c).gaussian_kernel(gamma.recip());
            let solved = settings.eps(1e-3).fit(&dataset).at("the SVM could not be trained")?;
            let weights = rows.into_iter().zip(solved.alpha).filter(|(_, weight)| *weight != 0.0).collect();
            Ok(Machine { classes, weights, bias: if solved.rho.is_finite() { -solved.rho } else { 0.0 } })
        };
        let pairs: Vec<[usize; 2]> =
            (0..examples.classes).flat_map(|a| (a + 1..examples.classes).map(move |b| [a, b])).collect();
        let mut machines: Vec<Machine> = pairs.into_par_iter().map(fit_pair).collect::<Result<_>>()?;
        let mut rows = IndexSet::from([0]);
        for (row, _) in machines.iter_mut().flat_map(|machine| &mut machine.weights) {
            *row = rows.insert_full(*row).0;
        }
        Ok(Self { gamma, support_vectors: examples.features.select_rows(&Vec::from_iter(rows)), machines })
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        let rows = self.support_vectors.nrows();
        let fits = |machine: &Machine| {
            machine.classes.iter().all(|class| *class < classes) && machine.weights.iter().all(|(row, _)| *row < rows)
        };
        ensure!(self.machines.iter().all(fits), "`machines` names a movement or a support vector that the model lacks");
        ensure!(self.gamma > 0.0, "`gamma` is {}; expected more than zero", self.gamma);
        self.support_vectors.check_shape("support_vectors", rows, width)
    }

    /// Each pair of classes with its margin. `kernel` is scratch space.
    pub fn margins<'a>(
        &'a self,
        features: &[f64],
        kernel: &'a mut Vec<f64>,
    ) -> impl Iterator<Item = ([usize; 2], f64)> + 'a {
        kernel.clear();
        kernel
            .extend(self.support_vectors.rows().map(|vector| (-self.gamma * squared_distance(vector, features)).exp()));
        self.machines.iter().map(|machine| {
            (
                machine.classes,
                machine.bias + machine.weights.iter().map(|&(row, weight)| weight * kernel[row]).sum::<f64>(),
            )
        })
    }

    /// Twice each class's narrowest margin, with the class that wins most pairs on top.
    pub fn score(&self, features: &[f64], [kernel, votes]: &mut [Vec<f64>; 2], scores: &mut [f64]) {
        votes.clear();
        votes.resize(scores.len(), 0.0);
        scores.fill(f64::MAX);
        for ([a, b], margin) in self.margins(features, kernel) {
            votes[if margin > 0.0 { a } else { b }] += 1.0;
            (scores[a], scores[b]) = (scores[a].min(2.0 * margin), scores[b].min(-2.0 * margin));
        }
        let (winner, widest) = (largest_at(votes), largest_at(scores));
        if winner != widest {
            scores[winner] = scores[widest] + 1e-6;
        }
    }
}
