//! The features that follow from sums of terms.

use super::settings::{Feature, MAX_AR_ORDER};
use super::terms::Term::{self, *};
use crate::signal::lanes::Lanes;

/// Keeps the logarithm and the ratios of a flat channel finite, and is lost beside any real signal.
pub const TINY: f64 = 1e-60;

/// The terms whose sums [`evaluate`] wants for `feature`, in its order. None if the feature is made another way.
pub fn terms_of(feature: &Feature) -> Vec<Term> {
    match *feature {
        Feature::Mean {} => vec![Plain],
        Feature::Mav {} | Feature::Iav {} | Feature::Share {} => vec![Absolute(0)],
        Feature::Rms {} | Feature::Ssi {} | Feature::Var {} => vec![Square(0)],
        Feature::Tm3 {} => vec![Cube],
        Feature::Tm4 {} => vec![Fourth],
        Feature::Tm5 {} => vec![Fifth],
        Feature::Msr {} => vec![Root],
        Feature::Wl {} => vec![Absolute(1)],
        Feature::Wl2 {} => vec![Absolute(2)],
        Feature::Dasdv {} | Feature::Mfl {} => vec![Square(1)],
        Feature::Dasdv2 {} => vec![Square(2)],
        Feature::Zc { threshold } => vec![Crossing { threshold }],
        Feature::Ssc { threshold } => vec![SlopeChange { threshold }],
        Feature::Wamp { threshold } => vec![Exceeds { difference: 1, threshold }],
        Feature::Myop { threshold } => vec![Exceeds { difference: 0, threshold }],
        Feature::Ar { order } => [Square(0)].into_iter().chain((1..=order).map(Lagged)).collect(),
        Feature::Activity {} | Feature::Mobility {} | Feature::Complexity {} => {
            vec![Plain, Square(0), Square(1), Square(2)]
        }
        Feature::Asymmetry {} => (0..3).flat_map(|order| [SignedSquare(order), Square(order)]).collect(),
        _ => Vec::new(),
    }
}

/// Gives `write` each family's values for the eight channels of `window`. `sum(i)` is the sum of the i-th term.
pub fn evaluate(
    feature: &Feature,
    window: &[Lanes],
    sum: impl Fn(usize) -> Lanes,
    mut write: impl FnMut(usize, Lanes),
) {
    let count = window.len() as f64;
    let hjorth_variance = |order: usize| {
        let last = window.len() - 1;
        let total = match order {
            0 => sum(0),
            1 => window[last] - window[0],
            _ => (window[last] - window[last - 1]) - (window[1] - window[0]),
        };
        let count = count - order as f64;
        (sum(order + 1) / count - (total / count) * (total / count)).larger(Lanes::ZERO)
    };
    let mobility = |order: usize| (hjorth_variance(order + 1) / (hjorth_variance(order) + TINY)).sqrt();
    let value = match *feature {
        Feature::Mean {} | Feature::Mav {} | Feature::Msr {} | Feature::Myop { .. } | Feature::Tm4 {} => sum(0) / count,
        Feature::Tm3 {} | Feature::Tm5 {} => (sum(0) / count).abs(),
        Feature::Rms {} => (sum(0) / count).sqrt(),
        Feature::Var {} => sum(0) / (count - 1.0),
        Feature::Dasdv {} => (sum(0) / (count - 1.0)).sqrt(),
        Feature::Dasdv2 {} => (sum(0) / (count - 2.0)).sqrt(),
        Feature::Mfl {} => sum(0).map(|squares| (squares + TINY).log10() / 2.0),
        Feature::Activity {} => hjorth_variance(0),
        Feature::Mobility {} => mobility(0),
        Feature::Complexity {} => mobility(1) / (mobility(0) + TINY),
        Feature::Asymmetry {} => {
            return (0..3).for_each(|order| write(order, sum(2 * order) / (sum(2 * order + 1) + TINY)));
        }
        Feature::Ar { order } => {
            let coefficients = levinson(order, &sum);
            return (0..order).for_each(|index| write(index, coefficients[index]));
        }
        _ => sum(0),
    };
    write(0, value);
}

/// Solves the Yule-Walker equations, given the autocorrelation at each lag.
fn levinson(order: usize, correlation: impl Fn(usize) -> Lanes) -> [Lanes; MAX_AR_ORDER] {
    let mut coefficients = [Lanes::ZERO; MAX_AR_ORDER];
    let mut error = correlation(0);
    for known in 0..order {
        let predicted = (0..known).fold(Lanes::ZERO, |sum, i| sum + coefficients[i] * correlation(known - i));
        let reflection = ((correlation(known + 1) - predicted) / (error + TINY)).map(|value| value.clamp(-1.0, 1.0));
        for i in 0..known.div_ceil(2) {
            let (early, late) = (coefficients[i], coefficients[known - 1 - i]);
            (coefficients[i], coefficients[known - 1 - i]) = (early - reflection * late, late - reflection * early);
        }
        coefficients[known] = reflection;
        error = error * (Lanes::splat(1.0) - reflection * reflection);
    }
    coefficients
}
