//! Gives an amplifier's frames their time, and keeps them back until it is known. Times are in
//! seconds.

use std::collections::VecDeque;

use super::sample_clock::SampleClock;
use crate::source::Frame;

/// A frame waits no longer than this for the clock. A device that is set to the wrong rate never
/// settles, and its signal should still be seen.
const LONGEST_WAIT_S: f64 = 3.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Stamped {
    pub frame: Frame,
    /// When its last sample was taken.
    pub taken_s: f64,
    pub arrival_s: f64,
}

#[derive(Debug)]
struct Waiting {
    frame: Frame,
    arrival_s: f64,
}

impl Waiting {
    fn stamp(self, taken_s: f64) -> Stamped {
        Stamped {
            frame: self.frame,
            taken_s,
            arrival_s: self.arrival_s,
        }
    }
}

/// Each connection has one of its own.
#[derive(Debug, Default)]
pub struct Stamper {
    clock: SampleClock,
    waiting: VecDeque<Waiting>,
    first_arrival_s: Option<f64>,
}

impl Stamper {
    /// Takes a frame, and gives the number of the sample after it, which counts what was lost.
    pub fn push(&mut self, mut frame: Frame, arrival_s: f64) -> u64 {
        let lost_s = self.clock.observe(counted_s(&frame), arrival_s);
        let lost = (lost_s * frame.rate_hz) as u64;
        frame.first_sample = frame.first_sample.saturating_add(lost);
        let end = frame.end();
        self.first_arrival_s.get_or_insert(arrival_s);
        self.waiting.push_back(Waiting { frame, arrival_s });
        end
    }

    /// The next frame that can go out. One whose time cannot be told gets that of the connection,
    /// so that it counts as old and moves nothing.
    pub fn pop(&mut self, now_s: f64) -> Option<Stamped> {
        let next = self.waiting.front()?;
        let first_arrival_s = self.first_arrival_s?;
        let taken_s = match self.clock.taken_s(counted_s(&next.frame)) {
            Some(taken_s) => taken_s.min(next.arrival_s),
            None if now_s - first_arrival_s > LONGEST_WAIT_S => first_arrival_s,
            None => return None,
        };
        Some(self.waiting.pop_front()?.stamp(taken_s))
    }

    /// What still waits when the connection breaks, all of it old.
    pub fn abandon(self) -> impl Iterator<Item = Stamped> {
        let taken_s = self.first_arrival_s.unwrap_or(0.0) - LONGEST_WAIT_S;
        let waiting = self.waiting.into_iter();
        waiting.map(move |frame| frame.stamp(taken_s))
    }
}

/// The count of samples up to the frame's end, as a time.
fn counted_s(frame: &Frame) -> f64 {
    frame.end() as f64 / frame.rate_hz
}
