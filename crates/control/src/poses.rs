//! Works out from a profile's digits and poses where each movement takes each joint.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, ensure, within};
use semg_base::names::{self, REST};

use super::joint::Joint;
use super::movements::{self, DIGITS};
use super::profile::{Digit, Pose, Profile};

/// A named movement that bends this many digits or more is a shape of the whole hand.
const WHOLE_HAND_DIGITS: usize = 4;

/// For each joint, where it should go; None leaves it alone.
pub type Targets = Vec<Option<f64>>;

/// Gives the standard movements that the digits can make, and then the profile's own poses.
pub fn resolve(profile: &Profile, joints: &[Joint]) -> Result<IndexMap<String, Targets>> {
    let anatomy = Anatomy {
        joints,
        digits: &profile.digits,
    };
    anatomy.check_digits()?;
    let mut poses = IndexMap::new();
    for movement in movements::standard() {
        if let Some(bends) = anatomy.standard_bends(&movement) {
            poses.insert(movement, anatomy.targets(&bends, &Pose::new())?);
        }
    }
    for (movement, pose) in &profile.poses {
        names::check_movement(movement)?;
        ensure!(
            movement != REST,
            "`{REST}` takes no pose; set each joint's `neutral`, and `on_rest` on the commander"
        );
        let targets = anatomy
            .written_targets(pose)
            .at(format_args!("pose `{movement}`"))?;
        poses.insert(movement.clone(), targets);
    }
    ensure!(
        !poses.is_empty() || !profile.targets.is_empty(),
        "the hand can make no movement; expected `digits`, `poses` or `targets`"
    );
    Ok(poses)
}

struct Anatomy<'a> {
    joints: &'a [Joint],
    digits: &'a IndexMap<String, Digit>,
}

impl Anatomy<'_> {
    fn check_digits(&self) -> Result<()> {
        for (name, digit) in self.digits {
            if !DIGITS.contains(&name.as_str()) {
                return Err(names::unknown("digit", name, DIGITS));
            }
            for (joint, &angle) in digit.flexed.iter().chain(&digit.extended) {
                self.index_of(joint, angle)
                    .at(format_args!("digit `{name}`"))?;
            }
        }
        Ok(())
    }

    /// Where the joint stands among all, if it can take `angle`.
    fn index_of(&self, name: &str, angle: f64) -> Result<usize> {
        let Some(index) = self.joints.iter().position(|joint| joint.name == name) else {
            let known = self.joints.iter().map(|joint| &joint.name);
            return Err(names::unknown("joint", name, known));
        };
        let joint = &self.joints[index];
        within(name, angle, joint.lower, joint.upper)?;
        Ok(index)
    }

    /// How far a standard movement bends each digit, if this hand has the digits for it.
    fn standard_bends(&self, movement: &str) -> Option<Pose> {
        let mut bends = Pose::new();
        let mut lacking = 0;
        for (digit, bend) in DIGITS.into_iter().zip(movements::bends(movement)?) {
            if bend == 0.0 {
                continue;
            }
            if self.digits.contains_key(digit) {
                bends.insert(digit.to_owned(), bend);
            } else {
                lacking += 1;
            }
        }
        // A hand with fewer digits still opens, closes and points with those that it has.
        let is_whole_hand =
            movements::NAMED.contains(&movement) && bends.len() + lacking >= WHOLE_HAND_DIGITS;
        let can_make = !bends.is_empty() && (lacking == 0 || is_whole_hand);
        can_make.then_some(bends)
    }

    /// In a pose that the user wrote, a joint that is named like a digit is that joint.
    fn written_targets(&self, pose: &Pose) -> Result<Targets> {
        let mut bends = Pose::new();
        let mut angles = Pose::new();
        for (name, &value) in pose {
            let is_joint = self.joints.iter().any(|joint| joint.name == *name);
            if self.digits.contains_key(name) && !is_joint {
                bends.insert(name.clone(), value);
            } else {
                angles.insert(name.clone(), value);
            }
        }
        self.targets(&bends, &angles)
    }

    /// The `angles` of single joints overrule the `bends` of whole digits.
    fn targets(&self, bends: &Pose, angles: &Pose) -> Result<Targets> {
        let mut targets = vec![None; self.joints.len()];
        for (digit, &bend) in bends {
            within(digit, bend, -1.0, 1.0)?;
            self.bend_digit(&self.digits[digit], bend, &mut targets)?;
        }
        // A movement of the fingers is a shape of the whole hand. One of the wrist moves only what
        // it names.
        let mut shapes_the_hand = !bends.is_empty() || angles.is_empty();
        for (joint, &angle) in angles {
            let index = self.index_of(joint, angle)?;
            targets[index] = Some(angle);
            shapes_the_hand |= !self.joints[index].is_wrist;
        }
        for (joint, target) in self.joints.iter().zip(&mut targets) {
            if shapes_the_hand && !joint.is_wrist {
                target.get_or_insert(joint.neutral);
            }
        }
        Ok(targets)
    }

    fn bend_digit(&self, digit: &Digit, bend: f64, targets: &mut Targets) -> Result<()> {
        let fully_bent = if bend < 0.0 {
            &digit.extended
        } else {
            &digit.flexed
        };
        for (name, &full) in fully_bent {
            let index = self.index_of(name, full)?;
            let joint = &self.joints[index];
            let angle = joint.neutral + (full - joint.neutral) * bend.abs();
            targets[index] = Some(joint.clamp(angle));
        }
        Ok(())
    }
}
