//! Makes up trials by adding the raw signals of recorded ones.
//!
//! The signals of muscles add up under the skin, so the sum of two movements is much like both made
//! at once. In the same way, the sum of two repetitions of a movement is like a third.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_base::combinations;
use semg_base::error::{Context, Result};
use semg_base::names::{self, IGNORE};
use semg_base::trials::{Trial, Trials, field};

use super::Trained;
use crate::pipeline::Pipeline;

/// A made-up movement's real signal is unlike the sums, so the guard lets it be this much stranger.
pub const GUARD_LEEWAY: f64 = 1.5;
/// Each repetition of a movement is mixed with this many of the next ones.
const PARTNERS: usize = 2;
/// A made-up movement gets about this many trials, and at least one for each repetition.
const MADE_UP_TRIALS: usize = 27;
/// People even out the strengths of what they do at once. So each part's RMS is taken this share of
/// the way to their mean, in logarithms.
const EVENING: f64 = 0.75;
/// Each part then gets a random gain, and so does each channel of the sum.
const PART_GAINS: Range<f64> = 0.55..1.3;
const CHANNEL_LOG_GAINS: Range<f64> = -0.2..0.2;

/// Recorded and made-up trials together.
pub struct Mixtures {
    pub trials: Trials,
    /// Its `combine` names just the movements that were made up.
    pub pipeline: Pipeline,
    /// Each of these trials comes from one repetition, and so can be held out.
    pub plain: Vec<usize>,
    pub mixed: Vec<usize>,
    notes: Vec<String>,
}

impl Mixtures {
    /// There are none unless movements are combined.
    pub fn make(all: &Trials, among: &[usize], pipeline: &Pipeline) -> Result<Option<Self>> {
        let mut movements = all.movements.clone();
        movements.retain(|name| among.iter().any(|&at| all.trials[at].movement() == name));
        for name in &movements {
            combinations::check(name)?;
        }
        let has_combinations = movements
            .iter()
            .any(|name| combinations::is_combination(name));
        let mixes = pipeline.training.mix_repetitions && has_combinations;
        if pipeline.combine.is_empty() && !mixes {
            return Ok(None);
        }
        let recorded = Vec::from_iter(among.iter().map(|&at| &all.trials[at]));
        let mut mixer = Mixer::new(&recorded, all.channels.len());
        let mut made_up = Vec::new();
        let mut notes = Vec::new();
        for name in &pipeline.combine {
            if combinations::find(name, &movements).is_some() {
                notes.push(format!("`{name}` was recorded, so it is not made up"));
            } else if combinations::find(name, &made_up).is_none() {
                // It takes the dataset's spelling, under which it may be tested.
                let name = combinations::find(name, &all.movements).unwrap_or(name);
                mixer
                    .combine(name, &movements)
                    .at(format_args!("combining `{name}`"))?;
                made_up.push(name.clone());
            }
        }
        if mixes {
            for name in movements.iter().filter(|name| *name != IGNORE) {
                mixer.mix_repetitions(name);
            }
        }

        let Mixer { plain, mixed, .. } = mixer;
        let mut trials = Vec::from_iter(recorded.into_iter().cloned().chain(plain));
        let plain_count = trials.len();
        trials.extend(mixed);
        Ok(Some(Self {
            plain: (0..plain_count).collect(),
            mixed: (plain_count..trials.len()).collect(),
            trials: all.with_trials([movements, made_up.clone()].concat(), trials),
            pipeline: Pipeline {
                movements: Vec::new(),
                combine: made_up,
                ..pipeline.clone()
            },
            notes,
        }))
    }

    /// Takes the made-up movements out of the held-out score, which they would flatter.
    pub fn review(self, trained: &mut Trained) {
        let made_up = &self.pipeline.combine;
        for (row, name) in trained.confusion.iter_mut().zip(trained.model.movements()) {
            if made_up.contains(name) {
                row.fill(0);
            }
        }
        trained.warnings.extend(self.notes);
        if !made_up.is_empty() {
            trained.warnings.push(format!(
                "these are made up from their parts, so they are in no score here, \
                 and do worse than if they were recorded: {}",
                names::list(made_up)
            ));
        }
    }
}

/// A trial's longest run, without its offset.
struct Ingredient<'a> {
    trial: &'a Trial,
    offsets: Vec<f64>,
    samples: Vec<f64>,
    rms: f64,
}

impl<'a> Ingredient<'a> {
    fn new(trial: &'a Trial, channels: usize) -> Option<Self> {
        let run = trial.runs.iter().max_by_key(|run| run.len())?;
        let mut samples = Vec::from_iter(run.iter().map(|value| f64::from(*value)));
        let mut offsets = Vec::new();
        for channel in 0..channels {
            let values = samples.iter().skip(channel).step_by(channels);
            offsets.push(finite_mean(values.copied()));
        }
        for (value, offset) in samples.iter_mut().zip(offsets.iter().cycle()) {
            *value -= offset;
        }
        let rms = finite_mean(samples.iter().map(|value| value * value)).sqrt();
        (rms > 0.0).then_some(Self {
            trial,
            offsets,
            samples,
            rms,
        })
    }
}

fn finite_mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let finite = values.filter(|value| value.is_finite());
    finite.clone().sum::<f64>() / finite.count().max(1) as f64
}

/// A trial of `movement`, which is the sum of `parts` with their gains. Each channel has a gain too.
fn sum(movement: &str, parts: &[(&Ingredient, f64)], channel_gains: &[f64]) -> Trial {
    let (first, _) = parts[0];
    let lengths = parts.iter().map(|(part, _)| part.samples.len());
    let mut samples = Vec::new();
    for at in 0..lengths.min().unwrap_or(0) {
        let channel = at % channel_gains.len();
        let value: f64 = parts
            .iter()
            .map(|(part, gain)| gain * part.samples[at])
            .sum();
        samples.push((first.offsets[channel] + channel_gains[channel] * value) as f32);
    }
    let mut fields = first.trial.fields.clone();
    fields.insert(field::MOVEMENT.into(), movement.into());
    Trial {
        origin: format!("a mixture with {}", first.trial.origin),
        fields,
        runs: vec![samples],
        targets: Vec::new(),
    }
}

struct Mixer<'a> {
    ingredients: Vec<Ingredient<'a>>,
    random: Xoshiro256PlusPlus,
    plain: Vec<Trial>,
    mixed: Vec<Trial>,
}

fn repetitions_of<'a>(ingredients: &'a [Ingredient], movement: &str) -> Vec<&'a Ingredient<'a>> {
    let own = ingredients
        .iter()
        .filter(|one| one.trial.movement() == movement);
    own.collect()
}

impl<'a> Mixer<'a> {
    fn new(recorded: &[&'a Trial], channels: usize) -> Self {
        let ingredients = recorded
            .iter()
            .filter_map(|trial| Ingredient::new(trial, channels));
        Self {
            ingredients: ingredients.collect(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
            plain: Vec::new(),
            mixed: Vec::new(),
        }
    }

    fn combine(&mut self, name: &str, known: &[String]) -> Result<()> {
        let mut parts = Vec::new();
        for part in combinations::parts(name) {
            let repetitions = repetitions_of(&self.ingredients, part);
            if repetitions.is_empty() {
                return Err(names::unknown("movement", part, known));
            }
            parts.push(repetitions);
        }
        let repetitions = parts[0].len();
        for repetition in 0..repetitions {
            for shift in 0..MADE_UP_TRIALS.div_ceil(repetitions) {
                let mut chosen = Vec::new();
                for (at, part) in parts.iter().enumerate() {
                    chosen.push(part[(repetition + at * shift) % part.len()]);
                }
                let trial = random_sum(name, &chosen, &mut self.random);
                if shift == 0 {
                    self.plain.push(trial);
                } else {
                    self.mixed.push(trial);
                }
            }
        }
        Ok(())
    }

    fn mix_repetitions(&mut self, name: &str) {
        let repetitions = repetitions_of(&self.ingredients, name);
        for (at, first) in repetitions.iter().enumerate() {
            let unchanged = vec![1.0; first.offsets.len()];
            for second in repetitions[at + 1..].iter().take(PARTNERS) {
                // Independent signals add in power.
                let gain = 0.5_f64.sqrt();
                self.mixed
                    .push(sum(name, &[(first, gain), (second, gain)], &unchanged));
            }
        }
    }
}

fn random_sum(movement: &str, parts: &[&Ingredient], random: &mut Xoshiro256PlusPlus) -> Trial {
    let mean_rms = finite_mean(parts.iter().map(|part| part.rms));
    let mut weighted = Vec::new();
    for &part in parts {
        let evening = (mean_rms / part.rms).powf(EVENING);
        weighted.push((part, evening * random.random_range(PART_GAINS)));
    }
    let mut channel_gains = Vec::new();
    for _ in &parts[0].offsets {
        channel_gains.push(random.random_range(CHANNEL_LOG_GAINS).exp());
    }
    sum(movement, &weighted, &channel_gains)
}
