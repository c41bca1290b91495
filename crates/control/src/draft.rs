//! A lab's own URDF: a first profile from it, and whether a profile agrees with it.

use std::f64::consts::PI;
use std::path::Path;

use semg_base::error::{Context, Result, ensure, error};
use semg_base::limits::MAX_SETTINGS_BYTES;
use semg_base::{files, names, xml};

use super::hand::Hand;
use super::movements::DIGITS;
use super::profile::{JointSettings, Output, Pose, Profile};

/// A draft errs on the slow side.
const DRAFT_SPEED_RAD_S: f64 = 1.5;
/// A drafted pose stops this far along the way to a limit.
const DRAFT_REACH: f64 = 0.8;
/// How makers spell each digit.
const SPELLINGS: [&[&str]; 5] = [
    &["thumb", "thj"],
    &["index", "ffj"],
    &["middle", "mfj"],
    &["ring", "rfj"],
    &["little", "pinky", "pinkie", "lfj"],
];

/// A joint that can be commanded: neither fixed nor a mimic.
pub struct UrdfJoint {
    name: String,
    child: String,
    range: [f64; 2],
    speed: Option<f64>,
}

pub fn read_urdf(path: &Path) -> Result<Vec<UrdfJoint>> {
    let text = files::read_text(path, 8 * MAX_SETTINGS_BYTES)?;
    let joints = || {
        let document = xml::parse(&text)?;
        let robot = document.root_element();
        ensure!(
            robot.has_tag_name("robot"),
            "its root is <{}>; expected <robot>",
            robot.tag_name().name()
        );
        let is_xacro = text.contains("${")
            || robot.descendants().any(|node| {
                node.tag_name()
                    .namespace()
                    .is_some_and(|space| space.contains("xacro"))
            });
        ensure!(
            !is_xacro,
            "it is xacro; expand it first, with: xacro FILE > hand.urdf"
        );
        let moves = |joint: &roxmltree::Node| {
            matches!(
                joint.attribute("type"),
                Some("revolute" | "prismatic" | "continuous")
            )
        };
        let commanded = robot.children().filter(|node| {
            node.has_tag_name("joint") && moves(node) && xml::child(*node, "mimic").is_none()
        });
        let joints: Vec<UrdfJoint> = commanded.map(joint).collect::<Result<_>>()?;
        ensure!(!joints.is_empty(), "it has no joint that moves");
        Ok(joints)
    };
    joints().in_file(path)
}

fn joint(node: roxmltree::Node) -> Result<UrdfJoint> {
    let name = node.attribute("name").unwrap_or_default();
    let limit = |key: &str| {
        let text = xml::child(node, "limit").and_then(|limit| limit.attribute(key));
        text.map(|text| {
            text.trim()
                .parse::<f64>()
                .map_err(|_| error!("joint `{name}`: `{key}` is `{text}`; expected a number"))
        })
        .transpose()
    };
    let endless = if node.attribute("type") == Some("continuous") {
        PI
    } else {
        0.0
    };
    Ok(UrdfJoint {
        name: name.into(),
        child: xml::child(node, "child")
            .and_then(|child| child.attribute("link"))
            .unwrap_or_default()
            .into(),
        range: [
            limit("lower")?.unwrap_or(-endless),
            limit("upper")?.unwrap_or(endless),
        ],
        speed: limit("velocity")?.filter(|speed| *speed > 0.0),
    })
}

/// A profile with the URDF's joints and limits, and poses guessed from their names; and what could
/// not be guessed.
pub fn draft(joints: &[UrdfJoint]) -> Result<(Profile, Vec<String>)> {
    let description =
        "Drafted from a URDF. Check each pose in simulation before it moves a real hand".into();
    let mut profile = Profile {
        description,
        output: Some(Output::default()),
        ..Profile::default()
    };
    let (mut unplaced, mut closed) = (Vec::new(), Pose::new());
    for UrdfJoint {
        name,
        child,
        range: [lower, upper],
        speed,
    } in joints
        .iter()
        .filter(|joint| joint.range[0] < joint.range[1])
    {
        let says = |text: &str, words: &[&str]| {
            words.iter().any(|word| text.to_lowercase().contains(word))
        };
        // `index_middle_joint` is the index finger's, and `ring_middle_joint` the ring finger's.
        let digit = [name, child].into_iter().find_map(|text| {
            [0, 1, 3, 4, 2]
                .into_iter()
                .find(|&digit| says(text, SPELLINGS[digit]))
        });
        let (neutral, wrist) = (
            0.0_f64.clamp(*lower, *upper),
            digit.is_none() && says(name, &["wrist", "wrj", "forearm", "pronat"]),
        );
        let toward = |limit: f64| {
            (((neutral + (limit - neutral) * DRAFT_REACH) * 1e4).round() / 1e4)
                .clamp(*lower, *upper)
        };
        let [far, near] = if upper - neutral >= neutral - lower {
            [*upper, *lower]
        } else {
            [*lower, *upper]
        };
        let spreads = (upper + lower).abs() < 0.1 * (upper - lower)
            || (digit != Some(0) && says(name, &["abd", "spread"]));
        match digit {
            _ if wrist => {
                let (sideways, turning) = (
                    says(name, &["dev", "yaw", "rad", "uln"]),
                    says(name, &["rot", "roll", "pronat"]),
                );
                let pair = if turning {
                    ["pronation", "supination"]
                } else if sideways {
                    ["wrist_radial", "wrist_ulnar"]
                } else {
                    ["wrist_flexion", "wrist_extension"]
                };
                for (movement, limit) in pair.into_iter().zip([*upper, *lower]) {
                    profile
                        .poses
                        .entry(movement.into())
                        .or_insert_with(|| Pose::from([(name.clone(), toward(limit))]));
                }
            }
            _ if spreads => unplaced.push(name),
            Some(digit) => {
                let digit = profile.digits.entry(DIGITS[digit].into()).or_default();
                digit.flexed.insert(name.clone(), toward(far));
                digit.extended.insert(name.clone(), toward(near));
            }
            None => {
                _ = (
                    closed.insert(name.clone(), toward(far)),
                    unplaced.push(name),
                )
            }
        }
        let max_speed_rad_s =
            Some(speed.map_or(DRAFT_SPEED_RAD_S, |speed| speed.min(DRAFT_SPEED_RAD_S)));
        profile.joints.push(JointSettings {
            name: name.clone(),
            lower: *lower,
            upper: *upper,
            neutral: None,
            max_speed_rad_s,
            max_acceleration_rad_s2: None,
            max_lead_rad: None,
            wrist,
        });
    }
    if profile.digits.is_empty() {
        profile.poses.extend([
            ("hand_open".into(), Pose::new()),
            ("hand_close".into(), closed),
        ]);
    }
    Hand::new(profile.clone()).at("the draft")?;
    let note = (!unplaced.is_empty()).then(|| {
        format!(
            "these bend no digit, as far as their names and limits tell: {}",
            names::list(unplaced)
        )
    });
    Ok((profile, Vec::from_iter(note)))
}

/// Refuses a profile that names a joint which the URDF cannot be commanded on, or that allows more
/// than the URDF does.
pub fn check_against(hand: &Hand, joints: &[UrdfJoint]) -> Result<()> {
    for own in &hand.joints {
        let Some(UrdfJoint {
            name,
            range: [lower, upper],
            speed,
            ..
        }) = joints.iter().find(|joint| joint.name == own.name)
        else {
            return Err(names::unknown(
                "joint",
                &own.name,
                joints.iter().map(|joint| &joint.name),
            ));
        };
        let (from, to, speed) = (own.lower, own.upper, speed.unwrap_or(f64::MAX));
        ensure!(
            from >= lower - 1e-6 && to <= upper + 1e-6,
            "the profile lets `{name}` go from {from} to {to}; the URDF, from {lower} to {upper}"
        );
        ensure!(
            own.max_speed <= speed + 1e-6,
            "the profile lets `{name}` move at {} rad/s; the URDF, at {speed}",
            own.max_speed
        );
    }
    Ok(())
}
