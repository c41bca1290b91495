//! Takes raw samples, and gives filtered samples and each channel's health.

use crate::pipeline::Design;
use crate::signal::filter::FilterChain;
use crate::signal::health::Health;
use crate::signal::health_monitor::HealthMonitor;
use crate::signal::lanes::{self, LANES, Lanes};
use crate::signal::window::WindowClock;

#[derive(Debug, Clone)]
pub struct Preprocessor {
    clock: WindowClock,
    monitor: HealthMonitor,
    channels: Vec<usize>,
    /// There is one for each eight channels, as in `rows`.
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
            monitor: HealthMonitor::new(
                &design.health,
                design.sampling,
                design.windowing,
                design.channels,
            ),
            channels: (0..design.channels).collect(),
            filters: lanes::eights(design.channels)
                .map(|count| FilterChain::new(&design.stages, count))
                .collect(),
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
        for (eight, channels) in self.channels.chunks(LANES).enumerate() {
            let rows = &mut self.rows[eight];
            self.filters[eight].run(rows);
            lanes::scatter(rows, channels, width, &mut self.filtered);
        }
        if piece.ends_on_tick {
            self.monitor.judge();
            self.filters
                .iter_mut()
                .for_each(FilterChain::forget_negligible);
        }
        let ends_window = piece.ends_on_tick && self.clock.has_full_window();
        Some(Filtered {
            samples: &self.filtered,
            health: self.monitor.health(),
            ends_window,
        })
    }
}
