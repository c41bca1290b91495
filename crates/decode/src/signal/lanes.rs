//! Eight channels at a time. Plain arrays, which the compiler turns into the widest vectors that
//! the CPU has.
//!
//! Nothing here fuses or reorders operations, so every CPU gives the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 8;
/// What one register of AVX2 holds. Work with much state goes by halves, and leaves out a half with
/// no channel.
pub const HALF: usize = LANES / 2;

/// Compiles a function once for each vector width, and picks among them at run time.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512dq+avx512vl+avx512vbmi2",
            "x86_64+avx2"
        ))]
        $function
    };
}
pub(crate) use vectorised;

#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(C, align(32))]
pub struct Wide<const N: usize>(pub [f64; N]);

pub type Lanes = Wide<LANES>;
pub type Half = Wide<HALF>;

impl Lanes {
    /// The `N` lanes from `first` on.
    #[inline(always)]
    pub fn part<const N: usize>(&self, first: usize) -> Wide<N> {
        Wide::from_fn(|lane| self.0[first + lane])
    }

    #[inline(always)]
    pub fn set_part<const N: usize>(&mut self, first: usize, part: Wide<N>) {
        self.0[first..first + N].copy_from_slice(&part.0);
    }
}

impl<const N: usize> Wide<N> {
    pub const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..N {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| function(self.0[lane]))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|lane| function(self.0[lane], other.0[lane]))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// 1 where `self` is greater, else 0.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { 1.0 } else { 0.0 })
    }

    /// 1 where the two are equal, else 0.
    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        self.zip(other, |a, b| if a == b { 1.0 } else { 0.0 })
    }

    /// `self` where `a` and `b` are equal, else 0.
    #[inline(always)]
    pub fn if_equal(self, a: Self, b: Self) -> Self {
        Self::from_fn(|lane| {
            if a.0[lane] == b.0[lane] {
                self.0[lane]
            } else {
                0.0
            }
        })
    }

    /// `other` where `self` is zero.
    #[inline(always)]
    pub fn or_if_zero(self, other: Self) -> Self {
        self.zip(other, |a, b| if a == 0.0 { b } else { a })
    }

    #[inline(always)]
    pub fn larger(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn smaller(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),+) => {$(
        impl<const N: usize> $operator for Wide<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $operator::$method)
            }
        }

        impl<const N: usize> $operator<f64> for Wide<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.zip(Self::splat(other), $operator::$method)
            }
        }
    )+};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<const N: usize> AddAssign for Wide<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// One channel's value out of per-channel values that are packed eight to an element.
#[inline(always)]
pub fn channel_value(packed: &[Lanes], channel: usize) -> f64 {
    packed[channel / LANES].0[channel % LANES]
}

/// How many channels each eight of them has.
pub fn eights(channels: usize) -> impl Iterator<Item = usize> {
    (0..channels)
        .step_by(LANES)
        .map(move |first| LANES.min(channels - first))
}

/// The first lane of each half that holds any of so many `channels`.
#[inline(always)]
pub fn halves(channels: usize) -> impl Iterator<Item = usize> {
    [0, HALF].into_iter().filter(move |first| *first < channels)
}

#[inline(always)]
fn are_neighbours(channels: &[usize]) -> bool {
    channels.windows(2).all(|pair| pair[1] == pair[0] + 1)
}

vectorised! {
    /// Appends to `rows` the `channels` (one to eight) of each sample in `samples`, which has
    /// `width` to a sample.
    ///
    /// Spare lanes get other values of the signal, so that a search for zeros passes them.
    pub fn gather(samples: &[f32], width: usize, channels: &[usize], rows: &mut Vec<Lanes>) {
        let first = channels[0];
        let mut rest = samples;
        rows.reserve(samples.len() / width);
        if are_neighbours(channels) {
            // The last samples may have fewer than eight values from the first channel on.
            let count = (samples.len() + width).saturating_sub(first + LANES) / width;
            rest = &samples[count * width..];
            rows.extend((0..count).map(|at| {
                let eight = &samples[at * width + first..][..LANES];
                Lanes::from_fn(|lane| eight[lane].into())
            }));
        }
        let sources: [usize; LANES] =
            std::array::from_fn(|lane| *channels.get(lane).unwrap_or(&first));
        for sample in rest.chunks_exact(width) {
            rows.push(Lanes::from_fn(|lane| sample[sources[lane]].into()));
        }
    }
}

vectorised! {
    /// The reverse of [`gather`].
    pub fn scatter(rows: &[Lanes], channels: &[usize], width: usize, samples: &mut [f32]) {
        if channels.len() == LANES && are_neighbours(channels) {
            let first = channels[0];
            for (row, sample) in rows.iter().zip(samples.chunks_exact_mut(width)) {
                let narrowed: [f32; LANES] = std::array::from_fn(|lane| row.0[lane] as f32);
                sample[first..first + LANES].copy_from_slice(&narrowed);
            }
            return;
        }
        for (lane, &channel) in channels.iter().enumerate().take(LANES) {
            for (row, sample) in rows.iter().zip(samples.chunks_exact_mut(width)) {
                sample[channel] = row.0[lane] as f32;
            }
        }
    }
}

#[inline(always)]
fn sum_of_products(a: &[f64], b: &[f64]) -> f64 {
    let (a_lanes, a_rest) = a.as_chunks::<LANES>();
    let (b_lanes, b_rest) = b.as_chunks::<LANES>();
    let mut sum = Lanes::ZERO;
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        sum += Wide(*a) * Wide(*b);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sum.0.iter().sum::<f64>() + rest
}

vectorised! {
    /// The sum of the products of two slices of one length.
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        sum_of_products(a, b)
    }
}

vectorised! {
    /// Writes the [`dot`] of `vector` with each row of its length in `rows`.
    pub fn dots(rows: &[f64], vector: &[f64], products: &mut [f64]) {
        for (index, product) in products.iter_mut().enumerate() {
            *product = sum_of_products(&rows[index * vector.len()..][..vector.len()], vector);
        }
    }
}

vectorised! {
    pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
        let (a_lanes, a_rest) = a.as_chunks::<LANES>();
        let (b_lanes, b_rest) = b.as_chunks::<LANES>();
        let mut sum = Lanes::ZERO;
        for (a, b) in a_lanes.iter().zip(b_lanes) {
            let difference = Wide(*a) - Wide(*b);
            sum += difference * difference;
        }
        let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| (a - b) * (a - b)).sum();
        sum.0.iter().sum::<f64>() + rest
    }
}

vectorised! {
    /// Adds `factor` times `other` to `values`.
    pub fn add_scaled(values: &mut [f64], factor: f64, other: &[f64]) {
        for (value, other) in values.iter_mut().zip(other) {
            *value += factor * other;
        }
    }
}
