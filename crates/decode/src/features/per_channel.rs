//! The calculator of features that need one channel's whole window at once.

use super::window::Window;
use super::{Calculator, Shape};

/// One channel's window.
pub struct Channel<'a> {
    /// This is a copy, which the feature may overwrite.
    pub samples: &'a mut [f64],
    /// The channel's RMS in training.
    pub scale: f64,
}

#[derive(Clone)]
struct PerChannel<F> {
    samples: Vec<f64>,
    formula: F,
}

/// Makes a calculator that calls `formula` for each channel, to get its `N` values.
pub fn per_channel<F, const N: usize>(shape: Shape, formula: F) -> Box<dyn Calculator>
where
    F: FnMut(Channel) -> [f64; N] + Clone + Send + Sync + 'static,
{
    let samples = vec![0.0; shape.windowing.length];
    Box::new(PerChannel { samples, formula })
}

impl<F, const N: usize> Calculator for PerChannel<F>
where
    F: FnMut(Channel) -> [f64; N] + Clone + Send + Sync,
{
    fn write(&mut self, window: &Window, out: &mut [f64]) {
        let channels = window.channels();
        for channel in 0..channels {
            window.copy_channel(channel, &mut self.samples);
            let values = (self.formula)(Channel {
                samples: &mut self.samples,
                scale: window.scale(channel),
            });
            for (index, value) in values.into_iter().enumerate() {
                out[index * channels + channel] = value;
            }
        }
    }
}
