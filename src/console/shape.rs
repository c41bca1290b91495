//! The number of channels and the rate of a signal.

use std::fmt;

use semg_base::names;
use semg_recordings::bag::RawFrame;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct SignalShape {
    pub channels: usize,
    pub rate_hz: f64,
}

impl SignalShape {
    pub fn of(frame: &RawFrame) -> Self {
        Self {
            channels: frame.channels,
            rate_hz: frame.rate_hz,
        }
    }
}

impl fmt::Display for SignalShape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let channels = names::counted(self.channels, "channel");
        write!(formatter, "{channels} at {} Hz", self.rate_hz)
    }
}
