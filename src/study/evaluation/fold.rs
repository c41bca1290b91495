//! Trains one fold's model, and scores its windows and its commands.

use semg_base::error::Result;
use semg_base::{names, parallel};
use semg_decode::{Corpus, Decoder, Model};
use semg_recordings::{Trial, Trials};

use super::scores::{Evaluation, Scores, SubjectSession};
use crate::study::metrics::{CommandScores, Confusion};
use crate::study::split::Fold;

/// `prefix` goes before each note.
pub fn test(corpus: &Corpus, fold: &Fold, prefix: &str) -> Result<Evaluation> {
    let trials = corpus.trials;
    let (model, training_notes) = corpus.train(&fold.train)?;
    let mut notes = Vec::new();
    for note in training_notes {
        notes.push(format!("{prefix}{note}"));
    }
    for movement in names::distinct(fold.test.iter().map(|&at| trials.trials[at].movement())) {
        if !model.movements().iter().any(|known| known == movement) {
            notes.push(format!(
                "{prefix}`{movement}` is tested but was not trained, so it counts as wrong"
            ));
        }
    }
    let decoder = Decoder::new(&model);
    let tested = parallel::try_map(&trials.cycles(&fold.test), |cycle| {
        test_cycle(&model, decoder.clone(), cycle, trials)
    })?;
    Ok(Evaluation::of_fold(tested, notes))
}

/// A cycle is one repetition of each movement.
fn test_cycle(
    model: &Model,
    mut decoder: Decoder,
    positions: &[usize],
    trials: &Trials,
) -> Result<(SubjectSession, Scores)> {
    let cycle: Vec<&Trial> = positions.iter().map(|&at| &trials.trials[at]).collect();
    let scores = Scores {
        confusion: score_windows(model, &mut decoder, &cycle)?,
        commands: score_commands(&mut decoder, &cycle, trials)?,
    };
    Ok((SubjectSession::of(cycle[0]), scores))
}

/// Decodes each run by itself, so that no window spans two movements.
fn score_windows(model: &Model, decoder: &mut Decoder, cycle: &[&Trial]) -> Result<Confusion> {
    let mut confusion = Confusion::new(model.movements());
    for trial in cycle {
        for run in &trial.runs {
            decoder.forget();
            decoder.push(0, run, |decision| {
                confusion.count(trial.movement(), decision.movement, 1)
            })?;
        }
    }
    Ok(confusion)
}

/// Joins the trials end to end, as if the user had gone straight from each to the next.
fn score_commands(
    decoder: &mut Decoder,
    cycle: &[&Trial],
    trials: &Trials,
) -> Result<CommandScores> {
    let mut scores = CommandScores::default();
    let mut next_sample = 0;
    decoder.forget();
    for (at, trial) in cycle.iter().enumerate() {
        let mut unfollowed_change = None;
        if at > 0 && cycle[at - 1].movement() != trial.movement() {
            unfollowed_change = Some(next_sample);
            scores.changes += 1;
        }
        for (number, run) in trial.runs.iter().enumerate() {
            if number > 0 {
                // A skipped sample tells the decoder of the gap between two runs.
                next_sample += 1;
            }
            decoder.push(next_sample, run, |decision| {
                let is_right = scores.count(trial.movement(), decision.command);
                if is_right && let Some(changed_at) = unfollowed_change.take() {
                    let delay_samples = decision.last_sample + 1 - changed_at;
                    scores.followed_after(delay_samples as f64 * 1000.0 / trials.rate_hz);
                }
            })?;
            next_sample += (run.len() / trials.channels.len()) as u64;
        }
    }
    Ok(scores)
}
