//! Takes filtered samples, and gives a feature vector for each window.

use std::ops::Range;

use super::layout::Layout;
use super::shared_sums::SharedSums;
use super::terms::{self, Term, Terms, sum_terms};
use super::window::Window;
use super::{Calculator, TINY};
use crate::signal::lanes::{self, LANES, Lanes};
use crate::signal::window::{WindowClock, Windowing};

/// A measure that is ready to be computed.
#[derive(Clone)]
struct Calculation {
    calculator: Box<dyn Calculator>,
    columns: Range<usize>,
    is_log: bool,
}

#[derive(Clone)]
pub struct Extractor {
    windowing: Windowing,
    clock: WindowClock,
    /// Where each used channel stands in an incoming sample.
    sources: Vec<usize>,
    /// How many values an incoming sample has.
    width: usize,
    scale: Vec<Lanes>,
    /// For each eight channels, this holds at least the last window.
    history: Vec<Vec<Lanes>>,
    since_tick: usize,
    /// The first is the absolute value, from which [`Self::levels`] come.
    terms: Vec<Term>,
    /// A window's first `head` rows are summed for it alone, since their terms reach out of it.
    head: usize,
    shared: SharedSums<LANES>,
    sums: Vec<Lanes>,
    calculations: Vec<Calculation>,
}

impl Extractor {
    /// `scale` is each used channel's RMS in training.
    pub fn new(layout: &Layout, scale: &[f64], sources: Vec<usize>, width: usize) -> Self {
        let mut terms = Terms(vec![Term::Absolute(0)]);
        let mut calculations = Vec::new();
        for (measure, columns) in &layout.measures {
            calculations.push(Calculation {
                calculator: measure.feature.calculator(layout.shape(), &mut terms),
                columns: columns.clone(),
                is_log: measure.is_log,
            });
        }
        let Terms(terms) = terms;
        let windowing = layout.windowing;
        let head = terms.iter().map(|term| term.reach()).max().unwrap_or(0);
        let eights = layout.channels.len().div_ceil(LANES);
        let sums = eights * terms.len();
        let longest_history = 2 * windowing.length + windowing.step;
        Self {
            windowing,
            clock: WindowClock::new(windowing),
            sources,
            width,
            scale: scale.chunks(LANES).map(padded).collect(),
            history: (0..eights)
                .map(|_| Vec::with_capacity(longest_history))
                .collect(),
            since_tick: 0,
            terms,
            head,
            shared: SharedSums::new(windowing.length - head, windowing.step, sums),
            sums: vec![Lanes::ZERO; sums],
            calculations,
        }
    }

    /// Starts a new stream.
    pub fn reset(&mut self) {
        self.clock.reset();
        self.history.iter_mut().for_each(Vec::clear);
        self.since_tick = 0;
        for calculation in &mut self.calculations {
            calculation.calculator.reset();
        }
    }

    pub fn samples_seen(&self) -> u64 {
        self.clock.samples_seen()
    }

    /// Takes samples off the front of `samples` until a window is complete, and says whether one
    /// is.
    pub fn advance(&mut self, samples: &mut &[f32]) -> bool {
        while let Some(piece) = self.clock.next_piece(samples, self.width) {
            self.remember(piece.samples);
            if piece.ends_on_tick {
                self.add_step();
                if self.clock.has_full_window() {
                    self.sum_window();
                    return true;
                }
            }
        }
        false
    }

    fn remember(&mut self, samples: &[f32]) {
        let length = self.windowing.length;
        for (rows, sources) in self.history.iter_mut().zip(self.sources.chunks(LANES)) {
            if self.since_tick == 0 && rows.len() >= 2 * length {
                rows.drain(..rows.len() - length);
            }
            lanes::gather(samples, self.width, sources, rows);
        }
        self.since_tick += samples.len() / self.width;
    }

    fn add_step(&mut self) {
        self.shared.add_step(self.history[0].len(), |range, out| {
            for (eight, sums) in out.chunks_mut(self.terms.len()).enumerate() {
                let rows = &self.history[eight];
                let channels = self.sources.len() - eight * LANES;
                sum_terms(
                    &self.terms,
                    rows,
                    channels,
                    range.clone(),
                    &self.scale[eight],
                    sums,
                );
            }
        });
        for Calculation { calculator, .. } in &mut self.calculations {
            calculator.add_step(&self.history, self.since_tick);
        }
        self.since_tick = 0;
    }

    fn sum_window(&mut self) {
        let length = self.windowing.length;
        for (eight, sums) in self.sums.chunks_mut(self.terms.len()).enumerate() {
            let rows = last_rows(&self.history[eight], length);
            let channels = self.sources.len() - eight * LANES;
            sum_terms(
                &self.terms,
                rows,
                channels,
                0..self.head,
                &self.scale[eight],
                sums,
            );
        }
        self.shared.add_total_to(&mut self.sums);

        // After leading zeros, the shared count may hold a crossing that began before the window.
        for (eight, sums) in self.sums.chunks_mut(self.terms.len()).enumerate() {
            let rows = last_rows(&self.history[eight], length);
            if !rows[0].0.contains(&0.0) {
                continue;
            }
            for (term, sum) in self.terms.iter().zip(sums) {
                if let Term::Crossing { threshold } = *term {
                    *sum = terms::crossings(rows, 1..length, self.scale[eight] * threshold);
                }
            }
        }
    }

    /// Writes each used channel's mean absolute value in the window that has just been completed.
    pub fn levels(&self, out: &mut [f64]) {
        let eights = self.sums.chunks(self.terms.len());
        for (out, sums) in out.chunks_mut(LANES).zip(eights) {
            let levels = sums[0] / self.windowing.length as f64;
            out.copy_from_slice(&levels.0[..out.len()]);
        }
    }

    /// One used channel's samples in that window, the oldest first.
    pub fn window_of(&self, channel: usize) -> impl Iterator<Item = f64> {
        let rows = last_rows(&self.history[channel / LANES], self.windowing.length);
        rows.iter().map(move |row| row.0[channel % LANES])
    }

    /// Writes the features of that window. Those of a channel that is not `good` are finite, but
    /// mean nothing.
    pub fn extract(&mut self, good: &[bool], features: &mut [f64]) {
        let window = Window {
            good,
            length: self.windowing.length,
            history: &self.history,
            sums: &self.sums,
            scale: &self.scale,
        };
        for calculation in &mut self.calculations {
            let values = &mut features[calculation.columns.clone()];
            calculation.calculator.write(&window, values);
            if calculation.is_log {
                for value in values {
                    *value = (value.abs() + TINY).ln();
                }
            }
        }
    }
}

fn padded(values: &[f64]) -> Lanes {
    Lanes::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
}

fn last_rows(rows: &[Lanes], count: usize) -> &[Lanes] {
    &rows[rows.len() - count..]
}
