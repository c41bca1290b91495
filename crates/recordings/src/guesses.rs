//! Tells a column of times, counts or labels from a signal by its values alone.

use semg_base::error::{Result, ensure};

/// A thousandfold range, so that just one unit of time fits.
const LIKELY_RATES_HZ: std::ops::Range<f64> = 30.0..30_000.0;
/// Fewer rows could rise, or hold, by chance.
pub const MIN_ROWS_TO_GUESS: usize = 12;
/// A label holds for at least this many rows. No live channel holds every one of its values so
/// long.
const MIN_LABEL_ROWS: usize = 8;

/// A column of times or sample numbers: the rate that it gives, and the samples that it shows to be
/// lost.
#[derive(Debug, Clone)]
pub struct Clock {
    /// The mean advance from one sample to the next.
    step: f64,
    /// A larger advance means that samples were lost.
    largest_step: f64,
    /// Where a counter starts again from zero.
    wraps_at: Option<f64>,
    /// How far `step` may be off, as a share of itself.
    uncertainty: f64,
    previous: f64,
}

impl Clock {
    /// The clock that `readings` come from, if they advance like one.
    pub fn recognise(readings: &[f64]) -> Option<Self> {
        let mut steps: Vec<f64> = readings
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .filter(|step| step.is_finite())
            .collect();
        steps.sort_by(f64::total_cmp);
        let (count, median) = (steps.len(), *steps.get(steps.len() / 2)?);
        let backwards = steps.iter().filter(|step| **step < 0.0).count();
        let exact = steps.iter().filter(|step| **step == median).count();
        let highest = readings.iter().copied().fold(f64::MIN, f64::max);
        let wraps = backwards > 0
            && [1.0, 2.0].contains(&median)
            && 4 * exact >= 3 * count
            && highest < 65_536.0;
        if (!wraps && backwards * 100 > count) || steps[count - 1 - count / 100] <= 0.0 {
            return None;
        }
        // Times of arrival come in bursts, and rounded ones repeat; a sampling clock does neither.
        let usual_largest = steps[count - 1 - count.div_ceil(50).min(count / 2)];
        let largest_step = if usual_largest <= 1.25 * median {
            1.6 * median
        } else {
            3.0 * usual_largest
        };
        let usual: Vec<f64> = steps
            .into_iter()
            .filter(|step| (0.0..=largest_step).contains(step))
            .collect();
        let span: f64 = usual.iter().sum();
        let uncertainty = (usual.last()? - usual.first()?) / span + 1e-6;
        let wraps_at = wraps.then(|| (highest / median).floor() * median + median);
        (span > 0.0).then(|| Self {
            step: span / usual.len() as f64,
            largest_step,
            wraps_at,
            uncertainty,
            previous: f64::NAN,
        })
    }

    /// As [`Self::recognise`], for a column whose name does not say that it is a clock.
    pub fn of_unnamed(readings: &[f64]) -> Option<Self> {
        let rises = readings.windows(2).filter(|pair| pair[1] > pair[0]).count();
        Self::recognise(readings).filter(|_| {
            readings.len() >= MIN_ROWS_TO_GUESS
                && rises >= MIN_LABEL_ROWS
                && rises * 64 >= readings.len()
        })
    }

    /// Whether it could as well be a count of samples as a time.
    pub fn counts_by_one(&self) -> bool {
        self.wraps_at.is_some() || self.step == 1.0
    }

    /// The rate, and the unit that was assumed if `unit` names none.
    pub fn rate_hz(&self, unit: &str) -> Option<(f64, Option<&'static str>)> {
        const UNITS: [(&str, f64); 4] = [("s", 1.0), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)];
        let unit = unit
            .to_lowercase()
            .replace("milli", "m")
            .replace("micro", "µ")
            .replace(['u', 'μ'], "µ");
        let stated = UNITS.into_iter().find(|(name, _)| unit.starts_with(name));
        let is_likely =
            |(_, per_second): &(&str, f64)| LIKELY_RATES_HZ.contains(&(per_second / self.step));
        let (name, per_second) = stated.or_else(|| UNITS.into_iter().find(is_likely))?;
        let measured = per_second / self.step;
        let is_near =
            |rounded: &f64| (rounded - measured).abs() <= self.uncertainty.min(0.02) * measured;
        let roundings = [50.0, 1.0].map(|multiple| (measured / multiple).round() * multiple);
        let rate_hz = roundings
            .into_iter()
            .find(is_near)
            .unwrap_or((measured * 1e3).round() / 1e3);
        Some((rate_hz, (stated.is_none() && name != "s").then_some(name)))
    }

    /// How many samples were lost before the one read at `now`. A clock that runs back breaks the
    /// signal too.
    pub fn lost_before(&mut self, now: f64) -> Result<u64> {
        if !now.is_finite() {
            self.previous += self.step;
            return Ok(0);
        }
        let advance = now - std::mem::replace(&mut self.previous, now);
        let advance = self
            .wraps_at
            .map_or(advance, |wraps_at| advance.rem_euclid(wraps_at));
        if advance.is_nan() || advance.abs() <= self.largest_step {
            return Ok(0);
        }
        let lost = ((advance / self.step).round() - 1.0).max(1.0);
        ensure!(
            lost < 1e10,
            "the time leaps by {advance}; expected steps of about {}",
            self.step
        );
        Ok(lost as u64)
    }
}

/// Follows whether a column is whole numbers that each hold for a while.
#[derive(Default)]
pub struct LabelRuns {
    pub value: Option<f64>,
    length: usize,
    pub changes: usize,
}

impl LabelRuns {
    pub fn hold_for(values: &[f64]) -> bool {
        let mut runs = Self::default();
        values.iter().all(|value| runs.holds_with(*value))
    }

    pub fn holds_with(&mut self, value: f64) -> bool {
        if value.is_nan() {
            return true;
        }
        if self
            .value
            .replace(value)
            .is_some_and(|before| before != value)
        {
            if self.changes > 0 && self.length < MIN_LABEL_ROWS {
                return false;
            }
            (self.changes, self.length) = (self.changes + 1, 0);
        }
        self.length += 1;
        value.fract() == 0.0
    }
}
