//! Filters the signal into frequency bands, and keeps sums over the window for each band.

use std::ops::Range;

use super::Shape;
use super::shared_sums::SharedSums;
use crate::signal::design::{Band, butterworth};
use crate::signal::filter::{FilterChain, Stage};
use crate::signal::lanes::{self, LANES, Lanes};

const FILTER_ORDER: usize = 2;
/// A band that starts above this share of the sample rate would be a sliver, and is left out.
const HIGHEST_START: f64 = 0.4;

/// The lower and upper edge of each band that the sample rate can carry.
pub fn bands_hz(edges_hz: &[f64], rate_hz: f64) -> impl Iterator<Item = (f64, f64)> {
    edges_hz
        .windows(2)
        .map(|edges| (edges[0], edges[1]))
        .filter(move |(low, _)| *low < HIGHEST_START * rate_hz)
}

#[derive(Clone)]
pub struct BandSums {
    /// For each band, there is a filter for each eight channels.
    filters: Vec<Vec<FilterChain>>,
    /// This holds one band of the newest step.
    filtered: Vec<Vec<Lanes>>,
    sums: Vec<SharedSums>,
    totals: Vec<Vec<Lanes>>,
}

impl BandSums {
    /// Each band has `width` sums.
    pub fn new(edges_hz: &[f64], shape: Shape, width: usize) -> Self {
        let filters: Vec<Vec<FilterChain>> = bands_hz(edges_hz, shape.rate_hz)
            .map(|(low, high)| band_filters(low, high, shape))
            .collect();
        let windowing = shape.windowing;
        let sums = SharedSums::new(windowing.length, windowing.step, width);
        Self {
            filtered: vec![Vec::new(); shape.channels.div_ceil(LANES)],
            sums: vec![sums; filters.len()],
            totals: vec![vec![Lanes::ZERO; width]; filters.len()],
            filters,
        }
    }

    pub fn reset(&mut self) {
        for filter in self.filters.iter_mut().flatten() {
            filter.reset();
        }
    }

    /// Takes in the last `count` rows of each eight channels.
    ///
    /// `sum` is given one band of those rows, and writes its sums over a range of them.
    pub fn add_step(
        &mut self,
        history: &[Vec<Lanes>],
        count: usize,
        sum: impl Fn(&[Vec<Lanes>], Range<usize>, &mut [Lanes]),
    ) {
        for (filters, sums) in self.filters.iter_mut().zip(&mut self.sums) {
            for (eight, rows) in history.iter().enumerate() {
                let filtered = &mut self.filtered[eight];
                filtered.clear();
                filtered.extend_from_slice(&rows[rows.len() - count..]);
                filters[eight].run(filtered);
                filters[eight].forget_negligible();
            }
            sums.add_step(count, |range, out| sum(&self.filtered, range, out));
        }
    }

    /// Each band's sums over the window that has just been completed.
    pub fn totals(&mut self) -> &[Vec<Lanes>] {
        for (sums, total) in self.sums.iter().zip(&mut self.totals) {
            total.fill(Lanes::ZERO);
            sums.add_total_to(total);
        }
        &self.totals
    }
}

fn band_filters(low_hz: f64, high_hz: f64, shape: Shape) -> Vec<FilterChain> {
    let band = if high_hz < shape.rate_hz / 2.0 {
        Band::Pass(low_hz, high_hz)
    } else {
        Band::HighPass(low_hz)
    };
    let stages = [Stage::Biquads(butterworth(
        FILTER_ORDER,
        band,
        shape.rate_hz,
    ))];
    lanes::eights(shape.channels)
        .map(|count| FilterChain::new(&stages, count))
        .collect()
}
