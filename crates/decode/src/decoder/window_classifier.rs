//! Takes filtered samples, and gives a decision for each window.

use semg_base::names::{HOLD, REST};

use super::channel_watch::ChannelWatch;
use crate::features::Extractor;
use crate::learn::Predictor;
use crate::math::{largest_at, softmax};
use crate::model::Model;
use crate::signal::health::Health;
use crate::smoothing::Smoother;

/// What one window was decoded as.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Decision<'a> {
    /// The number of the window's last sample.
    pub last_sample: u64,
    /// The class of this window alone.
    pub movement: &'a str,
    /// How likely `movement` is, from 0 to 1.
    pub confidence: f32,
    /// What the hand should do, after rejection and smoothing: a movement, or `hold`.
    pub command: &'a str,
    /// The strength, from 0 to 1 across the user's own range for `command`. It is 0 for `hold`
    /// and `rest`.
    pub effort: f32,
}

#[derive(Clone)]
pub struct WindowClassifier {
    model: Model,
    extractor: Extractor,
    channels: ChannelWatch,
    predictor: Predictor,
    smoother: Smoother,
    first_sample: u64,
    features: Vec<f64>,
    confidences: Vec<f64>,
    command: Option<usize>,
}

impl WindowClassifier {
    pub fn new(model: &Model) -> Self {
        let contents = &model.contents;
        let classes = contents.movements.len();
        Self {
            model: model.clone(),
            extractor: Extractor::new(
                &model.layout,
                &contents.scale,
                model.sources(),
                contents.channels,
            ),
            channels: ChannelWatch::new(model),
            predictor: Predictor::new(contents.learned.clone()),
            smoother: Smoother::new(contents.pipeline.commands.0, model.step_ms(), classes),
            first_sample: 0,
            features: vec![0.0; model.layout.columns.len()],
            confidences: vec![0.0; classes],
            command: None,
        }
    }

    /// Starts a new stream, whose first sample has this number.
    pub fn restart_at(&mut self, first_sample: u64) {
        self.first_sample = first_sample;
        self.extractor.reset();
        self.smoother.reset();
        self.channels.reset();
    }

    /// Takes finite samples off the front of `samples` until a window is decided, and says whether
    /// one is.
    ///
    /// `raw_health` is the preprocessor's verdict on each channel. If it is empty, all are good.
    pub fn advance(&mut self, samples: &mut &[f32], raw_health: &[Health]) -> bool {
        if !self.extractor.advance(samples) {
            return false;
        }
        if self
            .channels
            .judge(&self.model, &self.extractor, raw_health)
        {
            let columns = &self.model.layout.columns;
            self.predictor
                .exclude(|column| self.channels.spoils(&columns[column]));
        }
        self.extractor
            .extract(&self.channels.good, &mut self.features);
        let has_confidences = self.score();
        if has_confidences && !self.channels.are_too_few {
            self.command = self.smoother.next(&self.confidences);
        } else {
            self.smoother.reset();
            self.command = None;
        }
        true
    }

    /// Finds the confidences, and says whether they mean anything.
    fn score(&mut self) -> bool {
        self.confidences
            .copy_from_slice(self.predictor.scores(&self.features));
        softmax(&mut self.confidences);
        let is_finite = self.confidences.iter().all(|value| value.is_finite());
        if !is_finite {
            let even = 1.0 / self.confidences.len() as f64;
            self.confidences.fill(even);
        }
        is_finite
    }

    /// This and the methods below tell of the window that was last decided.
    pub fn decision(&self) -> Decision<'_> {
        let movements = self.model.movements();
        let best = largest_at(&self.confidences);
        let samples_before = self.extractor.samples_seen().saturating_sub(1);
        Decision {
            last_sample: self.first_sample.saturating_add(samples_before),
            movement: &movements[best],
            confidence: self.confidences[best] as f32,
            command: self.command.map_or(HOLD, |class| &movements[class]),
            effort: self.effort() as f32,
        }
    }

    fn effort(&self) -> f64 {
        let contents = &self.model.contents;
        match self.command {
            Some(class) if contents.movements[class] != REST => {
                contents
                    .levels
                    .effort(class, &contents.used_channels, self.channels.good_levels())
            }
            _ => 0.0,
        }
    }

    pub fn features(&self) -> &[f64] {
        &self.features
    }

    /// The confidence in each of the model's movements.
    pub fn confidences(&self) -> &[f64] {
        &self.confidences
    }

    /// The health of each channel of the signal. One that the model does not use is good.
    pub fn health(&self) -> &[Health] {
        &self.channels.health
    }

    pub fn has_too_few_channels(&self) -> bool {
        self.channels.are_too_few
    }
}
