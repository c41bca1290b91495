//! A checked hand profile: its joints, and where each movement takes them.

use std::path::Path;

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::files::embedded;
use semg_base::names::{self, REST};
use semg_base::yaml;
use serde::Serialize;

use super::movements::{self, DIGITS};
use super::profile::{JointSettings, Output, Pose, Profile, Side};

/// Each name with its file's text.
pub const BUILT_IN_HANDS: [(&str, &str); 14] = embedded!("hands", ".yaml":
    "right", "left",
    "allegro", "allegro_left",
    "leap", "leap_left",
    "schunk_svh", "schunk_svh_left",
    "inspire_rh56", "inspire_rh56_left",
    "qb_softhand", "qb_softhand_left",
    "exo_glove", "exo_glove_left"
);
pub const DEFAULT_HAND: &str = "right";

/// Every joint must be able to stop from its top speed in this time.
pub const LONGEST_STOP_S: f64 = 0.08;
const DEFAULT_MAX_LEAD_RAD: f64 = 0.35;
const MAX_JOINTS: usize = 256;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Joint {
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    pub neutral: f64,
    #[serde(rename = "max_speed_rad_s")]
    pub max_speed: f64,
    #[serde(rename = "max_acceleration_rad_s2")]
    pub max_acceleration: f64,
    /// How far a command may be from the measured angle, which bounds the push of a blocked joint.
    #[serde(rename = "max_lead_rad")]
    pub max_lead: f64,
    #[serde(rename = "wrist")]
    pub is_wrist: bool,
}

/// For each joint, where it should go; None leaves it alone.
pub type Targets = Vec<Option<f64>>;

#[derive(Debug, Clone, PartialEq)]
pub struct Hand {
    pub description: String,
    pub side: Side,
    pub output: Output,
    pub joint_states_topic: String,
    pub joints: Vec<Joint>,
    /// Every movement that it can make.
    pub poses: IndexMap<String, Targets>,
}

fn built_in(name: &str) -> Result<Profile> {
    let Some((_, text)) = BUILT_IN_HANDS.iter().find(|(known, _)| *known == name) else {
        return Err(names::unknown(
            "hand",
            name,
            BUILT_IN_HANDS.map(|(known, _)| known),
        ));
    };
    with_base(yaml::parse(text)?)
}

fn with_base(profile: Profile) -> Result<Profile> {
    match profile.based_on.as_deref().map(built_in) {
        Some(base) => Ok(profile.over(base.at("based_on")?)),
        None => Ok(profile),
    }
}

impl Hand {
    /// A built-in hand by its name, or else a file.
    pub fn find(name: &str) -> Result<Self> {
        let path = Path::new(name);
        if BUILT_IN_HANDS.iter().all(|(known, _)| *known != name)
            && (path.exists() || name.contains(['/', '.']))
        {
            return Self::new(yaml::read(path)?).in_file(path);
        }
        Self::new(built_in(name)?)
    }

    pub(super) fn new(profile: Profile) -> Result<Self> {
        let profile = with_base(profile)?;
        ensure!(
            (1..=MAX_JOINTS).contains(&profile.joints.len()),
            "{} `joints`; expected 1 to {MAX_JOINTS}",
            profile.joints.len()
        );
        let joint = |joint: &JointSettings| {
            check_joint(joint, &profile).at(format_args!("joint `{}`", joint.name))
        };
        let joints: Vec<Joint> = profile.joints.iter().map(joint).collect::<Result<_>>()?;
        if let Some(name) = names::repeated(joints.iter().map(|joint| &joint.name)) {
            bail!("the joint `{name}` stands twice");
        }
        let mut hand = Self {
            description: profile.description.clone(),
            side: profile.side.unwrap_or_default(),
            output: profile.output.clone().unwrap_or_default(),
            joint_states_topic: profile
                .joint_states_topic
                .clone()
                .unwrap_or("joint_states".into()),
            joints,
            poses: IndexMap::new(),
        };
        [&hand.output.topic, &hand.joint_states_topic]
            .into_iter()
            .try_for_each(|topic| check_topic(topic))?;
        for (name, digit) in &profile.digits {
            if !DIGITS.contains(&name.as_str()) {
                return Err(names::unknown("digit", name, DIGITS));
            }
            for (joint, value) in digit.flexed.iter().chain(&digit.extended) {
                hand.position_of(joint, *value)
                    .at(format_args!("digit `{name}`"))?;
            }
        }
        for movement in movements::standard() {
            let Some(bends) = movements::bends(&movement) else {
                continue;
            };
            let (has, lacks): (Vec<_>, Vec<_>) = DIGITS
                .into_iter()
                .zip(bends)
                .filter(|(_, bend)| *bend != 0.0)
                .partition(|(digit, _)| profile.digits.contains_key(*digit));
            // A hand with fewer digits still opens, closes and points with those that it has.
            let needs_all = movement.starts_with("flex_")
                || movement.starts_with("extend_")
                || has.len() + lacks.len() < 4;
            if !has.is_empty() && (lacks.is_empty() || !needs_all) {
                let pose = has
                    .into_iter()
                    .map(|(digit, bend)| (digit.to_owned(), bend))
                    .collect();
                hand.poses
                    .insert(movement, hand.targets(&pose, &profile, false)?);
            }
        }
        for (movement, pose) in &profile.poses {
            names::check_movement(movement)?;
            ensure!(
                movement != REST,
                "`{REST}` takes no pose; set each joint's `neutral`, and `on_rest` on the commander"
            );
            hand.poses.insert(
                movement.clone(),
                hand.targets(pose, &profile, true)
                    .at(format_args!("pose `{movement}`"))?,
            );
        }
        ensure!(
            !hand.poses.is_empty(),
            "the hand can make no movement; expected `digits`, `poses` or both"
        );
        Ok(hand)
    }

    /// Where the joint stands among all, if it can take `value`.
    fn position_of(&self, name: &str, value: f64) -> Result<usize> {
        let Some(at) = self.joints.iter().position(|joint| joint.name == name) else {
            return Err(names::unknown("joint", name, self.joint_names()));
        };
        within(name, value, self.joints[at].lower, self.joints[at].upper).map(|()| at)
    }

    /// In a pose that the user `wrote`, a joint named like a digit is that joint.
    fn targets(&self, pose: &Pose, profile: &Profile, wrote: bool) -> Result<Targets> {
        let is_digit = |name: &str| {
            profile.digits.contains_key(name)
                && !(wrote && self.joint_names().any(|joint| joint == name))
        };
        let mut targets: Targets = vec![None; self.joints.len()];
        for (name, &bend) in pose.iter().filter(|(name, _)| is_digit(name)) {
            within(name, bend, -1.0, 1.0)?;
            let digit = &profile.digits[name];
            for (joint, &full) in if bend < 0.0 {
                &digit.extended
            } else {
                &digit.flexed
            } {
                let at = self.position_of(joint, full)?;
                let Joint {
                    neutral,
                    lower,
                    upper,
                    ..
                } = self.joints[at];
                targets[at] = Some((neutral + (full - neutral) * bend.abs()).clamp(lower, upper));
            }
        }
        for (joint, &value) in pose.iter().filter(|(name, _)| !is_digit(name)) {
            targets[self.position_of(joint, value)?] = Some(value);
        }
        // A movement of the fingers is a shape of the whole hand. One of the wrist moves only what
        // it names.
        let is_named_finger =
            |(joint, target): (&Joint, &Option<f64>)| !joint.is_wrist && target.is_some();
        if pose.is_empty()
            || pose.keys().any(|name| is_digit(name))
            || self.joints.iter().zip(&targets).any(is_named_finger)
        {
            for (joint, target) in self
                .joints
                .iter()
                .zip(&mut targets)
                .filter(|(joint, _)| !joint.is_wrist)
            {
                target.get_or_insert(joint.neutral);
            }
        }
        Ok(targets)
    }

    pub fn joint_names(&self) -> impl Iterator<Item = &str> {
        self.joints.iter().map(|joint| joint.name.as_str())
    }

    pub fn can_make(&self, movement: &str) -> bool {
        movement == REST || self.poses.contains_key(movement)
    }
}

fn check_joint(joint: &JointSettings, profile: &Profile) -> Result<Joint> {
    let JointSettings { lower, upper, .. } = *joint;
    ensure!(
        !joint.name.is_empty() && !joint.name.contains(char::is_control),
        "the name is empty or has a control character"
    );
    within("lower", lower, -1e4, 1e4).and(within("upper", upper, -1e4, 1e4))?;
    ensure!(
        lower < upper,
        "`lower` is {lower}; expected less than `upper`, {upper}"
    );
    let neutral = joint.neutral.unwrap_or(0.0_f64.clamp(lower, upper));
    within("neutral", neutral, lower, upper)?;
    let Some(max_speed) = joint.max_speed_rad_s.or(profile.max_speed_rad_s) else {
        bail!("expected a `max_speed_rad_s`, its own or the hand's")
    };
    within("max_speed_rad_s", max_speed, 1e-4, 1e4)?;
    let needed = max_speed / LONGEST_STOP_S;
    let max_acceleration = joint
        .max_acceleration_rad_s2
        .or(profile.max_acceleration_rad_s2)
        .unwrap_or(needed);
    ensure!(
        (needed * 0.999..1e7).contains(&max_acceleration),
        "`max_acceleration_rad_s2` is {max_acceleration}; expected at least {needed}, to stop from {max_speed} rad/s in {LONGEST_STOP_S} s"
    );
    let max_lead = joint
        .max_lead_rad
        .or(profile.max_lead_rad)
        .unwrap_or(DEFAULT_MAX_LEAD_RAD);
    within("max_lead_rad", max_lead, 1e-4, 1e4)?;
    Ok(Joint {
        name: joint.name.clone(),
        lower,
        upper,
        neutral,
        max_speed,
        max_acceleration,
        max_lead,
        is_wrist: joint.wrist,
    })
}

fn check_topic(topic: &str) -> Result<()> {
    let is_word = |word: &str| {
        word.starts_with(|first: char| !first.is_ascii_digit())
            && word
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    ensure!(
        topic
            .strip_prefix('/')
            .unwrap_or(topic)
            .split('/')
            .all(is_word),
        "`{topic}` is no topic name; expected words joined by `/`"
    );
    Ok(())
}
