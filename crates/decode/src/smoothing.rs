//! From each window's confidences to what the hand is told.

use std::collections::VecDeque;

use semg_base::error::{Result, within};
use serde::{Deserialize, Serialize};

use crate::math::largest_at;

/// What a pipeline file has under `commands`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Smoothing {
    ForwardFilter(ForwardFilter),
    Vote(Vote),
    Reject(Reject),
}

/// The belief of a hidden Markov model whose states are the movements (Rabiner 1989).
///
/// At each step, a belief b becomes (s b + (1 − s) / K) cʷ before all K are scaled to sum to 1.
/// Here c is the window's confidence, s is exp(−step / `dwell_ms`) and w is step / `evidence_ms`,
/// up to 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ForwardFilter {
    /// How long a movement is expected to last. The default is 500 ms.
    pub dwell_ms: f64,
    /// Windows overlap, so it takes this much new signal to count as one whole observation. The
    /// default is 50 ms.
    pub evidence_ms: f64,
    /// The belief that a movement needs to become the command. The default is 0.92.
    pub threshold: f64,
}

/// The movement of more than half of the last `windows` (Englehart and Hudgins 2003).
///
/// A window whose confidence is below `threshold` abstains. The defaults are 5 and 0.5.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Vote {
    pub windows: usize,
    pub threshold: f64,
}

/// Each window's own movement, if its confidence reaches `threshold` (Scheme et al. 2013).
///
/// The default is 0.5.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reject {
    pub threshold: f64,
}

impl Default for Smoothing {
    fn default() -> Self {
        Self::ForwardFilter(ForwardFilter::default())
    }
}

impl Default for ForwardFilter {
    fn default() -> Self {
        Self {
            dwell_ms: 500.0,
            evidence_ms: 50.0,
            threshold: 0.92,
        }
    }
}

impl Default for Vote {
    fn default() -> Self {
        Self {
            windows: 5,
            threshold: 0.5,
        }
    }
}

impl Default for Reject {
    fn default() -> Self {
        Self { threshold: 0.5 }
    }
}

impl Smoothing {
    pub fn check(&self) -> Result<()> {
        let threshold = match self {
            Self::ForwardFilter(filter) => {
                within("dwell_ms", filter.dwell_ms, 1.0, 600_000.0)?;
                within("evidence_ms", filter.evidence_ms, 1.0, 10_000.0)?;
                filter.threshold
            }
            Self::Vote(vote) => {
                within("windows", vote.windows, 1, 1000)?;
                vote.threshold
            }
            Self::Reject(reject) => reject.threshold,
        };
        within("threshold", threshold, 0.0, 1.0)
    }
}

#[derive(Debug, Clone)]
pub struct Smoother {
    smoothing: Smoothing,
    step_ms: f64,
    /// This is each class's belief, or its votes.
    tally: Vec<f64>,
    recent_votes: VecDeque<Option<usize>>,
}

impl Smoother {
    pub fn new(smoothing: Smoothing, step_ms: f64, classes: usize) -> Self {
        let mut smoother = Self {
            smoothing,
            step_ms,
            tally: vec![0.0; classes],
            recent_votes: VecDeque::new(),
        };
        smoother.reset();
        smoother
    }

    pub fn reset(&mut self) {
        let even = 1.0 / self.tally.len() as f64;
        self.tally.fill(even);
        self.recent_votes.clear();
    }

    /// The class to command after one more window, or None to hold.
    pub fn next(&mut self, confidences: &[f64]) -> Option<usize> {
        match self.smoothing {
            Smoothing::ForwardFilter(filter) => self.filter(filter, confidences),
            Smoothing::Vote(vote) => self.vote(vote, confidences),
            Smoothing::Reject(reject) => sure_class(confidences, reject.threshold),
        }
    }

    fn filter(&mut self, filter: ForwardFilter, confidences: &[f64]) -> Option<usize> {
        let stay = (-self.step_ms / filter.dwell_ms).exp();
        let arrive = (1.0 - stay) / self.tally.len() as f64;
        let weight = (self.step_ms / filter.evidence_ms).min(1.0);
        for (belief, confidence) in self.tally.iter_mut().zip(confidences) {
            *belief = (stay * *belief + arrive) * confidence.powf(weight);
        }
        let sum: f64 = self.tally.iter().sum();
        for belief in &mut self.tally {
            *belief /= sum;
        }
        sure_class(&self.tally, filter.threshold)
    }

    fn vote(&mut self, vote: Vote, confidences: &[f64]) -> Option<usize> {
        self.recent_votes.truncate(vote.windows - 1);
        self.recent_votes
            .push_front(sure_class(confidences, vote.threshold));
        self.tally.fill(0.0);
        for &class in self.recent_votes.iter().flatten() {
            self.tally[class] += 1.0;
        }
        let winner = largest_at(&self.tally);
        (2.0 * self.tally[winner] > vote.windows as f64).then_some(winner)
    }
}

fn sure_class(probabilities: &[f64], threshold: f64) -> Option<usize> {
    let best = largest_at(probabilities);
    (probabilities[best] >= threshold).then_some(best)
}

#[cfg(test)]
mod tests {
    use semg_base::yaml::{self, Part};

    use super::*;

    /// Each window is the confidence of the first of two classes; each command is `a`, `b` or `-`
    /// to hold.
    fn commands(settings: &str, windows: &[f64]) -> String {
        let Part(smoothing) = yaml::parse(settings).unwrap();
        let mut smoother = Smoother::new(smoothing, 50.0, 2);
        windows
            .iter()
            .map(|first| {
                smoother
                    .next(&[*first, 1.0 - first])
                    .map_or('-', |class| ['a', 'b'][class])
            })
            .collect()
    }

    #[test]
    fn rejection_holds_on_each_unsure_window() {
        assert_eq!(
            commands("reject: {threshold: 0.9}", &[0.95, 0.6, 0.02]),
            "a-b"
        );
    }

    #[test]
    fn a_vote_needs_a_majority_of_sure_windows() {
        assert_eq!(
            commands(
                "vote: {windows: 3, threshold: 0.7}",
                &[0.9, 0.9, 0.1, 0.6, 0.1, 0.1]
            ),
            "-aa-bb"
        );
    }

    #[test]
    fn the_forward_filter_rides_out_a_blip_and_follows_a_clear_change_at_once() {
        let settings = "forward_filter: {dwell_ms: 2500, evidence_ms: 100, threshold: 0.95}";
        assert_eq!(
            commands(settings, &[0.999, 0.999, 0.2, 0.999, 1e-4, 1e-4, 1e-4]),
            "aaaa-bb"
        );
        assert_eq!(commands(settings, &[0.5; 20]), "-".repeat(20));
    }
}
