//! Chooses the shrinkage and the scale of the confidence on training repetitions that are held out in turn.

use rayon::prelude::*;

use super::classifier::ClassifierSettings;
use super::examples::Examples;
use super::matrix::{Matrix, largest_at, softmax};
use crate::base::error::Result;
use crate::base::names;

/// Held-out windows that are all right would ask for unbounded confidence; so each label is taken as this unsure.
const LABEL_DOUBT: f64 = 0.002;
/// Held-out parts of the same repetition are easier than a new repetition will be, by about this much.
const ONE_REPETITION_OPTIMISM: f64 = 1.5;

#[derive(Debug, Clone)]
pub struct Calibration {
    pub shrinkage: f64,
    /// Scores are divided by this before the softmax.
    pub temperature: f64,
    /// Held-out windows: a row for each true class, a column for each decoded one.
    pub confusion: Vec<Vec<u64>>,
}

pub fn calibrate(classifier: &ClassifierSettings, examples: &Examples) -> Result<Calibration> {
    let (folds, several_repetitions) = examples.tuning_folds();
    let shrinkages = classifier.shrinkages(several_repetitions);
    let hold_out = |fold: usize| {
        let held = examples.rows_where(|row| folds[row] == fold);
        let fitted = classifier.fit(&examples.rows_where(|row| folds[row] != fold), &shrinkages)?;
        let scores: Vec<Matrix> =
            fitted.iter().map(|fitted| fitted.score_all(&held.features, examples.classes)).collect();
        Ok((scores, held.labels))
    };
    let held: Vec<(Vec<Matrix>, Vec<usize>)> =
        names::distinct(folds.clone()).into_par_iter().map(hold_out).collect::<Result<_>>()?;
    let scored = |candidate: usize| -> Vec<(&[f64], usize)> {
        held.iter().flat_map(|(scores, labels)| scores[candidate].rows().zip(labels.iter().copied())).collect()
    };
    let fits: Vec<(f64, f64)> =
        (0..shrinkages.len()).into_par_iter().map(|candidate| best_temperature(&scored(candidate))).collect();
    let best = largest_at(&fits.iter().map(|(_, loss)| -loss).collect::<Vec<f64>>());
    let mut confusion = vec![vec![0; examples.classes]; examples.classes];
    scored(best).into_iter().for_each(|(scores, label)| confusion[label][largest_at(scores)] += 1);
    let optimism = if several_repetitions { 1.0 } else { ONE_REPETITION_OPTIMISM };
    Ok(Calibration { shrinkage: shrinkages[best], temperature: fits[best].0 * optimism, confusion })
}

/// The temperature with the least cross-entropy, and that cross-entropy. It is convex in one over the temperature.
fn best_temperature(scored: &[(&[f64], usize)]) -> (f64, f64) {
    let mut probabilities = Vec::new();
    let mut loss_and_slope = |sharpness: f64| {
        let (mut loss, mut slope) = (0.0, 0.0);
        for &(scores, label) in scored {
            probabilities.clear();
            probabilities.extend(scores.iter().map(|score| score * sharpness));
            softmax(&mut probabilities);
            let rivals = scores.iter().enumerate().filter(|(class, _)| *class != label);
            let rival = rivals.fold(f64::MIN, |best, (_, score)| best.max(*score));
            let target = (1.0 - LABEL_DOUBT) * scores[label] + LABEL_DOUBT * rival;
            let best = largest_at(scores);
            loss += (scores[best] - target) * sharpness - probabilities[best].ln();
            slope +=
                probabilities.iter().zip(scores).map(|(probability, score)| probability * score).sum::<f64>() - target;
        }
        (loss / scored.len() as f64, slope)
    };
    let (mut low, mut high) = (1e-6_f64, 100.0_f64);
    for _ in 0..14 {
        let middle = (low * high).sqrt();
        (low, high) = if loss_and_slope(middle).1 < 0.0 { (middle, high) } else { (low, middle) };
    }
    (low.recip(), loss_and_slope(low).0)
}
