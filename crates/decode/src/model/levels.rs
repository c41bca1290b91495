//! How strong each channel was in training. Effort, a channel's plausibility and the turn of a ring
//! are all measured against this.
//!
//! A level is a channel's mean absolute value in a window.

use semg_base::error::{Result, ensure};

use crate::math::Matrix;
use crate::signal::health::Health;

/// Sweat lowers an electrode's noise over a session, but not threefold.
const WEAK_BELOW_LOWEST: f64 = 3.0;
const OVERLOADED_ABOVE_HIGHEST: f64 = 10.0;
/// A channel that was judged bad must come this much further inside its range to be good again.
const RECOVERY_LEEWAY: f64 = 0.5;
const FULL_EFFORT_QUANTILE: f64 = 0.98;
/// This keeps the logarithm of a flat channel finite.
const LEAST_LEVEL: f64 = 1e-30;

#[derive(Debug, Clone, PartialEq)]
pub struct Levels {
    /// The mean logarithm of the level, with a row for each movement and a column for each channel
    /// of the signal.
    pub logs: Matrix,
    /// Each channel's lowest and highest level.
    pub ranges: Vec<[f64; 2]>,
    /// Each movement's strength at no effort and at full effort, as multiples of its usual
    /// strength.
    pub efforts: Vec<[f64; 2]>,
}

impl Levels {
    /// `windows` has each movement's levels, with a row for each window. Effort is measured on the
    /// `used` channels.
    pub fn fit(windows: &[Matrix], rest: Option<usize>, used: &[usize]) -> Self {
        let channels = windows.first().map_or(0, |levels| levels.ncols());
        let mut levels = Self {
            logs: Matrix::from_values(channels, windows.iter().flat_map(mean_logs).collect()),
            ranges: Vec::new(),
            efforts: Vec::new(),
        };
        for channel in 0..channels {
            let seen = windows.iter().flat_map(|levels| levels.column(channel));
            levels.ranges.push(span(seen.copied()));
        }
        for (movement, own) in windows.iter().enumerate() {
            let range = levels.effort_range(movement, own, rest, used);
            levels.efforts.push(range);
        }
        levels
    }

    fn effort_range(
        &self,
        movement: usize,
        windows: &Matrix,
        rest: Option<usize>,
        used: &[usize],
    ) -> [f64; 2] {
        let mut strengths = Vec::new();
        for row in windows.select_columns(used).rows() {
            strengths.push(self.strength(movement, used, row.iter().copied().map(Some)));
        }
        strengths.sort_by(f64::total_cmp);
        let rank = (strengths.len() as f64 * FULL_EFFORT_QUANTILE) as usize;
        let full = strengths.get(rank).copied().unwrap_or(1.0);
        self.range_up_to(full, movement, rest, used)
    }

    /// No effort is the strength that rest has along the movement's pattern.
    fn range_up_to(
        &self,
        full: f64,
        movement: usize,
        rest: Option<usize>,
        used: &[usize],
    ) -> [f64; 2] {
        let at_rest = rest.map_or(0.0, |rest| {
            self.strength(movement, used, self.pattern(rest, used).map(Some))
        });
        [at_rest.min(full / 2.0), full]
    }

    /// Makes no effort mean rest again, after the patterns have changed.
    pub fn renew_efforts(&mut self, rest: Option<usize>, used: &[usize]) {
        for movement in 0..self.efforts.len() {
            let [_, full] = self.efforts[movement];
            self.efforts[movement] = self.range_up_to(full, movement, rest, used);
        }
    }

    /// A movement's usual level on each of the `used` channels.
    fn pattern(&self, movement: usize, used: &[usize]) -> impl Iterator<Item = f64> {
        let logs = self.logs.row(movement);
        used.iter().map(|&channel| logs[channel].exp())
    }

    /// Gives `levels` as a multiple of a movement's pattern, by least squares.
    fn strength(
        &self,
        movement: usize,
        used: &[usize],
        levels: impl Iterator<Item = Option<f64>>,
    ) -> f64 {
        let mut products = 0.0;
        let mut squares = 0.0;
        for (usual, level) in self.pattern(movement, used).zip(levels) {
            if let Some(level) = level {
                products += usual * level;
                squares += usual * usual;
            }
        }
        products / squares
    }

    pub fn check(&self, movements: usize, channels: usize) -> Result<()> {
        let ranges = self.ranges.len();
        ensure!(
            ranges == channels,
            "`ranges` has {ranges} channels; expected {channels}"
        );
        let efforts = self.efforts.len();
        ensure!(
            efforts == movements,
            "`efforts` has {efforts} movements; expected {movements}"
        );
        self.logs.check_shape("logs", movements, channels)
    }

    /// The effort, from 0 to 1. `levels` has the level of each of the `used` channels, or None
    /// where that one is bad.
    pub fn effort(
        &self,
        movement: usize,
        used: &[usize],
        levels: impl Iterator<Item = Option<f64>>,
    ) -> f64 {
        let [none, full] = self.efforts[movement];
        let effort = (self.strength(movement, used, levels) - none) / (full - none);
        if effort.is_finite() {
            effort.clamp(0.0, 1.0)
        } else {
            0.0
        }
    }

    /// Whether `level` is like anything seen in training, given what the channel `was` before.
    pub fn judge(&self, channel: usize, level: f64, was: Health) -> Health {
        let [lowest, highest] = self.ranges[channel];
        if level * WEAK_BELOW_LOWEST * leeway(was, Health::Weak) < lowest {
            Health::Weak
        } else if level > highest * OVERLOADED_ABOVE_HIGHEST * leeway(was, Health::Overloaded) {
            Health::Overloaded
        } else {
            Health::Good
        }
    }
}

fn leeway(was: Health, fault: Health) -> f64 {
    if was == fault { RECOVERY_LEEWAY } else { 1.0 }
}

/// The lowest and the highest of some levels.
pub fn span(levels: impl Iterator<Item = f64>) -> [f64; 2] {
    levels.fold([f64::MAX, 0.0], |[lowest, highest], level| {
        [level.min(lowest), level.max(highest)]
    })
}

/// Each column's mean logarithm.
pub fn mean_logs(levels: &Matrix) -> Vec<f64> {
    Matrix::from(levels.mapv(|level| (level + LEAST_LEVEL).ln())).column_means()
}
