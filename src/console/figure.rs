//! The hand that the page draws. Only the built-in hand has a body, so any other is shown by its
//! likeness in that one.

use std::collections::HashMap;

use semg_base::error::Result;
use semg_base::names;
use semg_control::body::Skeleton;
use semg_control::movements::DIGITS;
use semg_control::{BUILT_IN_HANDS, DEFAULT_HAND, Hand};
use serde_json::{Value, json};

/// There is one for each axis of the wrist.
const WRIST_MOVEMENTS: [&str; 3] = ["wrist_flexion", "wrist_radial", "pronation"];
/// This keeps a pose that moves no joint from dividing by zero.
const LEAST_SQUARED_OFFSET: f64 = 1e-12;

pub struct HandFigure {
    /// This is the profile's name or file.
    pub name: String,
    hand: Hand,
    /// This is the hand itself, if it has the built-in joints.
    body: Hand,
    skeleton: Skeleton,
}

/// How far each joint is from neutral in a pose.
fn pose_offsets(hand: &Hand, movement: &str) -> Option<Vec<f64>> {
    let mut offsets = Vec::new();
    for (target, joint) in hand.pose(movement)?.iter().zip(&hand.joints) {
        offsets.push(target.map_or(0.0, |target| target - joint.neutral));
    }
    Some(offsets)
}

/// Where each joint is in a pose.
fn pose_positions(hand: &Hand, movement: &str) -> Option<Vec<f64>> {
    let mut positions = pose_offsets(hand, movement)?;
    for (position, joint) in positions.iter_mut().zip(&hand.joints) {
        *position += joint.neutral;
    }
    Some(positions)
}

/// How far `moved` has gone along `offsets`: their dot product, over that of `offsets` with itself.
fn share_along(moved: &[f64], offsets: &[f64]) -> f64 {
    let along: f64 = moved.iter().zip(offsets).map(|(a, b)| a * b).sum();
    let whole: f64 = offsets.iter().map(|offset| offset * offset).sum();
    along / whole.max(LEAST_SQUARED_OFFSET)
}

impl HandFigure {
    pub fn new(name: &str) -> Result<Self> {
        let hand = Hand::find(name)?;
        let body = match Skeleton::of(&hand) {
            Ok(_) => hand.clone(),
            Err(_) => Hand {
                side: hand.side,
                ..Hand::find(DEFAULT_HAND)?
            },
        };
        Ok(Self {
            name: name.into(),
            skeleton: Skeleton::of(&body)?,
            hand,
            body,
        })
    }

    /// Shows the hand that the commander names, if that is built in. A file may lie outside the
    /// data folder, so it is read only where a parameter names it.
    pub fn change_to_built_in(&mut self, name: &str) {
        let is_built_in = BUILT_IN_HANDS.iter().any(|(known, _)| *known == name);
        if is_built_in
            && name != self.name
            && let Ok(figure) = Self::new(name)
        {
            *self = figure;
        }
    }

    fn is_likeness(&self) -> bool {
        self.hand != self.body
    }

    /// The angle of each bone, given the hand's joints. It is `None` if one of them is missing.
    pub fn angles(&self, joints: &HashMap<String, f64>) -> Option<Vec<f64>> {
        let mut positions = Vec::new();
        for name in self.hand.joint_names() {
            positions.push(*joints.get(name)?);
        }
        Some(self.angles_at(positions))
    }

    fn angles_at(&self, positions: Vec<f64>) -> Vec<f64> {
        if self.is_likeness() {
            self.in_bone_order(self.likeness(&positions))
        } else {
            self.in_bone_order(positions)
        }
    }

    /// Puts the body's joints in the order of its bones.
    fn in_bone_order(&self, positions: Vec<f64>) -> Vec<f64> {
        let by_name: HashMap<&str, f64> = self.body.joint_names().zip(positions).collect();
        let mut angles = Vec::new();
        for bone in &self.skeleton.bones {
            let angle = by_name.get(bone.joint.name.as_str());
            angles.push(angle.copied().unwrap_or(0.0));
        }
        angles
    }

    /// Each digit and each axis of the wrist goes as far towards its pose as the real one has gone
    /// towards its own.
    fn likeness(&self, positions: &[f64]) -> Vec<f64> {
        let mut moved = Vec::new();
        for (position, joint) in positions.iter().zip(&self.hand.joints) {
            moved.push(position - joint.neutral);
        }
        let mut shown: Vec<f64> = self.body.joints.iter().map(|joint| joint.neutral).collect();
        for digit in DIGITS {
            let movement = format!("flex_{digit}");
            // A digit with no pose of its own follows the fist.
            let own = pose_offsets(&self.hand, &movement)
                .or_else(|| pose_offsets(&self.hand, "hand_close"));
            if let Some(own) = own {
                self.add_pose(&mut shown, &movement, share_along(&moved, &own));
            }
        }
        for movement in WRIST_MOVEMENTS {
            if let Some(own) = pose_offsets(&self.hand, movement) {
                self.add_pose(&mut shown, movement, share_along(&moved, &own));
            }
        }
        for (angle, joint) in shown.iter_mut().zip(&self.body.joints) {
            *angle = angle.clamp(joint.lower, joint.upper);
        }
        shown
    }

    /// Moves the body's joints by a `share` of a movement.
    fn add_pose(&self, shown: &mut [f64], movement: &str, share: f64) {
        let offsets = pose_offsets(&self.body, movement).unwrap_or_default();
        for (angle, offset) in shown.iter_mut().zip(offsets) {
            *angle += share * offset;
        }
    }

    /// The angles that show a movement. A standard one is shown as the built-in hand makes it.
    fn pose_angles(&self, movement: &str) -> Vec<f64> {
        match pose_positions(&self.body, movement) {
            Some(positions) => self.in_bone_order(positions),
            None => self.angles_at(pose_positions(&self.hand, movement).unwrap_or_default()),
        }
    }

    pub fn to_json(&self) -> Value {
        let known = self.body.poses.keys().chain(self.hand.poses.keys());
        let mut poses = Vec::new();
        for name in names::distinct(known) {
            poses.push(json!({
                "name": name,
                "can_make": self.hand.can_make(name),
                "angles": self.pose_angles(name),
            }));
        }
        json!({
            "name": self.name,
            "is_likeness": self.is_likeness(),
            "skeleton": self.skeleton,
            "poses": poses,
        })
    }
}
