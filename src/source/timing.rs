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
        let expected = self.end.unwrap_or(frame.first_sample);
        self.end = Some(frame.end());
        let lost = frame.first_sample.saturating_sub(expected);
        let pause_s = (lost as f64 / frame.rate_hz).min(LONGEST_PAUSE_S);
        let length_s = frame.count() as f64 / frame.rate_hz;
        self.due_s += (pause_s + length_s) / self.speed;
        self.due_s
    }
}

/// Measures how long a simulated clock has run. Its pauses, resets and leaps do not count.
#[derive(Debug, Default)]
pub struct Stopwatch {
    last_reading: f64,
    elapsed_s: f64,
}

/// A clock that moves further than this between two readings was set.
const LONGEST_TICK_S: f64 = 2.0;

impl Stopwatch {
    pub fn elapsed_s(&mut self, now: f64) -> f64 {
        let tick_s = now - self.last_reading;
        // A simulated clock reads zero until its first message, however long it has run by then.
        if self.last_reading > 0.0 && (0.0..=LONGEST_TICK_S).contains(&tick_s) {
            self.elapsed_s += tick_s;
        }
        self.last_reading = now;
        self.elapsed_s
    }
}

#[derive(Debug, Clone, Default)]
pub struct RateMeter {
    pub frames: u64,
    pub gaps: u64,
    pub lost_samples: u64,
    end: Option<u64>,
    samples: u64,
    /// These are recent, and a little apart.
    history: VecDeque<Tally>,
}

/// How many samples had come by some time.
#[derive(Debug, Clone, Copy)]
struct Tally {
    time: f64,
    samples: u64,
}

impl Tally {
    /// A tally from the future, after the clock was set back, is not recent.
    fn is_within(&self, seconds: f64, now: f64) -> bool {
        (0.0..seconds).contains(&(now - self.time))
    }
}

const MEASURED_OVER_S: f64 = 5.0;
const SETTLED_AFTER_S: f64 = 0.8 * MEASURED_OVER_S;
const TALLY_PERIOD_S: f64 = 0.1;
/// There is no rate from a shorter measurement, or after a longer silence.
const SHORTEST_MEASUREMENT_S: f64 = 0.5;
const LONGEST_SILENCE_S: f64 = 1.5;

impl RateMeter {
    pub fn count(&mut self, first_sample: u64, samples: usize, now: f64) {
        let lost = first_sample.saturating_sub(self.end.unwrap_or(first_sample));
        self.end = Some(first_sample.saturating_add(samples as u64));
        self.frames += 1;
        self.gaps += u64::from(lost > 0);
        self.samples += samples as u64;
        self.lost_samples = self.lost_samples.saturating_add(lost);
        let last = self.history.back();
        if !last.is_some_and(|last| last.is_within(TALLY_PERIOD_S, now)) {
            self.history
                .retain(|tally| tally.is_within(MEASURED_OVER_S, now));
            self.history.push_back(Tally {
                time: now,
                samples: self.samples,
            });
        }
    }

    /// Whether it has measured for long enough that a burst or a pause does not mislead.
    pub fn is_settled(&self) -> bool {
        match (self.history.front(), self.history.back()) {
            (Some(first), Some(last)) => last.time - first.time > SETTLED_AFTER_S,
            _ => false,
        }
    }

    /// Samples a second, lately. None while nothing comes.
    pub fn rate_hz(&self, now: f64) -> Option<f64> {
        let first = self.history.front()?;
        let last = self.history.back()?;
        let seconds = last.time - first.time;
        let is_known = seconds > SHORTEST_MEASUREMENT_S && now - last.time < LONGEST_SILENCE_S;
        is_known.then(|| (last.samples - first.samples) as f64 / seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stopwatch_counts_only_the_time_for_which_its_clock_ran() {
        let mut stopwatch = Stopwatch::default();
        let late_start = [0.0, 0.0, 1.5, 2.0];
        let pause = [2.0, 2.0, 2.25];
        let reset = [0.25, 0.5];
        let leap = [500.0, 501.0];
        let readings = [&late_start[..], &pause, &reset, &leap].concat();
        let elapsed = Vec::from_iter(readings.iter().map(|&now| stopwatch.elapsed_s(now)));
        let expected = [0.0, 0.0, 0.0, 0.5, 0.5, 0.5, 0.75, 0.75, 1.0, 1.0, 2.0];
        assert_eq!(elapsed, expected);
    }
}
