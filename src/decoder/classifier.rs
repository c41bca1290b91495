//! Filtered samples in, a decision for each window out.

use super::commands::Smoother;
use super::model::Model;
use crate::base::names::{HOLD, REST};
use crate::features::Extractor;
use crate::learn::{Predictor, largest_at, softmax};
use crate::signal::health::Health;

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
    /// From 0 to 1 across the user's own range for `command`; 0 for `hold` and `rest`.
    pub effort: f32,
}

#[derive(Clone)]
pub struct WindowClassifier {
    model: Model,
    extractor: Extractor,
    predictor: Predictor,
    smoother: Smoother,
    first_sample: u64,
    /// These four are for each used channel.
    sources: Vec<usize>,
    levels: Vec<f64>,
    good: Vec<bool>,
    excluded: Vec<bool>,
    /// For each channel of the signal.
    health: Vec<Health>,
    too_few_channels: bool,
    features: Vec<f64>,
    confidences: Vec<f64>,
    command: Option<usize>,
}

impl WindowClassifier {
    pub fn new(model: &Model) -> Self {
        let (contents, sources) = (&model.contents, model.sources());
        let step_ms = model.design.windowing.step as f64 * 1000.0 / contents.sample_rate_hz;
        Self {
            model: model.clone(),
            extractor: Extractor::new(&model.layout, &contents.scale, sources.clone(), contents.channels),
            predictor: Predictor::new(contents.learned.clone()),
            smoother: Smoother::new(&contents.pipeline.commands.0, step_ms, contents.movements.len()),
            first_sample: 0,
            levels: vec![0.0; sources.len()],
            good: vec![true; sources.len()],
            excluded: vec![false; sources.len()],
            sources,
            health: vec![Health::Good; contents.channels],
            too_few_channels: false,
            features: vec![0.0; model.layout.columns.len()],
            confidences: vec![0.0; contents.movements.len()],
            command: None,
        }
    }

    /// Starts a new stream, whose first sample has this number.
    pub fn restart_at(&mut self, first_sample: u64) {
        self.first_sample = first_sample;
        self.extractor.reset();
        self.smoother.reset();
        self.health.fill(Health::Good);
    }

    /// Takes finite samples off the front of `samples` until a window is decided, and says whether one is.
    ///
    /// `raw_health` is the preprocessor's verdict on each channel; empty means that all are good.
    pub fn advance(&mut self, samples: &mut &[f32], raw_health: &[Health]) -> bool {
        if !self.extractor.advance(samples) {
            return false;
        }
        self.judge_channels(raw_health);
        self.extractor.extract(&self.good, &mut self.features);
        self.confidences.copy_from_slice(self.predictor.scores(&self.features));
        softmax(&mut self.confidences);
        let is_finite = self.confidences.iter().all(|confidence| confidence.is_finite());
        if !is_finite || self.too_few_channels {
            let even = 1.0 / self.confidences.len() as f64;
            self.confidences.iter_mut().filter(|_| !is_finite).for_each(|confidence| *confidence = even);
            self.smoother.reset();
            self.command = None;
        } else {
            self.command = self.smoother.next(&self.confidences);
        }
        true
    }

    fn judge_channels(&mut self, raw_health: &[Health]) {
        let contents = &*self.model.contents;
        let raw = |source: usize| raw_health.get(source).copied().unwrap_or_default();
        self.extractor.levels(&mut self.levels);
        for ((&source, &channel), &level) in self.sources.iter().zip(&contents.used_channels).zip(&self.levels) {
            let is_judged = raw(source).is_good() && contents.pipeline.health.enabled;
            self.health[source] =
                if is_judged { contents.levels.judge(channel, level, self.health[source]) } else { raw(source) };
        }
        let count = self.sources.iter().filter(|&&source| self.health[source].is_good()).count();
        self.too_few_channels =
            count == 0 || (count as f64) < contents.pipeline.health.min_good_share * self.sources.len() as f64;
        // With too few left the command is `hold` anyway, and the best guess at the movement comes from all of them.
        self.good
            .iter_mut()
            .zip(&self.sources)
            .for_each(|(good, &source)| *good = self.too_few_channels || self.health[source].is_good());
        if self.good.iter().zip(&self.excluded).any(|(good, excluded)| good == excluded) {
            self.excluded.iter_mut().zip(&self.good).for_each(|(excluded, good)| *excluded = !good);
            self.predictor
                .exclude(|column| self.model.layout.columns[column].channels.iter().any(|&at| self.excluded[at]));
        }
    }

    /// Of the window last decided, as are the methods below.
    pub fn decision(&self) -> Decision<'_> {
        let (contents, best) = (&*self.model.contents, largest_at(&self.confidences));
        let levels = self.levels.iter().zip(&self.good).map(|(level, good)| good.then_some(*level));
        let moving = self.command.filter(|&class| contents.movements[class] != REST);
        Decision {
            last_sample: self.first_sample.saturating_add(self.extractor.samples_seen().saturating_sub(1)),
            movement: &contents.movements[best],
            confidence: self.confidences[best] as f32,
            command: self.command.map_or(HOLD, |class| &contents.movements[class]),
            effort: moving.map_or(0.0, |class| contents.levels.effort(class, &contents.used_channels, levels)) as f32,
        }
    }

    pub fn features(&self) -> &[f64] {
        &self.features
    }

    /// For each of the model's movements.
    pub fn confidences(&self) -> &[f64] {
        &self.confidences
    }

    /// For each channel of the signal. One that the model does not use is good.
    pub fn health(&self) -> &[Health] {
        &self.health
    }

    pub fn has_too_few_channels(&self) -> bool {
        self.too_few_channels
    }
}
