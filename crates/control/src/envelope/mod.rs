//! The only way out to the hand. It knows limits, freshness and the measured pose, and no
//! movements.
//!
//! Whatever goals it is given, what it puts out keeps the guarantees of `docs/safety.md`. Times are
//! in seconds, and positions in radians.

mod feedback;
mod settings;
mod stop;
#[cfg(test)]
mod tests;

pub use settings::{EnvelopeSettings, Resume};
pub use stop::Stop;

use self::feedback::Feedback;
use super::hand::Hand;
use super::joint::Joint;
use super::motion::{Goal, Motion};
use super::profile::OutputKind;

/// While the hand moves, an output is due this often. It also spaces a trajectory's points.
pub const PERIOD_S: f64 = 0.02;
/// A trajectory goes on this long and then brakes, so the hand stops by itself if none follows.
const HORIZON_S: f64 = 3.0 * PERIOD_S;
/// With [`Resume::AfterEnable`], a longer loss of the signal disables the hand.
const LONGEST_LOSS_S: f64 = 2.0;
/// A stuck joint is blocked once its command has used this share of the lead that it may have.
const BLOCKED_LEAD_SHARE: f64 = 0.5;
/// Differences that are this small come from rounding.
const CLOCK_ROUNDING_S: f64 = 1e-6;
const LEAD_ROUNDING_RAD: f64 = 1e-6;
const POSITION_ROUNDING_RAD: f64 = 1e-12;

/// Where a joint is asked to go.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    pub position: f64,
    /// The share of its allowed speed, up to 1.
    pub speed_share: f64,
}

impl Target {
    fn is_finite(&self) -> bool {
        (self.position + self.speed_share).is_finite()
    }
}

/// A point of a trajectory.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub after_s: f64,
    pub joints: Vec<Motion>,
}

/// What the hand was last told. It changes only with an output, or when braking starts, so that our
/// own idea of the motion is the one that the hand is carrying out.
#[derive(Debug, Clone)]
struct Plan {
    sent_at: f64,
    /// Each joint's motion at that time.
    sent: Vec<Motion>,
    goals: Vec<Option<Goal>>,
    brakes_at: f64,
}

#[derive(Debug, Clone)]
pub struct Envelope {
    pub settings: EnvelopeSettings,
    joints: Vec<Joint>,
    takes_trajectories: bool,
    /// None while the hand is being steered.
    stop: Option<Stop>,
    /// Our own time, which never runs back, and how far it is ahead of the caller's.
    now: f64,
    clock_lead: f64,
    motions: Vec<Motion>,
    feedback: Vec<Feedback>,
    targets: Vec<Option<Target>>,
    targets_lapse_at: f64,
    /// Whether any joint has had a target since the last stop, so that the hand may hold a grip.
    is_engaged: bool,
    /// From when a loss of the signal counts.
    signal_at: Option<f64>,
    plan: Plan,
    must_send: bool,
}

impl Envelope {
    /// It takes the hand to be at neutral until it is measured. A hand that starts enabled waits
    /// for its first signal however long that takes.
    pub fn new(hand: &Hand, settings: EnvelopeSettings, is_enabled: bool, now: f64) -> Self {
        let count = hand.joints.len();
        let motions: Vec<Motion> = hand
            .joints
            .iter()
            .map(|joint| Motion::at_rest(joint.neutral))
            .collect();
        Self {
            settings,
            joints: hand.joints.clone(),
            takes_trajectories: hand.output.kind == OutputKind::JointTrajectory,
            stop: Some(if is_enabled {
                Stop::NoIntent
            } else {
                Stop::Disabled
            }),
            now,
            clock_lead: 0.0,
            feedback: vec![Feedback::default(); count],
            targets: vec![None; count],
            targets_lapse_at: now,
            is_engaged: false,
            signal_at: None,
            plan: Plan {
                sent_at: now,
                sent: motions.clone(),
                goals: vec![None; count],
                brakes_at: now,
            },
            motions,
            must_send: false,
        }
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    pub fn is_enabled(&self) -> bool {
        !self.stop.is_some_and(Stop::needs_enable)
    }

    /// The commanded motion of each joint.
    pub fn motions(&self) -> &[Motion] {
        &self.motions
    }

    /// How long a joint would take to `position` at its top speed.
    pub fn travel_s(&self, joint: usize, position: f64) -> f64 {
        (position - self.motions[joint].position).abs() / self.joints[joint].max_speed
    }

    pub fn is_fully_measured(&self) -> bool {
        (0..self.joints.len()).all(|joint| self.measured(joint).is_some())
    }

    pub fn is_moving(&self) -> bool {
        self.motions.iter().enumerate().any(|(joint, motion)| {
            let has_way_to_go = self
                .goal(joint)
                .is_some_and(|goal| goal.position != motion.position);
            motion.velocity != 0.0 || has_way_to_go
        })
    }

    /// Whether a joint stands still although its command pushes.
    pub fn is_blocked(&self, joint: usize) -> bool {
        self.feedback[joint].is_blocked
    }

    pub fn enable(&mut self, is_enabled: bool, now: f64) {
        self.advance(now);
        if !is_enabled {
            self.brake(Stop::Disabled);
        } else if !self.is_enabled() {
            self.stop = Some(Stop::NoIntent);
            self.signal_at = Some(self.now);
        }
    }

    /// Takes a joint's measured position, which is `age_s` old.
    pub fn measure(&mut self, joint: usize, position: f64, age_s: f64, now: f64) {
        self.advance(now);
        let is_fresh = age_s.abs() <= self.settings.joint_states_timeout_s;
        let is_first = self.anchor(joint).is_none();
        if !is_fresh || !self.feedback[joint].record(&self.joints[joint], position, self.now) {
            return;
        }
        self.feedback[joint].is_blocked = self.feedback[joint].is_stuck() && self.is_pushing(joint);
        // A grip is the lead of its commands, so it must outlast a lapse of the signal.
        if self.feedback[joint].keeps_to(&self.joints[joint], self.motions[joint].position) {
            return;
        }
        // To take up the pose in mid-motion would make the command jump, and in a grip would loosen
        // it. To do so again and again while commands are sent would let the hand sag.
        let may_take_up = self.stop.is_some() || (is_first && !self.is_engaged);
        if may_take_up && is_at_rest(&self.motions) && is_at_rest(&self.plan.sent) {
            self.motions[joint] = Motion::at_rest(position);
            self.plan.sent[joint] = self.motions[joint];
            self.plan.goals[joint] = None;
            self.feedback[joint].forget_interruption();
        }
    }

    /// Steers each joint to its target, or brakes one that has none. The signal is `age_s` old.
    pub fn steer(&mut self, targets: &[Option<Target>], age_s: f64, now: f64) {
        self.advance(now);
        if let Some(reason) = self.doubt_of_targets(targets, age_s) {
            return self.brake(reason);
        }
        if self.is_enabled() {
            self.stop = None;
            self.targets.copy_from_slice(targets);
            self.is_engaged |= targets.iter().any(Option::is_some);
            self.targets_lapse_at = self.now + self.settings.timeout_s;
            self.must_send = true;
        }
    }

    /// Stops the hand, since an intent of this age gave it no targets.
    pub fn refuse(&mut self, reason: Stop, age_s: f64, now: f64) {
        self.advance(now);
        self.brake(self.doubt_of_age(age_s).unwrap_or(reason));
    }

    /// Notes that the wearer's signal is coming through, and is `age_s` old.
    pub fn hear_signal(&mut self, age_s: f64, now: f64) {
        self.advance(now);
        let lacks_joint_states =
            self.settings.requires_joint_states && self.doubt_of_joint_states().is_some();
        if self.doubt_of_age(age_s).is_none() && !lacks_joint_states {
            self.signal_at = Some(self.now);
        }
    }

    /// Brings the motion up to `now`, and stops the hand if something has lapsed.
    pub fn advance(&mut self, now: f64) {
        let now = now + self.clock_lead;
        if now < self.now - CLOCK_ROUNDING_S {
            self.clock_lead += self.now - now;
            return self.brake(Stop::ClockJumped);
        }
        self.follow_plan((now - self.now).max(0.0));
        self.now = self.now.max(now);
        for joint in 0..self.joints.len() {
            self.feedback[joint].is_blocked = self.is_blocked(joint) && self.is_pushing(joint);
        }
        self.brake_on_lapse();
    }

    fn brake_on_lapse(&mut self) {
        if self.stop.is_none() {
            if self.now >= self.targets_lapse_at {
                self.brake(Stop::NoIntent);
            } else if let Some(reason) = self.doubt_of_joint_states() {
                self.brake(reason);
            }
        }
        let is_lost = self
            .signal_at
            .is_some_and(|time| self.now - time > LONGEST_LOSS_S);
        if is_lost && self.settings.resume == Resume::AfterEnable && self.is_enabled() {
            self.brake(Stop::DisabledByLoss);
        }
    }

    /// When [`Self::output`] must next be called, if nothing comes in before.
    pub fn next_due(&self) -> Option<f64> {
        let mut due = self.next_output().unwrap_or(f64::INFINITY);
        if self.stop.is_none() {
            due = due.min(self.steered_until());
        }
        due.is_finite().then_some(due - self.clock_lead)
    }

    /// What to send to the hand, if anything is due: the present point, and then a trajectory that
    /// ends at rest.
    pub fn output(&mut self, now: f64) -> Option<Vec<Point>> {
        self.advance(now);
        let is_due = self
            .next_output()
            .is_some_and(|due| self.now >= due - CLOCK_ROUNDING_S);
        if !self.must_send && !is_due {
            return None;
        }
        self.must_send = false;
        self.plan = Plan {
            sent_at: self.now,
            sent: self.motions.clone(),
            goals: (0..self.joints.len())
                .map(|joint| self.goal(joint))
                .collect(),
            brakes_at: self.steered_until().min(self.now + HORIZON_S),
        };
        let mut points = vec![self.point_after(0.0), self.point_after(PERIOD_S)];
        while !is_at_rest(&points[points.len() - 1].joints) {
            points.push(self.point_after(points.len() as f64 * PERIOD_S));
        }
        Some(points)
    }

    fn next_output(&self) -> Option<f64> {
        let has_news = self.is_moving() || self.plan.sent != self.motions;
        has_news.then_some(self.plan.sent_at + PERIOD_S)
    }

    /// A disabled hand stays so, whatever other reason comes up.
    fn brake(&mut self, reason: Stop) {
        self.must_send |= self.is_moving();
        self.targets.fill(None);
        self.plan.goals.fill(None);
        self.is_engaged = false;
        for feedback in &mut self.feedback {
            if !reason.is_interruption() {
                feedback.forget_interruption();
            } else if self.stop.is_none() {
                feedback.note_interruption();
            }
        }
        if self.is_enabled() || reason.needs_enable() {
            self.stop = Some(reason);
        }
    }

    fn doubt_of_targets(&self, targets: &[Option<Target>], age_s: f64) -> Option<Stop> {
        if let Some(reason) = self.doubt_of_age(age_s) {
            return Some(reason);
        }
        if !targets.iter().flatten().all(Target::is_finite) {
            return Some(Stop::NonFiniteIntent);
        }
        self.doubt_of_joint_states()
    }

    fn doubt_of_age(&self, age_s: f64) -> Option<Stop> {
        if !age_s.is_finite() {
            Some(Stop::NonFiniteIntent)
        } else if age_s > self.settings.timeout_s {
            Some(Stop::OldIntent)
        } else if age_s < -self.settings.timeout_s {
            Some(Stop::FutureIntent)
        } else {
            None
        }
    }

    fn doubt_of_joint_states(&self) -> Option<Stop> {
        if self.feedback.iter().any(Feedback::is_implausible) {
            return Some(Stop::ImplausibleJointState);
        }
        match self.joint_states_lapse_at() {
            None => Some(Stop::AwaitingJointStates),
            Some(time) if self.now >= time => Some(Stop::StaleJointStates),
            Some(_) => None,
        }
    }

    /// None if a joint that must be measured never was.
    fn joint_states_lapse_at(&self) -> Option<f64> {
        let mut oldest = f64::INFINITY;
        if self.settings.requires_joint_states || self.settings.awaits_joint_states {
            for feedback in &self.feedback {
                oldest = oldest.min(feedback.time()?);
            }
        }
        Some(oldest + self.settings.joint_states_timeout_s)
    }

    fn steered_until(&self) -> f64 {
        let measured_until = self.joint_states_lapse_at().unwrap_or(self.now);
        self.targets_lapse_at.min(measured_until)
    }

    fn measured(&self, joint: usize) -> Option<f64> {
        self.feedback[joint].position_since(self.now - self.settings.joint_states_timeout_s)
    }

    /// The measured position that the command is tied to. A slow stream's lasts until its next
    /// reading.
    fn anchor(&self, joint: usize) -> Option<f64> {
        let feedback = &self.feedback[joint];
        let timeout_s = self.settings.joint_states_timeout_s;
        feedback.position_since(self.now - timeout_s.max(feedback.bridged_s()))
    }

    /// A joint that was blocked when its joint states stopped is taken to be blocked still.
    fn blocked_at(&self, joint: usize) -> Option<f64> {
        if !self.is_blocked(joint) {
            return None;
        }
        self.feedback[joint].last_position()
    }

    fn is_pushing(&self, joint: usize) -> bool {
        let least_lead = BLOCKED_LEAD_SHARE * self.joints[joint].max_lead;
        let measured = self.feedback[joint].last_position();
        measured
            .is_some_and(|measured| (self.motions[joint].position - measured).abs() >= least_lead)
    }

    /// Where a joint may really go, and how fast. None brakes it.
    fn goal(&self, index: usize) -> Option<Goal> {
        if self.stop.is_some() {
            return None;
        }
        let joint = &self.joints[index];
        let target = self.targets[index].filter(|target| target.speed_share > 0.0);
        let stops_at = self.motions[index].stopping_position(joint.max_acceleration);

        // A joint that is outside its limits comes back as soon as anything is asked to move.
        let mut position = target.map_or(stops_at, |target| target.position);
        if self.targets.iter().any(Option::is_some) {
            position = joint.clamp(position);
        }
        let mut is_astray = !(joint.lower..=joint.upper).contains(&stops_at);
        if let Some(measured) = self.anchor(index).or(self.blocked_at(index)) {
            position = joint.clamp_including(position, measured);
            position = position.clamp(measured - joint.max_lead, measured + joint.max_lead);
            is_astray |= (stops_at - measured).abs() > joint.max_lead + LEAD_ROUNDING_RAD;
        }
        // The limits have the last word: no joint follows its measurement further outside them.
        position = joint.clamp_including(position, stops_at);

        let speed_share = match target {
            Some(target) if !is_astray => target.speed_share.min(1.0),
            None if position == stops_at => return None,
            _ => 1.0,
        };
        Some(Goal {
            position,
            speed: joint.max_speed * self.settings.speed_scale.min(1.0) * speed_share,
        })
    }

    fn follow_plan(&mut self, seconds: f64) {
        // A hand that is sent bare positions has stayed at the last of them while we were held up.
        let was_held_up = self.now + seconds > self.plan.sent_at + HORIZON_S;
        for joint in 0..self.joints.len() {
            self.motions[joint] = if was_held_up && !self.takes_trajectories {
                Motion::at_rest(self.plan.sent[joint].position)
            } else {
                self.motion_after(joint, seconds)
            };
        }
    }

    fn point_after(&self, after_s: f64) -> Point {
        let joints = (0..self.joints.len())
            .map(|joint| self.motion_after(joint, after_s))
            .collect();
        Point { after_s, joints }
    }

    /// A joint's motion `seconds` from now, by the plan.
    fn motion_after(&self, index: usize, seconds: f64) -> Motion {
        let joint = &self.joints[index];
        let start = self.motions[index];
        let steered_s = (self.plan.brakes_at - self.now).clamp(0.0, seconds);
        let steered = start.after(steered_s, self.plan.goals[index], joint.max_acceleration);
        let braked = steered.after(seconds - steered_s, None, joint.max_acceleration);
        // Rounding must neither take it past a limit, nor leave it just short of coming back
        // inside.
        let inside = joint.clamp(braked.position);
        let position = if (braked.position - inside).abs() < POSITION_ROUNDING_RAD {
            inside
        } else {
            joint.clamp_including(braked.position, start.position)
        };
        Motion { position, ..braked }
    }
}

fn is_at_rest(motions: &[Motion]) -> bool {
    motions.iter().all(|motion| motion.velocity == 0.0)
}
