//! What the hand has reported of one joint. Times are in seconds.

use crate::joint::Joint;

/// No joint is half a turn outside its limits. Such a report is in degrees, or from a broken
/// sensor.
const MOST_PLAUSIBLE_EXCESS_RAD: f64 = std::f64::consts::PI;
/// A joint that stays within this angle for `STUCK_S` is not moving.
const STUCK_RAD: f64 = 0.02;
const STUCK_S: f64 = 0.25;
/// Readings that come this often or more are a stream, of which this many may go missing.
const LONGEST_PERIOD_S: f64 = 1.1;
const PERIODS_BRIDGED: f64 = 2.5;
/// A joint that presses on something may give way by this much, and still be pressing.
const GIVE_RAD: f64 = 0.05;
/// After a longer silence the hand's controller may have restarted, and forgotten our command.
const LONGEST_SILENCE_S: f64 = 2.0;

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
    /// The time between the last two readings, if they are a stream.
    period: f64,
    is_implausible: bool,
    /// Where the joint was when steering was interrupted, for as long as it keeps to its command.
    interrupted_at: Option<f64>,
    /// Whether the joint was blocked when it was last seen, and its command has pushed ever since.
    pub is_blocked: bool,
}

impl Feedback {
    /// Takes a reading, and says whether it can be believed.
    pub fn record(&mut self, joint: &Joint, position: f64, time: f64) -> bool {
        if !position.is_finite() {
            return false;
        }
        let excess = (position - joint.clamp(position)).abs();
        self.is_implausible = excess > MOST_PLAUSIBLE_EXCESS_RAD;
        if self.is_implausible {
            return false;
        }
        let reading = Reading { position, time };
        if self.position_since(time - LONGEST_SILENCE_S).is_none() {
            self.forget_interruption();
        }
        self.period = match self.time() {
            Some(earlier) if time - earlier <= LONGEST_PERIOD_S => time - earlier,
            _ => 0.0,
        };
        self.latest = Some(reading);
        let has_moved = self
            .settled
            .is_none_or(|settled| (position - settled.position).abs() > STUCK_RAD);
        if has_moved {
            self.settled = Some(reading);
        }
        true
    }

    pub fn note_interruption(&mut self) {
        self.interrupted_at = self.last_position();
    }

    pub fn forget_interruption(&mut self) {
        self.interrupted_at = None;
    }

    /// Whether the joint has stayed where an interruption found it, or has only gone on towards
    /// its `command`. Otherwise something else has moved it.
    pub fn keeps_to(&self, joint: &Joint, command: f64) -> bool {
        let (Some(before), Some(position)) = (self.interrupted_at, self.last_position()) else {
            return false;
        };
        let on_the_way = position.clamp(before.min(command), before.max(command));
        (position - on_the_way).abs() <= GIVE_RAD
            && (position - command).abs() <= joint.max_lead + GIVE_RAD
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

    /// The last position, however old.
    pub fn last_position(&self) -> Option<f64> {
        self.latest.map(|reading| reading.position)
    }

    /// How long a reading of a slow stream stands in for the next one.
    pub fn bridged_s(&self) -> f64 {
        PERIODS_BRIDGED * self.period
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
