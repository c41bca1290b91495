//! What a user should know of the data that a model was trained on.

use semg_base::error::Result;
use semg_base::limits::MAX_COVARIANCE_FEATURES;
use semg_base::names::{self, REST};

use super::{Basis, Corpus};
use crate::heads::HeadSettings;
use crate::learn::{Learned, Learner, calibrate};
use crate::math::Examples;

/// Two movements are hard to separate if more of their held-out windows are taken for the other.
const MOST_MIXED_SHARE: f64 = 0.15;
const QUICK_SHRINKAGE: f64 = 0.1;

pub fn of_training(
    corpus: &Corpus,
    basis: &Basis,
    examples: &Examples,
    learned: &Learned,
) -> Result<Vec<String>> {
    let mut warnings = corpus.design.notes.clone();
    warnings.extend_from_slice(&basis.notes);
    for trial in corpus.all() {
        if corpus.windowed[trial].windows() == 0 {
            let origin = &corpus.trials.trials[trial].origin;
            warnings.push(format!(
                "{origin}: shorter than a window, so nothing is learned from it"
            ));
        }
    }
    if !basis.brief.movements.is_empty() {
        let brief = names::list(&basis.brief.movements);
        warnings.push(format!(
            "these are brief, so only their active part is learned: {brief}"
        ));
    }
    let mut constant = corpus.kept_columns(basis)?;
    constant.retain(|column| !learned.columns.contains(column));
    if !constant.is_empty() {
        let constant = constant.iter().map(|&at| &basis.layout.columns[at].name);
        warnings.push(format!(
            "left out constant features: {}",
            names::list(constant)
        ));
    }
    if !basis.movements.iter().any(|name| name == REST) {
        warnings.push(format!(
            "no movement is called `{REST}`, so a relaxed arm will be taken for one of the others"
        ));
    }
    warnings.extend(learned.missing_components(&corpus.pipeline.transforms));
    let (_, is_repeated) = examples.tuning_folds();
    if !is_repeated {
        warnings.push(
            "a movement has only one repetition; \
             two or more make the decoder and its confidence better"
                .to_owned(),
        );
    }
    warnings.extend(mixed_pairs(
        &confusion(examples, learned)?,
        &basis.movements,
    ));
    Ok(warnings)
}

fn confusion(examples: &Examples, learned: &Learned) -> Result<Vec<Vec<u64>>> {
    if !learned.held_out_confusion.is_empty() || learned.columns.len() > MAX_COVARIANCE_FEATURES {
        return Ok(learned.held_out_confusion.clone());
    }
    // Holding out with a slow head would multiply the training time, and LDA finds the same pairs.
    let quick = HeadSettings::lda(QUICK_SHRINKAGE)?;
    let learner = Learner {
        outliers: None,
        transforms: &[],
        classifier: &quick,
        calibrate: true,
        is_wary: false,
    };
    let calibration = calibrate(&learner, &examples.with_columns(&learned.columns))?;
    Ok(calibration.confusion)
}

fn mixed_pairs(confusion: &[Vec<u64>], movements: &[String]) -> Vec<String> {
    let mut warnings = Vec::new();
    for b in 0..confusion.len() {
        for a in 0..b {
            let mixed = (share(&confusion[a], b) + share(&confusion[b], a)) / 2.0;
            if mixed > MOST_MIXED_SHARE {
                warnings.push(format!(
                    "`{}` and `{}` are hard to separate: \
                     {:.0}% of their held-out windows were taken for the other",
                    movements[a],
                    movements[b],
                    mixed * 100.0
                ));
            }
        }
    }
    warnings
}

/// The share of one movement's windows that were decoded as `class`.
fn share(decoded: &[u64], class: usize) -> f64 {
    decoded[class] as f64 / decoded.iter().sum::<u64>().max(1) as f64
}
