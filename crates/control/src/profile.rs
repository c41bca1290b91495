//! The keys of a hand profile.

use indexmap::IndexMap;
use semg_base::yaml::is_default;
use serde::{Deserialize, Serialize};

/// Values by the name of a joint, in radians, or of a digit, from -1 to 1.
pub type Pose = IndexMap<String, f64>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    #[serde(skip_serializing_if = "is_default")]
    pub description: String,
    /// A built-in hand that gives whatever this profile does not.
    #[serde(skip_serializing_if = "is_default")]
    pub based_on: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub side: Option<Side>,
    #[serde(skip_serializing_if = "is_default")]
    pub output: Option<Output>,
    #[serde(skip_serializing_if = "is_default")]
    pub joint_states_topic: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_speed_rad_s: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_acceleration_rad_s2: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_lead_rad: Option<f64>,
    pub joints: Vec<JointSettings>,
    pub digits: IndexMap<String, Digit>,
    pub poses: IndexMap<String, Pose>,
    #[serde(skip_serializing_if = "is_default")]
    pub targets: IndexMap<String, MappingSettings>,
}

/// How one of a regressor's estimates moves the hand.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MappingSettings {
    /// Each joint's angle at the two ends of `range`.
    pub joints: IndexMap<String, [f64; 2]>,
    /// In place of `joints`: the pose at the top of `range`. Its opposite lies below `zero`.
    pub movement: Option<String>,
    pub control: Control,
    /// By default, it is the range that the target had in training.
    pub range: Option<[f64; 2]>,
    /// The value that means no effort. By default, it is what lies nearest to 0 within `range`.
    pub zero: Option<f64>,
    pub dead_band: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    /// The estimate says where the joints should be.
    #[default]
    Position,
    /// It says how fast they should go, and which way.
    Speed,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    #[default]
    Right,
    Left,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Output {
    #[serde(rename = "type")]
    pub kind: OutputKind,
    pub topic: String,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            kind: OutputKind::JointTrajectory,
            topic: "hand/joint_trajectory".into(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OutputKind {
    #[serde(alias = "JointTrajectory")]
    JointTrajectory,
    #[serde(alias = "Float64MultiArray")]
    Float64MultiArray,
    #[serde(alias = "JointState")]
    JointState,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JointSettings {
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    /// By default, what is nearest to zero.
    #[serde(skip_serializing_if = "is_default")]
    pub neutral: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_speed_rad_s: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_acceleration_rad_s2: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub max_lead_rad: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub wrist: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Digit {
    pub flexed: Pose,
    /// A joint that is not named extends no further than its neutral.
    #[serde(default, skip_serializing_if = "is_default")]
    pub extended: Pose,
}

impl Profile {
    /// Digits, poses and targets are added to those of `base`; anything else that is given replaces its own.
    pub fn over(self, base: Self) -> Self {
        Self {
            description: self.description,
            based_on: None,
            side: self.side.or(base.side),
            output: self.output.or(base.output),
            joint_states_topic: self.joint_states_topic.or(base.joint_states_topic),
            max_speed_rad_s: self.max_speed_rad_s.or(base.max_speed_rad_s),
            max_acceleration_rad_s2: self
                .max_acceleration_rad_s2
                .or(base.max_acceleration_rad_s2),
            max_lead_rad: self.max_lead_rad.or(base.max_lead_rad),
            joints: if self.joints.is_empty() {
                base.joints
            } else {
                self.joints
            },
            digits: base.digits.into_iter().chain(self.digits).collect(),
            poses: base.poses.into_iter().chain(self.poses).collect(),
            targets: base.targets.into_iter().chain(self.targets).collect(),
        }
    }
}
