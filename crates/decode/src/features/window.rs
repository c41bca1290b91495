//! What a feature sees of the window that has just been completed.

use crate::signal::lanes::{self, LANES, Lanes};

/// Channels are held eight at a time, so that one instruction serves several.
pub struct Window<'a> {
    /// Whether each channel can be used.
    pub good: &'a [bool],
    /// The number of samples.
    pub length: usize,
    pub(super) history: &'a [Vec<Lanes>],
    pub(super) sums: &'a [Lanes],
    pub(super) scale: &'a [Lanes],
}

impl Window<'_> {
    pub fn channels(&self) -> usize {
        self.good.len()
    }

    pub fn eights(&self) -> usize {
        self.history.len()
    }

    /// The samples of eight channels, the oldest first.
    pub fn rows(&self, eight: usize) -> &[Lanes] {
        let rows = &self.history[eight];
        &rows[rows.len() - self.length..]
    }

    /// The sum of each term over the window, for eight channels.
    pub fn sums(&self, eight: usize) -> &[Lanes] {
        let terms = self.sums.len() / self.eights();
        &self.sums[eight * terms..][..terms]
    }

    pub fn copy_channel(&self, channel: usize, samples: &mut [f64]) {
        for (sample, row) in samples.iter_mut().zip(self.rows(channel / LANES)) {
            *sample = row.0[channel % LANES];
        }
    }

    /// A channel's RMS in training.
    pub fn scale(&self, channel: usize) -> f64 {
        lanes::channel_value(self.scale, channel)
    }
}
