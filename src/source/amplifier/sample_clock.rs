//! When samples were taken, from their count and from when they came. Times are in seconds.
//!
//! Samples come in bursts and never early, so the line under all delays gives the time, and its slope the drift.

use std::collections::VecDeque;

const BIN_S: f64 = 0.25;
const BINS: usize = 40;
/// The drift is measured once there are this many bins.
const BINS_FOR_DRIFT: usize = 8;
/// Even a cheap board's clock is right to within this share.
const MOST_DRIFT: f64 = 0.05;
/// A stream that stays this late for this many bins has lost samples that it did not tell of.
const LATE_S: f64 = 0.08;
const LATE_BINS: usize = 3;

#[derive(Debug, Clone, Copy)]
struct Bin {
    opened_s: f64,
    /// The count of samples, as a time, at the bin's least delay.
    counted_s: f64,
    delay_s: f64,
}

#[derive(Debug, Default)]
pub struct SampleClock {
    bins: VecDeque<Bin>,
    last_taken_s: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub taken_s: f64,
    /// The caller adds this to its count.
    pub lost_s: f64,
}

/// The delay that `bins` lead one to expect.
fn least_delay(bins: &[Bin], counted_s: f64) -> f64 {
    let lowest = |bins: &[Bin]| bins.iter().copied().min_by(|a, b| a.delay_s.total_cmp(&b.delay_s));
    let (early, late) = (lowest(&bins[..bins.len() / 3]), lowest(&bins[bins.len() * 2 / 3..]));
    let slope =
        |(early, late): (Bin, Bin)| (late.delay_s - early.delay_s) / (late.counted_s - early.counted_s).max(BIN_S);
    let drift =
        early.zip(late).filter(|_| bins.len() >= BINS_FOR_DRIFT).map_or(0.0, slope).clamp(-MOST_DRIFT, MOST_DRIFT);
    bins.iter().map(|bin| bin.delay_s + drift * (counted_s - bin.counted_s)).fold(f64::MAX, f64::min)
}

impl SampleClock {
    /// `counted_s` is the number of samples so far over the nominal rate.
    pub fn observe(&mut self, counted_s: f64, arrival_s: f64) -> Timing {
        let (now, mut lost_s) = (Bin { opened_s: arrival_s, counted_s, delay_s: arrival_s - counted_s }, 0.0);
        match self.bins.back_mut() {
            Some(last) if arrival_s - last.opened_s < BIN_S => {
                *last = if now.delay_s < last.delay_s { Bin { opened_s: last.opened_s, ..now } } else { *last }
            }
            _ => {
                let bins = self.bins.make_contiguous();
                let (earlier, recent) = bins.split_at(bins.len().saturating_sub(LATE_BINS));
                let lateness = recent
                    .iter()
                    .chain([&now])
                    .map(|bin| bin.delay_s - least_delay(earlier, bin.counted_s))
                    .fold(f64::MAX, f64::min);
                if lateness > LATE_S {
                    lost_s = lateness;
                    self.bins.clear();
                }
                self.bins.drain(..self.bins.len().saturating_sub(BINS));
                self.bins.push_back(Bin { counted_s: counted_s + lost_s, delay_s: now.delay_s - lost_s, ..now });
            }
        }
        let counted_s = counted_s + lost_s;
        let taken_s = (counted_s + least_delay(self.bins.make_contiguous(), counted_s))
            .max(self.last_taken_s.unwrap_or(f64::MIN))
            .min(arrival_s);
        self.last_taken_s = Some(taken_s);
        Timing { taken_s, lost_s }
    }
}
