//! What the hand has reported of one joint. Times are in seconds.

use crate::control::hand::Joint;

/// No joint is half a turn outside its limits. Such a report is in degrees, or from a broken sensor.
const MOST_PLAUSIBLE_EXCESS_RAD: f64 = std::f64::consts::PI;
/// A joint that stays within this angle for `STUCK_S` is not moving.
const STUCK_RAD: f64 = 0.02;
const STUCK_S: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
struct Reading {
    position: f64,
    time: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Feedback {
    latest: Option<Reading>,
    /// The first reading since the joint last moved.
    settled: Option<Reading>,
    is_implausible: bool,
}

impl Feedback {
    /// Takes a reading, and says whether it can be believed.
    pub fn record(&mut self, joint: &Joint, position: f64, time: f64) -> bool {
        if !position.is_finite() {
            return false;
        }
        let excess = (position - position.clamp(joint.lower, joint.upper)).abs();
        self.is_implausible = excess > MOST_PLAUSIBLE_EXCESS_RAD;
        if self.is_implausible {
            return false;
        }
        let reading = Reading { position, time };
        self.latest = Some(reading);
        if self.settled.is_none_or(|settled| (position - settled.position).abs() > STUCK_RAD) {
            self.settled = Some(reading);
        }
        true
    }

    /// When the latest good reading came. None if there has been none.
    pub fn time(&self) -> Option<f64> {
        self.latest.map(|reading| reading.time)
    }

    /// The measured position, if it was reported later than `time`.
    pub fn position_since(&self, time: f64) -> Option<f64> {
        let reading = self.latest?;
        (reading.time > time).then_some(reading.position)
    }

    pub fn is_implausible(&self) -> bool {
        self.is_implausible
    }

    pub fn is_stuck(&self) -> bool {
        match (self.settled, self.latest) {
            (Some(settled), Some(latest)) => latest.time - settled.time >= STUCK_S,
            _ => false,
        }
    }
}
