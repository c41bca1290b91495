//! Raw samples in; filtered samples and each channel's health out.

use super::pipeline::Design;
use crate::signal::filter::FilterChain;
use crate::signal::health::{Health, HealthMonitor};
use crate::signal::lanes::{self, LANES, Lanes};
use crate::signal::window::WindowClock;

#[derive(Debug, Clone)]
pub struct Preprocessor {
    clock: WindowClock,
    monitor: HealthMonitor,
    channels: Vec<usize>,
    /// For each eight channels.
    filters: Vec<FilterChain>,
    rows: Vec<Vec<Lanes>>,
    filtered: Vec<f32>,
}

/// Filtered samples that do not pass the end of a window, and the health that holds at their end.
pub struct Filtered<'a> {
    pub samples: &'a [f32],
    pub health: &'a [Health],
    pub ends_window: bool,
}

impl Preprocessor {
    pub fn new(design: &Design) -> Self {
        let eights = design.channels.div_ceil(LANES);
        Self {
            clock: WindowClock::new(design.windowing),
            monitor: HealthMonitor::new(&design.health, design.sampling, design.windowing, design.channels),
            channels: (0..design.channels).collect(),
            filters: lanes::eights(design.channels).map(|count| FilterChain::new(&design.stages, count)).collect(),
            rows: vec![Vec::new(); eights],
            filtered: Vec::new(),
        }
    }

    /// Starts a new stream.
    pub fn reset(&mut self) {
        self.clock.reset();
        self.monitor.reset();
        self.filters.iter_mut().for_each(FilterChain::reset);
    }

    pub fn health(&self) -> &[Health] {
        self.monitor.health()
    }

    /// Takes the next piece off the front of `samples`.
    pub fn next_piece(&mut self, samples: &mut &[f32]) -> Option<Filtered<'_>> {
        let width = self.channels.len();
        let piece = self.clock.next_piece(samples, width)?;
        for (rows, channels) in self.rows.iter_mut().zip(self.channels.chunks(LANES)) {
            rows.clear();
            lanes::gather(piece.samples, width, channels, rows);
        }
        self.monitor.absorb(&mut self.rows);
        self.filtered.resize(piece.samples.len(), 0.0);
        for ((filter, rows), channels) in self.filters.iter_mut().zip(&mut self.rows).zip(self.channels.chunks(LANES)) {
            filter.run(rows);
            lanes::scatter(rows, channels, width, &mut self.filtered);
        }
        if piece.ends_on_tick {
            self.monitor.judge();
            self.filters.iter_mut().for_each(FilterChain::forget_negligible);
        }
        let ends_window = piece.ends_on_tick && self.clock.has_full_window();
        Some(Filtered { samples: &self.filtered, health: self.monitor.health(), ends_window })
    }
}

/// How many windows each channel has spent in each state.
#[derive(Debug, Clone)]
pub struct ChannelFaults {
    counts: Vec<[u64; Health::ALL.len()]>,
}

impl ChannelFaults {
    pub fn new(channels: usize) -> Self {
        Self { counts: vec![[0; Health::ALL.len()]; channels] }
    }

    pub fn add(&mut self, health: &[Health]) {
        self.counts.iter_mut().zip(health).for_each(|(counts, health)| counts[*health as usize] += 1);
    }

    /// The channel's commonest fault and the share of windows with any; good and zero if it had none.
    pub fn worst(&self, channel: usize) -> (Health, f64) {
        let counts = &self.counts[channel];
        let faults = Health::ALL.into_iter().filter(|health| !health.is_good() && counts[*health as usize] > 0);
        let all: u64 = counts.iter().sum();
        (
            faults.max_by_key(|health| counts[*health as usize]).unwrap_or_default(),
            (all - counts[0]) as f64 / all.max(1) as f64,
        )
    }
}
