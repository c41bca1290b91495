//! `joint_commander`: intents in, a hand's commands out.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use r2r::builtin_interfaces::msg::Duration as RosDuration;
use r2r::semg_hand::msg::Intent;
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::{Float64MultiArray, Header};
use r2r::std_srvs::srv::SetBool;
use r2r::trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};
use r2r::{Publisher, QosProfile, ServiceRequest};

use super::node::{
    Behaviour, Inbox, LONGEST_WAIT, Level, Node, Parameters, Recent, Spec, Status, has_subscribers, send,
};
use super::{frames, topic};
use crate::base::error::{Context, Result};
use crate::control::{self, Commander, ControlSettings, DEFAULT_HAND, Hand, Mode, OnRest, OutputKind, Point, State};

/// After the start, DDS needs a moment to find a publisher of joint states, and that one a moment to be heard.
const DISCOVERY: Duration = Duration::from_millis(500);
const FIRST_JOINT_STATES: Duration = Duration::from_secs(3);
const MOST_REPORTED_MOVEMENTS: usize = 256;

enum Output {
    Trajectory(Publisher<JointTrajectory>),
    Array(Publisher<Float64MultiArray>),
    State(Publisher<JointState>),
}

pub struct JointCommander {
    commander: Commander,
    intents: Inbox<Intent>,
    joint_states: Inbox<JointState>,
    enable: Inbox<ServiceRequest<SetBool::Service>>,
    output: Output,
    commanded: Publisher<JointState>,
    shown_at: Instant,
    started_at: Instant,
    /// Movements that the hand cannot make, each of which is logged once.
    reported: HashSet<String>,
    last_stop: Recent,
    last_state: State,
    intents_taken: u64,
    intents_refused: u64,
}

fn settings(parameters: &Parameters) -> ControlSettings {
    ControlSettings {
        mode: match parameters.text("mode") {
            "fixed_speed" => Mode::FixedSpeed,
            "step" => Mode::Step,
            _ => Mode::Proportional,
        },
        on_rest: if parameters.text("on_rest") == "relax" { OnRest::Relax } else { OnRest::Hold },
        speed_scale: parameters.number("speed_scale"),
        step_rad: parameters.number("step_rad"),
        timeout_s: parameters.number("timeout_ms") / 1000.0,
    }
}

impl Behaviour for JointCommander {
    fn parameters() -> Vec<Spec> {
        let usual = ControlSettings::default();
        vec![
            Spec::text("hand", DEFAULT_HAND, "A built-in hand (see `semg hand`) or a profile file."),
            Spec::flag("start_enabled", false, "Whether the hand may move before `hand/enable` is called."),
            Spec::choice(
                "mode",
                &["proportional", "fixed_speed", "step"],
                "To the pose at a speed set by effort, at a fixed speed, or a step for each decision.",
            )
            .live(),
            Spec::choice(
                "on_rest",
                &["hold", "relax"],
                "Whether `rest` keeps the pose or returns every joint to neutral.",
            )
            .live(),
            Spec::number(
                "speed_scale",
                usual.speed_scale,
                [0.01, 1.0],
                "The share of the profile's top speed that is used.",
            )
            .live(),
            Spec::number(
                "step_rad",
                usual.step_rad,
                [0.001, 1.0],
                "How far a joint goes for each decision, in `step` mode.",
            )
            .live(),
            Spec::number(
                "timeout_ms",
                usual.timeout_s * 1000.0,
                [20.0, 2000.0],
                "How long an intent lasts, and how old it may be when it arrives.",
            ),
            Spec::flag(
                "require_joint_states",
                false,
                "Whether nothing moves until every joint has been measured. Set it for a real hand.",
            ),
        ]
    }

    fn start(node: &mut Node) -> Result<Self> {
        let hand = Hand::find(node.parameters.text("hand")).at("hand")?;
        // A controller must never be sent a queue of old commands, but a logger should miss none.
        let (topic, qos) = (&hand.output.topic, QosProfile::default().keep_last(100));
        let output = match hand.output.kind {
            OutputKind::JointTrajectory => Output::Trajectory(node.publisher(topic, qos)?),
            OutputKind::Float64MultiArray => Output::Array(node.publisher(topic, qos)?),
            OutputKind::JointState => Output::State(node.publisher(topic, qos)?),
        };
        let joint_states = node.subscribe(&hand.joint_states_topic, QosProfile::sensor_data())?;
        let mut commander = Commander::new(hand, settings(&node.parameters), node.clock.steady_s());
        commander.enable(node.parameters.flag("start_enabled"), node.clock.steady_s());
        commander.awaits_joint_states = true;
        Ok(Self {
            last_state: commander.state().clone(),
            commander,
            joint_states,
            output,
            commanded: node.publisher(topic::COMMANDED, QosProfile::default())?,
            enable: node.serve(topic::ENABLE)?,
            intents: node.subscribe(topic::INTENT, node.stream_qos())?,
            shown_at: Instant::now(),
            started_at: Instant::now(),
            reported: HashSet::new(),
            last_stop: Recent::default(),
            intents_taken: 0,
            intents_refused: 0,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        let now = node.clock.steady_s();
        if self.commander.awaits_joint_states && !node.parameters.flag("require_joint_states") {
            let (waited, topic) = (self.started_at.elapsed(), node.resolve(&self.commander.hand().joint_states_topic));
            let is_published =
                || node.ros.get_publishers_info_by_topic(&topic, false).is_ok_and(|publishers| !publishers.is_empty());
            self.commander.awaits_joint_states = waited < DISCOVERY || (waited < FIRST_JOINT_STATES && is_published());
        }
        for state in &mut self.joint_states {
            state
                .name
                .iter()
                .zip(state.position)
                .for_each(|(name, position)| self.commander.measure(name, position, now));
        }
        for request in &mut self.enable {
            self.commander.enable(request.message.data, now);
            let message = if request.message.data { "the hand may move" } else { "the hand is stopped" };
            _ = request.respond(SetBool::Response { success: true, message: message.into() });
        }
        while let Some(intent) = self.intents.next() {
            self.take(&intent, node, now);
        }
        self.command(node, now);
        if *self.commander.state() != self.last_state {
            self.last_state = self.commander.state().clone();
            if !self.last_state.is_normal() {
                self.last_stop.set(&self.last_state);
            }
        }
        // Simulated time can stand still, and its /clock messages wake the node anyway.
        let wait_s = self.commander.next_due().map_or(f64::MAX, |due| due - node.clock.steady_s());
        Ok(Duration::from_secs_f64(wait_s.clamp(2e-4, LONGEST_WAIT.as_secs_f64())))
    }

    fn status(&self, node: &Node) -> Status {
        let state = self.commander.state();
        let level = if state.is_normal() || *state == State::Disabled { Level::Ok } else { Level::Warn };
        Status::new(level, state)
            .with("enabled", self.commander.is_enabled())
            .with("hand", node.parameters.text("hand"))
            .with("joint_states", if self.commander.is_fully_measured() { "measured" } else { "not measured" })
            .with("intents", self.intents_taken)
            .with("refused_intents", self.intents_refused)
            .with("last_stop", self.last_stop.last())
            .logged(!matches!(state, State::CannotMake(_)))
    }

    fn reconfigure(&mut self, parameters: &Parameters) -> Result<()> {
        self.commander.settings = settings(parameters);
        Ok(())
    }

    /// Brakes the hand before leaving it.
    fn finish(&mut self, node: &mut Node) -> Result<()> {
        let deadline = Instant::now() + 2 * LONGEST_WAIT;
        self.commander.enable(false, node.clock.steady_s());
        while self.commander.next_due().is_some() && Instant::now() < deadline {
            self.command(node, node.clock.steady_s());
            node.ros.spin_once(Duration::from_millis(2));
        }
        Ok(())
    }
}

impl JointCommander {
    fn take(&mut self, intent: &Intent, node: &Node, now: f64) {
        let age_s = frames::age_s(intent, node).unwrap_or(0.0);
        self.commander.accept(
            control::Intent {
                command: &intent.command,
                effort: intent.effort.into(),
                confidence: intent.confidence.into(),
                age_s,
            },
            now,
        );
        let state = self.commander.state();
        self.intents_taken += 1;
        self.intents_refused += u64::from(!state.is_normal() && *state != State::Disabled);
        if let State::CannotMake(movement) = state
            && self.reported.len() < MOST_REPORTED_MOVEMENTS
            && self.reported.insert(movement.clone())
        {
            node.log(Level::Warn, &state.to_string());
        }
    }

    fn command(&mut self, node: &Node, now: f64) {
        let points = self.commander.output(now);
        let names = || self.commander.hand().joint_names().map(String::from).collect();
        let present = || {
            let header = Header { stamp: node.clock.stamp(), ..Header::default() };
            JointState {
                header,
                name: names(),
                position: self.commander.positions().collect(),
                ..JointState::default()
            }
        };
        match (&points, &self.output) {
            // A stamp of zero means "now", which holds whatever the controller's clock says.
            (Some(points), Output::Trajectory(publisher)) => {
                send(
                    publisher,
                    &JointTrajectory {
                        header: Header::default(),
                        joint_names: names(),
                        points: points[1..].iter().map(to_message).collect(),
                    },
                );
            }
            (Some(_), Output::Array(publisher)) => {
                send(publisher, &Float64MultiArray { data: self.commander.positions().collect(), ..Default::default() })
            }
            (Some(_), Output::State(publisher)) => send(publisher, &present()),
            (None, _) => {}
        }
        if (points.is_some() || self.shown_at.elapsed() >= LONGEST_WAIT) && has_subscribers(&self.commanded) {
            send(&self.commanded, &present());
            self.shown_at = Instant::now();
        }
    }
}

fn to_message(point: &Point) -> JointTrajectoryPoint {
    let after = Duration::from_millis((point.after_s * 1000.0).round() as u64);
    JointTrajectoryPoint {
        positions: point.joints.iter().map(|motion| motion.position).collect(),
        velocities: point.joints.iter().map(|motion| motion.velocity).collect(),
        time_from_start: RosDuration { sec: after.as_secs() as i32, nanosec: after.subsec_nanos() },
        ..JointTrajectoryPoint::default()
    }
}
