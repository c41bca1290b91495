//! The power of each channel, and the covariance between channels, in frequency bands.
//!
//! The bands lie between `edges_hz`, which has no default. Each is cut out by a second-order
//! Butterworth filter.

use std::ops::Range;

use semg_base::error::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::band_sums::{BandSums, bands_hz};
use super::layout::channel_groups;
use super::matrix_log::matrix_log;
use super::terms::{Term, Terms, sum_terms};
use super::window::Window;
use super::{Calculator, Feature, Kind, Shape, TINY};
use crate::signal::lanes::{HALF, Half, LANES, Lanes, channel_value, vectorised};

pub const FEATURES: &[Kind] = &[
    Kind::with_settings::<BandPower>("band_power"),
    Kind::with_settings::<BandCovariance>("band_covariance"),
];

/// This share of the mean power is added to the diagonal, so that copied channels have a logarithm.
const RIDGE: f64 = 1e-4;

fn check_edges(edges_hz: &[f64]) -> Result<()> {
    let is_rising = edges_hz.is_sorted_by(|low, high| low < high);
    ensure!(
        is_rising && edges_hz.iter().all(|hz| *hz >= 0.01),
        "`edges_hz` is {edges_hz:?}; expected rising frequencies above zero"
    );
    let count = edges_hz.len();
    ensure!(
        (2..=33).contains(&count),
        "`edges_hz` has {count} edges; expected 2 to 33"
    );
    Ok(())
}

fn band_suffixes(edges_hz: &[f64], rate_hz: f64) -> Vec<String> {
    bands_hz(edges_hz, rate_hz)
        .map(|(low, high)| format!("_{low}_{high}"))
        .collect()
}

/// The mean square of each channel in each band.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BandPower {
    edges_hz: Vec<f64>,
}

impl Feature for BandPower {
    fn calculator(&self, shape: Shape, _terms: &mut Terms) -> Box<dyn Calculator> {
        let eights = shape.channels.div_ceil(LANES);
        Box::new(Powers(BandSums::new(&self.edges_hz, shape, eights)))
    }

    fn check(&self) -> Result<()> {
        check_edges(&self.edges_hz)
    }

    fn suffixes(&self, shape: Shape) -> Result<Vec<String>> {
        Ok(band_suffixes(&self.edges_hz, shape.rate_hz))
    }
}

#[derive(Clone)]
struct Powers(BandSums);

impl Calculator for Powers {
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        let bands = out.chunks_exact_mut(window.channels());
        for (squares, band) in self.0.totals().iter().zip(bands) {
            for (channel, power) in band.iter_mut().enumerate() {
                *power = channel_value(squares, channel) / window.length as f64;
            }
        }
    }

    fn add_step(&mut self, history: &[Vec<Lanes>], count: usize) {
        self.0.add_step(history, count, |band, range, out| {
            for (rows, out) in band.iter().zip(out.chunks_mut(1)) {
                sum_terms(&[Term::Square(0)], rows, range.clone(), Lanes::ZERO, out);
            }
        });
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

/// The upper triangle of log C in each band, where C is the covariance between the channels and log
/// is the matrix logarithm.
///
/// The logarithm maps covariances to a flat space, in which a linear classifier suits them (Arsigny
/// et al. 2006; Barachant et al. 2012). Above 16 channels, each group of 8 neighbours has its own
/// C.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BandCovariance {
    edges_hz: Vec<f64>,
}

impl Feature for BandCovariance {
    fn calculator(&self, shape: Shape, _terms: &mut Terms) -> Box<dyn Calculator> {
        let eights = shape.channels.div_ceil(LANES);
        let mut blocks: Vec<[usize; 2]> = (0..eights).map(|eight| [eight; 2]).collect();
        if channel_groups(shape.channels).any(|group| group.len() > LANES) {
            blocks.push([1, 0]);
        }
        Box::new(Covariances {
            sums: BandSums::new(&self.edges_hz, shape, blocks.len() * LANES),
            blocks,
            matrices: Vec::new(),
            scratch: Vec::new(),
        })
    }

    fn check(&self) -> Result<()> {
        check_edges(&self.edges_hz)
    }

    fn suffixes(&self, shape: Shape) -> Result<Vec<String>> {
        Ok(band_suffixes(&self.edges_hz, shape.rate_hz))
    }

    fn channel_pairs(&self, channels: usize) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for group in channel_groups(channels) {
            for a in group.clone() {
                pairs.extend((a..group.end).map(|b| [a, b]));
            }
        }
        pairs
    }
}

#[derive(Clone)]
struct Covariances {
    sums: BandSums,
    /// These are the eights of channels that are multiplied with each other.
    blocks: Vec<[usize; 2]>,
    /// Each lane holds the matrix of one band.
    matrices: Vec<Half>,
    scratch: Vec<Half>,
}

impl Calculator for Covariances {
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        let totals = self.sums.totals();
        let band_width = out.len() / totals.len().max(1);
        let mut group_start = 0;
        for group in channel_groups(window.channels()) {
            let size = group.len();
            for (batch, bands) in totals.chunks(HALF).enumerate() {
                self.matrices.clear();
                self.matrices.resize(size * size, Half::ZERO);
                for (lane, products) in bands.iter().enumerate() {
                    load_matrix(products, window, group.clone(), lane, &mut self.matrices);
                }
                matrix_log(&mut self.matrices, size, &mut self.scratch);
                for lane in 0..bands.len() {
                    let start = (batch * HALF + lane) * band_width + group_start;
                    copy_upper_triangle(&self.matrices, size, lane, &mut out[start..]);
                }
            }
            group_start += size * (size + 1) / 2;
        }
    }

    fn add_step(&mut self, history: &[Vec<Lanes>], count: usize) {
        self.sums.add_step(history, count, |band, range, out| {
            for (&[a, b], out) in self.blocks.iter().zip(out.chunks_exact_mut(LANES)) {
                sum_products(&band[a][range.clone()], &band[b][range.clone()], out);
            }
        });
    }

    fn reset(&mut self) {
        self.sums.reset();
    }
}

/// Writes the covariance of a group's good channels into one lane of `matrix`.
fn load_matrix(
    products: &[Lanes],
    window: &Window,
    group: Range<usize>,
    lane: usize,
    matrix: &mut [Half],
) {
    let size = group.len();
    let mut total_power = 0.0;
    let mut good_channels = 0_usize;
    for (i, a) in group.clone().enumerate().filter(|(_, a)| window.good[*a]) {
        for (j, b) in group.clone().enumerate().skip(i) {
            if window.good[b] {
                let covariance = product(products, a, b) / window.length as f64;
                matrix[i * size + j].0[lane] = covariance;
                matrix[j * size + i].0[lane] = covariance;
            }
        }
        total_power += matrix[i * size + i].0[lane];
        good_channels += 1;
    }
    let mean_power = total_power / good_channels.max(1) as f64;
    for i in 0..size {
        matrix[i * size + i].0[lane] += RIDGE * mean_power + TINY;
    }
}

/// The sum of channel `a` times channel `b`, where `a` is not the larger.
#[inline]
fn product(products: &[Lanes], a: usize, b: usize) -> f64 {
    let block = if a / LANES == b / LANES {
        a / LANES
    } else {
        products.len() / LANES - 1
    };
    products[block * LANES + b % LANES].0[a % LANES]
}

fn copy_upper_triangle(matrix: &[Half], size: usize, lane: usize, out: &mut [f64]) {
    let mut next = 0;
    for i in 0..size {
        for entry in &matrix[i * size + i..(i + 1) * size] {
            out[next] = entry.0[lane];
            next += 1;
        }
    }
}

vectorised! {
    /// Makes `sums[i]` the sum of lane i of `a` times every lane of `b`.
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
