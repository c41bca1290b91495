//! What a device has sent, and where it has lost samples.

use std::collections::VecDeque;

use semg_base::limits::MAX_FRAME_VALUES;

/// A run becomes a frame, so it ends well before a frame's limit.
const LONGEST_RUN_VALUES: usize = MAX_FRAME_VALUES / 2;

/// Consecutive samples of all of a device's channels, channels innermost.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub lost_before: u64,
    pub values: Vec<f32>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Samples {
    runs: VecDeque<Run>,
    /// How many have been lost since the last run.
    lost: u64,
}

impl Samples {
    /// Adds one or more whole samples, with a value for each column.
    pub fn push(&mut self, values: impl IntoIterator<Item = f32>) {
        if let Some(run) = self.runs.back_mut()
            && self.lost == 0
            && run.values.len() < LONGEST_RUN_VALUES
        {
            run.values.extend(values);
            return;
        }
        self.runs.push_back(Run {
            lost_before: std::mem::take(&mut self.lost),
            values: values.into_iter().collect(),
        });
    }

    /// Notes that `count` samples are missing before the next one.
    pub fn lose(&mut self, count: u64) {
        self.lost = self.lost.saturating_add(count);
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn next_run(&mut self) -> Option<Run> {
        self.runs.pop_front()
    }
}
