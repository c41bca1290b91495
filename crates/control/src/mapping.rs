//! How a regressor's estimate moves a hand's joints, as its profile says.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::{axes, names};

use super::hand::Hand;
use super::poses::Targets;
use super::profile::{Control, MappingSettings};

/// A speed's dead band is wider than a position's, since what passes it adds up.
const POSITION_DEAD_BAND: f64 = 0.02;
pub const CUED_DEAD_BAND: f64 = 0.15;
const LARGEST_VALUE: f64 = 1e30;

/// What is left of a `drive` from −1 to 1 beyond a dead band, stretched to that range again.
pub fn beyond_dead_band(drive: f64, dead_band: f64) -> f64 {
    let size = (drive.abs().min(1.0) - dead_band).max(0.0) / (1.0 - dead_band);
    size.copysign(drive)
}

#[derive(Debug, Clone, PartialEq)]
pub struct Mapping {
    pub control: Control,
    pub dead_band: f64,
    range: Option<[f64; 2]>,
    zero: Option<f64>,
    /// The poses at the bottom and the top of the range.
    low: Targets,
    high: Targets,
    /// A movement passes through this pose at `zero`. Joints go straight from one end to the other.
    neutral: Option<Vec<f64>>,
}

pub fn resolve(
    given: &IndexMap<String, MappingSettings>,
    hand: &Hand,
) -> Result<IndexMap<String, Mapping>> {
    let mut mappings = IndexMap::<String, Mapping>::new();
    for (name, settings) in given {
        let mapping = Mapping::new(settings, hand).at(format_args!("target `{name}`"))?;
        for (other_name, other) in &mappings {
            if let Some(joint) = mapping.joint_in_dispute(other) {
                bail!(
                    "the targets `{other_name}` and `{name}` both move `{}`; \
                     only speeds can share a joint",
                    hand.joints[joint].name
                );
            }
        }
        mappings.insert(name.clone(), mapping);
    }
    Ok(mappings)
}

impl Mapping {
    fn new(settings: &MappingSettings, hand: &Hand) -> Result<Self> {
        let usual_dead_band = match settings.control {
            Control::Position => POSITION_DEAD_BAND,
            Control::Speed => CUED_DEAD_BAND,
        };
        let mut mapping = Self {
            control: settings.control,
            dead_band: settings.dead_band.unwrap_or(usual_dead_band),
            range: settings.range,
            zero: settings.zero,
            low: vec![None; hand.joints.len()],
            high: vec![None; hand.joints.len()],
            neutral: None,
        };
        mapping.check_numbers()?;
        match (&settings.movement, settings.joints.is_empty()) {
            (Some(movement), true) => mapping.take_movement(movement, hand)?,
            (None, false) => mapping.take_joints(&settings.joints, hand)?,
            _ => bail!("expected either `joints` or `movement`"),
        }
        Ok(mapping)
    }

    /// The effort that a cue asked for sets the speed of that movement, or of its opposite.
    pub fn of_cued_target(target: &str, hand: &Hand) -> Option<Self> {
        let axis = axes::axis_of_target(target)?;
        let settings = MappingSettings {
            movement: Some(axis.to_owned()),
            control: Control::Speed,
            range: Some([-1.0, 1.0]),
            ..MappingSettings::default()
        };
        Self::new(&settings, hand).ok()
    }

    fn check_numbers(&self) -> Result<()> {
        within("dead_band", self.dead_band, 0.0, 0.9)?;
        let [bottom, top] = self.range.unwrap_or([-LARGEST_VALUE, LARGEST_VALUE]);
        ensure!(
            -LARGEST_VALUE <= bottom && bottom < top && top <= LARGEST_VALUE,
            "`range` is [{bottom}, {top}]; expected two rising values"
        );
        within("zero", self.zero.unwrap_or(bottom), bottom, top)
    }

    fn take_joints(&mut self, joints: &IndexMap<String, [f64; 2]>, hand: &Hand) -> Result<()> {
        for (name, &[low, high]) in joints {
            let Some(at) = hand.joint_names().position(|known| known == name) else {
                return Err(names::unknown("joint", name, hand.joint_names()));
            };
            for angle in [low, high] {
                within(name, angle, hand.joints[at].lower, hand.joints[at].upper)?;
            }
            self.low[at] = Some(low);
            self.high[at] = Some(high);
        }
        Ok(())
    }

    fn take_movement(&mut self, movement: &str, hand: &Hand) -> Result<()> {
        let Some(pose) = hand.pose(movement) else {
            return Err(names::unknown("movement", movement, hand.poses.keys()));
        };
        self.high = pose;
        if let Some(opposite) = axes::opposite_of(movement).and_then(|name| hand.pose(&name)) {
            self.low = opposite;
        }
        // A pose of one finger also straightens the others, which other targets may move.
        for (at, joint) in hand.joints.iter().enumerate() {
            let ends = [self.low[at], self.high[at]];
            if ends.iter().flatten().all(|end| *end == joint.neutral) {
                self.low[at] = None;
                self.high[at] = None;
            }
        }
        self.neutral = Some(hand.joints.iter().map(|joint| joint.neutral).collect());
        Ok(())
    }

    fn moves(&self, joint: usize) -> bool {
        self.low[joint].or(self.high[joint]).is_some()
    }

    fn joint_in_dispute(&self, other: &Self) -> Option<usize> {
        if self.control == Control::Speed && other.control == Control::Speed {
            return None;
        }
        (0..self.low.len()).find(|&joint| self.moves(joint) && other.moves(joint))
    }

    /// The range in use, given the one that the target had in training. None if that is empty.
    pub fn range(&self, trained: [f64; 2]) -> Option<[f64; 2]> {
        let [bottom, top] = self.range.unwrap_or(trained);
        (bottom < top).then_some([bottom, top])
    }

    /// A value as a share of the way from `zero` to an end of the range, from −1 to 1.
    pub fn drive(&self, value: f64, [bottom, top]: [f64; 2]) -> f64 {
        let zero = self.zero.unwrap_or(0.0).clamp(bottom, top);
        let offset = value.clamp(bottom, top) - zero;
        if offset > 0.0 {
            offset / (top - zero)
        } else if offset < 0.0 {
            offset / (zero - bottom)
        } else {
            0.0
        }
    }

    /// The pose that a `drive` heads for.
    pub fn end(&self, drive: f64) -> &Targets {
        if drive < 0.0 { &self.low } else { &self.high }
    }

    /// Where a joint is at this value, if the mapping moves it.
    pub fn position(&self, joint: usize, value: f64, range: [f64; 2]) -> Option<f64> {
        let Some(neutral) = &self.neutral else {
            let [bottom, top] = range;
            let share = ((value - bottom) / (top - bottom)).clamp(0.0, 1.0);
            return Some(self.low[joint]? * (1.0 - share) + self.high[joint]? * share);
        };
        let drive = self.drive(value, range);
        let end = self.end(drive)[joint].unwrap_or(neutral[joint]);
        let position = neutral[joint] + drive.abs() * (end - neutral[joint]);
        self.moves(joint).then_some(position)
    }
}
