//! Support vector machines (Cortes and Vapnik 1995), which linfa-svm solves.

use indexmap::IndexSet;
use linfa::prelude::{Dataset, Fit};
use ndarray::Array1;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::parallel;
use serde::{Deserialize, Serialize};

use super::{Classifier, Head, Kind, Size};
use crate::math::{Examples, Matrix, largest_at};
use crate::record::Record;
use crate::signal::lanes::squared_distance;

pub const HEAD: Kind = Kind::of::<Svm>("svm");

/// The solver holds a pair's whole kernel matrix, so a larger class is thinned evenly to this.
const MAX_WINDOWS_PER_CLASS: usize = 1000;
const SOLVER_TOLERANCE: f64 = 1e-3;
/// The class that wins most pairs is put this far above the next.
const WINNERS_LEAD: f64 = 1e-6;

/// Each pair of classes has a machine, with the margin Σ αᵢ exp(−γ |x − xᵢ|²) + b.
///
/// A class scores twice its narrowest margin, and the class that wins most pairs is on top. The
/// penalty `c` is 1 by default. `gamma` is by default one over the number of features times their
/// variance, as in scikit-learn.
#[derive(Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Svm {
    pub c: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
}

impl Default for Svm {
    fn default() -> Self {
        Self {
            c: 1.0,
            gamma: None,
        }
    }
}

impl Head for Svm {
    fn fit(&self, examples: &Examples) -> Result<Box<dyn Classifier>> {
        Ok(Box::new(self.fit_machines(examples)?))
    }

    fn restore(&self, stored: &Record, size: Size) -> Result<Box<dyn Classifier>> {
        let gamma: f64 = stored.get("gamma")?;
        ensure!(gamma > 0.0, "`gamma` is {gamma}; expected more than zero");
        let support_vectors: Matrix = stored.get("support_vectors")?;
        let rows = support_vectors.nrows();
        support_vectors.check_shape("support_vectors", rows, size.width)?;
        let mut machines = Vec::new();
        for machine in stored.get::<Vec<Record>>("machines")? {
            machines.push(Machine::restore(&machine, size.classes, rows)?);
        }
        Ok(Box::new(Machines::new(gamma, support_vectors, machines)))
    }

    fn check(&self) -> Result<()> {
        within("c", self.c, 1e-6, 1e6)?;
        within("gamma", self.gamma.unwrap_or(1.0), 1e-12, 1e12)
    }
}

impl Svm {
    pub fn fit_machines(&self, examples: &Examples) -> Result<Machines> {
        let total_variance = examples.width() as f64 * examples.features.var(0.0);
        let gamma = self.gamma.unwrap_or(total_variance.max(1e-200).recip());
        let mut pairs = Vec::new();
        for first in 0..examples.classes {
            pairs.extend((first + 1..examples.classes).map(|second| [first, second]));
        }
        let mut machines = parallel::try_map(&pairs, |&classes| {
            Machine::fit(examples, classes, self.c, gamma)
        })?;

        // Machines share their support vectors. One row is always kept, as no matrix may be empty.
        let mut kept = IndexSet::from([0]);
        for row in machines.iter_mut().flat_map(|machine| &mut machine.rows) {
            (*row, _) = kept.insert_full(*row);
        }
        let support_vectors = examples.features.select_rows(&Vec::from_iter(kept));
        Ok(Machines::new(gamma, support_vectors, machines))
    }
}

/// Its margin is positive for the first of its classes.
#[derive(Debug, Clone)]
pub struct Machine {
    classes: [usize; 2],
    /// These are its rows of the support vectors.
    rows: Vec<usize>,
    /// There is a signed weight for each of those rows.
    weights: Vec<f64>,
    bias: f64,
}

impl Machine {
    fn fit(examples: &Examples, classes: [usize; 2], c: f64, gamma: f64) -> Result<Self> {
        let rows = classes
            .map(|class| thinned(&examples.rows_of(class)))
            .concat();
        let features = examples.features.select_rows(&rows);
        let targets: Array1<bool> = rows
            .iter()
            .map(|&row| examples.labels[row] == classes[0])
            .collect();
        // linfa's kernel takes a width, which is one over gamma.
        let solved = linfa_svm::Svm::<f64, bool>::params()
            .pos_neg_weights(c, c)
            .gaussian_kernel(gamma.recip())
            .eps(SOLVER_TOLERANCE)
            .fit(&Dataset::new((*features).clone(), targets))
            .at("the SVM could not be trained")?;
        let bias = if solved.rho.is_finite() {
            -solved.rho
        } else {
            0.0
        };
        let (rows, weights) = rows
            .into_iter()
            .zip(solved.alpha)
            .filter(|(_, weight)| *weight != 0.0)
            .unzip();
        Ok(Self {
            classes,
            rows,
            weights,
            bias,
        })
    }

    fn store(&self) -> Record {
        Record::new()
            .with("classes", &self.classes.to_vec())
            .with("rows", &self.rows)
            .with("weights", &self.weights)
            .with("bias", &self.bias)
    }

    fn restore(stored: &Record, classes: usize, support_vectors: usize) -> Result<Self> {
        let [first, second] = stored.get::<Vec<usize>>("classes")?[..] else {
            bail!("a machine has not two `classes`");
        };
        let rows: Vec<usize> = stored.get("rows")?;
        ensure!(
            first.max(second) < classes && rows.iter().all(|row| *row < support_vectors),
            "`machines` names a movement or a support vector that the model lacks"
        );
        let weights: Vec<f64> = stored.get("weights")?;
        ensure!(
            weights.len() == rows.len(),
            "a machine has not one of `weights` for each of `rows`"
        );
        Ok(Self {
            classes: [first, second],
            rows,
            weights,
            bias: stored.get("bias")?,
        })
    }

    /// `kernel` has the kernel's value for each support vector.
    pub fn margin(&self, kernel: &[f64]) -> f64 {
        let terms = self.rows.iter().zip(&self.weights);
        self.bias
            + terms
                .map(|(&row, weight)| weight * kernel[row])
                .sum::<f64>()
    }
}

fn thinned(rows: &[usize]) -> Vec<usize> {
    let count = rows.len().min(MAX_WINDOWS_PER_CLASS);
    (0..count).map(|at| rows[at * rows.len() / count]).collect()
}

#[derive(Debug, Clone)]
pub struct Machines {
    gamma: f64,
    support_vectors: Matrix,
    pub machines: Vec<Machine>,
    pub kernel: Vec<f64>,
    votes: Vec<f64>,
}

impl Machines {
    fn new(gamma: f64, support_vectors: Matrix, machines: Vec<Machine>) -> Self {
        Self {
            gamma,
            kernel: vec![0.0; support_vectors.nrows()],
            support_vectors,
            machines,
            votes: Vec::new(),
        }
    }

    pub fn evaluate_kernel(&mut self, features: &[f64]) {
        for (value, vector) in self.kernel.iter_mut().zip(self.support_vectors.rows()) {
            *value = (-self.gamma * squared_distance(vector, features)).exp();
        }
    }
}

impl Classifier for Machines {
    fn score(&mut self, features: &[f64], scores: &mut [f64]) {
        self.evaluate_kernel(features);
        self.votes.clear();
        self.votes.resize(scores.len(), 0.0);
        scores.fill(f64::MAX);
        for machine in &self.machines {
            let [first, second] = machine.classes;
            let margin = machine.margin(&self.kernel);
            self.votes[if margin > 0.0 { first } else { second }] += 1.0;
            scores[first] = scores[first].min(2.0 * margin);
            scores[second] = scores[second].min(-2.0 * margin);
        }
        let winner = largest_at(&self.votes);
        let widest = largest_at(scores);
        if winner != widest {
            scores[winner] = scores[widest] + WINNERS_LEAD;
        }
    }

    fn store(&self) -> Record {
        let machines: Vec<Record> = self.machines.iter().map(Machine::store).collect();
        Record::new()
            .with("gamma", &self.gamma)
            .with("support_vectors", &self.support_vectors)
            .with("machines", &machines)
    }
}
