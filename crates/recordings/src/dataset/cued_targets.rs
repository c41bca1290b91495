//! Makes targets from cues, for a lab that has no sensor.
//!
//! Each degree of freedom gets a target from −1 to 1, which is the effort that the cue asked for.

use std::ops::Range;

use semg_base::names::{self, IGNORE, REST};
use semg_base::trials::{Channel, Trials};
use semg_base::{axes, combinations};

use super::settings::CueShape;

/// People follow a target that moves about this much later.
const TRACKING_DELAY_S: f64 = 0.2;

/// The effort at each of the `kept` samples of a cue that lasted through `whole`.
pub fn efforts(shape: CueShape, whole: &Range<u64>, kept: Range<u64>, rate_hz: f64) -> Vec<f32> {
    let start = whole.start as f64 + TRACKING_DELAY_S * rate_hz;
    let length = (whole.end - whole.start) as f64;
    let mut efforts = Vec::new();
    for sample in kept {
        let share = (sample as f64 - start) / length;
        efforts.push(match shape {
            CueShape::Wave => axes::wave(share) as f32,
            CueShape::Ramp => share.clamp(0.0, 1.0) as f32,
            CueShape::Steady => 1.0,
        });
    }
    efforts
}

/// Each axis that a movement drives, with the direction.
fn directions(movement: &str) -> Vec<(String, f64)> {
    let mut parts = combinations::parts(movement);
    parts.retain(|part| *part != REST && *part != IGNORE);
    parts.into_iter().map(axes::axis_of).collect()
}

/// Turns each trial's efforts, which stand in place of its targets, into a value for each axis.
pub fn spread_over_axes(loaded: &mut Trials) {
    let driven = loaded.movements.iter().flat_map(|name| directions(name));
    let all_axes = names::distinct(driven.map(|(axis, _)| axis));
    for trial in &mut loaded.trials {
        let mut signs = vec![0.0; all_axes.len()];
        for (axis, direction) in directions(trial.movement()) {
            if let Some(at) = all_axes.iter().position(|known| *known == axis) {
                signs[at] = direction as f32;
            }
        }
        for run in &mut trial.targets {
            for effort in std::mem::take(&mut run.values) {
                run.values.extend(signs.iter().map(|sign| sign * effort));
            }
        }
    }
    for axis in all_axes {
        loaded.targets.push(Channel {
            name: axes::cued_target(&axis),
            unit: String::new(),
        });
    }
}
