//! Eight channels at a time. Plain arrays, which the compiler turns into the widest vectors that the CPU has.
//!
//! Nothing here fuses or reorders operations, so every CPU gives the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 8;

/// Compiles a function once for each vector width, and picks among them at run time.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512vbmi2", "x86_64+avx2"))]
        $function
    };
}
pub(crate) use vectorised;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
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
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $operator::$method)
            }
        }

        impl $operator<f64> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.zip(Self::splat(other), $operator::$method)
            }
        }
    )+};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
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

/// The first of `channels`, if they are eight neighbours in order.
#[inline(always)]
fn run_of_eight(channels: &[usize]) -> Option<usize> {
    (channels.len() == LANES && (1..LANES).all(|lane| channels[lane] == channels[0] + lane)).then(|| channels[0])
}

vectorised! {
    /// Appends to `rows` the `channels` (one to eight) of each sample in `samples`, which has `width` to a sample.
    ///
    /// Spare lanes copy the first channel, so that a search for zeros does not find them.
    pub fn gather(samples: &[f32], width: usize, channels: &[usize], rows: &mut Vec<Lanes>) {
        let start = rows.len();
        rows.resize(start + samples.len() / width, Lanes::ZERO);
        let pairs = rows[start..].iter_mut().zip(samples.chunks_exact(width));
        if let Some(first) = run_of_eight(channels) {
            for (row, sample) in pairs {
                let eight = &sample[first..first + LANES];
                *row = Lanes::from_fn(|lane| eight[lane].into());
            }
            return;
        }
        for (row, sample) in pairs {
            *row = Lanes::splat(sample[channels[0]].into());
        }
        for (lane, &channel) in channels.iter().enumerate().take(LANES).skip(1) {
            for (row, sample) in rows[start..].iter_mut().zip(samples.chunks_exact(width)) {
                row.0[lane] = sample[channel].into();
            }
        }
    }
}

vectorised! {
    /// The reverse of [`gather`].
    pub fn scatter(rows: &[Lanes], channels: &[usize], width: usize, samples: &mut [f32]) {
        if let Some(first) = run_of_eight(channels) {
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

vectorised! {
    /// The sum of the products of two slices of one length.
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut sum = Lanes::ZERO;
        for (a, b) in a_lanes.iter().zip(b_lanes) {
            sum += Lanes(*a) * Lanes(*b);
        }
        sum.0.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    }
}

vectorised! {
    pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
        let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut sum = Lanes::ZERO;
        for (a, b) in a_lanes.iter().zip(b_lanes) {
            let difference = Lanes(*a) - Lanes(*b);
            sum += difference * difference;
        }
        sum.0.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
    }
}
