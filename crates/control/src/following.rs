//! The policy for a regressor's estimates. Like that for commands, it enforces no limit.

use super::envelope::{Envelope, Target};
use super::hand::Hand;
use super::mapping::{Mapping, beyond_dead_band};
use super::policy::paces;
use super::profile::Control;

/// The estimate of one target.
#[derive(Debug, Clone, Copy)]
pub struct Value<'a> {
    pub name: &'a str,
    pub value: f64,
    /// The lowest and the highest value that it had in training.
    pub trained_range: [f64; 2],
}

#[derive(Debug, Clone)]
struct Link {
    name: String,
    mapping: Option<Mapping>,
    /// This is the value that the joints were last sent to.
    followed: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Follower {
    /// There is one for each value of the last estimate.
    links: Vec<Link>,
    targets: Vec<Option<Target>>,
}

impl Follower {
    /// The targets of the last estimate that the hand does not map.
    pub fn unmapped(&self) -> impl Iterator<Item = &str> {
        let unmapped = self.links.iter().filter(|link| link.mapping.is_none());
        unmapped.map(|link| link.name.as_str())
    }

    /// Each joint's target. None if the hand maps none of the `values`.
    pub fn targets(
        &mut self,
        hand: &Hand,
        values: &[Value],
        is_held: bool,
        envelope: &Envelope,
    ) -> Option<&[Option<Target>]> {
        self.link(hand, values);
        self.targets = vec![None; hand.joints.len()];
        if !is_held {
            for (link, value) in self.links.iter_mut().zip(values) {
                link.follow(value, envelope, &mut self.targets);
            }
        }
        let maps_any = self.links.iter().any(|link| link.mapping.is_some());
        maps_any.then_some(&self.targets)
    }

    fn link(&mut self, hand: &Hand, values: &[Value]) {
        let known = self.links.iter().map(|link| link.name.as_str());
        if known.eq(values.iter().map(|value| value.name)) {
            return;
        }
        self.links.clear();
        for value in values {
            self.links.push(Link {
                name: value.name.to_owned(),
                mapping: hand.mapping(value.name),
                followed: None,
            });
        }
    }
}

impl Link {
    fn follow(&mut self, estimate: &Value, envelope: &Envelope, targets: &mut [Option<Target>]) {
        let Some(mapping) = &self.mapping else {
            return;
        };
        let Some(range) = mapping.range(estimate.trained_range) else {
            return;
        };
        let value = estimate.value;
        if mapping.control == Control::Speed {
            let drive = beyond_dead_band(mapping.drive(value, range), mapping.dead_band);
            return drive_joints(mapping, drive, envelope, targets);
        }
        // The joints follow a value that is dragged along on a slack lead, so that it does not shake.
        let slack = mapping.dead_band * (range[1] - range[0]);
        let followed = self.followed.get_or_insert(value);
        *followed = followed.clamp(value - slack, value + slack);
        for (joint, target) in targets.iter_mut().enumerate() {
            if let Some(position) = mapping.position(joint, *followed, range) {
                *target = Some(Target {
                    position,
                    speed_share: 1.0,
                });
            }
        }
    }
}

/// Where two speeds share a joint, the higher one has it.
fn drive_joints(
    mapping: &Mapping,
    drive: f64,
    envelope: &Envelope,
    targets: &mut [Option<Target>],
) {
    let pose = mapping.end(drive);
    let paces = paces(pose, envelope);
    for (joint, target) in targets.iter_mut().enumerate() {
        let speed_share = drive.abs() * paces[joint];
        if let Some(position) = pose[joint]
            && speed_share > target.map_or(0.0, |other| other.speed_share)
        {
            *target = Some(Target {
                position,
                speed_share,
            });
        }
    }
}
