//! The pose of movements that are made at once, from the poses of its parts.

use semg_base::combinations;
use semg_base::error::{Result, bail};

use super::built_in::DEFAULT_HAND;
use super::hand::Hand;
use super::poses::Targets;

/// Why a hand has no pose for a movement.
#[derive(Debug, Clone, PartialEq)]
pub enum NoPose {
    Unknown,
    /// Two parts pull this joint in opposite ways.
    Opposed {
        joint: String,
    },
}

/// Each joint goes where the part that takes it furthest from neutral would have it.
pub fn merged(hand: &Hand, parts: &[&str]) -> std::result::Result<Targets, NoPose> {
    let mut merged: Targets = vec![None; hand.joints.len()];
    for part in parts {
        let pose = hand.poses.get(*part).ok_or(NoPose::Unknown)?;
        for (at, joint) in hand.joints.iter().enumerate() {
            let Some(wanted) = pose[at] else {
                continue;
            };
            let so_far = merged[at].get_or_insert(wanted);
            let old_offset = *so_far - joint.neutral;
            let new_offset = wanted - joint.neutral;
            if old_offset * new_offset < 0.0 {
                let joint = joint.name.clone();
                return Err(NoPose::Opposed { joint });
            }
            if new_offset.abs() > old_offset.abs() {
                *so_far = wanted;
            }
        }
    }
    Ok(merged)
}

/// Refuses a combination whose standard parts pull one joint of a human hand in opposite ways.
pub fn check_combinations<'a>(movements: impl IntoIterator<Item = &'a String>) -> Result<()> {
    let hand = Hand::find(DEFAULT_HAND)?;
    for name in movements {
        combinations::check(name)?;
        let mut parts = combinations::parts(name);
        parts.retain(|part| hand.poses.contains_key(*part));
        if let Err(NoPose::Opposed { joint }) = merged(&hand, &parts) {
            bail!("the parts of `{name}` pull the joint `{joint}` in opposite ways");
        }
    }
    Ok(())
}
