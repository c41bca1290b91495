//! Turns a command into a target for each joint. It knows movements, modes and effort, and enforces
//! no limit: that is the envelope's job.

use semg_base::names::{HOLD, REST};

use super::envelope::{Envelope, Target};
use super::hand::Hand;
use super::poses::Targets;

/// The share of the speed that is left at no effort, so that a gentle movement still arrives.
const LEAST_SPEED_SHARE: f64 = 0.2;
/// A joint with a short way is slowed no further than this, so that it can still make up a setback.
const LEAST_PACE: f64 = 0.1;
/// Rest has no effort of its own, so the hand relaxes as though with this one.
const RELAXING_EFFORT: f64 = 0.5;
/// This keeps the paces finite when no joint has a way to go.
const SHORTEST_TRAVEL_S: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Mode {
    /// Towards the pose, at a speed set by the effort.
    Proportional,
    /// Towards the pose, at full speed.
    FixedSpeed,
    /// One step towards the pose for each decision.
    Step,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum OnRest {
    /// The joints stay where they are.
    Hold,
    /// Every joint returns to neutral.
    Relax,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PolicySettings {
    pub mode: Mode,
    pub on_rest: OnRest,
    pub step_rad: f64,
}

impl Default for PolicySettings {
    fn default() -> Self {
        Self {
            mode: Mode::Proportional,
            on_rest: OnRest::Hold,
            step_rad: 0.05,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Policy {
    pub settings: PolicySettings,
    /// The command that is being carried out.
    command: Option<String>,
    /// Each joint's share of its speed, such that all arrive together.
    paces: Vec<f64>,
    targets: Vec<Option<Target>>,
}

impl Policy {
    pub fn new(hand: &Hand, settings: PolicySettings) -> Self {
        let count = hand.joints.len();
        Self {
            settings,
            command: None,
            paces: vec![1.0; count],
            targets: vec![None; count],
        }
    }

    /// Makes the next command start afresh, as after a stop.
    pub fn reset(&mut self) {
        self.command = None;
    }

    /// The targets for a command, from where the envelope has the joints. None if the hand has no
    /// pose for it.
    pub fn targets(
        &mut self,
        hand: &Hand,
        command: &str,
        effort: f64,
        envelope: &Envelope,
    ) -> Option<&[Option<Target>]> {
        let pose = self.pose(hand, command)?;
        if self.command.as_deref() != Some(command) {
            self.command = Some(command.to_owned());
            self.paces = paces(&pose, envelope);
            self.targets.fill(None);
        }
        let effort = if command == REST {
            RELAXING_EFFORT
        } else {
            effort.clamp(0.0, 1.0)
        };
        for (joint, position) in pose.into_iter().enumerate() {
            self.targets[joint] =
                position.map(|position| self.target(joint, position, effort, envelope));
        }
        Some(&self.targets)
    }

    fn pose(&self, hand: &Hand, command: &str) -> Option<Targets> {
        match command {
            REST if self.settings.on_rest == OnRest::Relax => {
                let neutral = hand.joints.iter().map(|joint| Some(joint.neutral));
                Some(neutral.collect())
            }
            REST | HOLD => Some(vec![None; hand.joints.len()]),
            movement => hand.pose(movement),
        }
    }

    fn target(&self, joint: usize, position: f64, effort: f64, envelope: &Envelope) -> Target {
        match self.settings.mode {
            Mode::Proportional => Target {
                position,
                speed_share: speed_share(effort) * self.paces[joint],
            },
            Mode::FixedSpeed => Target {
                position,
                speed_share: self.paces[joint],
            },
            Mode::Step => {
                // Steps add up, but never run ahead of the joint by more than one.
                let step = self.settings.step_rad;
                let here = envelope.motions()[joint].position;
                let last = self.targets[joint].map_or(here, |target| target.position);
                let from = last.clamp(here - step, here + step);
                Target {
                    position: position.clamp(from - step, from + step),
                    speed_share: 1.0,
                }
            }
        }
    }
}

/// The share of the top speed that an effort from 0 to 1 asks for.
pub fn speed_share(effort: f64) -> f64 {
    LEAST_SPEED_SHARE + (1.0 - LEAST_SPEED_SHARE) * effort
}

/// Each joint's share of its speed, such that all reach `pose` together.
pub fn paces(pose: &Targets, envelope: &Envelope) -> Vec<f64> {
    let mut durations = vec![0.0; pose.len()];
    for (joint, position) in pose.iter().enumerate() {
        if let Some(position) = position {
            durations[joint] = envelope.travel_s(joint, *position);
        }
    }
    let longest = durations.iter().copied().fold(SHORTEST_TRAVEL_S, f64::max);
    durations
        .iter()
        .map(|duration| (duration / longest).max(LEAST_PACE))
        .collect()
}
