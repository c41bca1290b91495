//! What a kind of amplifier must be able to do.

use std::time::Duration;

use semg_base::error::Result;
use semg_recordings::Column;

use super::samples::Samples;

/// The longest that a read waits.
pub const READ_WAIT: Duration = Duration::from_millis(50);

/// An amplifier, as its parameters describe it.
pub trait Device: Send {
    /// Its kind and its port or host, to go before each message.
    fn place(&self) -> String;

    /// Refuses parameters with which it could never connect. The driver then does not start.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Starts it streaming. After an error, which names the stage and the likely cure, the driver
    /// tries again.
    fn connect(&self) -> Result<Connection>;

    /// What to try when it is connected but silent.
    fn cure_for_silence(&self) -> &'static str;

    /// What to try when it sends nothing but zeros.
    fn cure_for_zeros(&self) -> &'static str {
        "check that the sensors are on, and which channels are picked"
    }
}

pub struct Connection {
    pub link: Box<dyn Link>,
    /// One for each value of a sample, and each with the rate.
    pub columns: Vec<Column>,
    /// Advice to the user, which is logged.
    pub notes: Vec<String>,
}

impl Connection {
    pub fn new(link: impl Link + 'static, columns: Vec<Column>) -> Self {
        Self {
            link: Box::new(link),
            columns,
            notes: Vec::new(),
        }
    }
}

/// A device that is streaming. Dropping it stops the device.
pub trait Link: Send {
    /// Adds what comes within [`READ_WAIT`], and says whether that filled a buffer, so that more
    /// may be waiting.
    fn read(&mut self, samples: &mut Samples) -> Result<bool>;
}

/// Turns a device's bytes into samples, however they are split, and finds its step again after a
/// broken packet.
pub trait Decoder: Send {
    /// Takes all that it can off the front of `bytes`.
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()>;
}

/// The channels `ch1`, `ch2` and so on.
pub fn numbered_columns(count: usize, rate_hz: f64) -> Vec<Column> {
    (1..=count)
        .map(|number| Column::new(&format!("ch{number}"), "", Some(rate_hz)))
        .collect()
}
