//! Amplifiers. Each kind has a file, which is listed here, and only connects and decodes.
//!
//! [`Amplifier`] does what they share: choosing channels, numbering samples, noticing silence, and
//! connecting again for as long as it takes. `docs/amplifiers.md` describes each kind for users.

mod bgapi;
mod device;
mod kind;
mod port;
mod reader;
mod sample_clock;
mod samples;
mod stamping;
#[cfg(test)]
mod tests;

#[cfg(any(test, fuzzing))]
pub use self::{device::Decoder, samples::Samples};
pub use kind::Kind;
pub use port::serial_ports;
pub use reader::Amplifier;
use semg_base::error::Result;

use self::device::Device;
use crate::parameters::{Parameters, Spec, Values};

semg_base::registry! {
    /// Every amplifier that the driver's `source` can name.
    pub static AMPLIFIERS: [Kind] = {
        pub lsl::AMPLIFIER,
        pub trigno::AMPLIFIER,
        pub cyton::AMPLIFIER,
        pub myo::AMPLIFIER,
        pub lines::AMPLIFIER,
        brainflow::AMPLIFIER,
    }
}

/// The parameters of every kind of amplifier.
pub struct AmplifierParameters(Values);

impl Parameters for AmplifierParameters {
    fn specs() -> Vec<Spec> {
        AMPLIFIERS.iter().flat_map(|kind| (kind.specs)()).collect()
    }

    fn read(values: &Values) -> Result<Self> {
        Ok(Self(values.clone()))
    }
}

impl AmplifierParameters {
    /// The device of this kind, if its parameters are complete.
    pub fn device(&self, kind: &Kind) -> Result<Box<dyn Device>> {
        let device = (kind.read)(&self.0)?;
        device.check()?;
        Ok(device)
    }
}
