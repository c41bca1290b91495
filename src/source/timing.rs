//! When frames are due, and how fast they really come. Times are in seconds.

use std::collections::VecDeque;

use super::Frame;

/// Spaces out the frames of a source that has them at once.
pub struct Pacer {
    speed: f64,
    end: Option<u64>,
    due_s: f64,
}

/// A longer gap in a recording is not sat out.
const LONGEST_PAUSE_S: f64 = 1.0;

impl Pacer {
    pub fn new(speed: f64) -> Self {
        Self {
            speed,
            end: None,
            due_s: 0.0,
        }
    }

    /// When the frame's last sample is taken, from the start.
    pub fn due_s(&mut self, frame: &Frame) -> f64 {
        let lost = frame
            .first_sample
            .saturating_sub(self.end.replace(frame.end()).unwrap_or(frame.first_sample));
        self.due_s += ((lost as f64 / frame.rate_hz).min(LONGEST_PAUSE_S)
            + frame.count() as f64 / frame.rate_hz)
            / self.speed;
        self.due_s
    }
}

#[derive(Debug, Clone, Default)]
pub struct RateMeter {
    pub frames: u64,
    pub gaps: u64,
    pub lost_samples: u64,
    end: Option<u64>,
    samples: u64,
    /// Recent times, a little apart, each with the samples that had come by then.
    history: VecDeque<(f64, u64)>,
}

const MEASURED_OVER_S: f64 = 5.0;

impl RateMeter {
    pub fn count(&mut self, first_sample: u64, samples: usize, now: f64) {
        let lost = first_sample.saturating_sub(
            self.end
                .replace(first_sample.saturating_add(samples as u64))
                .unwrap_or(first_sample),
        );
        (self.frames, self.gaps, self.samples) = (
            self.frames + 1,
            self.gaps + u64::from(lost > 0),
            self.samples + samples as u64,
        );
        self.lost_samples = self.lost_samples.saturating_add(lost);
        if self
            .history
            .back()
            .is_none_or(|(at, _)| !(0.0..0.1).contains(&(now - at)))
        {
            self.history
                .retain(|(at, _)| (0.0..MEASURED_OVER_S).contains(&(now - at)));
            self.history.push_back((now, self.samples));
        }
    }

    /// Whether it has measured for long enough that a burst or a pause does not mislead.
    pub fn is_settled(&self) -> bool {
        self.history
            .front()
            .zip(self.history.back())
            .is_some_and(|((from, _), (to, _))| to - from > 0.8 * MEASURED_OVER_S)
    }

    /// Samples a second, lately. None while nothing comes.
    pub fn rate_hz(&self, now: f64) -> Option<f64> {
        let ((from, earlier), (to, later)) = (self.history.front()?, self.history.back()?);
        (to - from > 0.5 && now - to < 1.5).then(|| (later - earlier) as f64 / (to - from))
    }
}
