//! What a test of reaching asks for.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use semg_base::error::{Result, ensure, within};
use serde::{Deserialize, Serialize};

use super::attempt::{Goal, Shape};

/// A ghost hand is this far from neutral on each of its axes.
const GHOST_DISTANCE: f64 = 75.0;
/// The distance and the width of Fitts's targets, which are from 1.6 to 3.2 bits hard at the usual
/// tolerance. The widths are multiples of the tolerance.
const FITTS_TARGETS: [[f64; 2]; 4] = [[40.0, 4.0], [80.0, 4.0], [40.0, 2.0], [80.0, 2.0]];
const MOST_TRIALS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Target Achievement Control (Simon et al. 2011).
    Tac,
    /// A Fitts's law test (Scheme and Englehart 2013).
    Fitts,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StartReach {
    pub kind: Kind,
    /// How many degrees of freedom each target needs at once.
    pub degrees: usize,
    pub trials: usize,
    pub tolerance: f64,
    /// The cursor must stay in the target for this long.
    pub dwell_s: f64,
    pub limit_s: f64,
}

impl StartReach {
    /// The most axes that the test shows.
    pub fn most_axes(&self) -> usize {
        match self.kind {
            Kind::Tac => 3,
            Kind::Fitts => 2,
        }
    }

    pub fn check(&self, axes: usize) -> Result<()> {
        within("degrees", self.degrees, 1, self.most_axes())?;
        within("trials", self.trials, 1, MOST_TRIALS)?;
        within("tolerance", self.tolerance, 1.0, 15.0)?;
        within("dwell_s", self.dwell_s, 0.1, 10.0)?;
        within("limit_s", self.limit_s, self.dwell_s, 300.0)?;
        ensure!(
            self.degrees <= axes,
            "the test needs {} degrees of freedom, and the model has {axes}; each takes a movement \
             and its opposite, such as wrist_flexion and wrist_extension",
            self.degrees
        );
        Ok(())
    }

    /// Every goal comes once, in an order that `seed` sets, before any comes again.
    pub fn goals(&self, axes: usize, seed: u64) -> Vec<Goal> {
        let mut all = Vec::new();
        for direction in directions(axes, self.degrees) {
            all.extend(self.goals_towards(&direction));
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut goals = Vec::new();
        for _ in 0..self.trials.div_ceil(all.len().max(1)) {
            all.shuffle(&mut random);
            goals.extend_from_slice(&all);
        }
        goals.truncate(self.trials);
        goals
    }

    fn goals_towards(&self, direction: &[f64]) -> Vec<Goal> {
        if self.kind == Kind::Tac {
            return vec![Goal {
                centre: direction.iter().map(|sign| sign * GHOST_DISTANCE).collect(),
                tolerance: self.tolerance,
                shape: Shape::Box,
            }];
        }
        let mut goals = Vec::new();
        for [distance, width] in FITTS_TARGETS {
            let along = distance / (self.degrees as f64).sqrt();
            goals.push(Goal {
                centre: direction.iter().map(|sign| sign * along).collect(),
                tolerance: width * self.tolerance / 2.0,
                shape: Shape::Ball,
            });
        }
        goals
    }
}

/// Every list of −1, 0 or 1 for each axis, in which `degrees` are not 0.
fn directions(axes: usize, degrees: usize) -> Vec<Vec<f64>> {
    let mut all = vec![Vec::new()];
    for _ in 0..axes {
        for shorter in std::mem::take(&mut all) {
            all.extend([-1.0, 0.0, 1.0].map(|sign| [&shorter[..], &[sign]].concat()));
        }
    }
    all.retain(|signs| signs.iter().filter(|sign| **sign != 0.0).count() == degrees);
    all
}
