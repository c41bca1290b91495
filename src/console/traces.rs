//! The last seconds of a signal, thinned to what a screen shows: each channel's lowest and highest
//! value in each slot.

use std::collections::VecDeque;
use std::ops::Range;

use semg_decode::signal::window::samples_in;
use serde_json::{Value, json};

use super::watch::Shape;

const SLOT_MS: f64 = 20.0;
const SLOTS: usize = 250;
const EMPTY: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

#[derive(Debug, Default)]
pub struct Traces {
    shape: Shape,
    /// The number of the last slot, counted from sample 0.
    newest: u64,
    slots: VecDeque<Vec<[f32; 2]>>,
}

impl Traces {
    fn slot_samples(&self) -> u64 {
        samples_in(SLOT_MS, self.shape.rate_hz) as u64
    }

    pub fn add(&mut self, first_sample: u64, shape: Shape, samples: &[f32]) {
        if std::mem::replace(&mut self.shape, shape) != shape {
            self.slots.clear();
        }
        let slot_samples = self.slot_samples();
        for (at, sample) in samples.chunks_exact(shape.channels).enumerate() {
            self.reach(first_sample.saturating_add(at as u64) / slot_samples);
            for ([low, high], value) in self.slots.back_mut().into_iter().flatten().zip(sample) {
                if value.is_finite() {
                    (*low, *high) = (low.min(*value), high.max(*value));
                }
            }
        }
    }

    /// Lost samples leave empty slots, and so does a stream that starts again.
    fn reach(&mut self, slot: u64) {
        let ahead = slot
            .checked_sub(std::mem::replace(&mut self.newest, slot))
            .unwrap_or(2);
        for _ in 0..if self.slots.is_empty() {
            1
        } else {
            ahead.min(SLOTS as u64)
        } {
            if self.slots.len() == SLOTS {
                self.slots.pop_front();
            }
            self.slots.push_back(vec![EMPTY; self.shape.channels]);
        }
    }

    /// For each channel the lows and highs in turn, oldest first. JSON has null for an empty slot.
    pub fn view(&self, channels: Range<usize>) -> Value {
        let trace =
            |channel: usize| Vec::from_iter(self.slots.iter().flat_map(|slot| slot[channel]));
        let traces =
            Vec::from_iter((channels.start..channels.end.min(self.shape.channels)).map(trace));
        json!({"first": channels.start, "slot_s": self.slot_samples() as f64 / self.shape.rate_hz, "channels": traces})
    }
}
