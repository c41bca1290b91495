//! Judges each raw channel: flat, clipped, non-finite or drowned in mains hum.

use std::f64::consts::TAU;

use semg_base::error::{Result, within};
use serde::{Deserialize, Serialize};

use super::filter_settings::Sampling;
use super::health_sums::{self, Phases, Running, Sums, turned};
use super::lanes::{self, LANES, Lanes};
use super::window::{Windowing, samples_in};

/// A channel's state. The numbers are those of `EmgFrame.channel_health`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Health {
    #[default]
    Good = 0,
    Flat = 1,
    Clipped = 2,
    NonFinite = 3,
    Hum = 4,
    /// Far below anything in training: judged by the decoder, which knows those levels.
    Weak = 5,
    /// Far above anything in training.
    Overloaded = 6,
}

impl Health {
    pub const ALL: [Self; 7] = [
        Self::Good,
        Self::Flat,
        Self::Clipped,
        Self::NonFinite,
        Self::Hum,
        Self::Weak,
        Self::Overloaded,
    ];

    /// A number that this release does not know is still a fault.
    pub fn from_code(code: u8) -> Self {
        Self::ALL
            .get(usize::from(code))
            .copied()
            .unwrap_or(Self::NonFinite)
    }

    pub fn is_good(self) -> bool {
        self == Self::Good
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Flat => "flat",
            Self::Clipped => "clipped",
            Self::NonFinite => "non-finite",
            Self::Hum => "drowned in mains hum",
            Self::Weak => "far weaker than in training",
            Self::Overloaded => "far stronger than in training",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HealthSettings {
    /// When false, only non-finite samples make a channel bad.
    pub enabled: bool,
    /// A value that stands still this long, and for at least 25 samples, is flat.
    pub flat_ms: f64,
    /// The decoder holds when a smaller share of its channels is good.
    pub min_good_share: f64,
}

impl Default for HealthSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            flat_ms: 40.0,
            min_good_share: 0.5,
        }
    }
}

impl HealthSettings {
    pub fn check(&self) -> Result<()> {
        within("flat_ms", self.flat_ms, 1.0, 600_000.0)?;
        within("min_good_share", self.min_good_share, 0.0, 1.0)
    }
}

/// An 8-bit armband at rest repeats a value up to ten times.
const MIN_FLAT_SAMPLES: usize = 25;
/// Whole periods of both 50 and 60 Hz.
const LOOK_BACK_MS: f64 = 200.0;
/// After a fault, the filters get this long to settle before a window may start.
const SETTLE_MS: f64 = 100.0;
const CLIPPED_SHARE: f64 = 0.25;
/// A quiet channel meets its extremes often too, but spans only a few of the converter's steps.
const CLIPPED_MIN_STEPS: f64 = 16.0;
/// The notch copes with hum that every channel has, so hum counts only where it stands out, or is
/// all there is.
const HUM_SHARE: f64 = 0.95;
const HUM_SHARE_TO_STAY: f64 = 0.8;
const HUM_ONLY_SHARE: f64 = 0.998;
const STANDS_OUT_POWER: f64 = 10.0;

#[derive(Debug, Clone)]
struct Group {
    running: Running,
    /// One for each recent step, as a ring.
    steps: Vec<Sums>,
    total: Sums,
}

#[derive(Debug, Clone)]
pub struct HealthMonitor {
    enabled: bool,
    flat_samples: f64,
    look_back: f64,
    ticks_to_recover: usize,
    /// Each tone's phase at the start of this step.
    start_phases: Vec<[f64; 2]>,
    /// For each sample of a step and one more: how far the tones have turned, and the sum of that
    /// over those before.
    phases: Vec<Phases>,
    phase_sums: Vec<Phases>,
    since_tick: usize,
    groups: Vec<Group>,
    newest_step: usize,
    health: Vec<Health>,
    ticks_left: Vec<usize>,
    powers: Vec<f64>,
}

impl HealthMonitor {
    pub fn new(
        settings: &HealthSettings,
        sampling: Sampling,
        windowing: Windowing,
        channels: usize,
    ) -> Self {
        let rate_hz = sampling.rate_hz;
        let tones_hz = sampling
            .mains_candidates_hz()
            .into_iter()
            .flat_map(|hz| [hz, 2.0 * hz, 3.0 * hz]);
        let angles = Vec::from_iter(
            tones_hz
                .filter(|hz| *hz < 0.48 * rate_hz)
                .map(|hz| TAU * hz / rate_hz),
        );
        let (mut phases, mut phase_sums, mut sums) = (Vec::new(), Vec::new(), Phases::default());
        for sample in 0..=windowing.step {
            let angle = |tone: usize| angles.get(tone).map_or(0.0, |angle| angle * sample as f64);
            let now: Phases = std::array::from_fn(|tone| [angle(tone).cos(), angle(tone).sin()]);
            phases.push(now);
            phase_sums.push(sums);
            sums.as_flattened_mut()
                .iter_mut()
                .zip(now.as_flattened())
                .for_each(|(sum, part)| *sum += part);
        }
        let look_back = samples_in(LOOK_BACK_MS, rate_hz).max(MIN_FLAT_SAMPLES);
        let steps = vec![Sums::EMPTY; look_back.div_ceil(windowing.step)];
        let group = Group {
            running: Running::START,
            steps,
            total: Sums::EMPTY,
        };
        Self {
            enabled: settings.enabled,
            flat_samples: samples_in(settings.flat_ms, rate_hz).max(MIN_FLAT_SAMPLES) as f64,
            look_back: look_back as f64,
            ticks_to_recover: (windowing.length + samples_in(SETTLE_MS, rate_hz))
                .div_ceil(windowing.step)
                + 1,
            start_phases: vec![[1.0, 0.0]; angles.len()],
            phases,
            phase_sums,
            since_tick: 0,
            groups: vec![group; channels.div_ceil(LANES)],
            newest_step: 0,
            health: vec![Health::Good; channels],
            ticks_left: vec![0; channels],
            powers: vec![0.0; channels],
        }
    }

    pub fn reset(&mut self) {
        for group in &mut self.groups {
            group.running = Running::START;
            group.steps.fill(Sums::EMPTY);
        }
        self.start_phases.fill([1.0, 0.0]);
        (self.since_tick, self.newest_step) = (0, 0);
        self.health.fill(Health::Good);
        self.ticks_left.fill(0);
    }

    pub fn health(&self) -> &[Health] {
        &self.health
    }

    /// Takes in a piece, given as the rows of each eight channels, and makes its values safe to
    /// filter.
    pub fn absorb(&mut self, piece: &mut [Vec<Lanes>]) {
        let (phases, tones) = (&self.phases[self.since_tick..], self.start_phases.len());
        self.since_tick += piece.first().map_or(0, Vec::len);
        for ((group, rows), channels) in self
            .groups
            .iter_mut()
            .zip(piece)
            .zip(lanes::eights(self.health.len()))
        {
            let sums = &mut group.steps[self.newest_step];
            health_sums::absorb(rows, channels, &mut group.running, sums);
            health_sums::absorb_tones(rows, channels, phases, tones, sums);
        }
        for channel in 0..self.health.len() {
            if self.groups[channel / LANES].running.non_finite.0[channel % LANES] > 0.0 {
                (self.health[channel], self.ticks_left[channel]) =
                    (Health::NonFinite, self.ticks_to_recover);
            }
        }
    }

    /// Renews the verdicts. Called on every tick of the window clock.
    pub fn judge(&mut self) {
        let (length, tones) = (
            std::mem::take(&mut self.since_tick),
            self.start_phases.len(),
        );
        for group in &mut self.groups {
            group.steps[self.newest_step].close(&self.phase_sums[length], &self.start_phases);
        }
        self.start_phases
            .iter_mut()
            .zip(self.phases[length])
            .for_each(|(phase, by)| *phase = turned(*phase, by));
        self.newest_step = (self.newest_step + 1) % self.groups[0].steps.len();
        for (group, powers) in self.groups.iter_mut().zip(self.powers.chunks_mut(LANES)) {
            health_sums::add_up(&group.steps, tones, &mut group.total);
            group.steps[self.newest_step] = Sums::EMPTY;
            powers.copy_from_slice(&group.total.power().0[..powers.len()]);
        }
        let lower_middle = (self.powers.len() - 1) / 2;
        let typical_power = *self
            .powers
            .select_nth_unstable_by(lower_middle, f64::total_cmp)
            .1;
        for (index, group) in self.groups.iter().enumerate() {
            let total = &group.total;
            let (power, range, at_extremes) =
                (total.power(), total.range(), total.share_at_extremes());
            let hum_share = total.hum_power(tones) / power;
            for (lane, channel) in (index * LANES..self.health.len()).take(LANES).enumerate() {
                let was = self.health[channel];
                let stands_out = power.0[lane] > STANDS_OUT_POWER * typical_power;
                let spans_many_steps =
                    range.0[lane] > CLIPPED_MIN_STEPS * group.running.resolution.0[lane];
                let hum_limit = match (was, stands_out) {
                    (Health::Hum, true) => HUM_SHARE_TO_STAY,
                    (Health::Hum, false) | (_, true) => HUM_SHARE,
                    _ => HUM_ONLY_SHARE,
                };
                let found = if !self.enabled || was == Health::NonFinite {
                    Health::Good
                } else if group.running.repeats.0[lane] >= self.flat_samples {
                    Health::Flat
                } else if total.count < 0.9 * self.look_back || was == Health::Flat {
                    Health::Good
                } else if power.0[lane] > 0.0 && hum_share.0[lane] > hum_limit {
                    Health::Hum
                } else if at_extremes.0[lane] > CLIPPED_SHARE && (spans_many_steps || stands_out) {
                    Health::Clipped
                } else {
                    Health::Good
                };
                let ticks_left = &mut self.ticks_left[channel];
                if found.is_good() {
                    *ticks_left = ticks_left.saturating_sub(1);
                    self.health[channel] = if *ticks_left == 0 { Health::Good } else { was };
                } else {
                    (self.health[channel], *ticks_left) = (found, self.ticks_to_recover);
                }
            }
        }
    }
}
