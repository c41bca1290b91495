//! Degrees of freedom: the standard movements that undo each other, and the targets that cues give.

use crate::combinations;

/// The first of each is the positive direction.
pub const OPPOSITES: [[&str; 2]; 4] = [
    ["wrist_flexion", "wrist_extension"],
    ["pronation", "supination"],
    ["hand_close", "hand_open"],
    ["wrist_radial", "wrist_ulnar"],
];

/// This keeps a sensor's column from being taken for a cue, whatever the column is called.
const CUE_PREFIX: &str = "cue_";

/// The positive movement of the axis that `movement` lies on, and 1 or −1 for its direction.
pub fn axis_of(movement: &str) -> (String, f64) {
    if let Some(digits) = movement.strip_prefix("extend_") {
        return (format!("flex_{digits}"), -1.0);
    }
    match OPPOSITES.iter().find(|[_, back]| *back == movement) {
        Some([forward, _]) => ((*forward).to_owned(), -1.0),
        None => (movement.to_owned(), 1.0),
    }
}

/// The standard movement that undoes this one, or as many of its parts as have an opposite.
pub fn opposite_of(movement: &str) -> Option<String> {
    let parts = combinations::parts(movement).into_iter();
    let opposites = Vec::from_iter(parts.filter_map(opposite_of_part));
    (!opposites.is_empty()).then(|| opposites.join("+"))
}

fn opposite_of_part(movement: &str) -> Option<String> {
    if let Some(digits) = movement.strip_prefix("flex_") {
        return Some(format!("extend_{digits}"));
    }
    if let Some([_, back]) = OPPOSITES.iter().find(|[forward, _]| *forward == movement) {
        return Some((*back).to_owned());
    }
    let (forward, direction) = axis_of(movement);
    (direction < 0.0).then_some(forward)
}

/// The name of the target that cues give for an axis.
pub fn cued_target(axis: &str) -> String {
    format!("{CUE_PREFIX}{axis}")
}

/// The axis of such a target.
pub fn axis_of_target(target: &str) -> Option<&str> {
    target.strip_prefix(CUE_PREFIX)
}

/// The effort that a moving target asks for, when a `share` of its time has passed.
///
/// It swells from 0 to 1 and fades again, as sin².
pub fn wave(share: f64) -> f64 {
    (std::f64::consts::PI * share.clamp(0.0, 1.0)).sin().powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_opposite_of_a_combination_undoes_each_part_that_can_be_undone() {
        for (movement, opposite) in [
            ("flex_index+flex_middle", Some("extend_index+extend_middle")),
            (
                "wrist_flexion+hand_open",
                Some("wrist_extension+hand_close"),
            ),
            ("pinch+supination", Some("pronation")),
            ("pinch", None),
        ] {
            assert_eq!(opposite_of(movement).as_deref(), opposite);
        }
    }
}
