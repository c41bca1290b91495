//! The features that need one channel's whole window at once.

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

use super::from_sums::TINY;

/// The second L-moment (Hosking 1990). Sorts `window`.
pub fn l_scale(window: &mut [f64]) -> f64 {
    window.sort_unstable_by(f64::total_cmp);
    let count = window.len() as f64;
    let weighted = window.iter().enumerate().map(|(rank, value)| (2.0 * rank as f64 - count + 1.0) * value);
    weighted.sum::<f64>() / (count * (count - 1.0))
}

/// The time-dependent power spectrum descriptors (Al-Timemy et al. 2016) of `window / scale`. Overwrites `window`.
pub fn tdpsd(window: &mut [f64], scale: f64) -> [f64; 6] {
    window.iter_mut().for_each(|value| *value /= scale + TINY);
    let plain = spectral_descriptors(window);
    window.iter_mut().for_each(|value| *value = (*value * *value + f64::EPSILON).ln());
    let cepstral = spectral_descriptors(window);
    std::array::from_fn(|i| -2.0 * plain[i] * cepstral[i] / (plain[i].powi(2) + cepstral[i].powi(2) + TINY))
}

fn spectral_descriptors(signal: &[f64]) -> [f64; 6] {
    const POWER: f64 = 0.1;
    let first = || signal.windows(2).map(|x| x[1] - x[0]);
    let second = || signal.windows(3).map(|x| x[2] - 2.0 * x[1] + x[0]);
    let moment = |squares: f64| squares.sqrt().powf(POWER) / POWER;
    let m0 = moment(signal.iter().map(|x| x * x).sum());
    let (m2, m4) = (moment(first().map(|x| x * x).sum()), moment(second().map(|x| x * x).sum()));
    let sparseness = m0 / (((m0 - m2) * (m0 - m4)).abs().sqrt() + TINY);
    let irregularity = m2 / ((m0 * m4).sqrt() + TINY);
    let length_ratio = first().map(f64::abs).sum::<f64>() / (second().map(f64::abs).sum::<f64>() + TINY);
    [m0, m0 - m2, m0 - m4, sparseness, irregularity, length_ratio].map(|value| (value.abs() + TINY).ln())
}

/// The one-sided periodogram of windows of one length.
#[derive(Clone)]
pub struct Periodogram {
    transform: Arc<dyn RealToComplex<f64>>,
    spectrum: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
    power: Vec<f64>,
}

impl Periodogram {
    pub fn new(length: usize) -> Self {
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        let (spectrum, scratch) = (transform.make_output_vec(), transform.make_scratch_vec());
        Self { power: vec![0.0; spectrum.len()], transform, spectrum, scratch }
    }

    /// The power in each bin; bin k lies at k / length of the sample rate. Overwrites `window`.
    pub fn power(&mut self, window: &mut [f64]) -> &[f64] {
        let transformed = self.transform.process_with_scratch(window, &mut self.spectrum, &mut self.scratch);
        debug_assert!(transformed.is_ok(), "the buffers were made for this length");
        for (bin, (power, value)) in self.power.iter_mut().zip(&self.spectrum).enumerate() {
            let has_mirror_image = bin > 0 && 2 * bin < window.len();
            *power = value.norm_sqr() * if has_mirror_image { 2.0 } else { 1.0 };
        }
        &self.power
    }
}

pub fn mean_bin(power: &[f64]) -> f64 {
    power.iter().enumerate().map(|(bin, power)| bin as f64 * power).sum::<f64>() / (power.iter().sum::<f64>() + TINY)
}

/// The first bin at which half of the power has been reached.
pub fn median_bin(power: &[f64]) -> f64 {
    let mut missing = power.iter().sum::<f64>() / 2.0;
    let reached = power.iter().position(|power| {
        missing -= power;
        missing <= 0.0
    });
    reached.unwrap_or(0) as f64
}
