//! The degrees of freedom that a decoder can drive both ways, and how hard a decision drives each.

use semg_base::axes::{OPPOSITES, cued_target};
use semg_base::combinations::parts;
use semg_base::names::HOLD;
use semg_control::{CUED_DEAD_BAND, beyond_dead_band, speed_share};

use crate::console::chain::Intent;

/// The movement that drives it forwards, and the one that drives it back.
pub type Axis = [&'static str; 2];

/// Those that the decoder behind `intent` has.
pub fn axes_of(intent: &Intent) -> Vec<Axis> {
    let mut axes = OPPOSITES.to_vec();
    axes.retain(|axis| has_movements(intent, axis) || has_estimate(intent, axis));
    axes
}

fn has_movements(intent: &Intent, axis: &Axis) -> bool {
    axis.iter()
        .all(|movement| intent.movements.iter().any(|known| known == movement))
}

fn estimate_at(intent: &Intent, [forwards, _]: &Axis) -> Option<usize> {
    let target = cued_target(forwards);
    intent
        .estimates
        .names
        .iter()
        .position(|name| *name == target)
}

fn has_estimate(intent: &Intent, axis: &Axis) -> bool {
    let Some(at) = estimate_at(intent, axis) else {
        return false;
    };
    let goes_back = intent
        .estimates
        .lowest
        .get(at)
        .is_some_and(|lowest| *lowest < 0.0);
    goes_back
        && intent
            .estimates
            .highest
            .get(at)
            .is_some_and(|highest| *highest > 0.0)
}

/// The share of the top speed, from −1 to 1, just as the commander would have it by default.
pub fn drive(intent: &Intent, axis: &Axis) -> f64 {
    let [forwards, back] = axis;
    let commanded = parts(&intent.command);
    let speed = speed_share(f64::from(intent.effort).clamp(0.0, 1.0));
    let estimate = estimate_at(intent, axis).and_then(|at| intent.estimates.values.get(at));
    let drive = match estimate {
        _ if intent.command == HOLD => 0.0,
        Some(&value) if value.is_finite() => beyond_dead_band(value.into(), CUED_DEAD_BAND),
        _ if commanded.contains(forwards) => speed,
        _ if commanded.contains(back) => -speed,
        _ => 0.0,
    };
    if drive.is_finite() { drive } else { 0.0 }
}
