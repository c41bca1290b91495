//! Where windows end, counted from the start of an unbroken stream.

use semg_base::error::{Result, ensure, within};
use serde::{Deserialize, Serialize};

const LONGEST_MS: f64 = 5000.0;
const FEWEST_SAMPLES: usize = 4;

/// The nearest whole number of samples, and at least one.
pub fn samples_in(ms: f64, rate_hz: f64) -> usize {
    ((ms * rate_hz / 1000.0).round() as usize).max(1)
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WindowSettings {
    pub length_ms: f64,
    pub step_ms: f64,
}

impl Default for WindowSettings {
    fn default() -> Self {
        Self {
            length_ms: 200.0,
            step_ms: 50.0,
        }
    }
}

impl WindowSettings {
    pub fn at_rate(&self, rate_hz: f64) -> Result<Windowing> {
        within("length_ms", self.length_ms, 1.0, LONGEST_MS)?;
        within("step_ms", self.step_ms, 1.0, self.length_ms)?;
        let length = samples_in(self.length_ms, rate_hz);
        ensure!(
            length >= FEWEST_SAMPLES,
            "{} ms is {length} samples at {rate_hz} Hz; expected at least {FEWEST_SAMPLES}",
            self.length_ms
        );
        Ok(Windowing {
            length,
            step: samples_in(self.step_ms, rate_hz),
        })
    }
}

/// Window length and step, in samples. The step is at most the length.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Windowing {
    pub length: usize,
    pub step: usize,
}

/// Cuts a stream into pieces that never pass a tick. Ticks are a step apart, and every window ends
/// on one.
#[derive(Debug, Clone)]
pub struct WindowClock {
    windowing: Windowing,
    samples_seen: u64,
    until_tick: usize,
}

/// A run of whole samples, channels innermost.
pub struct Piece<'a> {
    pub samples: &'a [f32],
    pub ends_on_tick: bool,
}

impl WindowClock {
    pub fn new(windowing: Windowing) -> Self {
        Self {
            windowing,
            samples_seen: 0,
            until_tick: (windowing.length - 1) % windowing.step + 1,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.windowing);
    }

    pub fn samples_seen(&self) -> u64 {
        self.samples_seen
    }

    pub fn has_full_window(&self) -> bool {
        self.samples_seen >= self.windowing.length as u64
    }

    /// Takes the next piece off the front of `samples`.
    pub fn next_piece<'a>(
        &mut self,
        samples: &mut &'a [f32],
        channels: usize,
    ) -> Option<Piece<'a>> {
        let count = self.until_tick.min(samples.len() / channels);
        if count == 0 {
            return None;
        }
        let (piece, rest) = samples.split_at(count * channels);
        *samples = rest;
        self.samples_seen += count as u64;
        let ends_on_tick = count == self.until_tick;
        self.until_tick = if ends_on_tick {
            self.windowing.step
        } else {
            self.until_tick - count
        };
        Some(Piece {
            samples: piece,
            ends_on_tick,
        })
    }
}
