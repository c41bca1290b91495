//! A checked hand profile: its joints, and where each movement takes them.

use std::path::Path;

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::names::{self, REST};
use semg_base::{combinations, yaml};

use super::joint::Joint;
use super::mapping::{self, Mapping};
use super::poses::{self, Targets};
use super::profile::{Output, Profile, Side};
use super::{built_in, combination};

const MAX_JOINTS: usize = 256;
const DEFAULT_JOINT_STATES_TOPIC: &str = "joint_states";

#[derive(Debug, Clone, PartialEq)]
pub struct Hand {
    pub description: String,
    pub side: Side,
    pub output: Output,
    pub joint_states_topic: String,
    pub joints: Vec<Joint>,
    /// Every movement that it can make.
    pub poses: IndexMap<String, Targets>,
    /// The estimates that its profile maps to joints.
    pub mappings: IndexMap<String, Mapping>,
}

impl Hand {
    /// Gives the built-in hand of this name, or else reads the file.
    pub fn find(name: &str) -> Result<Self> {
        let path = Path::new(name);
        if built_in::text(name).is_none() && (path.exists() || name.contains(['/', '.'])) {
            return Self::new(yaml::read(path)?).in_file(path);
        }
        Self::new(built_in::profile(name)?)
    }

    pub(super) fn new(profile: Profile) -> Result<Self> {
        let profile = built_in::with_base(profile)?;
        let joints = checked_joints(&profile)?;
        let output = profile.output.clone().unwrap_or_default();
        check_topic(&output.topic)?;
        let joint_states_topic = profile
            .joint_states_topic
            .as_deref()
            .unwrap_or(DEFAULT_JOINT_STATES_TOPIC);
        check_topic(joint_states_topic)?;
        let mut hand = Self {
            poses: poses::resolve(&profile, &joints)?,
            mappings: IndexMap::new(),
            description: profile.description,
            side: profile.side.unwrap_or_default(),
            output,
            joint_states_topic: joint_states_topic.to_owned(),
            joints,
        };
        hand.mappings = mapping::resolve(&profile.targets, &hand)?;
        Ok(hand)
    }

    pub fn joint_names(&self) -> impl Iterator<Item = &str> {
        self.joints.iter().map(|joint| joint.name.as_str())
    }

    pub fn can_make(&self, movement: &str) -> bool {
        movement == REST || self.pose(movement).is_some()
    }

    /// Movements that are made at once need no pose of their own, but may have one.
    pub fn pose(&self, movement: &str) -> Option<Targets> {
        match combinations::find(movement, self.poses.keys()) {
            Some(name) => self.poses.get(name).cloned(),
            None => combination::merged(self, &combinations::parts(movement)).ok(),
        }
    }

    /// How an estimate moves it. One that cues gave needs no line in the profile.
    pub fn mapping(&self, target: &str) -> Option<Mapping> {
        let mut mappings = self.mappings.iter();
        let in_any_case = mappings.find(|(name, _)| name.eq_ignore_ascii_case(target));
        let given = self
            .mappings
            .get(target)
            .or(in_any_case.map(|(_, mapping)| mapping));
        given
            .cloned()
            .or_else(|| Mapping::of_cued_target(target, self))
    }
}

fn checked_joints(profile: &Profile) -> Result<Vec<Joint>> {
    let count = profile.joints.len();
    ensure!(
        (1..=MAX_JOINTS).contains(&count),
        "{count} `joints`; expected 1 to {MAX_JOINTS}"
    );
    let mut joints = Vec::new();
    for settings in &profile.joints {
        let joint = Joint::new(settings, profile).at(format_args!("joint `{}`", settings.name))?;
        joints.push(joint);
    }
    if let Some(name) = names::repeated(joints.iter().map(|joint| &joint.name)) {
        bail!("the joint `{name}` stands twice");
    }
    Ok(joints)
}

fn check_topic(topic: &str) -> Result<()> {
    let relative = topic.strip_prefix('/').unwrap_or(topic);
    ensure!(
        relative.split('/').all(is_topic_word),
        "`{topic}` is no topic name; expected words joined by `/`"
    );
    Ok(())
}

fn is_topic_word(word: &str) -> bool {
    let starts_well = word.starts_with(|first: char| !first.is_ascii_digit());
    starts_well
        && word
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}
