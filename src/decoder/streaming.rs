//! The whole decoder in one piece.

use super::classifier::{Decision, WindowClassifier};
use super::model::Model;
use super::preprocessor::Preprocessor;
use crate::base::error::{Result, ensure};

/// Decodes a raw signal as it arrives, exactly as the nodes and `semg predict` do.
///
/// How the signal is cut into frames never changes a decision, and once warm a frame allocates nothing,
/// unless a channel fails or recovers in it.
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
pub struct Decoder {
    preprocessor: Preprocessor,
    classifier: WindowClassifier,
    channels: usize,
    next_sample: Option<u64>,
}

impl Decoder {
    /// A decoder that has seen no signal yet.
    pub fn new(model: &Model) -> Self {
        let (preprocessor, classifier) = (Preprocessor::new(&model.design), WindowClassifier::new(model));
        Self { preprocessor, classifier, channels: model.channels(), next_sample: None }
    }

    /// Takes a frame and calls `decided` for each window that it completes.
    ///
    /// `samples` runs sample by sample, channels innermost, and `first_sample` is the number of its first sample.
    /// A frame that does not follow the one before is a gap: no window spans it.
    ///
    /// # Errors
    /// If `samples` is not a whole number of samples of the model's channels.
    pub fn push(&mut self, first_sample: u64, samples: &[f32], mut decided: impl FnMut(Decision<'_>)) -> Result<()> {
        self.push_watched(first_sample, samples, |classifier| decided(classifier.decision()))
    }

    pub(crate) fn push_watched(
        &mut self,
        first_sample: u64,
        mut samples: &[f32],
        mut decided: impl FnMut(&WindowClassifier),
    ) -> Result<()> {
        let (count, channels) = (samples.len(), self.channels);
        ensure!(
            count.is_multiple_of(channels),
            "a frame of {count} values; expected a multiple of the model's {channels} channels"
        );
        if self.next_sample != Some(first_sample) {
            self.preprocessor.reset();
            self.classifier.restart_at(first_sample);
        }
        self.next_sample = first_sample.checked_add((count / channels) as u64);
        while let Some(mut filtered) = self.preprocessor.next_piece(&mut samples) {
            while self.classifier.advance(&mut filtered.samples, filtered.health) {
                decided(&self.classifier);
            }
        }
        Ok(())
    }

    /// Makes the next frame the start of a new signal, whatever its number.
    pub(crate) fn forget(&mut self) {
        self.next_sample = None;
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Decoder")
            .field("channels", &self.channels)
            .field("next_sample", &self.next_sample)
            .finish_non_exhaustive()
    }
}
