//! Power and channel covariance in frequency bands.

use std::ops::Range;

use super::from_sums::TINY;
use super::matrix_log::matrix_log;
use super::shared_sums::SharedSums;
use super::terms::{Term, sum_terms};
use crate::signal::design::{Band, butterworth};
use crate::signal::filter::{FilterChain, Stage};
use crate::signal::lanes::{self, HALF, Half, LANES, Lanes, channel_value, vectorised};
use crate::signal::window::Windowing;

/// Up to this many channels share one covariance matrix; more are cut into groups of eight neighbours.
const MAX_WHOLE_CHANNELS: usize = 16;
/// Added to the diagonal, as a share of its mean, so that copied channels still have a logarithm.
const RIDGE: f64 = 1e-4;

pub fn channel_groups(channels: usize) -> impl Iterator<Item = Range<usize>> {
    let size = if channels <= MAX_WHOLE_CHANNELS { channels.max(1) } else { LANES };
    (0..channels).step_by(size).map(move |start| start..channels.min(start + size))
}

/// The bands between `edges_hz`, less those that would be a sliver under half the sample rate.
pub fn bands_hz(edges_hz: &[f64], rate_hz: f64) -> impl Iterator<Item = (f64, f64)> {
    edges_hz.windows(2).map(|edges| (edges[0], edges[1])).filter(move |(low, _)| *low < 0.4 * rate_hz)
}

#[derive(Clone)]
pub struct Bands {
    channels: usize,
    window_length: f64,
    /// For each band, a filter for each eight channels.
    filters: Vec<Vec<FilterChain>>,
    /// One band of the newest step.
    filtered: Vec<Vec<Lanes>>,
    /// Which eights of channels are multiplied with each other. Empty when only the power is wanted.
    blocks: Vec<[usize; 2]>,
    sums: Vec<SharedSums>,
    totals: Vec<Vec<Lanes>>,
    matrices: Vec<Half>,
    scratch: Vec<Half>,
}

impl Bands {
    pub fn new(edges_hz: &[f64], covariance: bool, rate_hz: f64, windowing: Windowing, channels: usize) -> Self {
        let eights = channels.div_ceil(LANES);
        let filters: Vec<Vec<FilterChain>> = bands_hz(edges_hz, rate_hz)
            .map(|(low, high)| if high < rate_hz / 2.0 { Band::Pass(low, high) } else { Band::HighPass(low) })
            .map(|band| [Stage::Biquads(butterworth(2, band, rate_hz))])
            .map(|stages| lanes::eights(channels).map(|count| FilterChain::new(&stages, count)).collect())
            .collect();
        let mut blocks: Vec<[usize; 2]> = (0..eights).filter(|_| covariance).map(|eight| [eight; 2]).collect();
        if covariance && (LANES + 1..=MAX_WHOLE_CHANNELS).contains(&channels) {
            blocks.push([1, 0]);
        }
        let width = if covariance { blocks.len() * LANES } else { eights };
        Self {
            channels,
            window_length: windowing.length as f64,
            filtered: vec![Vec::with_capacity(windowing.step); eights],
            blocks,
            sums: vec![SharedSums::new(windowing.length, windowing.step, width); filters.len()],
            totals: vec![vec![Lanes::ZERO; width]; filters.len()],
            filters,
            matrices: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().flatten().for_each(FilterChain::reset);
    }

    /// Takes in the last `count` rows of each eight channels.
    pub fn add_step(&mut self, history: &[Vec<Lanes>], count: usize) {
        for (filters, sums) in self.filters.iter_mut().zip(&mut self.sums) {
            for ((filter, filtered), rows) in filters.iter_mut().zip(&mut self.filtered).zip(history) {
                filtered.clear();
                filtered.extend_from_slice(&rows[rows.len() - count..]);
                filter.run(filtered);
                filter.forget_negligible();
            }
            sums.add_step(count, |range, out| {
                for ([a, b], out) in self.blocks.iter().zip(out.chunks_exact_mut(LANES)) {
                    sum_products(&self.filtered[*a][range.clone()], &self.filtered[*b][range.clone()], out);
                }
                for (rows, out) in self.filtered.iter().zip(out.chunks_mut(1)).filter(|_| self.blocks.is_empty()) {
                    sum_terms(&[Term::Square(0)], rows, range.clone(), Lanes::ZERO, out);
                }
            });
        }
    }

    /// Writes the window's features, band by band. A channel that is not `good` has no part in the others' values.
    pub fn extract(&mut self, good: &[bool], out: &mut [f64]) {
        for (sums, total) in self.sums.iter().zip(&mut self.totals) {
            total.fill(Lanes::ZERO);
            sums.add_total_to(total);
        }
        if !self.blocks.is_empty() {
            return self.extract_covariances(good, out);
        }
        for (total, out) in self.totals.iter().zip(out.chunks_exact_mut(self.channels)) {
            for (channel, out) in out.iter_mut().enumerate() {
                *out = channel_value(total, channel) / self.window_length;
            }
        }
    }

    fn extract_covariances(&mut self, good: &[bool], out: &mut [f64]) {
        let triangle = |size: usize| size * (size + 1) / 2;
        let (bands, mut group_offset) = (self.totals.len(), 0);
        let band_width: usize = channel_groups(self.channels).map(|group| triangle(group.len())).sum();
        for group in channel_groups(self.channels) {
            let size = group.len();
            for first_band in (0..bands).step_by(HALF) {
                let batch = first_band..bands.min(first_band + HALF);
                self.matrices.clear();
                self.matrices.resize(size * size, Half::ZERO);
                batch.clone().for_each(|band| self.load_matrix(band, group.clone(), good));
                matrix_log(&mut self.matrices, size, &mut self.scratch);
                for band in batch {
                    let upper = (0..size).flat_map(|i| i * size + i..(i + 1) * size);
                    for (out, at) in out[band * band_width + group_offset..].iter_mut().zip(upper) {
                        *out = self.matrices[at].0[band % HALF];
                    }
                }
            }
            group_offset += triangle(size);
        }
    }

    fn load_matrix(&mut self, band: usize, group: Range<usize>, good: &[bool]) {
        let (total, size, lane) = (&self.totals[band], group.len(), band % HALF);
        let product = |a: usize, b: usize| {
            let block = if a / LANES == b / LANES { a / LANES } else { self.blocks.len() - 1 };
            total[block * LANES + b % LANES].0[a % LANES] / self.window_length
        };
        let good_channels = || group.clone().filter(|&channel| good[channel]);
        let mean_power = good_channels().map(|a| product(a, a)).sum::<f64>() / good_channels().count().max(1) as f64;
        for (i, a) in group.clone().enumerate() {
            for (j, b) in group.clone().enumerate().skip(i).filter(|(_, b)| good[a] && good[*b]) {
                self.matrices[i * size + j].0[lane] = product(a, b);
                self.matrices[j * size + i].0[lane] = product(a, b);
            }
            self.matrices[i * size + i].0[lane] += RIDGE * mean_power + TINY;
        }
    }
}

vectorised! {
    /// `sums[i]` becomes the sum of lane i of `a` times every lane of `b`.
    fn sum_products(a: &[Lanes], b: &[Lanes], sums: &mut [Lanes]) {
        // Four at a time is what fits in the registers of AVX2.
        for (half, sums) in sums.chunks_exact_mut(4).enumerate().take(2) {
            let mut partial = [Lanes::ZERO; 4];
            for (a, b) in a.iter().zip(b) {
                for (lane, partial) in partial.iter_mut().enumerate() {
                    *partial += *b * a.0[4 * half + lane];
                }
            }
            sums.copy_from_slice(&partial);
        }
    }
}
