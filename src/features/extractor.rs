//! Filtered samples in, a feature vector for each window out.

use std::ops::Range;

use super::bands::Bands;
use super::columns::Layout;
use super::from_samples::{self, Periodogram};
use super::from_sums::{self, TINY};
use super::settings::{Feature, Measure};
use super::shared_sums::SharedSums;
use super::terms::{self, Term, sum_terms};
use crate::signal::lanes::{self, LANES, Lanes};
use crate::signal::window::{WindowClock, Windowing};

/// How a measure is computed.
#[derive(Clone)]
enum Method {
    /// From the sums of the terms at these positions.
    Sums(Vec<usize>),
    Bands(Box<Bands>),
    Spectrum(Periodogram),
    Samples,
}

#[derive(Clone)]
pub struct Extractor {
    windowing: Windowing,
    rate_hz: f64,
    clock: WindowClock,
    /// Where each used channel stands in an incoming sample, and how many values such a sample has.
    sources: Vec<usize>,
    width: usize,
    scale: Vec<Lanes>,
    /// For each eight channels, at least the last window.
    history: Vec<Vec<Lanes>>,
    since_tick: usize,
    /// The first is the absolute value, from which [`Self::levels`] come.
    terms: Vec<Term>,
    /// The first `head` rows of a window are summed for it alone, because their terms would reach out of it.
    head: usize,
    shared: SharedSums,
    sums: Vec<Lanes>,
    measures: Vec<(Measure, Range<usize>, Method)>,
    one_channel: Vec<f64>,
}

impl Extractor {
    /// `scale` is each used channel's RMS in training.
    pub fn new(layout: &Layout, scale: &[f64], sources: Vec<usize>, width: usize) -> Self {
        let (windowing, channels) = (layout.windowing, layout.channels.len());
        let mut terms = vec![Term::Absolute(0)];
        let mut position_of = |term: Term| {
            terms.iter().position(|known| *known == term).unwrap_or_else(|| {
                terms.push(term);
                terms.len() - 1
            })
        };
        let bands = |edges_hz: &[f64], covariance: bool| {
            Method::Bands(Box::new(Bands::new(edges_hz, covariance, layout.rate_hz, windowing, channels)))
        };
        let mut method_of = |feature: &Feature| match feature {
            Feature::BandPower { edges_hz } => bands(edges_hz, false),
            Feature::BandCovariance { edges_hz } => bands(edges_hz, true),
            Feature::Mnf {} | Feature::Mdf {} => Method::Spectrum(Periodogram::new(windowing.length)),
            Feature::Ls {} | Feature::Tdpsd {} | Feature::Curve {} => Method::Samples,
            _ => Method::Sums(from_sums::terms_of(feature).into_iter().map(&mut position_of).collect()),
        };
        let measures = layout.measures.iter().cloned();
        let measures =
            measures.map(|(measure, columns)| (measure.clone(), columns, method_of(&measure.feature))).collect();
        let head = terms.iter().map(|term| term.reach()).max().unwrap_or(0);
        let eights = channels.div_ceil(LANES);
        Self {
            windowing,
            rate_hz: layout.rate_hz,
            clock: WindowClock::new(windowing),
            sources,
            width,
            scale: scale.chunks(LANES).map(|scale| Lanes::from_fn(|lane| *scale.get(lane).unwrap_or(&0.0))).collect(),
            history: (0..eights).map(|_| Vec::with_capacity(2 * windowing.length + windowing.step)).collect(),
            since_tick: 0,
            head,
            shared: SharedSums::new(windowing.length - head, windowing.step, eights * terms.len()),
            sums: vec![Lanes::ZERO; eights * terms.len()],
            terms,
            measures,
            one_channel: vec![0.0; windowing.length],
        }
    }

    /// Starts a new stream.
    pub fn reset(&mut self) {
        self.clock.reset();
        self.history.iter_mut().for_each(Vec::clear);
        self.since_tick = 0;
        for (_, _, method) in &mut self.measures {
            if let Method::Bands(bands) = method {
                bands.reset();
            }
        }
    }

    pub fn samples_seen(&self) -> u64 {
        self.clock.samples_seen()
    }

    /// Takes samples off the front of `samples` until a window is complete, and says whether one is.
    pub fn advance(&mut self, samples: &mut &[f32]) -> bool {
        while let Some(piece) = self.clock.next_piece(samples, self.width) {
            for (rows, sources) in self.history.iter_mut().zip(self.sources.chunks(LANES)) {
                if self.since_tick == 0 && rows.len() >= 2 * self.windowing.length {
                    rows.drain(..rows.len() - self.windowing.length);
                }
                lanes::gather(piece.samples, self.width, sources, rows);
            }
            self.since_tick += piece.samples.len() / self.width;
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

    fn add_step(&mut self) {
        self.shared.add_step(self.history[0].len(), |range, out| {
            for ((rows, scale), out) in self.history.iter().zip(&self.scale).zip(out.chunks_mut(self.terms.len())) {
                sum_terms(&self.terms, rows, range.clone(), *scale, out);
            }
        });
        for (_, _, method) in &mut self.measures {
            if let Method::Bands(bands) = method {
                bands.add_step(&self.history, self.since_tick);
            }
        }
        self.since_tick = 0;
    }

    fn sum_window(&mut self) {
        let length = self.windowing.length;
        let windows = || self.history.iter().map(|rows| &rows[rows.len() - length..]).zip(&self.scale);
        for ((window, scale), sums) in windows().zip(self.sums.chunks_mut(self.terms.len())) {
            sum_terms(&self.terms, window, 0..self.head, *scale, sums);
        }
        self.shared.add_total_to(&mut self.sums);
        // After leading zeros, the shared count may hold a crossing that began before the window.
        for ((window, scale), sums) in windows().zip(self.sums.chunks_mut(self.terms.len())) {
            for (term, sum) in self.terms.iter().zip(sums).filter(|_| window[0].0.contains(&0.0)) {
                if let Term::Crossing { threshold } = *term {
                    *sum = terms::crossings(window, 1..length, *scale * threshold);
                }
            }
        }
    }

    /// Each used channel's mean absolute value in the window just completed.
    pub fn levels(&self, out: &mut [f64]) {
        for (out, sums) in out.chunks_mut(LANES).zip(self.sums.chunks(self.terms.len())) {
            out.copy_from_slice(&(sums[0] / self.windowing.length as f64).0[..out.len()]);
        }
    }

    /// The features of the window just completed. Those of a channel that is not `good` are finite but meaningless.
    pub fn extract(&mut self, good: &[bool], features: &mut [f64]) {
        let (channels, length) = (self.sources.len(), self.windowing.length);
        let window_of = |eight: usize| &self.history[eight][self.history[eight].len() - length..];
        for (Measure { feature, log }, columns, method) in &mut self.measures {
            let out = &mut features[columns.clone()];
            match method {
                Method::Bands(bands) => bands.extract(good, out),
                Method::Sums(positions) => {
                    for (eight, sums) in self.sums.chunks(self.terms.len()).enumerate() {
                        let count = LANES.min(channels - eight * LANES);
                        let write = |family: usize, values: Lanes| {
                            out[family * channels + eight * LANES..][..count].copy_from_slice(&values.0[..count]);
                        };
                        from_sums::evaluate(feature, window_of(eight), |term| sums[positions[term]], write);
                    }
                }
                Method::Spectrum(_) | Method::Samples => {
                    for channel in 0..channels {
                        let samples = &mut self.one_channel;
                        for (sample, row) in samples.iter_mut().zip(window_of(channel / LANES)) {
                            *sample = row.0[channel % LANES];
                        }
                        let mut write = |values: &[f64]| {
                            out[channel..]
                                .iter_mut()
                                .step_by(channels)
                                .zip(values)
                                .for_each(|(out, value)| *out = *value);
                        };
                        let bin_hz = self.rate_hz / length as f64;
                        match (&*feature, &mut *method) {
                            (Feature::Mnf {}, Method::Spectrum(of)) => {
                                write(&[from_samples::mean_bin(of.power(samples)) * bin_hz])
                            }
                            (_, Method::Spectrum(of)) => write(&[from_samples::median_bin(of.power(samples)) * bin_hz]),
                            (Feature::Ls {}, _) => write(&[from_samples::l_scale(samples)]),
                            (Feature::Tdpsd {}, _) => {
                                write(&from_samples::tdpsd(samples, lanes::channel_value(&self.scale, channel)));
                            }
                            _ => write(samples),
                        }
                    }
                }
            }
            finish(feature, *log, good, out);
        }
    }
}

/// The steps that look across channels, and the logarithm.
fn finish(feature: &Feature, log: bool, good: &[bool], values: &mut [f64]) {
    let of_good_channels = || values.iter().zip(good.iter().cycle()).filter(|(_, good)| **good).map(|(x, _)| x.abs());
    let divisor = match feature {
        Feature::Share {} => Some(of_good_channels().sum()),
        Feature::Curve {} => Some(of_good_channels().fold(0.0, f64::max)),
        _ => None,
    };
    if let Some(divisor) = divisor {
        values.iter_mut().for_each(|value| *value /= divisor + TINY);
    }
    if log {
        values.iter_mut().for_each(|value| *value = (value.abs() + TINY).ln());
    }
}
