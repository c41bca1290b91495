//! Keeps whether the decoder is awake, and watches the stream for the gesture.

use std::sync::Arc;

use super::warping::Matcher;
use super::{Wake, compressed};
use crate::model::Model;

/// A gesture that is held must be the command for this long.
const HELD_MS: f64 = 600.0;
/// A brief one counts only if the head has taken a window for it within this time.
const RECOGNISED_WITHIN_MS: f64 = 1000.0;
/// After a toggle, the head must not have seen the gesture for this long. Until then nothing moves,
/// and nothing toggles again.
const RELEASE_MS: f64 = 400.0;

#[derive(Clone)]
pub struct WakeSwitch {
    pub is_awake: bool,
    wake: Arc<Wake>,
    class: usize,
    step_ms: f64,
    matcher: Matcher,
    window: Vec<f64>,
    /// The time since the head last took a window for the gesture.
    unseen_ms: f64,
    held_ms: f64,
    is_releasing: bool,
}

impl WakeSwitch {
    /// It starts asleep. There is none for a model with no wake gesture.
    pub fn new(model: &Model) -> Option<Self> {
        let wake = model.contents.wake.clone()?;
        Some(Self {
            is_awake: false,
            class: model.roles().wake?,
            step_ms: model.step_ms(),
            matcher: Matcher::new(wake.examples.clone()),
            window: Vec::new(),
            unseen_ms: f64::INFINITY,
            held_ms: 0.0,
            is_releasing: false,
            wake,
        })
    }

    /// Whether the gesture is still dying away.
    pub fn is_releasing(&self) -> bool {
        self.is_releasing
    }

    /// Notes a gap in the signal, which no gesture spans.
    pub fn interrupt(&mut self) {
        self.matcher.reset();
        self.held_ms = 0.0;
    }

    /// Takes a window: each used channel's level unless that one is bad, the head's class, and the
    /// command that the guard has let through.
    pub fn observe(
        &mut self,
        levels: impl Iterator<Item = Option<f64>>,
        class: usize,
        command: Option<usize>,
    ) {
        self.unseen_ms = if class == self.class {
            0.0
        } else {
            self.unseen_ms + self.step_ms
        };
        self.held_ms = if command == Some(self.class) {
            self.held_ms + self.step_ms
        } else {
            0.0
        };
        if self.is_releasing {
            self.is_releasing = self.unseen_ms < RELEASE_MS;
            return;
        }
        let is_made = if self.wake.examples.is_empty() {
            self.held_ms >= HELD_MS
        } else {
            self.matches(levels) && self.unseen_ms <= RECOGNISED_WITHIN_MS
        };
        if is_made {
            self.is_awake = !self.is_awake;
            self.is_releasing = true;
            self.unseen_ms = 0.0;
            self.interrupt();
        }
    }

    fn matches(&mut self, levels: impl Iterator<Item = Option<f64>>) -> bool {
        let peak = self.wake.peak;
        self.window.clear();
        self.window
            .extend(levels.map(|level| compressed(level.unwrap_or(f64::NAN), peak)));
        self.matcher.next(&self.window) <= self.wake.limit
    }
}
