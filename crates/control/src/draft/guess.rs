//! Guesses a profile from the names and the limits of a URDF's joints.

use semg_base::error::{Context, Result};
use semg_base::names;

use super::urdf::UrdfJoint;
use crate::hand::Hand;
use crate::profile::{JointSettings, Output, Pose, Profile};

const DESCRIPTION: &str =
    "Drafted from a URDF. Check each pose in simulation before it moves a real hand";
/// A draft errs on the slow side.
const DRAFT_SPEED_RAD_S: f64 = 1.5;
/// A drafted pose stops this far along the way to a limit.
const DRAFT_REACH: f64 = 0.8;
/// Angles are rounded to four decimals.
const STEPS_PER_RAD: f64 = 1e4;
/// Limits whose sum is less than this share of the range lie evenly about zero.
const EVEN_SHARE: f64 = 0.1;
/// How makers spell each digit. `middle` comes last, because `index_middle_joint` is the index
/// finger's.
const SPELLINGS: [(&str, &[&str]); 5] = [
    ("thumb", &["thumb", "thj"]),
    ("index", &["index", "ffj"]),
    ("ring", &["ring", "rfj"]),
    ("little", &["little", "pinky", "pinkie", "lfj"]),
    ("middle", &["middle", "mfj"]),
];

/// What a joint seems to be for.
#[derive(PartialEq)]
enum Role {
    Wrist,
    Spreads,
    Bends(&'static str),
    Unknown,
}

/// Gives a profile with the URDF's joints and limits and with guessed poses, and notes on what
/// could not be guessed.
pub fn draft(joints: &[UrdfJoint]) -> Result<(Profile, Vec<String>)> {
    let mut profile = Profile {
        description: DESCRIPTION.into(),
        output: Some(Output::default()),
        ..Profile::default()
    };
    let mut unplaced = Vec::new();
    let mut closed = Pose::new();
    for joint in joints.iter().filter(|joint| joint.lower < joint.upper) {
        let role = role_of(joint);
        match role {
            Role::Wrist => add_wrist_poses(joint, &mut profile),
            Role::Spreads => unplaced.push(&joint.name),
            Role::Bends(digit) => {
                let bending = bending_of(joint);
                let digit = profile.digits.entry(digit.into()).or_default();
                digit.flexed.insert(joint.name.clone(), bending.flexed);
                digit.extended.insert(joint.name.clone(), bending.extended);
            }
            Role::Unknown => {
                closed.insert(joint.name.clone(), bending_of(joint).flexed);
                unplaced.push(&joint.name);
            }
        }
        profile.joints.push(settings_of(joint, role == Role::Wrist));
    }
    if profile.digits.is_empty() {
        profile.poses.insert("hand_open".into(), Pose::new());
        profile.poses.insert("hand_close".into(), closed);
    }
    Hand::new(profile.clone()).at("the draft")?;
    let mut notes = Vec::new();
    if !unplaced.is_empty() {
        notes.push(format!(
            "these bend no digit, as far as their names and limits tell: {}",
            names::list(unplaced)
        ));
    }
    Ok((profile, notes))
}

fn mentions(text: &str, words: &[&str]) -> bool {
    let text = text.to_lowercase();
    words.iter().any(|word| text.contains(word))
}

fn digit_in(text: &str) -> Option<&'static str> {
    let (digit, _) = SPELLINGS.iter().find(|(_, words)| mentions(text, words))?;
    Some(digit)
}

fn role_of(joint: &UrdfJoint) -> Role {
    let digit = digit_in(&joint.name).or_else(|| digit_in(&joint.child_link));
    if digit.is_none() && mentions(&joint.name, &["wrist", "wrj", "forearm", "pronat"]) {
        return Role::Wrist;
    }
    let is_even = (joint.upper + joint.lower).abs() < EVEN_SHARE * (joint.upper - joint.lower);
    let abducts = digit != Some("thumb") && mentions(&joint.name, &["abd", "spread"]);
    if is_even || abducts {
        return Role::Spreads;
    }
    digit.map_or(Role::Unknown, Role::Bends)
}

fn neutral_of(joint: &UrdfJoint) -> f64 {
    0.0_f64.clamp(joint.lower, joint.upper)
}

fn angle_towards(joint: &UrdfJoint, limit: f64) -> f64 {
    let neutral = neutral_of(joint);
    let angle = neutral + (limit - neutral) * DRAFT_REACH;
    let rounded = (angle * STEPS_PER_RAD).round() / STEPS_PER_RAD;
    rounded.clamp(joint.lower, joint.upper)
}

struct Bending {
    flexed: f64,
    extended: f64,
}

/// A joint is taken to flex towards its further limit.
fn bending_of(joint: &UrdfJoint) -> Bending {
    let neutral = neutral_of(joint);
    let up = angle_towards(joint, joint.upper);
    let down = angle_towards(joint, joint.lower);
    if joint.upper - neutral >= neutral - joint.lower {
        Bending {
            flexed: up,
            extended: down,
        }
    } else {
        Bending {
            flexed: down,
            extended: up,
        }
    }
}

/// The first joint that seems to make a movement keeps it.
fn add_wrist_poses(joint: &UrdfJoint, profile: &mut Profile) {
    let opposites = if mentions(&joint.name, &["rot", "roll", "pronat"]) {
        ["pronation", "supination"]
    } else if mentions(&joint.name, &["dev", "yaw", "rad", "uln"]) {
        ["wrist_radial", "wrist_ulnar"]
    } else {
        ["wrist_flexion", "wrist_extension"]
    };
    for (movement, limit) in opposites.into_iter().zip([joint.upper, joint.lower]) {
        let pose = Pose::from([(joint.name.clone(), angle_towards(joint, limit))]);
        profile.poses.entry(movement.into()).or_insert(pose);
    }
}

fn settings_of(joint: &UrdfJoint, is_wrist: bool) -> JointSettings {
    let speed = joint.speed.unwrap_or(DRAFT_SPEED_RAD_S);
    JointSettings {
        name: joint.name.clone(),
        lower: joint.lower,
        upper: joint.upper,
        neutral: None,
        max_speed_rad_s: Some(speed.min(DRAFT_SPEED_RAD_S)),
        max_acceleration_rad_s2: None,
        max_lead_rad: None,
        wrist: is_wrist,
    }
}
