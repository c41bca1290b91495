//! How far a ring of electrodes has turned, from the pattern that each movement leaves round it.

use std::f64::consts::TAU;

use crate::features::Layout;
use crate::math::{Matrix, largest_at};

const STEPS_PER_ELECTRODE: f64 = 40.0;
/// What all movements share is partly the electrodes' own gains, which turn with the ring and so
/// seem to stay put.
const SHARED_PATTERN_REMOVED: f64 = 0.5;

/// A turn of a ring, in whole electrodes and what is left over.
#[derive(Debug, Clone, Copy)]
pub struct Turn {
    pub electrodes: usize,
    pub whole: usize,
    /// This lies between −0.5 and 0.5.
    pub fraction: f64,
}

impl Turn {
    pub fn new(electrodes: usize, turn: f64) -> Self {
        Self {
            electrodes,
            whole: turn.round() as usize % electrodes,
            fraction: turn - turn.round(),
        }
    }

    /// Where a channel of the training signal stands now.
    pub fn source_of(self, channel: usize) -> usize {
        (channel + self.whole) % self.electrodes
    }

    /// The channel whose signal has partly come over to this one.
    pub fn neighbour_of(self, channel: usize) -> usize {
        let step = if self.fraction > 0.0 {
            self.electrodes - 1
        } else {
            1
        };
        (channel + step) % self.electrodes
    }
}

/// The turn, in electrodes from 0 up to their number, for which `new[c + turn]` is most like
/// `old[c]`. Both have a row of log levels for each movement.
///
/// It is the peak of their circular cross-correlation.
pub fn turn(old: &Matrix, new: &Matrix) -> f64 {
    let whole = largest_at(&correlations(old, new));
    turn_near(old, new, whole as f64, 1.0)
}

/// The same, among the turns that lie within `reach` of `guess`.
pub fn turn_near(old: &Matrix, new: &Matrix, guess: f64, reach: f64) -> f64 {
    let correlations = correlations(old, new);
    let steps = (2.0 * reach * STEPS_PER_ELECTRODE) as usize;
    let candidates: Vec<f64> = (0..=steps)
        .map(|step| guess - reach + step as f64 / STEPS_PER_ELECTRODE)
        .collect();
    let fits: Vec<f64> = candidates
        .iter()
        .map(|&turn| interpolate(&correlations, turn))
        .collect();
    candidates[largest_at(&fits)].rem_euclid(old.ncols() as f64)
}

/// A turn by this many electrodes as an angle from −180 to 180.
pub fn degrees(turn: f64, electrodes: usize) -> f64 {
    (turn * 360.0 / electrodes as f64 + 180.0).rem_euclid(360.0) - 180.0
}

/// There is one for each whole turn.
fn correlations(old: &Matrix, new: &Matrix) -> Vec<f64> {
    let old = own_part(old);
    let new = own_part(new);
    (0..old.ncols())
        .map(|turn| correlation(&old, &new, turn))
        .collect()
}

fn own_part(levels: &Matrix) -> Matrix {
    let share = if levels.nrows() > 1 {
        SHARED_PATTERN_REMOVED
    } else {
        0.0
    };
    let shared = Vec::from_iter(levels.column_means().iter().map(|mean| share * mean));
    levels.clone().centred(&shared)
}

fn correlation(old: &Matrix, new: &Matrix, turn: usize) -> f64 {
    let mut sum = 0.0;
    for ((movement, channel), level) in old.indexed_iter() {
        sum += level * new[(movement, (channel + turn) % new.ncols())];
    }
    sum
}

/// The Fourier series through the correlations at whole turns, less its constant.
fn interpolate(correlations: &[f64], turn: f64) -> f64 {
    let electrodes = correlations.len();
    let mut sum = 0.0;
    for harmonic in 1..=electrodes / 2 {
        let weight = if 2 * harmonic == electrodes { 0.5 } else { 1.0 };
        for (whole, correlation) in correlations.iter().enumerate() {
            let phase = TAU * harmonic as f64 * (turn - whole as f64) / electrodes as f64;
            sum += correlation * (weight * phase.cos());
        }
    }
    sum
}

/// For each column, the one that measures the same on the channels that `moved` gives.
///
/// A column that has no such other stands for itself.
pub fn moved_columns(layout: &Layout, moved: impl Fn(usize) -> usize) -> Vec<usize> {
    let others = layout.moved_columns(moved).into_iter().enumerate();
    others.map(|(own, other)| other.unwrap_or(own)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(turn: f64, gain: f64) -> Matrix {
        Matrix::from_fn(3, 8, |movement, channel| {
            gain + (TAU * (channel as f64 - turn - 2.5 * movement as f64) / 8.0).cos()
        })
    }

    #[test]
    fn whole_and_fractional_turns_are_found_whatever_the_gain() {
        for expected in [0.0, 0.3, 1.0, 3.5, 7.25] {
            let found = turn(&pattern(0.0, 1.0), &pattern(expected, -4.0));
            assert!((found - expected).abs() < 0.02, "{expected}");
        }
    }
}
