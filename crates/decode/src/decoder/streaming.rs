//! The whole decoder in one piece.

use semg_base::error::{Result, ensure};

use super::preprocessor::Preprocessor;
use super::window_classifier::{Decision, WindowClassifier};
use crate::model::Model;

/// Decodes a raw signal as it arrives. How it is cut into frames never changes a decision.
#[derive(Clone)]
pub struct Decoder {
    preprocessor: Preprocessor,
    classifier: WindowClassifier,
    channels: usize,
    next_sample: Option<u64>,
}

impl Decoder {
    pub fn new(model: &Model) -> Self {
        Self {
            preprocessor: Preprocessor::new(&model.design),
            classifier: WindowClassifier::new(model),
            channels: model.channels(),
            next_sample: None,
        }
    }

    /// Takes a frame, and calls `decided` for each window that it completes.
    ///
    /// A frame that does not follow the one before is a gap, which no window spans.
    pub fn push(
        &mut self,
        first_sample: u64,
        samples: &[f32],
        mut decided: impl FnMut(Decision<'_>),
    ) -> Result<()> {
        self.push_watched(first_sample, samples, |classifier| {
            decided(classifier.decision())
        })
    }

    /// Does the same, for a caller that wants to know more of each window than its decision.
    pub fn push_watched(
        &mut self,
        first_sample: u64,
        mut samples: &[f32],
        mut decided: impl FnMut(&WindowClassifier),
    ) -> Result<()> {
        self.start_frame(first_sample, samples.len())?;
        while let Some(mut filtered) = self.preprocessor.next_piece(&mut samples) {
            while self
                .classifier
                .advance(&mut filtered.samples, filtered.health)
            {
                decided(&self.classifier);
            }
        }
        Ok(())
    }

    fn start_frame(&mut self, first_sample: u64, values: usize) -> Result<()> {
        let channels = self.channels;
        ensure!(
            values.is_multiple_of(channels),
            "a frame of {values} values; expected a multiple of the model's {channels} channels"
        );
        if self.next_sample != Some(first_sample) {
            self.preprocessor.reset();
            self.classifier.restart_at(first_sample);
        }
        self.next_sample = first_sample.checked_add((values / channels) as u64);
        Ok(())
    }

    /// Its second half, which has the settings and the state that outlast a window.
    pub fn classifier(&self) -> &WindowClassifier {
        &self.classifier
    }

    pub fn classifier_mut(&mut self) -> &mut WindowClassifier {
        &mut self.classifier
    }

    /// Makes the next frame the start of a new signal, whatever its number.
    pub fn forget(&mut self) {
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
