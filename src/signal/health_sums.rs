//! What the health checks need to know of a stretch of raw signal, gathered in one pass.

use super::lanes::{Lanes, vectorised};

/// Two mains frequencies with three harmonics each.
pub const MAX_TONES: usize = 6;

/// The cosine and sine of each tone at one sample.
pub type Phases = [[f64; 2]; MAX_TONES];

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

    pub fn hum_power(&self) -> Lanes {
        let mut power = Lanes::ZERO;
        for (sum, phase_sum) in self.tones.iter().flatten().zip(self.phase_sums.iter().flatten()) {
            let amplitude = (*sum - self.sum * (phase_sum / self.count)) / self.count;
            power += amplitude * amplitude * 2.0;
        }
        power
    }

    pub fn range(&self) -> Lanes {
        self.extremes[0].0 + self.extremes[1].0
    }

    pub fn share_at_extremes(&self) -> Lanes {
        (self.extremes[0].1 + self.extremes[1].1 - 2.0) / self.count
    }
}

#[inline(always)]
fn merge_extreme((highest, times): (Lanes, Lanes), (other, other_times): (Lanes, Lanes)) -> (Lanes, Lanes) {
    let new = highest.larger(other);
    (new, times * highest.equals(new) + other_times * other.equals(new))
}

vectorised! {
    pub fn total(parts: &[Sums], tones: usize) -> Sums {
        let mut total = Sums::EMPTY;
        for part in parts {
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
        total
    }
}

vectorised! {
    /// Adds `rows` to `sums`, after replacing each unusable value by the one before it.
    pub fn absorb(rows: &mut [Lanes], phases: &[Phases], tones: usize, running: &mut Running, sums: &mut Sums) {
        let Running { mut previous, mut repeats, mut resolution, .. } = *running;
        let Sums { mut sum, mut squares, extremes: [mut high, mut low], .. } = *sums;
        let (one, mut all_usable) = (Lanes::splat(1.0), Lanes::splat(1.0));
        for row in rows.iter_mut() {
            all_usable = all_usable * Lanes::splat(LARGEST_SAMPLE).exceeds(row.abs());
            let value = row.zip(previous, |value, previous| if value.abs() < LARGEST_SAMPLE { value } else { previous });
            let same = value.equals(previous);
            repeats = (repeats + one) * same;
            resolution = resolution.smaller((value - previous).abs() + same * f64::MAX);
            sum += value;
            squares += value * value;
            high = merge_extreme(high, (value, one));
            low = merge_extreme(low, (value * -1.0, one));
            (*row, previous) = (value, value);
        }
        for tone in 0..tones {
            let ([mut cosines, mut sines], [mut cosine_sum, mut sine_sum]) = (sums.tones[tone], sums.phase_sums[tone]);
            for (row, phases) in rows.iter().zip(phases) {
                let [cosine, sine] = phases[tone];
                cosines += *row * cosine;
                sines += *row * sine;
                cosine_sum += cosine;
                sine_sum += sine;
            }
            (sums.tones[tone], sums.phase_sums[tone]) = ([cosines, sines], [cosine_sum, sine_sum]);
        }
        *running = Running { previous, repeats, resolution, non_finite: one - all_usable };
        (sums.count, sums.sum, sums.squares, sums.extremes) = (sums.count + rows.len() as f64, sum, squares, [high, low]);
    }
}
