//! The Motion Test (Kuiken et al. 2009): make each movement that is shown, and keep it up. Times
//! are in seconds.

use std::fs::File;
use std::path::PathBuf;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use semg_base::error::{Context, Result, within};
use semg_base::names::{self, REST};
use serde::Serialize;
use serde_json::{Value, json};

use super::store::id_of;
use super::watch::Decided;
use crate::study::metrics::mean;

/// A trial is completed by this much of the right command in all, within the limit.
const NEEDED_S: f64 = 1.0;
const LIMIT_S: f64 = 5.0;
/// Between trials: at least this long, and until the arm is at rest, for at most the limit.
const RELAX_S: f64 = 1.5;
/// A decision that comes after a silence counts for no more than this.
const LONGEST_STEP_S: f64 = 0.25;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Trial {
    pub target: String,
    /// From the movement's onset to the first right command.
    pub selection_s: Option<f64>,
    /// From the onset until the trial was completed; None if it was not.
    pub completion_s: Option<f64>,
}

#[derive(Debug, Clone, Default)]
struct Attempt {
    trial: Trial,
    /// The last decision for rest before any other.
    onset: f64,
    has_moved: bool,
    right_s: f64,
}

#[derive(Debug, Clone, Default)]
pub struct MotionTest {
    path: PathBuf,
    /// Stand in every row of the file.
    model: String,
    is_simulated: bool,
    targets: Vec<String>,
    pub trials: Vec<Trial>,
    attempt: Option<Attempt>,
    since: f64,
    decided_at: f64,
    is_at_rest: bool,
    pub cues: Vec<String>,
}

impl MotionTest {
    /// Each of `movements` but rest comes `repetitions` times, in an order that `seed` sets.
    pub fn new(movements: &[String], repetitions: usize, seed: u64, now: f64) -> Result<Self> {
        within("repetitions", repetitions, 1, 50)?;
        let once = movements.iter().filter(|name| *name != REST);
        let mut targets: Vec<String> = (0..repetitions)
            .flat_map(|_| once.clone().cloned())
            .collect();
        targets.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        Ok(Self {
            targets,
            since: now,
            decided_at: now,
            cues: vec![String::new()],
            ..Self::default()
        })
    }

    pub fn saved_to(self, path: PathBuf, model: String, is_simulated: bool) -> Self {
        Self {
            path,
            model,
            is_simulated,
            ..self
        }
    }

    pub fn take(&mut self, decided: &Decided, now: f64) {
        let step_s = (now - std::mem::replace(&mut self.decided_at, now)).min(LONGEST_STEP_S);
        self.is_at_rest = decided.movement == REST;
        let Some(attempt) = self
            .attempt
            .as_mut()
            .filter(|_| now - self.since <= LIMIT_S)
        else {
            return;
        };
        let is_right = decided.command == attempt.trial.target;
        attempt.has_moved |= is_right || !self.is_at_rest;
        if !attempt.has_moved {
            attempt.onset = now;
        }
        if is_right {
            attempt.trial.selection_s.get_or_insert(now - attempt.onset);
            attempt.right_s += step_s;
            // Steps that add up to the time may fall short by rounding or jitter.
            if attempt.right_s > NEEDED_S - step_s / 2.0 {
                attempt
                    .trial
                    .completion_s
                    .get_or_insert(now - attempt.onset);
            }
        }
    }

    /// Whether it has ended. The file is saved after each trial.
    pub fn advance(&mut self, now: f64) -> Result<bool> {
        let waited_s = now - self.since;
        if let Some(attempt) = self
            .attempt
            .take_if(|it| it.trial.completion_s.is_some() || waited_s > LIMIT_S)
        {
            self.trials.push(attempt.trial);
            self.cues.push(String::new());
            self.since = now;
            self.save_last_trial().in_file(&self.path)?;
        } else if let Some(target) = self.targets.get(self.trials.len())
            && self.attempt.is_none()
            && waited_s >= if self.is_at_rest { RELAX_S } else { LIMIT_S }
        {
            let trial = Trial {
                target: target.clone(),
                ..Trial::default()
            };
            (self.attempt, self.since) = (
                Some(Attempt {
                    trial,
                    onset: now,
                    ..Attempt::default()
                }),
                now,
            );
            self.cues.push(target.clone());
        }
        Ok(self.trials.len() == self.targets.len())
    }

    /// Appends, and does not wait for the disk: the hand may be moving, and a stop would wait too.
    fn save_last_trial(&self) -> csv::Result<()> {
        let Some(trial) = self.trials.last() else {
            return Ok(());
        };
        let mut writer =
            csv::Writer::from_writer(File::options().create(true).append(true).open(&self.path)?);
        let headings = [
            "trial",
            "target",
            "completed",
            "selection_time_s",
            "completion_time_s",
            "model",
            "simulated",
        ];
        if self.trials.len() == 1 {
            writer.write_record(headings)?;
        }
        let time = |seconds: Option<f64>| {
            seconds
                .map(|seconds| format!("{seconds:.3}"))
                .unwrap_or_default()
        };
        writer.write_record([
            self.trials.len().to_string(),
            names::spreadsheet_text(&trial.target),
            trial.completion_s.is_some().to_string(),
            time(trial.selection_s),
            time(trial.completion_s),
            names::spreadsheet_text(&self.model),
            self.is_simulated.to_string(),
        ])?;
        Ok(writer.flush()?)
    }

    /// The mean times are those of the completed trials.
    pub fn view(&self, now: f64) -> Value {
        let completed = || {
            self.trials
                .iter()
                .filter(|trial| trial.completion_s.is_some())
        };
        let attempt = |attempt: &Attempt| {
            let left_s = (self.since + LIMIT_S - now).max(0.0);
            json!({"target": attempt.trial.target, "progress": attempt.right_s / NEEDED_S, "left_s": left_s})
        };
        json!({
            "file": id_of(&self.path), "targets": self.targets.len(), "trials": self.trials,
            "attempt": self.attempt.as_ref().map(attempt),
            "completion_rate": completed().count() as f64 / self.trials.len() as f64,
            "selection_s": mean(completed().filter_map(|trial| trial.selection_s)),
            "completion_s": mean(completed().filter_map(|trial| trial.completion_s)),
        })
    }
}
