//! One joint of a hand, with limits that have been checked.

use semg_base::error::{Result, bail, ensure, within};
use serde::Serialize;

use super::profile::{JointSettings, Profile};

/// Every joint must be able to stop from its top speed in this time.
const LONGEST_STOP_S: f64 = 0.08;
const DEFAULT_MAX_LEAD_RAD: f64 = 0.35;
/// No real position, speed or lead lies outside these sizes.
const SMALLEST: f64 = 1e-4;
const LARGEST: f64 = 1e4;
const LARGEST_ACCELERATION_RAD_S2: f64 = 1e7;
/// A user who types the needed acceleration may round it down to this share.
const ROUNDED_SHARE: f64 = 0.999;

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

impl Joint {
    /// A limit that the joint's `settings` lack is taken from the `profile` of the whole hand.
    pub(crate) fn new(settings: &JointSettings, profile: &Profile) -> Result<Self> {
        let name = settings.name.clone();
        ensure!(
            !name.is_empty() && !name.contains(char::is_control),
            "the name is empty or has a control character"
        );

        let JointSettings { lower, upper, .. } = *settings;
        within("lower", lower, -LARGEST, LARGEST)?;
        within("upper", upper, -LARGEST, LARGEST)?;
        ensure!(
            lower < upper,
            "`lower` is {lower}; expected less than `upper`, {upper}"
        );
        let neutral = settings.neutral.unwrap_or(0.0_f64.clamp(lower, upper));
        within("neutral", neutral, lower, upper)?;

        let Some(max_speed) = settings.max_speed_rad_s.or(profile.max_speed_rad_s) else {
            bail!("expected a `max_speed_rad_s`, its own or the hand's")
        };
        within("max_speed_rad_s", max_speed, SMALLEST, LARGEST)?;
        let acceleration = settings
            .max_acceleration_rad_s2
            .or(profile.max_acceleration_rad_s2);
        let max_acceleration = checked_acceleration(acceleration, max_speed)?;
        let lead = settings.max_lead_rad.or(profile.max_lead_rad);
        let max_lead = lead.unwrap_or(DEFAULT_MAX_LEAD_RAD);
        within("max_lead_rad", max_lead, SMALLEST, LARGEST)?;

        Ok(Self {
            name,
            lower,
            upper,
            neutral,
            max_speed,
            max_acceleration,
            max_lead,
            is_wrist: settings.wrist,
        })
    }

    /// The position within the limits that is nearest to `position`.
    pub(crate) fn clamp(&self, position: f64) -> f64 {
        position.clamp(self.lower, self.upper)
    }

    /// Does the same with the limits widened, where need be, to take in `included`.
    pub(crate) fn clamp_including(&self, position: f64, included: f64) -> f64 {
        position.clamp(self.lower.min(included), self.upper.max(included))
    }
}

fn checked_acceleration(given: Option<f64>, max_speed: f64) -> Result<f64> {
    let needed = max_speed / LONGEST_STOP_S;
    let acceleration = given.unwrap_or(needed);
    ensure!(
        (needed * ROUNDED_SHARE..LARGEST_ACCELERATION_RAD_S2).contains(&acceleration),
        "`max_acceleration_rad_s2` is {acceleration}; expected at least {needed}, \
         to stop from {max_speed} rad/s in {LONGEST_STOP_S} s"
    );
    Ok(acceleration)
}
