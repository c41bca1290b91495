//! The `shrinkage` of the heads that have a covariance (Friedman 1989).
//!
//! What is off the diagonal is scaled by 1 − `shrinkage`. Without a value, the best of
//! [`CANDIDATES`] is chosen on held-out repetitions.

use semg_base::error::{Result, within};

const CANDIDATES: [f64; 5] = [0.003, 0.01, 0.03, 0.1, 0.3];
/// One repetition shows nothing of how repetitions differ, so it always favours too little.
const LEAST_FROM_ONE_REPETITION: f64 = 0.1;
/// A head that is fitted with no tuning and no value has this one.
pub const UNTUNED: f64 = 0.1;

pub fn check(shrinkage: Option<f64>) -> Result<()> {
    within("shrinkage", shrinkage.unwrap_or(UNTUNED), 0.0, 1.0)
}

pub fn candidates(is_repeated: bool) -> Vec<f64> {
    CANDIDATES
        .into_iter()
        .filter(|value| is_repeated || *value >= LEAST_FROM_ONE_REPETITION)
        .collect()
}
