//! The accuracy to expect on the new placement, before and after recalibration.

use semg_base::error::Result;
use semg_base::parallel;

use super::fit;
use super::new_signal::NewSignal;
use crate::decoder::Decoder;
use crate::model::Model;

/// More movements than this are held out in groups.
const MOST_FOLDS: usize = 12;

/// Each is a share of the new recordings' windows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Expected {
    /// The old model gets this share right.
    pub before: f64,
    /// No window is scored by a model that has seen its repetition. So there is none unless two
    /// repetitions or two movements were shown.
    pub after: Option<(f64, HeldOut)>,
}

/// What was left out of the recalibration in turn, to be scored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum HeldOut {
    Repetitions,
    Movements,
}

impl Expected {
    pub(super) fn of(signal: &NewSignal) -> Result<Self> {
        let mut expected = Self {
            before: share_right(&[count_right(signal, signal.model, &signal.trials)?]),
            after: None,
        };
        let (folds, held_out) = folds(signal);
        let roles = signal.model.roles();
        let moving = signal
            .classes
            .iter()
            .filter(|&&class| roles.is_moving(class));
        if held_out == HeldOut::Repetitions || moving.count() > 1 {
            let counts = parallel::try_map(&folds, |fold| hold_out(signal, fold))?;
            expected.after = Some((share_right(&counts), held_out));
        }
        Ok(expected)
    }
}

/// The trials that each fold holds out.
fn folds(signal: &NewSignal) -> (Vec<Vec<usize>>, HeldOut) {
    let mut by_repetition = vec![Vec::new(); 2];
    let mut by_movement = vec![Vec::new(); signal.classes.len().min(MOST_FOLDS)];
    let mut is_repeated = true;
    for (at, &class) in signal.classes.iter().enumerate() {
        let trials = signal.trials_of(class);
        let cycles = signal.corpus.trials.cycles(&trials);
        is_repeated &= cycles.len() > 1;
        for (number, cycle) in cycles.into_iter().enumerate() {
            by_repetition[number % 2].extend(cycle);
        }
        by_movement[at % MOST_FOLDS].extend(trials);
    }
    // A repetition may be too short to recalibrate from by itself.
    if is_repeated
        && by_repetition
            .iter()
            .all(|fold| signal.without_trials(fold).is_ok())
    {
        (by_repetition, HeldOut::Repetitions)
    } else {
        (by_movement, HeldOut::Movements)
    }
}

/// How many windows were right, and how many there were.
type Count = [usize; 2];

fn hold_out(signal: &NewSignal, fold: &[usize]) -> Result<Count> {
    let others = signal.without_trials(fold)?;
    let turn = others.shows_turn().then(|| others.turn());
    count_right(signal, &fit::recalibrated(&others, turn)?, fold)
}

fn count_right(signal: &NewSignal, model: &Model, trials: &[usize]) -> Result<Count> {
    let mut decoder = Decoder::new(model);
    let mut right = 0;
    let mut all = 0;
    for &at in trials {
        let trial = &signal.corpus.trials.trials[at];
        let mut is_right = Vec::new();
        for run in &trial.runs {
            decoder.forget();
            decoder.push(0, run, |decision| {
                is_right.push(decision.movement == trial.movement())
            })?;
        }
        for window in signal.corpus.windowed[at].training_windows(&signal.basis) {
            right += usize::from(is_right.get(window) == Some(&true));
            all += 1;
        }
    }
    Ok([right, all])
}

fn share_right(counts: &[Count]) -> f64 {
    let right: usize = counts.iter().map(|[right, _]| right).sum();
    let all: usize = counts.iter().map(|[_, all]| all).sum();
    right as f64 / all as f64
}
