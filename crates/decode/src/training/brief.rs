//! Finds the active part of a brief gesture, so that the rest around it is not learned as it.
//!
//! Activity is the mean level over the used channels, less that at rest. A movement that is held
//! keeps all of its windows: the weak ones teach the decoder a gentle effort.

use semg_base::names::{IGNORE, REST};

use super::Corpus;
use crate::math::median;

/// A window is active from this share of its trial's peak.
const ACTIVE_SHARE: f64 = 0.3;
/// A brief gesture's last fifth is below this share of its peak.
const ENDED_SHARE: f64 = 0.2;
/// It is active for less than this share of its trial, and for at most this long.
const MOST_ACTIVE_SHARE: f64 = 0.7;
const LONGEST_MS: f64 = 2000.0;
/// A longer trial usually asks for a movement to be held, and a gentle one fades to a little above
/// rest. So there a gesture must end within one of these shares, of rest's level or of its peak.
const LONG_TRIAL_MS: f64 = 3000.0;
const SHARE_OF_REST_IN_LONG_TRIAL: f64 = 0.3;
const SHARE_OF_PEAK_IN_LONG_TRIAL: f64 = 0.05;

/// The movements of which most trials are brief.
#[derive(Debug, Clone, Default)]
pub struct BriefGestures {
    pub movements: Vec<String>,
    rest_level: f64,
}

impl BriefGestures {
    /// `channels` are those of the signal that count. Without trials of rest, its level is taken to
    /// be zero.
    pub fn find(
        corpus: &Corpus,
        trials: &[usize],
        movements: &[String],
        channels: &[usize],
    ) -> Self {
        let mut at_rest = Vec::new();
        for trial in corpus.of_movement(trials, REST) {
            at_rest.extend(corpus.windowed[trial].mean_levels(channels));
        }
        let mut found = Self {
            movements: Vec::new(),
            rest_level: median(at_rest),
        };
        if !corpus.pipeline.training.trim_brief_gestures {
            return found;
        }
        let step_ms = corpus.pipeline.window.step_ms;
        for movement in movements
            .iter()
            .filter(|name| *name != REST && *name != IGNORE)
        {
            let own = corpus.of_movement(trials, movement);
            let levels = own
                .iter()
                .map(|&at| corpus.windowed[at].mean_levels(channels));
            let brief = levels
                .filter(|levels| found.is_brief(levels, step_ms))
                .count();
            if 2 * brief > own.len() {
                found.movements.push(movement.clone());
            }
        }
        found
    }

    pub fn contains(&self, movement: &str) -> bool {
        self.movements.iter().any(|name| name == movement)
    }

    /// Whether each window of a trial is active, given their mean levels.
    pub fn active(&self, levels: &[f64]) -> Vec<bool> {
        let least = self.rest_level + ACTIVE_SHARE * self.peak(levels);
        levels.iter().map(|level| *level >= least).collect()
    }

    fn peak(&self, levels: &[f64]) -> f64 {
        levels.iter().copied().fold(0.0, f64::max) - self.rest_level
    }

    fn is_brief(&self, levels: &[f64], step_ms: f64) -> bool {
        let peak = self.peak(levels);
        // A movement that is barely stronger than rest has no part that stands out.
        if peak <= self.rest_level {
            return false;
        }
        let active = self
            .active(levels)
            .into_iter()
            .filter(|is_active| *is_active)
            .count() as f64;
        self.has_ended(levels, step_ms)
            && active < MOST_ACTIVE_SHARE * levels.len() as f64
            && active * step_ms <= LONGEST_MS
    }

    fn has_ended(&self, levels: &[f64], step_ms: f64) -> bool {
        let peak = self.peak(levels);
        let last_fifth = levels[levels.len() * 4 / 5..].to_vec();
        let left = median(last_fifth) - self.rest_level;
        let is_long = levels.len() as f64 * step_ms > LONG_TRIAL_MS;
        let is_at_rest = left < SHARE_OF_REST_IN_LONG_TRIAL * self.rest_level
            || left < SHARE_OF_PEAK_IN_LONG_TRIAL * peak;
        left < ENDED_SHARE * peak && (is_at_rest || !is_long)
    }
}
