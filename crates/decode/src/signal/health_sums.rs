//! What the health checks need to know of a stretch of raw signal, gathered in one pass.

use std::ops::{Add, Mul, Sub};

use super::lanes::{Half, LANES, Lanes, Wide, halves, vectorised};

/// So many multiples of the mains are measured, of which the first is the mains itself.
pub const HARMONICS: usize = 3;
/// There may be two mains frequencies.
const MAX_TONES: usize = 2 * HARMONICS;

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
    /// How many samples have equalled the one before.
    repeated: Lanes,
    highest: Extreme<LANES>,
    /// Its value is negated, so that it too is a maximum.
    lowest: Extreme<LANES>,
    tones: [[Lanes; 2]; MAX_TONES],
    phase_sums: Phases,
}

impl Sums {
    pub const EMPTY: Self = Self {
        count: 0.0,
        sum: Lanes::ZERO,
        squares: Lanes::ZERO,
        repeated: Lanes::ZERO,
        highest: Extreme::NONE,
        lowest: Extreme::NONE,
        tones: [[Lanes::ZERO; 2]; MAX_TONES],
        phase_sums: [[0.0; 2]; MAX_TONES],
    };

    #[inline(always)]
    pub fn power(&self) -> Lanes {
        let mean = self.sum / self.count;
        (self.squares / self.count - mean * mean).larger(Lanes::ZERO)
    }

    /// A tone of frequency ω has the power `2 |Σ (x[n] - mean) exp(iωn)|² / count²`.
    #[inline(always)]
    pub fn hum_power(&self, tones: usize) -> Lanes {
        let mean = self.sum / self.count;
        let sums = self.tones[..tones].as_flattened();
        let mut power = Lanes::ZERO;
        for (sum, phase_sum) in sums.iter().zip(self.phase_sums.as_flattened()) {
            let amplitude = *sum - mean * *phase_sum;
            power += amplitude * amplitude;
        }
        power * (2.0 / (self.count * self.count))
    }

    /// Ends a step whose tones were taken to begin at phase zero and sum to `phase_sums`, but began
    /// at `start`.
    pub fn close(&mut self, phase_sums: &Phases, start: &[[f64; 2]]) {
        for (tone, by) in start.iter().enumerate() {
            self.tones[tone] = turned(self.tones[tone], *by);
            self.phase_sums[tone] = turned(phase_sums[tone], *by);
        }
    }

    #[inline(always)]
    pub fn range(&self) -> Lanes {
        self.highest.value + self.lowest.value
    }

    #[inline(always)]
    pub fn share_repeated(&self) -> Lanes {
        self.repeated / self.count
    }

    /// Every signal meets each extreme once, so those two samples do not count.
    #[inline(always)]
    pub fn share_at_extremes(&self) -> Lanes {
        (self.highest.times + self.lowest.times - 2.0) / self.count
    }
}

/// A maximum, and how often it was met.
#[derive(Debug, Clone, Copy)]
struct Extreme<const N: usize> {
    value: Wide<N>,
    times: Wide<N>,
}

impl<const N: usize> Extreme<N> {
    const NONE: Self = Self {
        value: Wide::splat(f64::MIN),
        times: Wide::ZERO,
    };

    #[inline(always)]
    fn once(value: Wide<N>) -> Self {
        Self {
            value,
            times: Wide::splat(1.0),
        }
    }

    #[inline(always)]
    fn merged(self, other: Self) -> Self {
        let value = self.value.larger(other.value);
        let own_times = self.times.if_equal(self.value, value);
        let other_times = other.times.if_equal(other.value, value);
        Self {
            value,
            times: own_times + other_times,
        }
    }
}

impl Extreme<LANES> {
    #[inline(always)]
    fn part<const N: usize>(&self, first: usize) -> Extreme<N> {
        Extreme {
            value: self.value.part(first),
            times: self.times.part(first),
        }
    }

    #[inline(always)]
    fn set_part<const N: usize>(&mut self, first: usize, part: Extreme<N>) {
        self.value.set_part(first, part.value);
        self.times.set_part(first, part.times);
    }
}

#[inline(always)]
fn sum_of(parts: &[Sums], field: impl Fn(&Sums) -> Lanes) -> Lanes {
    let mut sum = Lanes::ZERO;
    for part in parts {
        sum += field(part);
    }
    sum
}

#[inline(always)]
fn extreme_of(parts: &[Sums], field: impl Fn(&Sums) -> Extreme<LANES>) -> Extreme<LANES> {
    let mut extreme = field(&parts[0]);
    for part in &parts[1..] {
        extreme = extreme.merged(field(part));
    }
    extreme
}

vectorised! {
    /// It goes field by field, so that each sum stays in a register.
    pub fn add_up(parts: &[Sums], tones: usize, total: &mut Sums) {
        total.count = parts.iter().map(|part| part.count).sum();
        total.sum = sum_of(parts, |part| part.sum);
        total.squares = sum_of(parts, |part| part.squares);
        total.repeated = sum_of(parts, |part| part.repeated);
        total.highest = extreme_of(parts, |part| part.highest);
        total.lowest = extreme_of(parts, |part| part.lowest);
        for tone in 0..tones.min(MAX_TONES) {
            for side in 0..2 {
                total.tones[tone][side] = sum_of(parts, |part| part.tones[tone][side]);
                let phase_sums = parts.iter().map(|part| part.phase_sums[tone][side]);
                total.phase_sums[tone][side] = phase_sums.sum();
            }
        }
    }
}

#[inline(always)]
fn is_usable(value: f64) -> bool {
    value.abs() < LARGEST_SAMPLE
}

/// It looks at every lane, since stopping early would keep it from being one instruction.
#[inline(always)]
fn are_usable(values: Half) -> bool {
    let mut are_usable = true;
    for value in values.0 {
        are_usable &= is_usable(value);
    }
    are_usable
}

/// Works on copies of the four lanes from `first`, so that they stay in registers.
#[inline(always)]
fn absorb_half(rows: &mut [Lanes], first: usize, running: &mut Running, sums: &mut Sums) {
    let mut previous: Half = running.previous.part(first);
    let mut repeats: Half = running.repeats.part(first);
    let mut resolution: Half = running.resolution.part(first);
    let mut non_finite = Half::ZERO;
    let mut sum: Half = sums.sum.part(first);
    let mut squares: Half = sums.squares.part(first);
    let mut repeated: Half = sums.repeated.part(first);
    let mut highest = sums.highest.part(first);
    let mut lowest = sums.lowest.part(first);
    for row in rows {
        let mut value: Half = row.part(first);
        if !are_usable(value) {
            non_finite = value.zip(non_finite, |x, was| if is_usable(x) { was } else { 1.0 });
            value = value.zip(previous, |x, last| if is_usable(x) { x } else { last });
            row.set_part(first, value);
        }
        repeats = (repeats + 1.0).if_equal(value, previous);
        // A repeated value must not count as the smallest change.
        let if_repeated = Half::splat(f64::MAX).if_equal(value, previous);
        resolution = resolution.smaller((value - previous).abs() + if_repeated);
        repeated += Half::splat(1.0).if_equal(value, previous);
        sum += value;
        squares += value * value;
        highest = highest.merged(Extreme::once(value));
        lowest = lowest.merged(Extreme::once(value * -1.0));
        previous = value;
    }
    running.previous.set_part(first, previous);
    running.repeats.set_part(first, repeats);
    running.resolution.set_part(first, resolution);
    running.non_finite.set_part(first, non_finite);
    sums.sum.set_part(first, sum);
    sums.squares.set_part(first, squares);
    sums.repeated.set_part(first, repeated);
    sums.highest.set_part(first, highest);
    sums.lowest.set_part(first, lowest);
}

vectorised! {
    /// Adds `rows`, which hold this many `channels`, to `sums`.
    ///
    /// It first replaces each unusable value by the one before.
    pub fn absorb(rows: &mut [Lanes], channels: usize, running: &mut Running, sums: &mut Sums) {
        for first in halves(channels) {
            absorb_half(rows, first, running, sums);
        }
        sums.count += rows.len() as f64;
    }
}

vectorised! {
    /// Correlates `rows` with the `phases` of the tones.
    ///
    /// It takes three tones at a time, so that the adders need not wait.
    pub fn absorb_tones(
        rows: &[Lanes],
        channels: usize,
        phases: &[Phases],
        tones: usize,
        sums: &mut Sums,
    ) {
        const PARTS: usize = 2 * HARMONICS;
        for first_tone in [0, HARMONICS].into_iter().filter(|first| *first < tones) {
            let end_tone = first_tone + HARMONICS;
            let kept = sums.tones[first_tone..end_tone].as_flattened_mut();
            for first in halves(channels) {
                let mut parts: [Half; PARTS] = std::array::from_fn(|at| kept[at].part(first));
                for (row, phases) in rows.iter().zip(phases) {
                    let value = row.part(first);
                    let phases = phases[first_tone..end_tone].as_flattened();
                    for at in 0..PARTS {
                        parts[at] += value * phases[at];
                    }
                }
                for (kept, part) in kept.iter_mut().zip(parts) {
                    kept.set_part(first, part);
                }
            }
        }
    }
}
