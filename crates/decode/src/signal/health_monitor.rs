//! Judges each raw channel: flat, clipped, non-finite or drowned in mains hum.

use super::filter_settings::Sampling;
use super::health::{Health, HealthSettings};
use super::health_sums::{self, Running, Sums};
use super::lanes::{self, LANES, Lanes, vectorised};
use super::mains_tones::MainsTones;
use super::window::{Windowing, samples_in};

/// An 8-bit armband at rest repeats a value up to ten times.
const MIN_FLAT_SAMPLES: usize = 25;
/// This holds whole periods of both 50 and 60 Hz.
const LOOK_BACK_MS: f64 = 200.0;
/// Hum and clipping are judged once this share of that time has been seen.
const LEAST_SEEN_SHARE: f64 = 0.9;
/// After a fault, the filters get this long to settle before a window may start.
const SETTLE_MS: f64 = 100.0;
const CLIPPED_SHARE: f64 = 0.25;
/// A quiet channel meets its extremes often too, but spans only a few of the converter's steps.
const CLIPPED_MIN_STEPS: f64 = 16.0;
/// A log that is faster than its amplifier repeats this share of all values, and not only the
/// extremes.
const HELD_SHARE: f64 = 0.5;
/// The notch copes with hum that every channel has, so hum counts only where it stands out, or is
/// all there is.
const HUM_SHARE: f64 = 0.95;
const HUM_SHARE_TO_STAY: f64 = 0.8;
const HUM_ONLY_SHARE: f64 = 0.998;
const STANDS_OUT_POWER: f64 = 10.0;

/// Eight channels.
#[derive(Debug, Clone)]
struct Group {
    running: Running,
    /// There is one for each recent step, as a ring.
    steps: Vec<Sums>,
    total: Sums,
}

/// What the recent signal of eight channels is like.
struct Measures {
    samples: f64,
    power: Lanes,
    hum_share: Lanes,
    range: Lanes,
    share_at_extremes: Lanes,
    share_repeated: Lanes,
    repeats: Lanes,
    resolution: Lanes,
}

vectorised! {
    fn measure(group: &Group, tones: usize) -> Measures {
        let power = group.total.power();
        Measures {
            samples: group.total.count,
            power,
            hum_share: group.total.hum_power(tones) / power,
            range: group.total.range(),
            share_at_extremes: group.total.share_at_extremes(),
            share_repeated: group.total.share_repeated(),
            repeats: group.running.repeats,
            resolution: group.running.resolution,
        }
    }
}

#[derive(Debug, Clone)]
pub struct HealthMonitor {
    enabled: bool,
    flat_samples: f64,
    /// There are none unless the channels are envelopes.
    resting_levels: Vec<f64>,
    look_back: f64,
    ticks_to_recover: usize,
    tones: MainsTones,
    since_tick: usize,
    groups: Vec<Group>,
    newest_step: usize,
    health: Vec<Health>,
    ticks_left: Vec<usize>,
}

impl HealthMonitor {
    pub fn new(
        settings: &HealthSettings,
        sampling: Sampling,
        windowing: Windowing,
        channels: usize,
    ) -> Self {
        let rate_hz = sampling.rate_hz;
        let look_back = samples_in(LOOK_BACK_MS, rate_hz).max(MIN_FLAT_SAMPLES);
        let recovery = windowing.length + samples_in(SETTLE_MS, rate_hz);
        let group = Group {
            running: Running::START,
            steps: vec![Sums::EMPTY; look_back.div_ceil(windowing.step)],
            total: Sums::EMPTY,
        };
        Self {
            enabled: settings.enabled,
            flat_samples: samples_in(settings.flat_ms, rate_hz).max(MIN_FLAT_SAMPLES) as f64,
            resting_levels: settings.resting_levels.clone(),
            look_back: look_back as f64,
            ticks_to_recover: recovery.div_ceil(windowing.step) + 1,
            tones: MainsTones::new(sampling, windowing.step),
            since_tick: 0,
            groups: vec![group; channels.div_ceil(LANES)],
            newest_step: 0,
            health: vec![Health::Good; channels],
            ticks_left: vec![0; channels],
        }
    }

    pub fn reset(&mut self) {
        for group in &mut self.groups {
            group.running = Running::START;
            group.steps.fill(Sums::EMPTY);
        }
        self.tones.reset();
        self.since_tick = 0;
        self.newest_step = 0;
        self.health.fill(Health::Good);
        self.ticks_left.fill(0);
    }

    pub fn health(&self) -> &[Health] {
        &self.health
    }

    /// Takes in a piece, given as the rows of each eight channels, and makes its values safe to
    /// filter.
    pub fn absorb(&mut self, piece: &mut [Vec<Lanes>]) {
        let phases = self.tones.phases_from(self.since_tick);
        self.since_tick += piece.first().map_or(0, Vec::len);
        for (index, channels) in lanes::eights(self.health.len()).enumerate() {
            let group = &mut self.groups[index];
            let rows = &mut piece[index];
            let sums = &mut group.steps[self.newest_step];
            health_sums::absorb(rows, channels, &mut group.running, sums);
            health_sums::absorb_tones(rows, channels, phases, self.tones.count(), sums);
        }
        for channel in 0..self.health.len() {
            if self.groups[channel / LANES].running.non_finite.0[channel % LANES] > 0.0 {
                self.note(channel, Health::NonFinite);
            }
        }
    }

    /// Renews the verdicts. It is called on every tick of the window clock.
    pub fn judge(&mut self) {
        self.end_step();
        if !self.resting_levels.is_empty() {
            return self.judge_envelopes();
        }
        for (index, channels) in lanes::eights(self.health.len()).enumerate() {
            let measures = measure(&self.groups[index], self.tones.count());
            for lane in 0..channels {
                let channel = index * LANES + lane;
                let found = self.verdict(self.health[channel], &measures, lane);
                self.note(channel, found);
            }
        }
    }

    /// If all stand still and any does so above rest, the amplifier has frozen, and none is good.
    fn judge_envelopes(&mut self) {
        let channels = 0..self.health.len();
        let has_frozen = channels.clone().all(|channel| self.stands_still(channel))
            && channels.clone().any(|channel| self.is_above_rest(channel));
        for channel in channels {
            let is_flat = self.stands_still(channel) && (has_frozen || self.is_above_rest(channel));
            let is_judged = self.enabled && self.health[channel] != Health::NonFinite;
            let found = if is_judged && is_flat {
                Health::Flat
            } else {
                Health::Good
            };
            self.note(channel, found);
        }
    }

    fn stands_still(&self, channel: usize) -> bool {
        self.groups[channel / LANES].running.repeats.0[channel % LANES] >= self.flat_samples
    }

    fn is_above_rest(&self, channel: usize) -> bool {
        let level = self.resting_levels[channel.min(self.resting_levels.len() - 1)];
        self.groups[channel / LANES].running.previous.0[channel % LANES] > level
    }

    fn end_step(&mut self) {
        let length = std::mem::take(&mut self.since_tick);
        let oldest_step = (self.newest_step + 1) % self.groups[0].steps.len();
        for group in &mut self.groups {
            self.tones.align(&mut group.steps[self.newest_step], length);
            health_sums::add_up(&group.steps, self.tones.count(), &mut group.total);
            group.steps[oldest_step] = Sums::EMPTY;
        }
        self.tones.advance(length);
        self.newest_step = oldest_step;
    }

    /// Whether `power` is far above the median channel's. Of two in the middle, the lower counts.
    fn stands_out(&self, power: f64) -> bool {
        let count = self.health.len();
        let mut far_below = 0;
        for (group, channels) in self.groups.iter().zip(lanes::eights(count)) {
            let powers = &group.total.power().0[..channels];
            let below = powers
                .iter()
                .filter(|other| power > STANDS_OUT_POWER * **other);
            far_below += below.count();
        }
        2 * far_below >= count
    }

    /// What the recent signal says of the channel in `lane`, which `was` so until now.
    fn verdict(&self, was: Health, measures: &Measures, lane: usize) -> Health {
        if !self.enabled || was == Health::NonFinite {
            return Health::Good;
        }
        if measures.repeats.0[lane] >= self.flat_samples {
            return Health::Flat;
        }
        if measures.samples < LEAST_SEEN_SHARE * self.look_back || was == Health::Flat {
            return Health::Good;
        }
        let power = measures.power.0[lane];
        let at_extremes = measures.share_at_extremes.0[lane];
        let hum_share = measures.hum_share.0[lane];
        // Nearly every channel ends here, and need not be compared with the others.
        if hum_share <= HUM_SHARE_TO_STAY && at_extremes <= CLIPPED_SHARE {
            return Health::Good;
        }
        let stands_out = self.stands_out(power);
        let hum_limit = match (was, stands_out) {
            (Health::Hum, true) => HUM_SHARE_TO_STAY,
            (Health::Hum, false) | (_, true) => HUM_SHARE,
            _ => HUM_ONLY_SHARE,
        };
        if power > 0.0 && hum_share > hum_limit {
            return Health::Hum;
        }
        let spans_many_steps =
            measures.range.0[lane] > CLIPPED_MIN_STEPS * measures.resolution.0[lane];
        let is_held =
            measures.share_repeated.0[lane] - at_extremes > HELD_SHARE * (1.0 - at_extremes);
        if at_extremes > CLIPPED_SHARE && !is_held && (spans_many_steps || stands_out) {
            return Health::Clipped;
        }
        Health::Good
    }

    /// A fault counts at once, and ends only when no window holds any of it.
    fn note(&mut self, channel: usize, found: Health) {
        let ticks_left = &mut self.ticks_left[channel];
        if found.is_good() {
            *ticks_left = ticks_left.saturating_sub(1);
            if *ticks_left == 0 {
                self.health[channel] = Health::Good;
            }
        } else {
            *ticks_left = self.ticks_to_recover;
            self.health[channel] = found;
        }
    }
}
