//! How far a ring of electrodes has turned, from the pattern that each movement leaves round it.

use std::f64::consts::TAU;

use crate::learn::{Matrix, largest_at};

const STEPS_PER_ELECTRODE: usize = 40;
/// What all movements share is partly the electrodes' own gains, which turn with the ring and so seem to stay put.
const SHARED_PATTERN_REMOVED: f64 = 0.5;

/// The turn, in electrodes from 0 up to their number, for which `new[c + turn]` is most like `old[c]`.
///
/// Both have a row of log levels for each movement.
pub fn turn(old: &Matrix, new: &Matrix) -> f64 {
    let electrodes = old.ncols();
    let own_part = |levels: &Matrix| {
        let share = if levels.nrows() > 1 { SHARED_PATTERN_REMOVED } else { 0.0 };
        levels.clone().centred(&Vec::from_iter(levels.column_means().iter().map(|mean| share * mean)))
    };
    let (old, new) = (own_part(old), own_part(new));
    let at_whole_turn = |turn: usize| -> f64 {
        old.indexed_iter()
            .map(|((movement, channel), level)| level * new[(movement, (channel + turn) % electrodes)])
            .sum()
    };
    let correlations: Vec<f64> = (0..electrodes).map(at_whole_turn).collect();
    // Between whole turns, the correlation is the Fourier series through them.
    let between = |turn: f64| -> f64 {
        let wave = |harmonic: usize, whole: usize| {
            let weight = if 2 * harmonic == electrodes { 0.5 } else { 1.0 };
            weight * (TAU * harmonic as f64 * (turn - whole as f64) / electrodes as f64).cos()
        };
        (1..=electrodes / 2)
            .flat_map(|harmonic| (0..electrodes).map(move |whole| (harmonic, whole)))
            .map(|(harmonic, whole)| correlations[whole] * wave(harmonic, whole))
            .sum()
    };
    let start = largest_at(&correlations) as f64 - 1.0;
    let candidate = |step: usize| start + step as f64 / STEPS_PER_ELECTRODE as f64;
    let fits: Vec<f64> = (0..=2 * STEPS_PER_ELECTRODE).map(|step| between(candidate(step))).collect();
    candidate(largest_at(&fits)).rem_euclid(electrodes as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_and_fractional_turns_are_found_whatever_the_gain() {
        let pattern = |turn: f64, gain: f64| {
            Matrix::from_fn(3, 8, |movement, channel| {
                gain + (TAU * (channel as f64 - turn - 2.5 * movement as f64) / 8.0).cos()
            })
        };
        for expected in [0.0, 0.3, 1.0, 3.5, 7.25] {
            assert!((turn(&pattern(0.0, 1.0), &pattern(expected, -4.0)) - expected).abs() < 0.02, "{expected}");
        }
    }
}
