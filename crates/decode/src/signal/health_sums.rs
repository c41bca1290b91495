//! What the health checks need to know of a stretch of raw signal, gathered in one pass.

use std::ops::{Add, Mul, Sub};

use super::lanes::{HALF, Half, Lanes, Wide, vectorised};

/// Two mains frequencies with three harmonics each.
const MAX_TONES: usize = 6;

/// The cosine and sine of each tone at one sample.
pub type Phases = [[f64; 2]; MAX_TONES];

/// The product of two complex numbers.
#[inline(always)]
pub fn turned<T>([x, y]: [T; 2], [cosine, sine]: [f64; 2]) -> [T; 2]
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    [x * cosine - y * sine, y * cosine + x * sine]
}

/// No amplifier gives a value this large in any unit, and its fifth power still fits in a double.
const LARGEST_SAMPLE: f64 = 1e15;

/// What eight channels carry from one sample to the next.
#[derive(Debug, Clone, Copy)]
pub struct Running {
    pub previous: Lanes,
    /// How many samples in a row have equalled the one before.
    pub repeats: Lanes,
    /// The smallest change seen so far: the converter's step.
    pub resolution: Lanes,
    /// 1 where a sample of the last piece was not a usable number.
    pub non_finite: Lanes,
}

impl Running {
    pub const START: Self = Self {
        previous: Lanes::ZERO,
        repeats: Lanes::ZERO,
        resolution: Lanes::splat(f64::MAX),
        non_finite: Lanes::ZERO,
    };
}

#[derive(Debug, Clone, Copy)]
pub struct Sums {
    pub count: f64,
    sum: Lanes,
    squares: Lanes,
    /// The highest value and the negated lowest, each with how often it was met.
    extremes: [(Lanes, Lanes); 2],
    tones: [[Lanes; 2]; MAX_TONES],
    phase_sums: Phases,
}

impl Sums {
    pub const EMPTY: Self = Self {
        count: 0.0,
        sum: Lanes::ZERO,
        squares: Lanes::ZERO,
        extremes: [(Lanes::splat(f64::MIN), Lanes::ZERO); 2],
        tones: [[Lanes::ZERO; 2]; MAX_TONES],
        phase_sums: [[0.0; 2]; MAX_TONES],
    };

    pub fn power(&self) -> Lanes {
        let mean = self.sum / self.count;
        (self.squares / self.count - mean * mean).larger(Lanes::ZERO)
    }

    #[inline(always)]
    pub fn hum_power(&self, tones: usize) -> Lanes {
        let (mut power, mean) = (Lanes::ZERO, self.sum / self.count);
        for (sum, phase_sum) in self.tones[..tones]
            .as_flattened()
            .iter()
            .zip(self.phase_sums.as_flattened())
        {
            let amplitude = *sum - mean * *phase_sum;
            power += amplitude * amplitude;
        }
        power * (2.0 / (self.count * self.count))
    }

    /// Ends a step whose tones were taken to begin at phase zero and sum to `phase_sums`, but began
    /// at `start`.
    pub fn close(&mut self, phase_sums: &Phases, start: &[[f64; 2]]) {
        for (tone, by) in start.iter().enumerate() {
            (self.tones[tone], self.phase_sums[tone]) =
                (turned(self.tones[tone], *by), turned(phase_sums[tone], *by));
        }
    }

    pub fn range(&self) -> Lanes {
        self.extremes[0].0 + self.extremes[1].0
    }

    pub fn share_at_extremes(&self) -> Lanes {
        (self.extremes[0].1 + self.extremes[1].1 - 2.0) / self.count
    }
}

/// A value, and how often it was met.
type Extreme<const N: usize> = (Wide<N>, Wide<N>);

#[inline(always)]
fn merge_extreme<const N: usize>(
    (highest, times): Extreme<N>,
    (other, other_times): Extreme<N>,
) -> Extreme<N> {
    let new = highest.larger(other);
    (
        new,
        times.if_equal(highest, new) + other_times.if_equal(other, new),
    )
}

vectorised! {
    pub fn add_up(parts: &[Sums], tones: usize, total: &mut Sums) {
        *total = parts[0];
        for part in &parts[1..] {
            total.count += part.count;
            total.sum += part.sum;
            total.squares += part.squares;
            for side in 0..2 {
                total.extremes[side] = merge_extreme(total.extremes[side], part.extremes[side]);
                for tone in 0..tones {
                    total.tones[tone][side] += part.tones[tone][side];
                    total.phase_sums[tone][side] += part.phase_sums[tone][side];
                }
            }
        }
    }
}

#[inline(always)]
fn absorb_half(rows: &mut [Lanes], first: usize, running: &mut Running, sums: &mut Sums) {
    let [(high, highs), (low, lows)] = &mut sums.extremes;
    let Running {
        previous,
        repeats,
        resolution,
        non_finite,
    } = running;
    let kept = [
        previous,
        repeats,
        resolution,
        &mut sums.sum,
        &mut sums.squares,
        high,
        highs,
        low,
        lows,
    ];
    let part = |at: usize| -> Half { kept[at].part(first) };
    let (mut previous, mut repeats, mut resolution, mut sum, mut squares) =
        (part(0), part(1), part(2), part(3), part(4));
    let (mut high, mut low) = ((part(5), part(6)), (part(7), part(8)));
    let (one, mut unusable) = (Half::splat(1.0), Half::ZERO);
    for row in rows {
        let mut value: Half = row.part(first);
        let is_usable = |value: f64| value.abs() < LARGEST_SAMPLE;
        if !value
            .0
            .iter()
            .fold(true, |all, value| all & is_usable(*value))
        {
            unusable = value.zip(
                unusable,
                |value, was| if is_usable(value) { was } else { 1.0 },
            );
            value = value.zip(
                previous,
                |value, previous| if is_usable(value) { value } else { previous },
            );
            row.set_part(first, value);
        }
        repeats = (repeats + one).if_equal(value, previous);
        resolution = resolution
            .smaller((value - previous).abs() + Half::splat(f64::MAX).if_equal(value, previous));
        sum += value;
        squares += value * value;
        high = merge_extreme(high, (value, one));
        low = merge_extreme(low, (value * -1.0, one));
        previous = value;
    }
    let parts = [
        previous, repeats, resolution, sum, squares, high.0, high.1, low.0, low.1,
    ];
    kept.into_iter()
        .zip(parts)
        .for_each(|(kept, part)| kept.set_part(first, part));
    non_finite.set_part(first, unusable);
}

vectorised! {
    /// Adds `rows`, which hold this many `channels`, to `sums`, after replacing each unusable value by the one before.
    pub fn absorb(rows: &mut [Lanes], channels: usize, running: &mut Running, sums: &mut Sums) {
        for first in [0, HALF].into_iter().filter(|first| *first < channels) {
            absorb_half(rows, first, running, sums);
        }
        sums.count += rows.len() as f64;
    }
}

vectorised! {
    /// Correlates `rows` with the `phases` of the tones, three at a time so that the adders need not wait.
    pub fn absorb_tones(rows: &[Lanes], channels: usize, phases: &[Phases], tones: usize, sums: &mut Sums) {
        for first_tone in [0, 3].into_iter().filter(|first| *first < tones) {
            let kept = sums.tones[first_tone..first_tone + 3].as_flattened_mut();
            for first in [0, HALF].into_iter().filter(|first| *first < channels) {
                let mut parts: [Half; 6] = std::array::from_fn(|at| kept[at].part(first));
                for (row, phases) in rows.iter().zip(phases) {
                    let (value, phases) = (row.part(first), phases[first_tone..first_tone + 3].as_flattened());
                    for at in 0..6 {
                        parts[at] += value * phases[at];
                    }
                }
                kept.iter_mut().zip(parts).for_each(|(kept, part)| kept.set_part(first, part));
            }
        }
    }
}
