//! The per-sample terms whose sums make the time-domain features.

use std::ops::Range;

use crate::signal::lanes::{HALF, LANES, Lanes, Wide, vectorised};

/// The number in a term is the order of the difference that it is taken of: 0 for the signal
/// itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    Plain,
    Absolute(usize),
    Square(usize),
    /// `x |x|`
    SignedSquare(usize),
    Cube,
    Fourth,
    Fifth,
    /// `xⁿ`, for the orders that have no faster term.
    Power(i32),
    Root,
    /// `√x` where x is positive, else 0.
    PositiveRoot,
    /// `ln(|x| + offset)`
    Log {
        offset: f64,
    },
    /// These two are `Absolute` and `Square` of the signal `ln x²`.
    AbsoluteOfLog(usize),
    SquareOfLog(usize),
    /// `x[n] x[n - lag]`
    Lagged(usize),
    Crossing {
        threshold: f64,
    },
    SlopeChange {
        threshold: f64,
    },
    Exceeds {
        difference: usize,
        threshold: f64,
    },
    /// The thresholds of these three do not scale with the training signal.
    FixedCrossing {
        threshold: f64,
    },
    FixedSlopeChange {
        threshold: f64,
    },
    FixedStep {
        threshold: f64,
    },
}

impl Term {
    /// How many earlier samples the term reads.
    pub fn reach(self) -> usize {
        match self {
            Self::Absolute(reach)
            | Self::Square(reach)
            | Self::SignedSquare(reach)
            | Self::AbsoluteOfLog(reach)
            | Self::SquareOfLog(reach)
            | Self::Lagged(reach) => reach,
            Self::Exceeds { difference, .. } => difference,
            Self::Crossing { .. } | Self::FixedCrossing { .. } | Self::FixedStep { .. } => 1,
            Self::SlopeChange { .. } | Self::FixedSlopeChange { .. } => 2,
            Self::Plain | Self::Cube | Self::Fourth | Self::Fifth | Self::Root => 0,
            Self::Power(_) | Self::PositiveRoot | Self::Log { .. } => 0,
        }
    }
}

/// The terms that a pipeline's features need. Each is summed once, however many ask for it.
pub struct Terms(pub(super) Vec<Term>);

impl Terms {
    /// Where the sum of `term` will stand among all sums.
    pub fn position_of(&mut self, term: Term) -> usize {
        if let Some(position) = self.0.iter().position(|known| *known == term) {
            return position;
        }
        self.0.push(term);
        self.0.len() - 1
    }
}

/// The sum of a `term` of each `K` rows that follow each other. Here and below, only the first `N`
/// lanes are worked on.
#[inline(always)]
fn sum_over<const K: usize, const N: usize>(
    rows: &[Lanes],
    term: impl Fn([Wide<N>; K]) -> Wide<N>,
) -> Wide<N> {
    let mut sum = Wide::ZERO;
    for recent in rows.windows(K) {
        sum += term(std::array::from_fn(|at| recent[at].part(0)));
    }
    sum
}

#[inline(always)]
fn sum_of_differences<const N: usize>(
    rows: &[Lanes],
    order: usize,
    term: impl Fn(Wide<N>) -> Wide<N>,
) -> Wide<N> {
    match order {
        0 => sum_over(rows, |[x]| term(x)),
        1 => sum_over(rows, |[a, b]| term(b - a)),
        _ => sum_over(rows, |[a, b, c]| term((c - b) - (b - a))),
    }
}

/// The same of `ln x²`. Logarithms are slow, so each is taken once.
#[inline(always)]
fn sum_of_log_differences<const N: usize>(
    rows: &[Lanes],
    order: usize,
    term: impl Fn(Wide<N>) -> Wide<N>,
) -> Wide<N> {
    let mut differences = [Wide::ZERO; 3];
    let mut sum = Wide::ZERO;
    for (index, row) in rows.iter().enumerate() {
        let log = row.part(0).map(|x| (x * x + f64::EPSILON).ln());
        let step = log - differences[0];
        differences = [log, step, step - differences[1]];
        if index >= order {
            sum += term(differences[order]);
        }
    }
    sum
}

/// 1 where `values` is at least `threshold`, else 0.
#[inline(always)]
fn reaches<const N: usize>(values: Wide<N>, threshold: f64) -> Wide<N> {
    Wide::splat(1.0) - Wide::splat(threshold).exceeds(values)
}

/// Compares each sample with the last one that was not zero, so that a crossing through an exact
/// zero counts.
#[inline(always)]
pub fn crossings<const N: usize>(
    rows: &[Lanes],
    range: Range<usize>,
    threshold: Wide<N>,
) -> Wide<N> {
    let mut last = Wide::ZERO;
    for earlier in rows[..range.start].iter().rev() {
        last = last.or_if_zero(earlier.part(0));
        if last.equals(Wide::ZERO) == Wide::ZERO {
            break;
        }
    }
    let mut count = Wide::ZERO;
    for row in &rows[range] {
        let row = row.part(0);
        count += Wide::ZERO.exceeds(row * last) * (row - last).abs().exceeds(threshold);
        last = row.or_if_zero(last);
    }
    count
}

/// `Σ x[n] x[n - lag]`
#[inline(always)]
fn lagged_products<const N: usize>(rows: &[Lanes], lag: usize) -> Wide<N> {
    let mut sum = Wide::ZERO;
    for (earlier, later) in rows.iter().zip(&rows[lag..]) {
        sum += earlier.part(0) * later.part::<N>(0);
    }
    sum
}

/// Counts where `(x[n] - x[n-1]) (x[n] - x[n+1])` exceeds the square of `threshold`.
#[inline(always)]
fn slope_changes<const N: usize>(rows: &[Lanes], threshold: Wide<N>) -> Wide<N> {
    // The product of the two rises is that product negated, and needs one difference less.
    let most = threshold * threshold * -1.0;
    let mut last = rows[1].part::<N>(0);
    let mut last_rise = last - rows[0].part::<N>(0);
    let mut count = Wide::ZERO;
    for row in &rows[2..] {
        let row = row.part::<N>(0);
        let rise = row - last;
        count += most.exceeds(last_rise * rise);
        last_rise = rise;
        last = row;
    }
    count
}

/// A term leaves out those rows of `range` that have too few before them.
#[inline(always)]
fn sum_term<const N: usize>(
    term: Term,
    rows: &[Lanes],
    range: Range<usize>,
    scale: Wide<N>,
) -> Wide<N> {
    let reach = term.reach();
    let start = range.start.max(reach);
    if start >= range.end {
        return Wide::ZERO;
    }
    let read = &rows[start - reach..range.end];
    match term {
        Term::Plain => sum_over(read, |[x]| x),
        Term::Absolute(order) => sum_of_differences(read, order, |x| x.abs()),
        Term::Square(order) => sum_of_differences(read, order, |x| x * x),
        Term::SignedSquare(order) => sum_of_differences(read, order, |x| x * x.abs()),
        Term::Cube => sum_over(read, |[x]| x * x * x),
        Term::Fourth => sum_over(read, |[x]| (x * x) * (x * x)),
        Term::Fifth => sum_over(read, |[x]| (x * x) * (x * x) * x),
        Term::Root => sum_over(read, |[x]| x.abs().sqrt()),
        Term::Power(order) => sum_over(read, |[x]| x.map(|x| x.powi(order))),
        Term::PositiveRoot => sum_over(read, |[x]| x.larger(Wide::ZERO).sqrt()),
        Term::Log { offset } => sum_over(read, |[x]| (x.abs() + offset).map(f64::ln)),
        Term::AbsoluteOfLog(order) => sum_of_log_differences(read, order, |x| x.abs()),
        Term::SquareOfLog(order) => sum_of_log_differences(read, order, |x| x * x),
        Term::Lagged(lag) => lagged_products(read, lag),
        Term::Crossing { threshold } => crossings(rows, start..range.end, scale * threshold),
        Term::SlopeChange { threshold } => slope_changes(read, scale * threshold),
        Term::Exceeds {
            difference,
            threshold,
        } => {
            let least = scale * threshold;
            sum_of_differences(read, difference, |x| x.abs().exceeds(least))
        }
        Term::FixedCrossing { threshold } => sum_over(read, |[a, b]| {
            Wide::ZERO.exceeds(a * b) * reaches((b - a).abs(), threshold)
        }),
        Term::FixedSlopeChange { threshold } => {
            sum_over(read, |[a, b, c]| reaches((b - a) * (b - c), threshold))
        }
        Term::FixedStep { threshold } => {
            sum_over(read, |[a, b]| (b - a).abs().exceeds(Wide::splat(threshold)))
        }
    }
}

vectorised! {
    /// Writes the sum of each term over the rows in `range`, which hold this many `channels`.
    pub fn sum_terms(
        terms: &[Term],
        rows: &[Lanes],
        channels: usize,
        range: Range<usize>,
        scale: &Lanes,
        sums: &mut [Lanes],
    ) {
        if channels > HALF {
            for (term, sum) in terms.iter().zip(sums) {
                *sum = sum_term::<LANES>(*term, rows, range.clone(), *scale);
            }
        } else {
            for (term, sum) in terms.iter().zip(sums) {
                sum.set_part(0, sum_term::<HALF>(*term, rows, range.clone(), scale.part(0)));
            }
        }
    }
}
