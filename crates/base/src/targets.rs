//! The signals that a regressor learns to estimate, such as angles and forces.

use crate::names::IGNORE;
use crate::trials::Trials;

/// The targets beside one run of a trial.
#[derive(Debug, Clone, Default)]
pub struct TargetRun {
    /// This is the same for the runs of one file.
    pub recording: u64,
    pub first_sample: u64,
    /// Each sample of the EMG has a value of each target, with targets innermost. One that is
    /// missing is NaN.
    pub values: Vec<f32>,
}

/// Runs that follow each other in one file with no gap, so that a decoder's memory spans them.
#[derive(Debug, Clone, Default)]
pub struct Stretch {
    pub samples: Vec<f32>,
    pub targets: Vec<f32>,
    /// Each trial in it, with the number of the sample after its last.
    trial_ends: Vec<(usize, usize)>,
}

impl Stretch {
    /// The trial that a sample belongs to.
    pub fn trial_at(&self, sample: usize) -> usize {
        let at = self.trial_ends.partition_point(|(_, end)| *end <= sample);
        self.trial_ends[at.min(self.trial_ends.len() - 1)].0
    }
}

impl Trials {
    /// Joins those runs of the trials `among` that are neighbours. Examples of `ignore` stay apart
    /// from the others.
    pub fn stretches(&self, among: &[usize]) -> Vec<Stretch> {
        let channels = self.channels.len();
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut last_end = None;
        for &at in among {
            let trial = &self.trials[at];
            let is_ignored = trial.movement() == IGNORE;
            for (samples, targets) in trial.runs.iter().zip(&trial.targets) {
                if last_end != Some((targets.recording, is_ignored, targets.first_sample)) {
                    stretches.push(Stretch::default());
                }
                let end = targets.first_sample + (samples.len() / channels) as u64;
                last_end = Some((targets.recording, is_ignored, end));
                if let Some(stretch) = stretches.last_mut() {
                    stretch.samples.extend_from_slice(samples);
                    stretch.targets.extend_from_slice(&targets.values);
                    let end = stretch.samples.len() / channels;
                    stretch.trial_ends.push((at, end));
                }
            }
        }
        stretches
    }
}
