//! How strong each channel was in training: the base for effort, for a channel's plausibility, and for turning a ring.
//!
//! A level is a channel's mean absolute value in a window.

use serde::{Deserialize, Serialize};

use crate::base::error::{Result, ensure};
use crate::learn::Matrix;
use crate::signal::health::Health;

/// Sweat lowers an electrode's noise over a session, but not threefold.
const WEAK_BELOW_LOWEST: f64 = 3.0;
const OVERLOADED_ABOVE_HIGHEST: f64 = 10.0;
const FULL_EFFORT_QUANTILE: f64 = 0.98;
/// Keeps the logarithm of a flat channel finite.
pub const LEAST_LEVEL: f64 = 1e-30;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Levels {
    /// The mean logarithm of the level: a row for each movement, a column for each channel of the signal.
    pub logs: Matrix,
    /// Each channel's lowest and highest level.
    pub ranges: Vec<[f64; 2]>,
    /// Each movement's strength at no effort and at full effort, as multiples of its usual strength.
    pub efforts: Vec<[f64; 2]>,
}

/// `levels` as a multiple of `pattern`, by least squares over the channels that count.
fn strength(pattern: impl Iterator<Item = f64>, levels: impl Iterator<Item = Option<f64>>) -> f64 {
    let pairs = pattern.zip(levels).filter_map(|(usual, level)| Some((usual, level?)));
    let (products, squares) =
        pairs.fold((0.0, 0.0), |sums, (usual, level)| (sums.0 + usual * level, sums.1 + usual * usual));
    products / squares
}

impl Levels {
    /// `windows` has each movement's levels, a row for each window. Effort is measured on the `used` channels.
    pub fn fit(windows: &[Matrix], rest: Option<usize>, used: &[usize]) -> Self {
        let channels = windows.first().map_or(0, |levels| levels.ncols());
        let logs = Matrix::from_values(channels, windows.iter().flat_map(mean_logs).collect());
        let range = |channel: usize| {
            let levels = windows.iter().flat_map(|levels| levels.column(channel));
            levels.fold([f64::MAX, 0.0], |[lowest, highest], level| [level.min(lowest), level.max(highest)])
        };
        let pattern = |class: usize| Vec::from_iter(used.iter().map(|&channel| logs[(class, channel)].exp()));
        let effort = |(class, levels): (usize, &Matrix)| {
            let own = pattern(class);
            let of = |row: &[f64]| strength(own.iter().copied(), row.iter().copied().map(Some));
            let mut strengths: Vec<f64> = levels.select_columns(used).rows().map(of).collect();
            strengths.sort_by(f64::total_cmp);
            let full = strengths.get((strengths.len() as f64 * FULL_EFFORT_QUANTILE) as usize).copied().unwrap_or(1.0);
            [rest.map_or(0.0, |rest| of(&pattern(rest))).min(full / 2.0), full]
        };
        Self {
            ranges: (0..channels).map(range).collect(),
            efforts: windows.iter().enumerate().map(effort).collect(),
            logs,
        }
    }

    /// Moves each channel `share` of the way to its neighbour, and then by what `seen` shows of the `movements` in it.
    pub fn adapt(
        &mut self,
        seen: &Self,
        movements: &[usize],
        neighbours: &[usize],
        share: f64,
        is_good: impl Fn(usize) -> bool,
    ) {
        self.logs = (&*self.logs * (1.0 - share) + &*self.logs.select_columns(neighbours) * share).into();
        let changes = Matrix::from(&*seen.logs - &*self.logs.select_rows(movements)).column_means();
        let before = self.ranges.clone();
        for (channel, change) in changes.into_iter().enumerate().filter(|(channel, _)| is_good(*channel)) {
            self.logs.column_mut(channel).mapv_inplace(|log| log + change);
            // Errs on the wide side: a good channel judged bad costs more than the reverse.
            let old = [before[channel], before[if share > 0.0 { neighbours[channel] } else { channel }]];
            let scaled = old.map(|range| range.map(|level| level * change.exp()));
            let ends = old.into_iter().chain(scaled).chain([seen.ranges[channel]]);
            self.ranges[channel] =
                ends.fold([f64::MAX, 0.0], |all, range| [all[0].min(range[0]), all[1].max(range[1])]);
        }
    }

    pub fn check(&self, movements: usize, channels: usize) -> Result<()> {
        ensure!(self.ranges.len() == channels, "`ranges` has {} channels; expected {channels}", self.ranges.len());
        ensure!(
            self.efforts.len() == movements,
            "`efforts` has {} movements; expected {movements}",
            self.efforts.len()
        );
        self.logs.check_shape("logs", movements, channels)
    }

    /// From 0 to 1. `levels` has the level of each of the `used` channels, or None where that one is bad.
    pub fn effort(&self, movement: usize, used: &[usize], levels: impl Iterator<Item = Option<f64>>) -> f64 {
        let [none, full] = self.efforts[movement];
        let effort =
            (strength(used.iter().map(|&channel| self.logs[(movement, channel)].exp()), levels) - none) / (full - none);
        if effort.is_finite() { effort.clamp(0.0, 1.0) } else { 0.0 }
    }

    /// Whether `level` is like anything seen in training. A channel that `was` not must come well inside the range again.
    pub fn judge(&self, channel: usize, level: f64, was: Health) -> Health {
        let [lowest, highest] = self.ranges[channel];
        let leeway = |fault: Health| if was == fault { 0.5 } else { 1.0 };
        if level * WEAK_BELOW_LOWEST * leeway(Health::Weak) < lowest {
            Health::Weak
        } else if level > highest * OVERLOADED_ABOVE_HIGHEST * leeway(Health::Overloaded) {
            Health::Overloaded
        } else {
            Health::Good
        }
    }
}

/// Each column's mean logarithm.
pub fn mean_logs(levels: &Matrix) -> Vec<f64> {
    Matrix::from(levels.mapv(|level| (level + LEAST_LEVEL).ln())).column_means()
}
