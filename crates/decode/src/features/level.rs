//! The logarithm of the amplitude, with a floor that keeps a silent channel from dominating.

use semg_base::error::{Result, within};
use serde::{Deserialize, Serialize};

use super::terms::{Term, Terms};
use super::window::Window;
use super::{Calculator, Feature, Kind, Shape, TINY};
use crate::signal::lanes::LANES;

pub const FEATURES: &[Kind] = &[Kind::with_settings::<Level>("level")];

/// ln(mean |v| / s + `floor`), where s is the channel's RMS in training.
///
/// Here v is the signal, or with a `difference` of 1 or 2 its difference of that order. The floor is
/// 0.1 by default. It suits envelopes too, which can be exactly zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Level {
    floor: f64,
    difference: usize,
}

impl Default for Level {
    fn default() -> Self {
        Self {
            floor: 0.1,
            difference: 0,
        }
    }
}

#[derive(Clone)]
struct LevelOfSums {
    floor: f64,
    position: usize,
}

impl Feature for Level {
    fn calculator(&self, _shape: Shape, terms: &mut Terms) -> Box<dyn Calculator> {
        Box::new(LevelOfSums {
            floor: self.floor,
            position: terms.position_of(Term::Absolute(self.difference)),
        })
    }

    fn check(&self) -> Result<()> {
        within("floor", self.floor, 1e-6, 100.0)?;
        within("difference", self.difference, 0, 2)
    }

    fn suffixes(&self, _shape: Shape) -> Result<Vec<String>> {
        Ok(vec![match self.difference {
            0 => String::new(),
            order => format!("_d{order}"),
        }])
    }

    fn needs_scale(&self) -> bool {
        true
    }
}

impl Calculator for LevelOfSums {
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        for (channel, value) in out.iter_mut().enumerate() {
            let sum = window.sums(channel / LANES)[self.position].0[channel % LANES];
            let mean = sum / window.length as f64;
            *value = (mean / (window.scale(channel) + TINY) + self.floor).ln();
        }
    }
}
