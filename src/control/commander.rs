//! Decides whether the hand may move, and where it is from moment to moment. `docs/safety.md` states its guarantees.

use std::fmt;

use super::hand::{Hand, Joint};
use super::motion::{Goal, Motion};
use super::profile::OutputKind;
use crate::base::names::{HOLD, REST};

/// While the hand moves, an output is due this often. It is also the spacing of a trajectory's points.
pub const PERIOD_S: f64 = 0.02;
/// A trajectory goes on this long and then brakes, so the hand stops by itself if no other follows.
const HORIZON_S: f64 = 3.0 * PERIOD_S;
/// The share of the speed that is left at no effort, so that a gentle movement still arrives.
const LEAST_SPEED_SHARE: f64 = 0.2;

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
pub struct ControlSettings {
    pub mode: Mode,
    pub on_rest: OnRest,
    /// The share of each joint's top speed that is used.
    pub speed_scale: f64,
    pub step_rad: f64,
    /// How long an intent lasts, and how old it may be on arrival.
    pub timeout_s: f64,
}

impl Default for ControlSettings {
    fn default() -> Self {
        Self { mode: Mode::Proportional, on_rest: OnRest::Hold, speed_scale: 1.0, step_rad: 0.05, timeout_s: 0.2 }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Intent<'a> {
    pub command: &'a str,
    pub effort: f64,
    pub confidence: f64,
    /// From when its last sample was taken until now.
    pub age_s: f64,
}

/// What the hand is doing, or why it is not.
#[derive(Debug, Clone, PartialEq)]
pub enum State {
    Following(String),
    Resting,
    Unsure,
    Disabled,
    AwaitingJointStates,
    NoIntent,
    OldIntent,
    FutureIntent,
    NonFiniteIntent,
    CannotMake(String),
    ClockJumped,
}

impl State {
    /// Whether the decoder is in control.
    pub fn is_normal(&self) -> bool {
        matches!(self, Self::Following(_) | Self::Resting | Self::Unsure)
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Following(movement) => return write!(formatter, "following {movement}"),
            Self::CannotMake(movement) => {
                return write!(formatter, "stopped: unknown movement; this hand has no pose for `{movement}`");
            }
            Self::Resting => "at rest",
            Self::Unsure => "holding: the decoder is unsure",
            Self::Disabled => "stopped: disabled; call hand/enable",
            Self::AwaitingJointStates => "stopped: waiting for the hand's joint states",
            Self::NoIntent => "stopped: timeout, no fresh intent",
            Self::OldIntent => "stopped: the intent is stale, too old to act on",
            Self::FutureIntent => "stopped: the intent is stamped in the future; check the clocks and use_sim_time",
            Self::NonFiniteIntent => "stopped: the intent has a non-finite value",
            Self::ClockJumped => "stopped: the clock jumped back",
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub after_s: f64,
    pub joints: Vec<Motion>,
}

#[derive(Debug, Clone)]
pub struct Commander {
    hand: Hand,
    pub settings: ControlSettings,
    is_enabled: bool,
    /// Whether nothing may move until every joint has been measured.
    pub awaits_joint_states: bool,
    is_measured: Vec<bool>,
    state: State,
    /// The time, in seconds, at which `motions` hold.
    now: f64,
    motions: Vec<Motion>,
    goals: Vec<Option<Goal>>,
    /// Each joint's share of its speed, such that all arrive together.
    paces: Vec<f64>,
    /// When the goals lapse.
    fresh_until: f64,
    /// When the last output was taken, and what it said of that moment.
    last_output: Option<(f64, Vec<Motion>)>,
    has_news: bool,
}

impl Commander {
    pub fn new(hand: Hand, settings: ControlSettings, now: f64) -> Self {
        let count = hand.joints.len();
        Self {
            motions: hand.joints.iter().map(|joint| Motion { position: joint.neutral, velocity: 0.0 }).collect(),
            hand,
            settings,
            is_enabled: false,
            awaits_joint_states: false,
            is_measured: vec![false; count],
            state: State::Disabled,
            now,
            goals: vec![None; count],
            paces: vec![1.0; count],
            fresh_until: now,
            last_output: None,
            has_news: false,
        }
    }

    pub fn hand(&self) -> &Hand {
        &self.hand
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    pub fn positions(&self) -> impl Iterator<Item = f64> {
        self.motions.iter().map(|motion| motion.position)
    }

    pub fn is_fully_measured(&self) -> bool {
        !self.is_measured.contains(&false)
    }

    pub fn is_moving(&self) -> bool {
        let moves = |(motion, goal): (&Motion, &Option<Goal>)| {
            motion.velocity != 0.0 || goal.is_some_and(|goal| goal.position != motion.position)
        };
        self.motions.iter().zip(&self.goals).any(moves)
    }

    pub fn enable(&mut self, is_enabled: bool, now: f64) {
        self.advance(now);
        if is_enabled != std::mem::replace(&mut self.is_enabled, is_enabled) {
            self.stop(if is_enabled { State::NoIntent } else { State::Disabled });
        }
    }

    /// Takes a joint's measured position as the place to start from, unless the decoder is steering that joint already.
    pub fn measure(&mut self, name: &str, position: f64, now: f64) {
        self.advance(now);
        let Some(at) = self.hand.joint_names().position(|joint| joint == name).filter(|_| position.is_finite()) else {
            return;
        };
        let is_first = !std::mem::replace(&mut self.is_measured[at], true);
        // A finger that presses on something never reaches its goal, and to follow it there would loosen the grip.
        if is_first || (!self.state.is_normal() && !self.is_moving() && !self.output_was_moving()) {
            self.motions[at] = Motion {
                position: position.clamp(self.hand.joints[at].lower, self.hand.joints[at].upper),
                velocity: 0.0,
            };
            self.last_output.iter_mut().for_each(|(_, motions)| motions[at] = self.motions[at]);
        }
    }

    pub fn accept(&mut self, intent: Intent, now: f64) {
        self.advance(now);
        let timeout_s = self.settings.timeout_s;
        let refusal = match intent {
            _ if !self.is_enabled => State::Disabled,
            Intent { effort, confidence, age_s, .. } if !(effort + confidence + age_s).is_finite() => {
                State::NonFiniteIntent
            }
            Intent { age_s, .. } if age_s > timeout_s => State::OldIntent,
            Intent { age_s, .. } if age_s < -timeout_s => State::FutureIntent,
            Intent { command, .. } if command != HOLD && !self.hand.can_make(command) => {
                State::CannotMake(command.to_owned())
            }
            _ if self.awaits_joint_states && !self.is_fully_measured() => State::AwaitingJointStates,
            _ => {
                (self.fresh_until, self.has_news) = (self.now + timeout_s, true);
                return self.follow(intent);
            }
        };
        self.stop(refusal);
    }

    fn follow(&mut self, intent: Intent) {
        let ControlSettings { mode, on_rest, speed_scale, step_rad, .. } = self.settings;
        let (state, effort) = match intent.command {
            HOLD => return self.stop(State::Unsure),
            REST if on_rest == OnRest::Hold => return self.stop(State::Resting),
            REST => (State::Resting, 0.5),
            movement => (State::Following(movement.to_owned()), intent.effort.clamp(0.0, 1.0)),
        };
        let (joints, pose) = (&self.hand.joints, self.hand.poses.get(intent.command));
        let target = |at: usize| pose.map_or(Some(joints[at].neutral), |pose| pose[at]);
        if state != self.state {
            let duration = |at: usize| {
                target(at).map_or(0.0, |target| (target - self.motions[at].position).abs() / joints[at].max_speed)
            };
            let longest = (0..joints.len()).map(duration).fold(1e-9, f64::max);
            self.paces = (0..joints.len()).map(|at| (duration(at) / longest).max(0.1)).collect();
            self.goals.fill(None);
        }
        let share =
            if mode == Mode::Proportional { LEAST_SPEED_SHARE + (1.0 - LEAST_SPEED_SHARE) * effort } else { 1.0 };
        for (at, goal) in self.goals.iter_mut().enumerate() {
            let (here, speed) = (self.motions[at].position, joints[at].max_speed * speed_scale * share);
            let stepped = |target: f64| {
                // Steps add up, but never run ahead of the joint by more than one.
                let from = goal.map_or(here, |goal| goal.position.clamp(here - step_rad, here + step_rad));
                Goal { position: target.clamp(from - step_rad, from + step_rad), speed }
            };
            *goal = target(at).map(|target| {
                if mode == Mode::Step {
                    stepped(target)
                } else {
                    Goal { position: target, speed: speed * self.paces[at] }
                }
            });
        }
        self.state = state;
    }

    fn stop(&mut self, reason: State) {
        self.has_news |= self.is_moving();
        self.goals.fill(None);
        self.state = reason;
    }

    /// Brings the motion up to `now`.
    pub fn advance(&mut self, now: f64) {
        if now < self.now {
            self.last_output.iter_mut().for_each(|(at, _)| *at += now - self.now);
            self.now = now;
            return self.stop(if self.is_enabled { State::ClockJumped } else { State::Disabled });
        }
        let unsent_from = self.last_output.as_ref().map_or(self.now, |(at, _)| *at) + HORIZON_S;
        for at in 0..self.motions.len() {
            self.motions[at] = self.motion_after(at, now - self.now, self.fresh_until.min(unsent_from));
        }
        // A hand that is sent bare positions has stayed at the last of them while this process was held up.
        if let Some((_, sent)) = self
            .last_output
            .as_ref()
            .filter(|_| now > unsent_from && self.hand.output.kind != OutputKind::JointTrajectory)
        {
            self.motions.iter_mut().zip(sent).for_each(|(motion, sent)| *motion = Motion { velocity: 0.0, ..*sent });
        }
        self.now = now;
        if now >= self.fresh_until && self.state.is_normal() {
            self.stop(State::NoIntent);
        }
    }

    /// A joint's motion `seconds` from now, if it heads for its goal until the time `until` and then brakes.
    fn motion_after(&self, at: usize, seconds: f64, until: f64) -> Motion {
        let Joint { lower, upper, max_acceleration, .. } = self.hand.joints[at];
        let steered = (until - self.now).clamp(0.0, seconds);
        let motion = self.motions[at].after(steered, self.goals[at], max_acceleration).after(
            seconds - steered,
            None,
            max_acceleration,
        );
        Motion { position: motion.position.clamp(lower, upper), ..motion }
    }

    fn output_was_moving(&self) -> bool {
        self.last_output.as_ref().is_some_and(|(_, sent)| sent.iter().any(|motion| motion.velocity != 0.0))
    }

    /// When the commander next needs [`Self::output`] called, if no intent comes first.
    pub fn next_due(&self) -> Option<f64> {
        let has_moved = self.last_output.as_ref().is_some_and(|(_, sent)| *sent != self.motions);
        let next_output = self.last_output.as_ref().map_or(self.now, |(at, _)| at + PERIOD_S);
        let next_output = (self.is_moving() || has_moved).then_some(next_output);
        next_output.into_iter().chain(self.state.is_normal().then_some(self.fresh_until)).min_by(f64::total_cmp)
    }

    /// What to send to the hand, if anything is due: the present point, and then a trajectory that ends at rest.
    pub fn output(&mut self, now: f64) -> Option<Vec<Point>> {
        self.advance(now);
        if !std::mem::take(&mut self.has_news) && self.next_due().is_none_or(|due| now < due) {
            return None;
        }
        self.last_output = Some((now, self.motions.clone()));
        let (until, mut points) = (self.fresh_until.min(now + HORIZON_S), Vec::<Point>::new());
        while points.len() < 2
            || points.last().is_some_and(|last| last.joints.iter().any(|motion| motion.velocity != 0.0))
        {
            let after_s = points.len() as f64 * PERIOD_S;
            points.push(Point {
                after_s,
                joints: (0..self.motions.len()).map(|at| self.motion_after(at, after_s, until)).collect(),
            });
        }
        Some(points)
    }

    /// Lets time pass until `now` as the node does, taking each output when it is due. For recordings.
    pub fn run_until(&mut self, now: f64) {
        self.output(self.now);
        while let Some(due) = self.next_due().filter(|due| *due < now) {
            self.output(due.max(self.now));
        }
        self.advance(now);
    }
}
