//! Tells a column of times or counts from a signal by its values alone.

use std::ops::Range;

use semg_base::error::{Result, ensure};
use semg_base::limits::check_sample_rate;

use super::label_runs::MIN_LABEL_ROWS;
use crate::reader::RateTrust;

/// This many readings are enough to measure a rate from rounded times.
pub const CLOCK_READINGS: usize = 2400;
/// Fewer rows could rise, or hold, by chance.
pub const MIN_ROWS_TO_GUESS: usize = 12;
/// A clock with no name must rise at least once in this many rows.
const MAX_ROWS_PER_RISE: usize = 64;
/// The range is a thousandfold, so that just one unit of time fits.
const LIKELY_RATES_HZ: Range<f64> = 30.0..30_000.0;
/// Times with no unit that give such a rate in milliseconds could as well be a slow log's seconds.
const DOUBTFUL_RATES_HZ: Range<f64> = 8_000.0..30_000.0;
/// The seconds since 1970 lie in this range from 2001 to 2096, which shows a stamp's unit.
const UNIX_SECONDS: Range<f64> = 1e9..4e9;
/// Steps that differ by more than this share make the first rows a poor measure of the rate.
const EVEN_SPREAD: f64 = 0.02;
/// The first rows' rate stands if that of all rows is within this share of it.
const CONFIRMING_SHARE: f64 = 0.0025;
/// A counter that wraps has at most 16 bits.
const COUNTER_LIMIT: f64 = 65_536.0;
/// One step in this many may go backwards, and one in this many must go forwards.
const STEPS_PER_ODD_STEP: usize = 100;
/// One step in this many may be a gap.
const STEPS_PER_GAP: usize = 50;
/// The usual steps of a steady clock stay within this many medians.
const STEADY_SPREAD: f64 = 1.25;
/// For a steady clock, a step of more than this many medians is a gap.
const STEADY_GAP: f64 = 1.6;
/// For any other, a gap is more than this many of its largest usual steps.
const UNSTEADY_GAP: f64 = 3.0;
const LEAST_UNCERTAINTY: f64 = 1e-6;
/// A measured rate is moved by at most this share of itself to make it round.
const MAX_ROUNDING: f64 = 0.02;
const ROUND_MULTIPLES_HZ: [f64; 2] = [50.0, 1.0];
const MAX_LOST_SAMPLES: f64 = 1e10;

#[derive(Clone, Copy, PartialEq)]
struct TimeUnit {
    name: &'static str,
    per_second: f64,
}

const SECONDS: TimeUnit = TimeUnit::new("s", 1.0);
const MILLISECONDS: TimeUnit = TimeUnit::new("ms", 1e3);
const UNITS: [TimeUnit; 4] = [
    SECONDS,
    MILLISECONDS,
    TimeUnit::new("µs", 1e6),
    TimeUnit::new("ns", 1e9),
];

impl TimeUnit {
    const fn new(name: &'static str, per_second: f64) -> Self {
        Self { name, per_second }
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text
            .to_lowercase()
            .replace("milli", "m")
            .replace("micro", "µ")
            .replace(['u', 'μ'], "µ");
        UNITS.into_iter().find(|unit| text.starts_with(unit.name))
    }
}

/// The sample rate that a clock shows.
pub struct Rate {
    /// This is None if it is in doubt.
    pub hz: Option<f64>,
    pub trust: RateTrust,
    /// The unit of time that had to be assumed, unless that is seconds.
    pub assumed_unit: Option<&'static str>,
    pub units_per_second: f64,
}

impl Rate {
    /// Where it came from, for a clock in this column.
    pub fn source(&self, column: &str) -> String {
        match self.assumed_unit {
            Some(unit) => format!("the times in `{column}`, taken to be in {unit}"),
            None => format!("the times in `{column}`"),
        }
    }
}

/// A column of times or sample numbers, which gives a rate and shows where samples were lost.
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
    /// How far the usual steps lie apart, as a share of `step`.
    spread: f64,
    /// The step of a clock that mostly makes exactly this one, and now and then a longer one.
    shortest_usual_step: Option<f64>,
    first: f64,
    previous: f64,
}

impl Clock {
    /// The clock that `readings` come from, if they advance like one.
    pub fn recognise(readings: &[f64]) -> Option<Self> {
        let mut steps = sorted_steps(readings);
        let count = steps.len();
        let median = *steps.get(count / 2)?;
        let wraps_at = wrapping_point(readings, &steps, median);
        let backwards = steps.iter().filter(|step| **step < 0.0).count();
        let runs_back = wraps_at.is_none() && backwards * STEPS_PER_ODD_STEP > count;
        let stands_still = steps[count - 1 - count / STEPS_PER_ODD_STEP] <= 0.0;
        if runs_back || stands_still {
            return None;
        }
        let largest_step = largest_step(&steps, median);
        steps.retain(|step| (0.0..=largest_step).contains(step));
        let span: f64 = steps.iter().sum();
        let spread = steps.last()? - steps.first()?;
        let step = span / steps.len() as f64;
        let mostly_shortest = steps[0] == steps[steps.len() * 3 / 4] && steps[0] > 0.0;
        (span > 0.0).then(|| Self {
            step,
            spread: spread / step,
            shortest_usual_step: mostly_shortest.then_some(steps[0]),
            first: readings[0],
            largest_step,
            wraps_at,
            uncertainty: spread / span + LEAST_UNCERTAINTY,
            previous: f64::NAN,
        })
    }

    /// As [`Self::recognise`], for a column whose name does not say that it is a clock.
    pub fn of_unnamed(readings: &[f64]) -> Option<Self> {
        let rows = readings.len();
        let rises = readings.windows(2).filter(|pair| pair[1] > pair[0]).count();
        if rows < MIN_ROWS_TO_GUESS || rises < MIN_LABEL_ROWS || rises * MAX_ROWS_PER_RISE < rows {
            return None;
        }
        Self::recognise(readings)
    }

    /// Whether it could as well be a count of samples as a time.
    pub fn counts_by_one(&self) -> bool {
        self.wraps_at.is_some() || self.step == 1.0
    }

    /// Whether the rate should be measured on all of its readings, and not just on the first.
    pub fn is_uneven(&self) -> bool {
        self.spread > EVEN_SPREAD && self.wraps_at.is_none()
    }

    pub fn measure_on(&mut self, readings: impl Iterator<Item = f64>) {
        let mut previous = f64::NAN;
        let mut span = 0.0;
        let mut count = 0.0;
        for reading in readings {
            let advance = reading - std::mem::replace(&mut previous, reading);
            if advance.abs() <= self.largest_step {
                span += advance;
                count += 1.0;
            }
        }
        if span > 0.0 && (span / count / self.step - 1.0).abs() > CONFIRMING_SHARE {
            self.step = span / count;
            self.uncertainty = self.spread / count + LEAST_UNCERTAINTY;
        }
    }

    /// If `unit` names no unit of time, the one that gives a likely rate is assumed.
    pub fn rate(&self, unit: &str) -> Option<Rate> {
        let known = TimeUnit::parse(unit).or_else(|| self.unix_unit());
        let unit = known.or_else(|| self.likely_unit())?;
        let is_assumed = known.is_none() && unit != SECONDS;
        let hz = self.rounded(unit.per_second / self.step);
        let mut rate = Rate {
            hz: Some(hz),
            trust: RateTrust::Stated,
            assumed_unit: is_assumed.then_some(unit.name),
            units_per_second: unit.per_second,
        };
        if is_assumed && unit == MILLISECONDS && DOUBTFUL_RATES_HZ.contains(&hz) {
            let slow_hz = self.rounded(1.0 / self.step);
            rate.hz = None;
            rate.trust = RateTrust::InDoubt(format!(
                "its times have no unit, so the rate may be {slow_hz} Hz or {hz} Hz"
            ));
        } else if let Some(step) = self.shortest_usual_step {
            rate.trust = RateTrust::AlsoFits(unit.per_second / step);
        }
        Some(rate)
    }

    fn unix_unit(&self) -> Option<TimeUnit> {
        UNITS.into_iter().find(|unit| {
            UNIX_SECONDS.contains(&(self.first / unit.per_second))
                && check_sample_rate(unit.per_second / self.step).is_ok()
                && !self.counts_by_one()
        })
    }

    fn likely_unit(&self) -> Option<TimeUnit> {
        UNITS
            .into_iter()
            .find(|unit| LIKELY_RATES_HZ.contains(&(unit.per_second / self.step)))
    }

    /// The roundest rate that the readings allow, or else the measured one to a millihertz.
    fn rounded(&self, measured_hz: f64) -> f64 {
        let tolerance_hz = self.uncertainty.min(MAX_ROUNDING) * measured_hz;
        for multiple in ROUND_MULTIPLES_HZ {
            let rounded_hz = (measured_hz / multiple).round() * multiple;
            if (rounded_hz - measured_hz).abs() <= tolerance_hz {
                return rounded_hz;
            }
        }
        (measured_hz * 1e3).round() / 1e3
    }

    /// How many samples were lost before the one that was read at `now`.
    ///
    /// A clock that runs back breaks the signal too.
    pub fn lost_before(&mut self, now: f64) -> Result<u64> {
        if !now.is_finite() {
            self.previous += self.step;
            return Ok(0);
        }
        let mut advance = now - self.previous;
        self.previous = now;
        if let Some(wraps_at) = self.wraps_at {
            advance = advance.rem_euclid(wraps_at);
        }
        if advance.is_nan() || advance.abs() <= self.largest_step {
            return Ok(0);
        }
        let lost = ((advance / self.step).round() - 1.0).max(1.0);
        ensure!(
            lost < MAX_LOST_SAMPLES,
            "the time leaps by {advance}; expected steps of about {}",
            self.step
        );
        Ok(lost as u64)
    }
}

fn sorted_steps(readings: &[f64]) -> Vec<f64> {
    let mut steps = Vec::from_iter(readings.windows(2).map(|pair| pair[1] - pair[0]));
    steps.retain(|step| step.is_finite());
    steps.sort_by(f64::total_cmp);
    steps
}

/// Where the readings start again, if they are a small counter that mostly steps by one or two.
fn wrapping_point(readings: &[f64], steps: &[f64], median: f64) -> Option<f64> {
    let falls = steps.iter().any(|step| *step < 0.0);
    let exact = steps.iter().filter(|step| **step == median).count();
    let counts = [1.0, 2.0].contains(&median) && 4 * exact >= 3 * steps.len();
    let highest = readings.iter().copied().fold(f64::MIN, f64::max);
    let wraps = falls && counts && highest < COUNTER_LIMIT;
    wraps.then(|| (highest / median).floor() * median + median)
}

/// Times of arrival come in bursts, and rounded ones repeat. A sampling clock does neither.
fn largest_step(sorted_steps: &[f64], median: f64) -> f64 {
    let count = sorted_steps.len();
    let gaps = count.div_ceil(STEPS_PER_GAP).min(count / 2);
    let usual_largest = sorted_steps[count - 1 - gaps];
    if usual_largest <= STEADY_SPREAD * median {
        STEADY_GAP * median
    } else {
        UNSTEADY_GAP * usual_largest
    }
}
