//! Signals: the last seconds of the raw and the filtered signal, thinned to what a screen shows.

use std::collections::VecDeque;
use std::ops::Range;

use semg_decode::signal::window::samples_in;
use semg_recordings::bag::RawFrame;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::console::shape::SignalShape;

pub const CHANNELS_SHOWN: usize = 16;
const SLOT_MS: f64 = 20.0;
const SLOTS: usize = 250;
/// A stream that starts again goes on this many slots later, which leaves a gap.
const SLOTS_AT_RESTART: u64 = 2;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    Raw,
    Filtered,
}

/// Which traces the page asks for with the state, if any.
#[derive(Debug, Deserialize)]
pub struct TraceQuery {
    traces: Option<Stage>,
    #[serde(default)]
    first_channel: u16,
}

#[derive(Debug, Default)]
pub struct Signals {
    raw: Traces,
    filtered: Traces,
}

impl Signals {
    pub fn take_raw(&mut self, frame: &RawFrame) {
        self.raw
            .add(frame.first_sample, SignalShape::of(frame), &frame.samples);
    }

    pub fn take_filtered(&mut self, frame: &RawFrame) {
        self.filtered
            .add(frame.first_sample, SignalShape::of(frame), &frame.samples);
    }

    pub fn to_json(&self, query: &TraceQuery) -> Value {
        let traces = match query.traces {
            Some(Stage::Raw) => &self.raw,
            Some(Stage::Filtered) => &self.filtered,
            None => return Value::Null,
        };
        let first = usize::from(query.first_channel);
        traces.to_json(first..first + CHANNELS_SHOWN)
    }
}

/// The lowest and the highest value of one channel in one slot of time.
#[derive(Debug, Clone, Copy)]
struct Extremes {
    low: f32,
    high: f32,
}

impl Extremes {
    const EMPTY: Self = Self {
        low: f32::INFINITY,
        high: f32::NEG_INFINITY,
    };

    fn include(&mut self, value: f32) {
        if value.is_finite() {
            self.low = self.low.min(value);
            self.high = self.high.max(value);
        }
    }
}

#[derive(Debug, Default)]
pub struct Traces {
    shape: SignalShape,
    /// This is the number of the last slot, counted from sample 0.
    newest: u64,
    slots: VecDeque<Vec<Extremes>>,
}

impl Traces {
    fn slot_samples(&self) -> u64 {
        samples_in(SLOT_MS, self.shape.rate_hz) as u64
    }

    pub fn add(&mut self, first_sample: u64, shape: SignalShape, samples: &[f32]) {
        if self.shape != shape {
            self.shape = shape;
            self.slots.clear();
        }
        let slot_samples = self.slot_samples();
        for (index, sample) in samples.chunks_exact(shape.channels).enumerate() {
            self.advance_to(first_sample.saturating_add(index as u64) / slot_samples);
            if let Some(slot) = self.slots.back_mut() {
                for (extremes, value) in slot.iter_mut().zip(sample) {
                    extremes.include(*value);
                }
            }
        }
    }

    /// Lost samples leave empty slots, and so does a stream that starts again.
    fn advance_to(&mut self, slot: u64) {
        let new_slots = match slot.checked_sub(self.newest) {
            _ if self.slots.is_empty() => 1,
            Some(ahead) => ahead.min(SLOTS as u64),
            None => SLOTS_AT_RESTART,
        };
        self.newest = slot;
        for _ in 0..new_slots {
            if self.slots.len() == SLOTS {
                self.slots.pop_front();
            }
            self.slots
                .push_back(vec![Extremes::EMPTY; self.shape.channels]);
        }
    }

    /// A channel's lows and highs in turn, the oldest first.
    fn trace(&self, channel: usize) -> Vec<f32> {
        let mut trace = Vec::new();
        for slot in &self.slots {
            trace.push(slot[channel].low);
            trace.push(slot[channel].high);
        }
        trace
    }

    /// JSON has null for an empty slot.
    pub fn to_json(&self, channels: Range<usize>) -> Value {
        let present = channels.start..channels.end.min(self.shape.channels);
        let traces: Vec<_> = present.map(|channel| self.trace(channel)).collect();
        json!({
            "first": channels.start,
            "slot_s": self.slot_samples() as f64 / self.shape.rate_hz,
            "channels": traces,
        })
    }
}
