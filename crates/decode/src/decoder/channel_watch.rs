//! Decides for each window which channels the decoder can use.

use crate::features::{Column, Extractor};
use crate::model::Model;
use crate::signal::health::Health;

/// A window lies beyond training if more than this share of its channels pass this multiple of
/// their highest level there.
const BEYOND_SHARE: f64 = 1.0 / 3.0;
const BEYOND_HIGHEST: f64 = 2.0;

#[derive(Clone)]
pub struct ChannelWatch {
    /// There is one for each channel of the signal.
    pub health: Vec<Health>,
    /// Whether each used channel goes into the features.
    pub good: Vec<bool>,
    pub are_too_few: bool,
    /// Where each used channel stands in the signal.
    sources: Vec<usize>,
    levels: Vec<f64>,
}

impl ChannelWatch {
    pub fn new(model: &Model) -> Self {
        let sources = model.sources();
        Self {
            health: vec![Health::Good; model.channels()],
            good: vec![true; sources.len()],
            are_too_few: false,
            levels: vec![0.0; sources.len()],
            sources,
        }
    }

    pub fn reset(&mut self) {
        self.health.fill(Health::Good);
    }

    /// Judges the window that `extractor` has just completed, and says whether [`Self::good`] has
    /// changed. The ring has turned by `shift` electrodes since the model was made.
    pub fn judge(
        &mut self,
        model: &Model,
        extractor: &Extractor,
        raw_health: &[Health],
        shift: usize,
    ) -> bool {
        let contents = &model.contents;
        let settings = &contents.pipeline.health;
        extractor.levels(&mut self.levels);
        let count = self.sources.len();
        let mut good_count = 0_usize;
        for (used, &source) in self.sources.iter().enumerate() {
            let mut health = raw_health.get(source).copied().unwrap_or_default();
            if health.is_good() && settings.enabled {
                let channel = contents.used_channels[(used + count - shift) % count];
                health = contents
                    .levels
                    .judge(channel, self.levels[used], self.health[source]);
            }
            self.health[source] = health;
            good_count += usize::from(health.is_good());
        }
        let least_count = settings.min_good_share * count as f64;
        self.are_too_few = good_count == 0 || (good_count as f64) < least_count;

        let mut has_changed = false;
        for (good, &source) in self.good.iter_mut().zip(&self.sources) {
            // With too few the command is `hold` anyway, and the best guess comes from all of them.
            let is_good = self.are_too_few || self.health[source].is_good();
            has_changed |= is_good != *good;
            *good = is_good;
        }
        has_changed
    }

    /// Whether many channels are far stronger than they ever were in training, as when a cable is
    /// pulled. A regressor has nothing to go by there.
    pub fn are_beyond_training(&self, model: &Model) -> bool {
        let contents = &model.contents;
        let levels = contents.used_channels.iter().zip(&self.levels);
        let beyond = levels.filter(|&(&channel, &level)| {
            let [_, highest] = contents.levels.ranges[channel];
            level > BEYOND_HIGHEST * highest
        });
        beyond.count() as f64 > BEYOND_SHARE * self.levels.len() as f64
    }

    /// Whether a column depends on a bad channel.
    pub fn spoils(&self, column: &Column) -> bool {
        column.channels.iter().any(|&used| !self.good[used])
    }

    /// The level of each of the model's channels after that turn, or None where it is bad.
    pub fn good_levels(&self, shift: usize) -> impl Iterator<Item = Option<f64>> {
        let turned = (shift..self.levels.len()).chain(0..shift);
        turned.map(|used| self.good[used].then_some(self.levels[used]))
    }
}
