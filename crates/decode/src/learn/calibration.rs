//! Tunes a head and scales its confidence, on training repetitions that are held out in turn.
//!
//! The scale is a temperature T (Guo et al. 2017): the confidences are the softmax of the scores
//! over T. The setting and the T with the least cross-entropy are chosen.

use semg_base::error::Result;
use semg_base::{names, parallel};

use super::learner::Learner;
use crate::heads::Classifier;
use crate::math::{Examples, Matrix, largest_at, softmax};

/// Held-out windows that are all right would ask for unbounded confidence, so each label is taken
/// to be this unsure.
const LABEL_DOUBT: f64 = 0.002;
/// Held-out parts of one repetition are easier than a new repetition will be, by about this much.
const ONE_REPETITION_OPTIMISM: f64 = 1.5;
/// One over the temperature is sought in this range, by halving its logarithm this often.
const SHARPNESS_RANGE: [f64; 2] = [1e-6, 100.0];
const HALVINGS: usize = 14;

#[derive(Debug, Clone, Default)]
pub struct Calibration {
    /// The value that was chosen for the head's setting, if it has one to tune.
    pub tuned: Option<f64>,
    pub temperature: f64,
    /// The held-out windows, with a row for each true class and a column for each decoded one.
    pub confusion: Vec<Vec<u64>>,
}

/// One fold's held-out windows, as each candidate scored them.
struct Fold {
    scores: Vec<Matrix>,
    labels: Vec<usize>,
}

/// A held-out window's scores and its true class.
type Scored<'a> = (&'a [f64], usize);

/// Everything that `learner` fits is fitted anew in each fold.
pub fn calibrate(learner: &Learner, examples: &Examples) -> Result<Calibration> {
    let head = learner.classifier.head();
    let (fold_of_row, is_repeated) = examples.tuning_folds();
    let mut candidates = head
        .tuning()
        .map(|tuning| tuning.candidates(is_repeated))
        .unwrap_or_default();
    if learner.is_wary {
        candidates.drain(..candidates.len().saturating_sub(1));
    }
    let folds = parallel::try_map(&names::distinct(fold_of_row.clone()), |&fold| {
        hold_out(learner, &candidates, examples, |row| {
            fold_of_row[row] == fold
        })
    })?;

    let numbers = Vec::from_iter(0..candidates.len().max(1));
    let fits = parallel::map(&numbers, |&number| {
        best_temperature(&scored_by(number, &folds))
    });
    let gains: Vec<f64> = fits.iter().map(|(_, loss)| -loss).collect();
    let best = largest_at(&gains);
    let (temperature, _) = fits[best];
    let mut confusion = vec![vec![0; examples.classes]; examples.classes];
    for (number, fold) in folds.iter().enumerate() {
        // A fold must not choose the candidate that it is scored with.
        let chosen = best_without(number, &folds, &fits);
        for (scores, &label) in fold.scores[chosen].rows().zip(&fold.labels) {
            confusion[label][largest_at(scores)] += 1;
        }
    }
    let optimism = if is_repeated {
        1.0
    } else {
        ONE_REPETITION_OPTIMISM
    };
    Ok(Calibration {
        tuned: candidates.get(best).copied(),
        temperature: temperature * optimism,
        confusion,
    })
}

/// The candidate with the least cross-entropy on all folds but one, at its temperature in `fits`.
fn best_without(left_out: usize, folds: &[Fold], fits: &[(f64, f64)]) -> usize {
    let mut gains = Vec::new();
    for (candidate, (temperature, _)) in fits.iter().enumerate() {
        let mut scored = scored_by(candidate, &folds[..left_out]);
        scored.extend(scored_by(candidate, &folds[left_out + 1..]));
        let (loss, _) = cross_entropy(&scored, temperature.recip());
        gains.push(-loss);
    }
    largest_at(&gains)
}

fn hold_out(
    learner: &Learner,
    candidates: &[f64],
    examples: &Examples,
    is_held: impl Fn(usize) -> bool,
) -> Result<Fold> {
    let head = learner.classifier.head();
    let mut training = learner.without_outliers(examples.rows_where(|row| !is_held(row)))?;
    let transforms = learner.fit_transforms(&mut training)?;
    let classifiers = match head.tuning() {
        Some(tuning) => tuning.fit_each(&training, candidates)?,
        None => vec![head.fit(&training)?],
    };
    let mut held = examples.rows_where(is_held);
    for transform in transforms {
        held.features = transform.apply_to_rows(&held.features);
    }
    let scores = classifiers
        .into_iter()
        .map(|classifier| score_all(classifier, &held))
        .collect();
    Ok(Fold {
        scores,
        labels: held.labels,
    })
}

fn score_all(mut classifier: Box<dyn Classifier>, examples: &Examples) -> Matrix {
    let mut scores = Matrix::zeros(examples.len(), examples.classes);
    for (features, scores) in examples.features.rows().zip(scores.rows_mut()) {
        classifier.score(features, scores);
    }
    scores
}

fn scored_by(candidate: usize, folds: &[Fold]) -> Vec<Scored<'_>> {
    let mut scored = Vec::new();
    for fold in folds {
        scored.extend(
            fold.scores[candidate]
                .rows()
                .zip(fold.labels.iter().copied()),
        );
    }
    scored
}

/// The temperature with the least cross-entropy, and that cross-entropy.
///
/// The cross-entropy is convex in the sharpness, which is one over the temperature.
fn best_temperature(scored: &[Scored]) -> (f64, f64) {
    let [mut low, mut high] = SHARPNESS_RANGE;
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        let (_, slope) = cross_entropy(scored, middle);
        if slope < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    let (loss, _) = cross_entropy(scored, low);
    (low.recip(), loss)
}

/// The mean cross-entropy at this sharpness, and a number with the sign of its slope.
fn cross_entropy(scored: &[Scored], sharpness: f64) -> (f64, f64) {
    let mut probabilities = Vec::new();
    let mut loss = 0.0;
    let mut slope = 0.0;
    for &(scores, label) in scored {
        probabilities.clear();
        probabilities.extend(scores.iter().map(|score| score * sharpness));
        softmax(&mut probabilities);
        let target = (1.0 - LABEL_DOUBT) * scores[label] + LABEL_DOUBT * best_rival(scores, label);
        let best = largest_at(scores);
        loss += (scores[best] - target) * sharpness - probabilities[best].ln();
        let weighted = probabilities.iter().zip(scores).map(|(p, score)| p * score);
        slope += weighted.sum::<f64>() - target;
    }
    (loss / scored.len() as f64, slope)
}

fn best_rival(scores: &[f64], label: usize) -> f64 {
    let rivals = scores[..label].iter().chain(&scores[label + 1..]);
    rivals.copied().fold(f64::MIN, f64::max)
}
