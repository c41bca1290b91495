//! What the driver asks of every source.

use std::time::Instant;

use semg_base::error::Result;

/// Consecutive samples, channels innermost.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Frame {
    pub first_sample: u64,
    pub rate_hz: f64,
    pub channels: usize,
    pub samples: Vec<f32>,
}

impl Frame {
    pub fn count(&self) -> usize {
        self.samples.len().checked_div(self.channels).unwrap_or(0)
    }

    /// The number of the sample after its last.
    pub fn end(&self) -> u64 {
        self.first_sample.saturating_add(self.count() as u64)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Poll {
    /// A frame that is ready before its time.
    Frame,
    /// A frame from an amplifier, with when its last sample was taken and when it came.
    Taken {
        taken_at: Instant,
        came_at: Instant,
    },
    /// Nothing has come for a moment; ask again.
    Waiting,
    Ended,
}

pub trait Source: Send {
    /// Replaces `frame` by the next one. An amplifier waits a moment for it; any other source has
    /// it at once.
    fn poll(&mut self, frame: &mut Frame) -> Result<Poll>;

    /// Tells the source what its wearer has been asked to do.
    fn cue(&mut self, _movement: &str) {}

    /// Tells it how hard, from 0 to 1. With None, the wearer chooses.
    fn cue_effort(&mut self, _effort: Option<f64>) {}

    /// The movement in the last frame, where the source knows it.
    fn meant(&self) -> Option<&str> {
        None
    }

    /// What is wrong at present, with its likely cure.
    fn trouble(&self) -> Option<&str> {
        None
    }

    /// What has been worth saying since the last call.
    fn take_notes(&mut self) -> Vec<String> {
        Vec::new()
    }
}
