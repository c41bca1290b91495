//! Takes intents and estimates through their policies and then the envelope. Times are in seconds.

use std::fmt;

use semg_base::names::{self, ESTIMATE, HOLD, REST};

use super::envelope::{Envelope, EnvelopeSettings, Point, Stop};
use super::following::{Follower, Value};
use super::hand::Hand;
use super::policy::{Policy, PolicySettings};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ControlSettings {
    pub policy: PolicySettings,
    pub envelope: EnvelopeSettings,
    pub starts_enabled: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Intent<'a> {
    pub command: &'a str,
    pub effort: f64,
    pub confidence: f64,
    /// From when its last sample was taken until now.
    pub age_s: f64,
    /// False for the `hold` of a decoder that has lost its electrodes.
    pub has_signal: bool,
}

/// A regressor's values for one window.
#[derive(Debug, Clone, Copy)]
pub struct Estimate<'a> {
    pub values: &'a [Value<'a>],
    /// Whether the decoder says that they must move nothing.
    pub is_held: bool,
    /// These two are as for an [`Intent`].
    pub age_s: f64,
    pub has_signal: bool,
}

/// What the hand is doing, or why it is not.
#[derive(Debug, Clone, PartialEq)]
pub enum State {
    Following(String),
    Resting,
    Unsure,
    CannotMake(String),
    /// The hand maps none of these targets.
    CannotFollow(Vec<String>),
    Stopped(Stop),
}

impl State {
    /// Whether the decoder is in control.
    pub fn is_normal(&self) -> bool {
        matches!(self, Self::Following(_) | Self::Resting | Self::Unsure)
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Following(movement) => write!(formatter, "following {movement}"),
            Self::Resting => write!(formatter, "at rest"),
            Self::Unsure => write!(formatter, "holding: the decoder is unsure"),
            Self::CannotMake(movement) => {
                write!(
                    formatter,
                    "stopped: unknown movement; this hand has no pose for `{movement}`"
                )
            }
            Self::CannotFollow(targets) => write!(
                formatter,
                "stopped: the `targets` of this hand's profile map none of: {}",
                names::list(targets)
            ),
            Self::Stopped(reason) => write!(formatter, "stopped: {reason}"),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Commander {
    hand: Hand,
    policy: Policy,
    /// There is one while estimates come, and not intents.
    follower: Option<Follower>,
    envelope: Envelope,
    /// This is the command of the last intent.
    command: String,
    /// Up to when [`Self::run_until`] has let time pass.
    run_to: f64,
}

impl Commander {
    pub fn new(hand: Hand, settings: ControlSettings, now: f64) -> Self {
        Self {
            policy: Policy::new(&hand, settings.policy),
            follower: None,
            envelope: Envelope::new(&hand, settings.envelope, settings.starts_enabled, now),
            hand,
            command: String::new(),
            run_to: now,
        }
    }

    pub fn configure(&mut self, settings: ControlSettings) {
        self.policy.settings = settings.policy;
        self.envelope.settings = settings.envelope;
    }

    pub fn hand(&self) -> &Hand {
        &self.hand
    }

    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    pub fn state(&self) -> State {
        match (self.envelope.stop(), self.command.as_str()) {
            (Some(Stop::NoGoal), _) if self.follower.is_some() => {
                State::CannotFollow(self.unmapped_targets().map(String::from).collect())
            }
            (Some(Stop::NoGoal), movement) => State::CannotMake(movement.to_owned()),
            (Some(reason), _) => State::Stopped(reason),
            (None, HOLD) => State::Unsure,
            (None, REST) => State::Resting,
            (None, movement) => State::Following(movement.to_owned()),
        }
    }

    pub fn positions(&self) -> impl Iterator<Item = f64> {
        self.envelope.motions().iter().map(|motion| motion.position)
    }

    pub fn blocked_joints(&self) -> impl Iterator<Item = &str> {
        let joints = self.hand.joint_names().enumerate();
        joints
            .filter(|(joint, _)| self.envelope.is_blocked(*joint))
            .map(|(_, name)| name)
    }

    /// The targets of the last estimate that move nothing.
    pub fn unmapped_targets(&self) -> impl Iterator<Item = &str> {
        self.follower.iter().flat_map(Follower::unmapped)
    }

    pub fn enable(&mut self, is_enabled: bool, now: f64) {
        self.envelope.enable(is_enabled, now);
    }

    /// Takes a measured position. A joint of some other robot is passed over.
    pub fn measure(&mut self, name: &str, position: f64, age_s: f64, now: f64) {
        if let Some(joint) = self.hand.joint_names().position(|known| known == name) {
            self.envelope.measure(joint, position, age_s, now);
        }
    }

    pub fn accept(&mut self, intent: Intent, now: f64) {
        self.envelope.advance(now);
        if !(intent.effort + intent.confidence).is_finite() {
            self.envelope
                .refuse(Stop::NonFiniteIntent, intent.age_s, now);
            return;
        }
        if intent.has_signal {
            self.envelope.hear_signal(intent.age_s, now);
        }
        if self.envelope.stop().is_some() {
            self.policy.reset();
        }
        self.follower = None;
        intent.command.clone_into(&mut self.command);
        let targets =
            self.policy
                .targets(&self.hand, intent.command, intent.effort, &self.envelope);
        match targets {
            Some(targets) => self.envelope.steer(targets, intent.age_s, now),
            None => self.envelope.refuse(Stop::NoGoal, intent.age_s, now),
        }
    }

    pub fn accept_estimate(&mut self, estimate: Estimate, now: f64) {
        self.envelope.advance(now);
        let age_s = estimate.age_s;
        let values = estimate.values;
        let mut sums = values
            .iter()
            .map(|one| one.value + one.trained_range[0] + one.trained_range[1]);
        if !sums.all(f64::is_finite) {
            return self.envelope.refuse(Stop::NonFiniteIntent, age_s, now);
        }
        if estimate.has_signal {
            self.envelope.hear_signal(age_s, now);
        }
        self.policy.reset();
        let command = if estimate.is_held { HOLD } else { ESTIMATE };
        command.clone_into(&mut self.command);
        let follower = self.follower.get_or_insert_default();
        match follower.targets(&self.hand, values, estimate.is_held, &self.envelope) {
            Some(targets) => self.envelope.steer(targets, age_s, now),
            None => self.envelope.refuse(Stop::NoGoal, age_s, now),
        }
    }

    /// What to send to the hand, if anything is due: the present point, and then a trajectory.
    pub fn output(&mut self, now: f64) -> Option<Vec<Point>> {
        self.envelope.output(now)
    }

    /// Lets a recording's time pass until `now`, taking each output when it is due, as the node
    /// does.
    pub fn run_until(&mut self, now: f64) {
        self.output(self.run_to);
        while let Some(due) = self.envelope.next_due().filter(|due| *due < now) {
            self.run_to = due.max(self.run_to);
            self.output(self.run_to);
        }
        self.envelope.advance(now);
        self.run_to = now;
    }
}
