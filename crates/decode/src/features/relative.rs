//! Features that measure each channel against all good channels together.

use semg_base::error::Result;

use super::amplitude::IAV;
use super::feature::numbered;
use super::terms::Terms;
use super::window::Window;
use super::{Calculator, Feature, Kind, Shape, TINY};
use crate::signal::lanes::LANES;

pub const FEATURES: &[Kind] = &[Kind::plain("share", &Share), Kind::plain("curve", &Curve)];

/// A channel's Σ|x| over that of all channels, which does not change with effort.
#[derive(Debug, Clone)]
struct Share;

#[derive(Clone)]
struct ShareOf(Box<dyn Calculator>);

impl Feature for Share {
    fn calculator(&self, shape: Shape, terms: &mut Terms) -> Box<dyn Calculator> {
        Box::new(ShareOf(IAV.calculator(shape, terms)))
    }
}

impl Calculator for ShareOf {
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        self.0.write(window, out);
        let total = good_magnitudes(out, window.good).sum();
        divide(out, total);
    }
}

/// Every sample, over the largest magnitude that any channel has in the window.
#[derive(Debug, Clone)]
struct Curve;

impl Feature for Curve {
    fn calculator(&self, _shape: Shape, _terms: &mut Terms) -> Box<dyn Calculator> {
        Box::new(Self)
    }

    fn suffixes(&self, shape: Shape) -> Result<Vec<String>> {
        Ok(numbered(shape.windowing.length))
    }
}

impl Calculator for Curve {
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        let channels = window.channels();
        for channel in 0..channels {
            for (sample, row) in window.rows(channel / LANES).iter().enumerate() {
                out[sample * channels + channel] = row.0[channel % LANES];
            }
        }
        let largest = good_magnitudes(out, window.good).fold(0.0, f64::max);
        divide(out, largest);
    }
}

fn good_magnitudes(values: &[f64], good: &[bool]) -> impl Iterator<Item = f64> {
    values
        .iter()
        .zip(good.iter().cycle())
        .filter(|(_, is_good)| **is_good)
        .map(|(value, _)| value.abs())
}

fn divide(values: &mut [f64], divisor: f64) {
    for value in values {
        *value /= divisor + TINY;
    }
}
