//! The mains frequency and its harmonics, as phases that turn with the stream.

use std::f64::consts::TAU;

use super::filter_settings::Sampling;
use super::health_sums::{HARMONICS, Phases, Sums, turned};

/// A tone nearer to half the sample rate could not be told from its mirror image.
const HIGHEST_SHARE_OF_RATE: f64 = 0.48;
const PHASE_ZERO: [f64; 2] = [1.0, 0.0];

#[derive(Debug, Clone)]
pub struct MainsTones {
    /// This is each tone's phase at the start of this step.
    start_phases: Vec<[f64; 2]>,
    /// This is how far the tones have turned, for each sample of a step and one more.
    phases: Vec<Phases>,
    /// For each of those, this is the sum of the phases before it.
    phase_sums: Vec<Phases>,
}

impl MainsTones {
    pub fn new(sampling: Sampling, step: usize) -> Self {
        let angles = angles_per_sample(sampling);
        let mut tones = Self {
            start_phases: vec![PHASE_ZERO; angles.len()],
            phases: Vec::new(),
            phase_sums: Vec::new(),
        };
        let mut sums = Phases::default();
        for sample in 0..=step {
            let phases = phases_at(sample, &angles);
            tones.phases.push(phases);
            tones.phase_sums.push(sums);
            for (sum, part) in sums
                .as_flattened_mut()
                .iter_mut()
                .zip(phases.as_flattened())
            {
                *sum += part;
            }
        }
        tones
    }

    pub fn reset(&mut self) {
        self.start_phases.fill(PHASE_ZERO);
    }

    pub fn count(&self) -> usize {
        self.start_phases.len()
    }

    /// The phases from this `sample` of a step on, as if the step began at phase zero.
    pub fn phases_from(&self, sample: usize) -> &[Phases] {
        &self.phases[sample..]
    }

    /// Turns the `sums` of a step of this `length` to the phase at which it really began.
    pub fn align(&self, sums: &mut Sums, length: usize) {
        sums.close(&self.phase_sums[length], &self.start_phases);
    }

    /// Starts the step that follows one of this `length`.
    pub fn advance(&mut self, length: usize) {
        for (phase, by) in self.start_phases.iter_mut().zip(self.phases[length]) {
            *phase = turned(*phase, by);
        }
    }
}

fn angles_per_sample(sampling: Sampling) -> Vec<f64> {
    let mut angles = Vec::new();
    for mains_hz in sampling.mains_candidates_hz() {
        for harmonic in 1..=HARMONICS {
            let hz = harmonic as f64 * mains_hz;
            if hz < HIGHEST_SHARE_OF_RATE * sampling.rate_hz {
                angles.push(TAU * hz / sampling.rate_hz);
            }
        }
    }
    angles
}

fn phases_at(sample: usize, angles: &[f64]) -> Phases {
    let mut phases = Phases::default();
    phases.fill(PHASE_ZERO);
    for (phase, per_sample) in phases.iter_mut().zip(angles) {
        let angle = per_sample * sample as f64;
        *phase = [angle.cos(), angle.sin()];
    }
    phases
}
