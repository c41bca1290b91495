//! When samples were taken, from their count and from when they came. Times are in seconds.
//!
//! Samples come in bursts and never early, so the line under all delays gives the time, and its
//! slope the drift. That line is drawn only through delays that have held steady: while they fall
//! the amplifier is handing over a backlog, and while they rise it is building one up.

use std::collections::VecDeque;

const BIN_S: f64 = 0.25;
const BINS: usize = 40;
/// The drift is measured once there are this many bins.
const BINS_FOR_DRIFT: usize = 8;
/// Even a cheap board's clock is right to within this share.
const MOST_DRIFT: f64 = 0.05;
/// A board that sleeps between its samples is slower than it says, by up to this share. That is
/// believed only of a stream that is so from its start; later, it is a link that falls behind.
const MOST_SLOWNESS: f64 = 0.15;
/// A bin that is further above the line than this is late, and does not move the line.
const LATE_S: f64 = 0.08;
/// The delay is steady when so many bins differ by no more than drift can explain.
const STEADY_BINS: usize = 4;

/// The quickest arrival within a stretch of time.
#[derive(Debug, Clone, Copy)]
struct Bin {
    opened_s: f64,
    /// The count of samples, as a time.
    counted_s: f64,
    delay_s: f64,
}

#[derive(Debug, Default)]
pub struct SampleClock {
    open: Option<Bin>,
    /// The bins that the line is drawn through.
    on_time: VecDeque<Bin>,
    /// The latest bins, if they do not fit the line or there is none yet.
    unexplained: VecDeque<Bin>,
    /// The slope of the first line, if that is more than drift.
    slowness: f64,
}

impl SampleClock {
    /// Notes an arrival. `counted_s` is the number of samples so far over the nominal rate.
    ///
    /// Gives the seconds of signal that turn out to have been lost, which the caller adds to its
    /// count.
    pub fn observe(&mut self, counted_s: f64, arrival_s: f64) -> f64 {
        let delay_s = arrival_s - counted_s;
        if let Some(open) = &mut self.open
            && arrival_s - open.opened_s < BIN_S
        {
            if delay_s < open.delay_s {
                open.counted_s = counted_s;
                open.delay_s = delay_s;
            }
            return 0.0;
        }
        let lost_s = self.open.map_or(0.0, |full| self.close(full));
        let next = Bin {
            opened_s: arrival_s,
            counted_s,
            delay_s,
        };
        self.open = Some(next.after_loss(lost_s));
        lost_s
    }

    /// When the sample with this count was taken. None until the delay has held steady.
    pub fn taken_s(&self, counted_s: f64) -> Option<f64> {
        self.least_delay_s(counted_s)
            .map(|delay_s| counted_s + delay_s)
    }

    /// Files a full bin, and gives the seconds of signal that it shows to have been lost.
    fn close(&mut self, bin: Bin) -> f64 {
        if let Some(lateness_s) = self.lateness_s(bin)
            && lateness_s <= LATE_S
        {
            self.unexplained.clear();
            push_within(&mut self.on_time, bin, BINS);
            return 0.0;
        }
        push_within(&mut self.unexplained, bin, STEADY_BINS);
        if self.on_time.is_empty() {
            self.slowness = slowness(&self.unexplained);
        }
        if !is_steady(&self.unexplained, self.slowness) {
            return 0.0;
        }
        // A stream that stays equally late has lost samples that it did not tell of.
        let latenesses = self
            .unexplained
            .iter()
            .filter_map(|bin| self.lateness_s(*bin));
        let lost_s = latenesses.reduce(f64::min).unwrap_or(0.0);
        self.on_time = self
            .unexplained
            .drain(..)
            .map(|bin| bin.after_loss(lost_s))
            .collect();
        lost_s
    }

    fn lateness_s(&self, bin: Bin) -> Option<f64> {
        self.least_delay_s(bin.counted_s)
            .map(|least_s| bin.delay_s - least_s)
    }

    fn least_delay_s(&self, counted_s: f64) -> Option<f64> {
        let drift = self.drift().unwrap_or(self.slowness);
        self.on_time
            .iter()
            .map(|bin| bin.delay_s + drift * (counted_s - bin.counted_s))
            .reduce(f64::min)
    }

    /// The slope from the quickest bin of the first third to the quickest of the last.
    fn drift(&self) -> Option<f64> {
        let count = self.on_time.len();
        if count < BINS_FOR_DRIFT {
            return None;
        }
        let early = quickest(self.on_time.range(..count / 3))?;
        let late = quickest(self.on_time.range(count * 2 / 3..))?;
        let slope = early.slope_to(late);
        Some(slope.clamp(-MOST_DRIFT, self.slowness + MOST_DRIFT))
    }
}

impl Bin {
    /// By how much the delay grows in each second of signal.
    fn slope_to(&self, later: &Self) -> f64 {
        (later.delay_s - self.delay_s) / (later.counted_s - self.counted_s).max(BIN_S)
    }

    fn after_loss(self, lost_s: f64) -> Self {
        Self {
            counted_s: self.counted_s + lost_s,
            delay_s: self.delay_s - lost_s,
            ..self
        }
    }
}

fn push_within(bins: &mut VecDeque<Bin>, bin: Bin, most: usize) {
    if bins.len() == most {
        bins.pop_front();
    }
    bins.push_back(bin);
}

fn quickest<'a>(bins: impl Iterator<Item = &'a Bin>) -> Option<&'a Bin> {
    bins.min_by(|a, b| a.delay_s.total_cmp(&b.delay_s))
}

fn slowness(bins: &VecDeque<Bin>) -> f64 {
    let (Some(first), Some(last)) = (bins.front(), bins.back()) else {
        return 0.0;
    };
    let slope = first.slope_to(last);
    if slope > MOST_DRIFT / 2.0 {
        slope.min(MOST_SLOWNESS)
    } else {
        0.0
    }
}

fn is_steady(bins: &VecDeque<Bin>, slowness: f64) -> bool {
    let allowed_s = MOST_DRIFT * BIN_S * (STEADY_BINS - 1) as f64;
    let delays_s = bins
        .iter()
        .map(|bin| bin.delay_s - slowness * bin.counted_s);
    let least_s = delays_s.clone().fold(f64::MAX, f64::min);
    let most_s = delays_s.fold(f64::MIN, f64::max);
    bins.len() == STEADY_BINS && most_s - least_s <= allowed_s
}
