//! Tells an envelope, which an amplifier has rectified and smoothed, from raw EMG.
//!
//! Raw EMG swings to both sides of its resting value, whatever its offset. An envelope only rises
//! from it.

use semg_base::trials::Trials;

use super::window::samples_in;
use crate::math::{median, quantile};

const BLOCK_MS: f64 = 200.0;
const FEWEST_BLOCK_SAMPLES: usize = 4;
/// The resting value is that of this share of the blocks, which vary least.
const QUIET_SHARE: f64 = 0.1;
/// A channel's range leaves out this share of its blocks at each end.
const OUTLYING_SHARE: f64 = 0.02;
/// An envelope rests within this share of its range from the bottom, and raw EMG near half.
const RESTING_SHARE: f64 = 0.2;
/// An envelope may stand still this share of its range above its resting value.
const STILL_SHARE: f64 = 0.05;

struct Block {
    lowest: f64,
    highest: f64,
    mean: f64,
}

/// If most channels are envelopes, this gives for each a value that it does not pass at rest.
pub fn resting_levels(trials: &Trials, among: &[usize]) -> Option<Vec<f64>> {
    let profiles = profiles(trials, among);
    let changing = profiles.iter().filter(|one| one.top > one.bottom);
    let envelopes = changing.clone().filter(|one| one.is_envelope());
    (2 * envelopes.count() > changing.count()).then(|| resting_limits(&profiles))
}

/// The same values, for a signal that is known to be of envelopes.
pub fn known_resting_levels(trials: &Trials, among: &[usize]) -> Vec<f64> {
    resting_limits(&profiles(trials, among))
}

/// A channel with no finite block gets 0.
fn resting_limits(profiles: &[Profile]) -> Vec<f64> {
    let limits = profiles.iter().map(Profile::resting_limit);
    Vec::from_iter(limits.map(|limit| if limit.is_finite() { limit } else { 0.0 }))
}

/// Where one channel rests within its range.
struct Profile {
    bottom: f64,
    rest: f64,
    top: f64,
}

impl Profile {
    fn is_envelope(&self) -> bool {
        self.rest < self.bottom + RESTING_SHARE * (self.top - self.bottom)
    }

    fn resting_limit(&self) -> f64 {
        self.rest + STILL_SHARE * (self.top - self.bottom)
    }
}

fn profiles(trials: &Trials, among: &[usize]) -> Vec<Profile> {
    let mut profiles = Vec::new();
    for channel in 0..trials.channels.len() {
        let mut blocks = blocks(trials, among, channel);
        blocks.sort_by(|a, b| (a.highest - a.lowest).total_cmp(&(b.highest - b.lowest)));
        let quiet = (QUIET_SHARE * blocks.len() as f64).ceil() as usize;
        profiles.push(Profile {
            bottom: quantile(
                blocks.iter().map(|one| one.lowest).collect(),
                OUTLYING_SHARE,
            ),
            rest: median(blocks[..quiet].iter().map(|one| one.mean).collect()),
            top: quantile(
                blocks.iter().map(|one| one.highest).collect(),
                1.0 - OUTLYING_SHARE,
            ),
        });
    }
    profiles
}

fn blocks(trials: &Trials, among: &[usize], channel: usize) -> Vec<Block> {
    let channels = trials.channels.len();
    let length = samples_in(BLOCK_MS, trials.rate_hz).max(FEWEST_BLOCK_SAMPLES);
    let mut blocks = Vec::new();
    for run in among.iter().flat_map(|&at| &trials.trials[at].runs) {
        for samples in run.chunks_exact(length * channels) {
            let values = samples[channel..].iter().step_by(channels);
            let values = values.map(|value| f64::from(*value));
            blocks.push(Block {
                lowest: values.clone().fold(f64::MAX, f64::min),
                highest: values.clone().fold(f64::MIN, f64::max),
                mean: values.sum::<f64>() / length as f64,
            });
        }
    }
    blocks.retain(|block| block.mean.is_finite());
    blocks
}
