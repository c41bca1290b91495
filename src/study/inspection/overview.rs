//! Plots of a signal of any length, gathered in bounded memory as it streams by.

use std::f64::consts::TAU;

use semg_decode::features::Periodogram;
use semg_recordings::Channel;

use crate::study::report::{Axes, Plot, Report, Series};

const MOST_CHANNELS: usize = 32;
const MOST_BINS: usize = 800;

pub struct Overview {
    width: usize,
    rate_hz: f64,
    /// For each shown channel, the lowest and highest value in each `bin_samples` samples.
    extremes: Vec<Vec<[f32; 2]>>,
    bin_samples: usize,
    samples_seen: usize,
    /// Welch's method: each channel's segment so far, and the sum of its segments' spectra.
    segments: Vec<Vec<f64>>,
    spectra: Vec<Vec<f64>>,
    spectra_summed: usize,
    segment_samples: usize,
    periodogram: Periodogram,
}

impl Overview {
    pub fn new(width: usize, rate_hz: f64) -> Self {
        let (shown, segment_samples) = (
            width.min(MOST_CHANNELS),
            (rate_hz as usize / 2).clamp(16, 2048),
        );
        Self {
            width,
            rate_hz,
            extremes: vec![Vec::new(); shown],
            bin_samples: 1,
            samples_seen: 0,
            segments: vec![Vec::new(); shown],
            spectra: vec![vec![0.0; segment_samples / 2 + 1]; shown],
            spectra_summed: 0,
            segment_samples,
            periodogram: Periodogram::new(segment_samples),
        }
    }

    pub fn take(&mut self, samples: &[f32]) {
        const EMPTY: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];
        let joined = |a: [f32; 2], b: &[f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        for sample in samples.chunks_exact(self.width) {
            if self.samples_seen == self.bin_samples * MOST_BINS {
                self.extremes.iter_mut().for_each(|bins| {
                    *bins = bins
                        .chunks(2)
                        .map(|pair| pair.iter().fold(EMPTY, joined))
                        .collect()
                });
                self.bin_samples *= 2;
            }
            let bin = self.samples_seen / self.bin_samples;
            for ((bins, segment), &value) in
                self.extremes.iter_mut().zip(&mut self.segments).zip(sample)
            {
                bins.resize(bin + 1, EMPTY);
                bins[bin] = joined(bins[bin], &[value; 2]);
                segment.push(if value.is_finite() {
                    value.into()
                } else {
                    segment.last().copied().unwrap_or(0.0)
                });
            }
            self.samples_seen += 1;
            if self.samples_seen.is_multiple_of(self.segment_samples) {
                self.add_spectra();
            }
        }
    }

    fn add_spectra(&mut self) {
        let length = self.segment_samples as f64;
        for (segment, spectrum) in self.segments.iter_mut().zip(&mut self.spectra) {
            let mean = segment.iter().sum::<f64>() / length;
            segment.iter_mut().enumerate().for_each(|(at, value)| {
                *value = (*value - mean) * (1.0 - (TAU * at as f64 / length).cos()) / 2.0
            });
            // A Hann window keeps three eighths of the power.
            let density = (self.rate_hz * length * 0.375).recip();
            spectrum
                .iter_mut()
                .zip(self.periodogram.power(segment))
                .for_each(|(sum, power)| *sum += power * density);
            segment.clear();
        }
        self.spectra_summed += 1;
    }

    pub fn add_to_report(&self, report: &mut Report, channels: &[Channel], what: &str) {
        let name = |channel: &Channel| {
            if channel.unit.is_empty() {
                channel.name.clone()
            } else {
                format!("{} ({})", channel.name, channel.unit)
            }
        };
        let signal = |(bins, channel): (&Vec<[f32; 2]>, &Channel)| {
            let points = |(bin, extremes): (usize, &[f32; 2])| {
                extremes.map(|value| {
                    (
                        (bin * self.bin_samples) as f64 / self.rate_hz,
                        f64::from(value),
                    )
                })
            };
            Series::line(name(channel), bins.iter().enumerate().flat_map(points))
        };
        let spectrum = |(sums, channel): (&Vec<f64>, &Channel)| {
            let point = |(bin, sum): (usize, &f64)| {
                (
                    bin as f64 * self.rate_hz / self.segment_samples as f64,
                    10.0 * (sum / self.spectra_summed as f64).log10(),
                )
            };
            Series::line(&channel.name, sums.iter().enumerate().skip(1).map(point))
        };
        let which = if channels.len() > MOST_CHANNELS {
            format!(" The first {MOST_CHANNELS} channels are shown.")
        } else {
            String::new()
        };
        let plot = Plot::Strips {
            axes: Axes::new("Time (s), with any gaps closed", ""),
            series: self.extremes.iter().zip(channels).map(signal).collect(),
        };
        report.figure(
            "signals",
            format_args!("The raw signal of {what}.{which}"),
            plot,
        );
        let (axes, series) = (
            Axes::new("Frequency (Hz)", "Power density (dB)"),
            self.spectra.iter().zip(channels).map(spectrum).collect(),
        );
        report.figure(
            "spectra",
            format_args!("Its spectra, by Welch's method.{which}"),
            Plot::Chart {
                axes,
                series,
                whole_x: false,
            },
        );
    }
}
