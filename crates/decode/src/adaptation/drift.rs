//! Follows slow drift, from stretches of signal whose movement the decoder is sure of.
//!
//! A window x of class c is modelled as μ(c) + d(c) + Eᵀ z + noise. Here μ is the calibrated mean
//! and the noise has the calibrated covariance Σ. Two things are learned:
//!
//! - The offsets d. Each stretch moves its own class towards itself, and all classes a little.
//! - The rows of E, which are the errors of recent contractions. What has varied will vary again,
//!   so z is estimated for each window and Eᵀ z is taken off it. This equals LDA with Σ + w Eᵀ E,
//!   at the cost of a few rows instead of a whole matrix.

use semg_base::error::{Result, ensure};

use super::precision::Precision;
use crate::math::{Cholesky, Matrix, softmax};
use crate::model::Model;
use crate::record::Record;
use crate::signal::lanes::{add_scaled, dot};

const STRETCH_MS: f64 = 500.0;
/// Each stretch moves all classes by this share of its error.
const SHARED_RATE: f64 = 0.01;
/// Its own class moves as though the calibration counted for this many stretches, and never slower
/// than the least rate.
const CALIBRATION_STRETCHES: f64 = 12.0;
const LEAST_OWN_RATE: f64 = 0.02;
/// No class moves further than this, in standard deviations within a class and as the RMS over all
/// features.
const BOUND: f64 = 3.0;
/// E has at most this many rows. A row is the mean error of up to this many stretches in a row.
const MAX_ERRORS: usize = 64;
const STRETCHES_PER_ERROR: usize = 10;
/// This is the variance of z, for each stretch that went into its row.
const ERROR_WEIGHT: f64 = 0.005;
/// LDA takes its many features for more evidence than they are.
const TEMPERATURE: f64 = 2.0;

/// One row of E.
#[derive(Debug, Clone)]
struct Contraction {
    error: Vec<f64>,
    stretches: usize,
}

#[derive(Debug, Clone)]
pub struct DriftState {
    /// There is a row for each class.
    offsets: Matrix,
    /// How many stretches of each class were learned from.
    stretches: Vec<usize>,
    /// The oldest comes first.
    contractions: Vec<Contraction>,
}

impl DriftState {
    fn new(classes: usize, width: usize) -> Self {
        Self {
            offsets: Matrix::zeros(classes, width),
            stretches: vec![0; classes],
            contractions: Vec::new(),
        }
    }

    pub fn learned_s(&self) -> f64 {
        let stretches: f64 = self.stretches.iter().map(|count| *count as f64).sum();
        stretches * STRETCH_MS / 1000.0
    }

    pub fn store(&self) -> Record {
        let mut contractions = Vec::new();
        for Contraction { error, stretches } in &self.contractions {
            let error = Matrix::from_values(error.len(), error.clone());
            contractions.push(
                Record::new()
                    .with("error", &error)
                    .with("stretches", stretches),
            );
        }
        Record::new()
            .with("offsets", &self.offsets)
            .with("stretches", &self.stretches)
            .with("contractions", &contractions)
    }

    pub fn restore(stored: &Record, classes: usize, width: usize) -> Result<Self> {
        let stretches: Vec<usize> = stored.get("stretches")?;
        ensure!(
            stretches.len() == classes,
            "`stretches` has {} values; expected {classes}",
            stretches.len()
        );
        let mut contractions = Vec::new();
        for contraction in stored.get::<Vec<Record>>("contractions")? {
            contractions.push(Contraction {
                error: contraction.matrix("error", 1, width)?.values().to_vec(),
                stretches: contraction
                    .get::<usize>("stretches")?
                    .clamp(1, STRETCHES_PER_ERROR),
            });
        }
        let count = contractions.len();
        ensure!(
            count <= MAX_ERRORS,
            "{count} `contractions`; the limit is {MAX_ERRORS}"
        );
        Ok(Self {
            offsets: stored.matrix("offsets", classes, width)?,
            stretches,
            contractions,
        })
    }
}

/// What follows from the state, and is worked out anew whenever that changes.
#[derive(Clone)]
struct Solution {
    /// Each class's row is Σ⁻¹ (μ + d).
    weights: Matrix,
    /// Each class's row is the z that would explain μ + d.
    explained: Matrix,
    biases: Vec<f64>,
    /// This is the factor of E Σ⁻¹ Eᵀ + I / w.
    factor: Cholesky,
}

/// The windows of one class in a row that have not been learned from yet.
#[derive(Clone)]
struct Stretch {
    class: usize,
    windows: usize,
    sum: Vec<f64>,
}

#[derive(Clone)]
pub struct Drift {
    state: DriftState,
    /// These are the used features, as positions in the whole vector.
    positions: Vec<usize>,
    /// Features are taken relative to this, so that large values do not cost precision.
    centre: Vec<f64>,
    means: Matrix,
    precision: Precision,
    /// These are Σ⁻¹ times the means, the offsets and the errors.
    weighted_means: Matrix,
    weighted_offsets: Matrix,
    weighted_errors: Vec<Vec<f64>>,
    /// This is E Σ⁻¹ Eᵀ, as the lower half of each row.
    gram: Vec<Vec<f64>>,
    /// There is none until something has been learned.
    solution: Option<Solution>,
    windows_per_stretch: usize,
    stretch: Option<Stretch>,
    /// This is the class of the newest row of E.
    last_class: Option<usize>,
    window: Vec<f64>,
    shares: Vec<f64>,
    z: Vec<f64>,
    correction: Vec<f64>,
}

impl Drift {
    pub fn new(model: &Model, saved: Option<DriftState>) -> Self {
        let learned = &model.contents.learned;
        let precision = Precision::new(learned);
        let means = learned.class_means();
        let centre = means.column_means();
        let means = means.centred(&centre);
        let (classes, width) = means.dim();
        let mut state = saved.unwrap_or_else(|| DriftState::new(classes, width));
        let contractions = std::mem::take(&mut state.contractions);
        let mut drift = Self {
            positions: learned.columns.clone(),
            centre,
            weighted_means: weighted_rows(&precision, &means),
            weighted_offsets: weighted_rows(&precision, &state.offsets),
            weighted_errors: Vec::new(),
            gram: Vec::new(),
            state,
            means,
            precision,
            solution: None,
            windows_per_stretch: (STRETCH_MS / model.step_ms()).round().max(1.0) as usize,
            stretch: None,
            last_class: None,
            window: vec![0.0; width],
            shares: vec![0.0; classes],
            z: Vec::new(),
            correction: vec![0.0; width],
        };
        for contraction in contractions {
            let weighted = drift.precision.times(&contraction.error);
            drift.push_contraction(contraction, weighted);
        }
        drift.solve();
        drift
    }

    pub fn state(&self) -> &DriftState {
        &self.state
    }

    pub fn forget(&mut self) {
        let (classes, width) = self.means.dim();
        self.state = DriftState::new(classes, width);
        self.weighted_offsets.fill(0.0);
        self.weighted_errors.clear();
        self.gram.clear();
        self.solution = None;
        self.last_class = None;
    }

    /// Drops a stretch that is not complete.
    pub fn interrupt(&mut self) {
        self.stretch = None;
    }

    /// Takes the drift off a whole feature vector.
    ///
    /// With `confidences`, those say which class it is, and only the offset is taken off.
    pub fn correct(&mut self, features: &mut [f64], confidences: Option<&[f64]>) {
        for (at, &position) in self.positions.iter().enumerate() {
            self.window[at] = features[position] - self.centre[at];
        }
        if self.solution.is_none() {
            return;
        }
        self.correction.fill(0.0);
        match confidences {
            Some(confidences) => self.shares.copy_from_slice(confidences),
            None => self.explain_window(),
        }
        for (offset, share) in self.state.offsets.rows().zip(&self.shares) {
            add_scaled(&mut self.correction, *share, offset);
        }
        for (&position, correction) in self.positions.iter().zip(&self.correction) {
            features[position] -= correction;
        }
    }

    /// Finds how likely each class is, and adds Eᵀ z to the correction.
    fn explain_window(&mut self) {
        let Some(solution) = &self.solution else {
            return;
        };
        self.z.clear();
        self.z.extend(
            self.weighted_errors
                .iter()
                .map(|row| dot(row, &self.window)),
        );
        for (class, share) in self.shares.iter_mut().enumerate() {
            let plain = dot(solution.weights.row(class), &self.window);
            let explained = dot(solution.explained.row(class), &self.z);
            *share = (plain - explained + solution.biases[class]) / TEMPERATURE;
        }
        softmax(&mut self.shares);
        solution.factor.solve(&mut self.z);
        for (explained, share) in solution.explained.rows().zip(&self.shares) {
            add_scaled(&mut self.z, -share, explained);
        }
        for (contraction, z) in self.state.contractions.iter().zip(&self.z) {
            add_scaled(&mut self.correction, *z, &contraction.error);
        }
    }

    /// Takes the window that was last corrected as one of `class`.
    pub fn learn(&mut self, class: usize) {
        let mut stretch = match self.stretch.take() {
            Some(stretch) if stretch.class == class => stretch,
            _ => Stretch {
                class,
                windows: 0,
                sum: vec![0.0; self.window.len()],
            },
        };
        add_scaled(&mut stretch.sum, 1.0, &self.window);
        stretch.windows += 1;
        if stretch.windows < self.windows_per_stretch {
            self.stretch = Some(stretch);
            return;
        }
        let mut error = vec![0.0; stretch.sum.len()];
        add_scaled(&mut error, 1.0 / stretch.windows as f64, &stretch.sum);
        add_scaled(&mut error, -1.0, self.means.row(class));
        add_scaled(&mut error, -1.0, self.state.offsets.row(class));
        let weighted = self.precision.times(&error);
        self.move_classes(class, &error, &weighted);
        self.note_error(class, error, weighted);
        self.solve();
    }

    fn move_classes(&mut self, seen: usize, error: &[f64], weighted: &[f64]) {
        let stretches = &mut self.state.stretches[seen];
        *stretches = stretches.saturating_add(1);
        let own_rate = (CALIBRATION_STRETCHES + *stretches as f64)
            .recip()
            .max(LEAST_OWN_RATE);
        for class in 0..self.means.nrows() {
            let rate = SHARED_RATE + if class == seen { own_rate } else { 0.0 };
            add_scaled(self.state.offsets.row_mut(class), rate, error);
            add_scaled(self.weighted_offsets.row_mut(class), rate, weighted);
            let excess = self.class_share_of_bound(class).max(1.0);
            for offsets in [&mut self.state.offsets, &mut self.weighted_offsets] {
                for value in offsets.row_mut(class) {
                    *value /= excess;
                }
            }
        }
    }

    fn class_share_of_bound(&self, class: usize) -> f64 {
        let squares = dot(
            self.state.offsets.row(class),
            self.weighted_offsets.row(class),
        );
        (squares.max(0.0) / self.means.ncols() as f64).sqrt() / BOUND
    }

    pub fn share_of_bound(&self) -> f64 {
        let shares = (0..self.means.nrows()).map(|class| self.class_share_of_bound(class));
        shares.fold(0.0, f64::max).min(1.0)
    }

    /// Takes a stretch's error into the newest row of E, or starts a row with it.
    fn note_error(&mut self, class: usize, mut error: Vec<f64>, mut weighted: Vec<f64>) {
        let goes_on = self.last_class.replace(class) == Some(class);
        let open = self
            .state
            .contractions
            .pop_if(|last| goes_on && last.stretches < STRETCHES_PER_ERROR);
        let mut stretches = 1;
        if let Some(open) = open {
            self.gram.pop();
            stretches += open.stretches;
            let old_share = open.stretches as f64 / stretches as f64;
            blend(&mut error, &open.error, old_share);
            blend(
                &mut weighted,
                &self.weighted_errors.pop().unwrap_or_default(),
                old_share,
            );
        } else if self.state.contractions.len() == MAX_ERRORS {
            self.state.contractions.remove(0);
            self.weighted_errors.remove(0);
            self.gram.remove(0);
            for row in &mut self.gram {
                row.remove(0);
            }
        }
        self.push_contraction(Contraction { error, stretches }, weighted);
    }

    fn push_contraction(&mut self, contraction: Contraction, weighted: Vec<f64>) {
        self.weighted_errors.push(weighted);
        let products = self
            .weighted_errors
            .iter()
            .map(|row| dot(row, &contraction.error));
        self.gram.push(products.collect());
        self.state.contractions.push(contraction);
    }

    fn solve(&mut self) {
        let count = self.gram.len();
        if count == 0 {
            return;
        }
        let mut inner = Matrix::from_fn(count, count, |i, j| self.gram[i.max(j)][i.min(j)]);
        for (at, contraction) in self.state.contractions.iter().enumerate() {
            inner[(at, at)] += (ERROR_WEIGHT * contraction.stretches as f64).recip();
        }
        let factor = Cholesky::new(&inner, 0.0);
        let weights = Matrix::from(&*self.weighted_means + &*self.weighted_offsets);
        let means = Matrix::from(&*self.means + &*self.state.offsets);
        let mut explained = Matrix::zeros(means.nrows(), count);
        let mut biases = Vec::new();
        for (class, mean) in means.rows().enumerate() {
            let products: Vec<f64> = self
                .weighted_errors
                .iter()
                .map(|row| dot(row, mean))
                .collect();
            let z = explained.row_mut(class);
            z.copy_from_slice(&products);
            factor.solve(z);
            biases.push((dot(z, &products) - dot(weights.row(class), mean)) / 2.0);
        }
        self.solution = Some(Solution {
            weights,
            explained,
            biases,
            factor,
        });
    }
}

fn weighted_rows(precision: &Precision, rows: &Matrix) -> Matrix {
    let values = rows.rows().flat_map(|row| precision.times(row));
    Matrix::from_values(rows.ncols(), values.collect())
}

/// Moves `values` `share` of the way to `other`.
fn blend(values: &mut [f64], other: &[f64], share: f64) {
    for (value, other) in values.iter_mut().zip(other) {
        *value += share * (other - *value);
    }
}
