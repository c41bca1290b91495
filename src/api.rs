//! The library's public interface. It wraps the inner crates' types, so that those can change.

use std::fmt;
use std::path::Path;

use crate::{Decision, Result};

/// A trained decoder's settings and parameters. Cloning it is cheap.
#[derive(Debug, Clone)]
pub struct Model(semg_decode::Model);

impl Model {
    /// Reads a file that `semg train` or `semg recalibrate` wrote, in this release or an earlier
    /// one.
    ///
    /// # Errors
    /// It fails if the file is missing, damaged or from a later release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        semg_decode::Model::load(path).map(Self)
    }

    /// Writes the model. If that fails, a file that was already there stays as it was.
    ///
    /// # Errors
    /// It fails if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.save(path)
    }

    /// The names of the movements that it tells apart. A regressor has none.
    pub fn movements(&self) -> &[String] {
        self.0.movements()
    }

    /// The names of the signals that it estimates, in the order of [`Decision::estimates`].
    pub fn targets(&self) -> impl Iterator<Item = &str> {
        self.0.targets().iter().map(|target| target.name.as_str())
    }

    /// The rate that the signal must have.
    pub fn sample_rate_hz(&self) -> f64 {
        self.0.sample_rate_hz()
    }

    /// How many channels the signal must have.
    pub fn channels(&self) -> usize {
        self.0.channels()
    }
}

/// Decodes a raw signal as it arrives, exactly as the nodes and `semg predict` do.
///
/// How the signal is cut into frames never changes a decision. Once it is warm, a frame allocates
/// nothing, unless a channel fails or recovers in it.
///
/// ```
/// # fn main() -> semg_hand::Result<()> {
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/default.model");
/// let model = semg_hand::Model::load(path)?;
/// let mut decoder = semg_hand::Decoder::new(&model);
/// let one_second = vec![0.0; model.sample_rate_hz() as usize * model.channels()];
/// let mut commands = Vec::new();
/// decoder.push(0, &one_second, |decision| commands.push(decision.command.to_owned()))?;
/// // Every channel is flat, so the hand is told to hold.
/// assert_eq!(commands, ["hold"; 17]);
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct Decoder(semg_decode::Decoder);

impl Decoder {
    /// Makes a decoder that has seen no signal yet.
    pub fn new(model: &Model) -> Self {
        Self(semg_decode::Decoder::new(&model.0))
    }

    /// Takes a frame, and calls `decided` for each window that it completes.
    ///
    /// `samples` runs sample by sample, with channels innermost, and `first_sample` is the number
    /// of its first sample. A frame that does not follow the one before is a gap, which no
    /// window spans.
    ///
    /// # Errors
    /// It fails if `samples` is not a whole number of samples of the model's channels.
    pub fn push(
        &mut self,
        first_sample: u64,
        samples: &[f32],
        decided: impl FnMut(Decision<'_>),
    ) -> Result<()> {
        self.0.push(first_sample, samples, decided)
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{RefUnwindSafe, UnwindSafe};

    use super::*;
    use crate::Error;

    /// Programs may rely on these traits, although no line of ours names them.
    const _: () = {
        const fn crosses_threads<T: Send + Sync + Unpin + Clone + 'static>() {}
        const fn crosses_panics<T: UnwindSafe + RefUnwindSafe>() {}
        crosses_threads::<(Model, Decoder, Error)>();
        crosses_panics::<(Model, Error)>();
    };
}
