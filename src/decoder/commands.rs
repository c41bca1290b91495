//! From each window's confidences to what the hand is told.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::base::error::{Result, within};
use crate::base::yaml::defaults;
use crate::learn::largest_at;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum CommandSettings {
    /// The belief of a hidden Markov model whose states are the movements.
    ForwardFilter {
        /// How long a movement is expected to last.
        #[serde(default = "dwell_ms")]
        dwell_ms: f64,
        /// Windows overlap, so it takes this much new signal to count as one whole observation.
        #[serde(default = "evidence_ms")]
        evidence_ms: f64,
        /// The belief that a movement needs to become the command.
        #[serde(default = "belief_threshold")]
        threshold: f64,
    },
    /// The movement of more than half of the last `windows`, of which those below `threshold` abstain.
    Vote {
        #[serde(default = "vote_windows")]
        windows: usize,
        #[serde(default = "vote_threshold")]
        threshold: f64,
    },
    /// Each window's own movement, if its confidence reaches `threshold`.
    Reject {
        #[serde(default = "vote_threshold")]
        threshold: f64,
    },
}

defaults! {
    dwell_ms: f64 = 500.0;
    evidence_ms: f64 = 50.0;
    belief_threshold: f64 = 0.92;
    vote_windows: usize = 5;
    vote_threshold: f64 = 0.5;
}

impl Default for CommandSettings {
    fn default() -> Self {
        Self::ForwardFilter { dwell_ms: dwell_ms(), evidence_ms: evidence_ms(), threshold: belief_threshold() }
    }
}

impl CommandSettings {
    pub fn check(&self) -> Result<()> {
        match *self {
            Self::ForwardFilter { dwell_ms, evidence_ms, threshold } => {
                within("dwell_ms", dwell_ms, 1.0, 600_000.0)?;
                within("evidence_ms", evidence_ms, 1.0, 10_000.0)?;
                within("threshold", threshold, 0.0, 1.0)
            }
            Self::Vote { windows, threshold } => {
                within("windows", windows, 1, 1000).and(within("threshold", threshold, 0.0, 1.0))
            }
            Self::Reject { threshold } => within("threshold", threshold, 0.0, 1.0),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Smoother {
    settings: CommandSettings,
    step_ms: f64,
    /// Each class's belief, or its votes.
    tally: Vec<f64>,
    recent: VecDeque<Option<usize>>,
}

impl Smoother {
    pub fn new(settings: &CommandSettings, step_ms: f64, classes: usize) -> Self {
        let mut smoother =
            Self { settings: settings.clone(), step_ms, tally: vec![0.0; classes], recent: VecDeque::new() };
        smoother.reset();
        smoother
    }

    pub fn reset(&mut self) {
        let even = 1.0 / self.tally.len() as f64;
        self.tally.fill(even);
        self.recent.clear();
    }

    /// The class to command after one more window; None to hold.
    pub fn next(&mut self, confidences: &[f64]) -> Option<usize> {
        let sure_of = |threshold: f64| Some(largest_at(confidences)).filter(|&class| confidences[class] >= threshold);
        match self.settings {
            CommandSettings::Reject { threshold } => sure_of(threshold),
            CommandSettings::Vote { windows, threshold } => {
                self.recent.truncate(windows - 1);
                self.recent.push_front(sure_of(threshold));
                self.tally.fill(0.0);
                self.recent.iter().flatten().for_each(|&class| self.tally[class] += 1.0);
                Some(largest_at(&self.tally)).filter(|&class| 2.0 * self.tally[class] > windows as f64)
            }
            CommandSettings::ForwardFilter { dwell_ms, evidence_ms, threshold } => {
                let (stay, weight) = ((-self.step_ms / dwell_ms).exp(), (self.step_ms / evidence_ms).min(1.0));
                let arrive = (1.0 - stay) / self.tally.len() as f64;
                for (belief, confidence) in self.tally.iter_mut().zip(confidences) {
                    *belief = (stay * *belief + arrive) * confidence.powf(weight);
                }
                let sum: f64 = self.tally.iter().sum();
                self.tally.iter_mut().for_each(|belief| *belief /= sum);
                let best = largest_at(&self.tally);
                (self.tally[best] >= threshold).then_some(best)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::yaml::{self, Part};

    /// Each window is the confidence of the first of two classes; each command is `a`, `b` or `-` to hold.
    fn commands(settings: &str, windows: &[f64]) -> String {
        let mut smoother = Smoother::new(&yaml::parse::<Part<CommandSettings>>(settings).unwrap().0, 50.0, 2);
        windows
            .iter()
            .map(|first| smoother.next(&[*first, 1.0 - first]).map_or('-', |class| ['a', 'b'][class]))
            .collect()
    }

    #[test]
    fn rejection_holds_on_each_unsure_window() {
        assert_eq!(commands("reject: {threshold: 0.9}", &[0.95, 0.6, 0.02]), "a-b");
    }

    #[test]
    fn a_vote_needs_a_majority_of_sure_windows() {
        assert_eq!(commands("vote: {windows: 3, threshold: 0.7}", &[0.9, 0.9, 0.1, 0.6, 0.1, 0.1]), "-aa-bb");
    }

    #[test]
    fn the_forward_filter_rides_out_a_blip_and_follows_a_clear_change_at_once() {
        let settings = "forward_filter: {dwell_ms: 2500, evidence_ms: 100, threshold: 0.95}";
        assert_eq!(commands(settings, &[0.999, 0.999, 0.2, 0.999, 1e-4, 1e-4, 1e-4]), "aaaa-bb");
        assert_eq!(commands(settings, &[0.5; 20]), "-".repeat(20));
    }
}
