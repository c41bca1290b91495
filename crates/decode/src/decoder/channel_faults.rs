//! A tally of what went wrong with each channel.

use crate::signal::health::Health;

/// How many windows each channel has spent in each state.
#[derive(Debug, Clone)]
pub struct ChannelFaults {
    counts: Vec<[u64; Health::ALL.len()]>,
}

impl ChannelFaults {
    pub fn new(channels: usize) -> Self {
        Self {
            counts: vec![[0; Health::ALL.len()]; channels],
        }
    }

    /// Counts one window.
    pub fn add(&mut self, health: &[Health]) {
        for (counts, &state) in self.counts.iter_mut().zip(health) {
            counts[state as usize] += 1;
        }
    }

    /// The channel's commonest fault, and the share of windows with any fault.
    ///
    /// A channel that had none is good, with a share of zero.
    pub fn worst(&self, channel: usize) -> (Health, f64) {
        let counts = &self.counts[channel];
        let commonest = Health::ALL
            .into_iter()
            .filter(|state| !state.is_good() && counts[*state as usize] > 0)
            .max_by_key(|state| counts[*state as usize]);
        let all: u64 = counts.iter().sum();
        let bad = all - counts[Health::Good as usize];
        (
            commonest.unwrap_or_default(),
            bad as f64 / all.max(1) as f64,
        )
    }
}
