//! The hand that the page draws. Only the built-in hand has a body, so any other is shown by its
//! likeness in that one.

use std::collections::HashMap;

use semg_base::error::Result;
use semg_base::names;
use semg_control::body::Skeleton;
use semg_control::movements::DIGITS;
use semg_control::{DEFAULT_HAND, Hand};
use serde_json::{Value, json};

pub struct Figure {
    /// The profile's name or file.
    pub name: String,
    hand: Hand,
    /// The hand itself, if it has the built-in joints.
    body: Hand,
    skeleton: Skeleton,
}

/// How far each joint is from neutral in a pose.
fn offsets(hand: &Hand, movement: &str) -> Option<Vec<f64>> {
    let targets = hand.poses.get(movement)?.iter().zip(&hand.joints);
    Some(
        targets
            .map(|(target, joint)| target.map_or(0.0, |target| target - joint.neutral))
            .collect(),
    )
}

impl Figure {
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

    /// The angle of each bone, given the hand's joints. None if one of them is missing.
    pub fn angles(&self, joints: &HashMap<String, f64>) -> Option<Vec<f64>> {
        let own: Option<Vec<f64>> = self
            .hand
            .joint_names()
            .map(|name| joints.get(name).copied())
            .collect();
        Some(self.angles_at(&own?))
    }

    fn angles_at(&self, positions: &[f64]) -> Vec<f64> {
        self.on_bones(if self.hand == self.body {
            positions.to_vec()
        } else {
            self.likeness(positions)
        })
    }

    /// The body's joints in the order of its bones.
    fn on_bones(&self, shown: Vec<f64>) -> Vec<f64> {
        let by_name: HashMap<&str, f64> = self.body.joint_names().zip(shown).collect();
        self.skeleton
            .bones
            .iter()
            .map(|bone| {
                by_name
                    .get(bone.joint.name.as_str())
                    .copied()
                    .unwrap_or(0.0)
            })
            .collect()
    }

    /// Each digit and each axis of the wrist goes as far towards its pose as the real one has gone
    /// towards its own.
    fn likeness(&self, positions: &[f64]) -> Vec<f64> {
        let digits = DIGITS.map(|digit| (format!("flex_{digit}"), Some("hand_close")));
        let wrist = ["wrist_flexion", "wrist_radial", "pronation"]
            .map(|movement| (movement.to_owned(), None));
        let mut shown: Vec<f64> = self.body.joints.iter().map(|joint| joint.neutral).collect();
        for (movement, stand_in) in digits.into_iter().chain(wrist) {
            let Some(own) =
                offsets(&self.hand, &movement).or_else(|| offsets(&self.hand, stand_in?))
            else {
                continue;
            };
            let moved = positions
                .iter()
                .zip(&self.hand.joints)
                .map(|(position, joint)| position - joint.neutral);
            let along: f64 = moved.zip(&own).map(|(moved, offset)| moved * offset).sum();
            let share = along
                / own
                    .iter()
                    .map(|offset| offset * offset)
                    .sum::<f64>()
                    .max(1e-12);
            let theirs = offsets(&self.body, &movement).unwrap_or_default();
            shown
                .iter_mut()
                .zip(theirs)
                .for_each(|(angle, offset)| *angle += share * offset);
        }
        shown
            .iter()
            .zip(&self.body.joints)
            .map(|(angle, joint)| angle.clamp(joint.lower, joint.upper))
            .collect()
    }

    /// The angles that show a movement: a standard one as the built-in hand makes it.
    fn pose(&self, movement: &str) -> Vec<f64> {
        let posed = |hand: &Hand| -> Option<Vec<f64>> {
            Some(
                offsets(hand, movement)?
                    .iter()
                    .zip(&hand.joints)
                    .map(|(by, joint)| joint.neutral + by)
                    .collect(),
            )
        };
        match posed(&self.body) {
            Some(positions) => self.on_bones(positions),
            None => self.angles_at(&posed(&self.hand).unwrap_or_default()),
        }
    }

    pub fn view(&self) -> Value {
        let known = self.body.poses.keys().chain(self.hand.poses.keys());
        let pose = |name: &String| json!({"name": name, "can_make": self.hand.can_make(name), "angles": self.pose(name)});
        json!({
            "name": self.name, "is_likeness": self.hand != self.body, "skeleton": self.skeleton,
            "poses": Vec::from_iter(names::distinct(known).into_iter().map(pose)),
        })
    }
}
