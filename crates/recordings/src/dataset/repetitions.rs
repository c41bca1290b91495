//! Gives a repetition to each trial that has none.

use std::collections::HashMap;

use semg_base::names::REST;
use semg_base::trials::field::REPETITION;
use semg_base::trials::{Fields, Trial};

/// Ninapro gives every rest this number, both as its movement and as its repetition.
const NINAPRO_REST: &str = "0";

/// Counts each movement's trials from 1.
///
/// Where rest stands between all movements, and so far more often than they, each rest joins the
/// movement after it. `has_stretch_numbered_zero` tells whether a trial that was cut from a longer
/// recording has the repetition 0.
pub fn number(trials: &mut [Trial], has_stretch_numbered_zero: bool) {
    let mut numbered_zero = trials.iter().filter(|trial| is_numbered_zero(trial));
    let zero_is_rest = has_stretch_numbered_zero && numbered_zero.all(|trial| is_rest(trial, true));
    let mut counts = HashMap::<Fields, usize>::new();
    let mut counted_rests = Vec::new();
    for (at, trial) in trials.iter_mut().enumerate() {
        if zero_is_rest && is_numbered_zero(trial) {
            trial.fields.remove(REPETITION);
        }
        if !trial.fields.contains_key(REPETITION) {
            let count = counts.entry(trial.fields.clone()).or_default();
            *count += 1;
            trial.fields.insert(REPETITION.into(), count.to_string());
            if is_rest(trial, zero_is_rest) {
                counted_rests.push(at);
            }
        }
    }
    if rests_outnumber_movements(trials, zero_is_rest) {
        for at in counted_rests {
            join_next_movement(trials, at, zero_is_rest);
        }
    }
}

fn is_numbered_zero(trial: &Trial) -> bool {
    trial.field(REPETITION) == NINAPRO_REST
}

fn is_rest(trial: &Trial, zero_is_rest: bool) -> bool {
    trial.movement() == REST || (zero_is_rest && trial.movement() == NINAPRO_REST)
}

fn rests_outnumber_movements(trials: &[Trial], zero_is_rest: bool) -> bool {
    let mut highest_of_rest = None;
    let mut highest_of_movements = None;
    for trial in trials {
        let number = trial.field(REPETITION).parse::<u64>().ok();
        if is_rest(trial, zero_is_rest) {
            highest_of_rest = highest_of_rest.max(number);
        } else {
            highest_of_movements = highest_of_movements.max(number);
        }
    }
    highest_of_movements.is_some() && highest_of_rest > highest_of_movements
}

/// A rest with no movement after it joins the last one before it.
fn join_next_movement(trials: &mut [Trial], rest: usize, zero_is_rest: bool) {
    let (before, after) = trials.split_at(rest);
    let mut neighbours = after.iter().chain(before.iter().rev());
    if let Some(movement) = neighbours.find(|trial| !is_rest(trial, zero_is_rest)) {
        let repetition = movement.field(REPETITION).to_owned();
        trials[rest].fields.insert(REPETITION.into(), repetition);
    }
}
