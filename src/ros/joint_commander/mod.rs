//! `joint_commander`: intents in, a hand's commands out.

mod parameters;

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use r2r::semg_hand::msg::Intent;
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::Bool;
use r2r::std_srvs::srv::SetBool;
use r2r::{QosProfile, ServiceRequest};
use semg_base::error::{Context, Result};
use semg_base::names::{self, HOLD};
use semg_control::{Commander, Hand, State, Stop};

use self::parameters::CommanderParameters;
use super::hand_output::HandOutput;
use super::node::{
    Behaviour, DISCOVERY, Inbox, LONGEST_WAIT, Level, Node, Recent, Standing, Status, seconds,
};
use super::{frames, topic};
use crate::ros::clock_offset::ClockOffset;

/// How long a publisher of joint states has to be heard, before the hand moves without it.
const FIRST_JOINT_STATES: Duration = Duration::from_secs(3);
/// A stamp that is a year away counts from another start, as a simulator's does.
const ANOTHER_EPOCH_S: f64 = 365.0 * 86_400.0;
const MOST_REPORTED_MOVEMENTS: usize = 256;
const MOST_JOINT_STATE_SENDERS: usize = 256;

pub struct JointCommander {
    parameters: CommanderParameters,
    commander: Commander,
    intents: Inbox<Intent>,
    usable: Inbox<Bool>,
    /// Whether the classifier has enough good channels, as far as it has said.
    is_usable: bool,
    joint_states: Inbox<JointState>,
    /// For each sender of joint states, known by the first joint that it names.
    clock_offsets: HashMap<String, ClockOffset>,
    /// When a joint state last came with a stamp that was too far from now.
    stale_state_at: Option<Instant>,
    enable: Inbox<ServiceRequest<SetBool::Service>>,
    output: HandOutput,
    started_at: Instant,
    awaits_first_joint_states: bool,
    /// Movements that the hand cannot make, each of which is logged once.
    reported: HashSet<String>,
    last_stop: Recent,
    last_state: State,
    intents_taken: u64,
    intents_refused: u64,
}

impl Behaviour for JointCommander {
    /// Often, since the console shows from these reports whether the hand is enabled.
    const REPORT_PERIOD: Duration = Duration::from_millis(200);

    type Parameters = CommanderParameters;

    fn start(node: &mut Node, parameters: CommanderParameters) -> Result<Self> {
        let hand = Hand::find(&parameters.hand).at("hand")?;
        node.claim(&hand.output.topic)?;
        let output = HandOutput::new(node, &hand)?;
        let joint_states = node.subscribe(&hand.joint_states_topic, QosProfile::sensor_data())?;
        let commander = Commander::new(hand, parameters.settings(true), node.clock.steady_s());
        Ok(Self {
            last_state: commander.state(),
            commander,
            parameters,
            joint_states,
            clock_offsets: HashMap::new(),
            stale_state_at: None,
            output,
            enable: node.serve(topic::ENABLE)?,
            intents: node.subscribe(topic::INTENT, node.stream_qos())?,
            usable: node.subscribe(topic::USABLE, QosProfile::default().transient_local())?,
            is_usable: true,
            started_at: Instant::now(),
            awaits_first_joint_states: true,
            reported: HashSet::new(),
            last_stop: Recent::default(),
            intents_taken: 0,
            intents_refused: 0,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        let now = node.clock.steady_s();
        if self.awaits_first_joint_states && !self.expects_first_joint_states(node) {
            self.awaits_first_joint_states = false;
            self.commander.configure(self.parameters.settings(false));
        }
        if node.standing() == Standing::Yielded {
            // Once its twin has gone it can take over, but only after a new call of hand/enable.
            self.commander.enable(false, now);
            node.renew_claim();
        }
        while let Some(state) = self.joint_states.next() {
            self.take_joint_state(&state, node, now);
        }
        self.answer_enable(node, now);
        if let Some(usable) = self.usable.by_ref().last() {
            self.is_usable = usable.data;
        }
        while let Some(intent) = self.intents.next() {
            if node.standing() == Standing::Owner {
                self.take_intent(&intent, node, now);
            }
        }
        self.send(node, now);
        self.note_state();
        // Simulated time can stand still, and its /clock messages wake the node anyway.
        let due = self.commander.envelope().next_due();
        let wait_s = due.map_or(f64::MAX, |due| due - node.clock.steady_s());
        Ok(Duration::from_secs_f64(
            wait_s.clamp(2e-4, LONGEST_WAIT.as_secs_f64()),
        ))
    }

    fn status(&self, _: &Node) -> Status {
        let state = self.commander.state();
        let envelope = self.commander.envelope();
        let blocked: Vec<&str> = self.commander.blocked_joints().collect();
        let status = if !blocked.is_empty() {
            Status::new(
                Level::Warn,
                format_args!("{state}; blocked: {}", names::list(&blocked)),
            )
        } else if self.refuses_joint_states() {
            let advice =
                "joint states come, but their stamps are stale; check the clocks and use_sim_time";
            Status::new(Level::Warn, format_args!("{state}; {advice}"))
        } else if is_expected(&state) {
            Status::new(Level::Ok, &state)
        } else {
            Status::new(Level::Warn, &state)
        };
        status
            .with("enabled", envelope.is_enabled())
            .with("hand", &self.parameters.hand)
            .with(
                "joint_states",
                if envelope.is_fully_measured() {
                    "measured"
                } else {
                    "not measured"
                },
            )
            .with("blocked_joints", blocked.join(", "))
            .with("intents", self.intents_taken)
            .with("refused_intents", self.intents_refused)
            .with("last_stop", self.last_stop.last())
            .logged(!matches!(state, State::CannotMake(_)))
    }

    fn reconfigure(&mut self, parameters: CommanderParameters) -> Result<()> {
        self.commander
            .configure(parameters.settings(self.awaits_first_joint_states));
        self.parameters = parameters;
        Ok(())
    }

    /// Brakes the hand before leaving it.
    fn finish(&mut self, node: &mut Node) -> Result<()> {
        let deadline = Instant::now() + 2 * LONGEST_WAIT;
        self.commander.enable(false, node.clock.steady_s());
        while self.commander.envelope().next_due().is_some() && Instant::now() < deadline {
            self.send(node, node.clock.steady_s());
            node.ros.spin_once(Duration::from_millis(2));
        }
        Ok(())
    }
}

/// Whether a state tells of no fault.
fn is_expected(state: &State) -> bool {
    state.is_normal() || *state == State::Stopped(Stop::Disabled)
}

impl JointCommander {
    /// A hand that has joint states should start from them, even where they are not required.
    fn expects_first_joint_states(&self, node: &Node) -> bool {
        let waited = self.started_at.elapsed();
        if self.commander.envelope().is_fully_measured() || waited >= FIRST_JOINT_STATES {
            return false;
        }
        let topic = node.resolve_topic(&self.commander.hand().joint_states_topic);
        waited < DISCOVERY
            || node
                .ros
                .get_publishers_info_by_topic(&topic, false)
                .is_ok_and(|found| !found.is_empty())
    }

    fn refuses_joint_states(&self) -> bool {
        let is_recent = self
            .stale_state_at
            .is_some_and(|time| time.elapsed() < Duration::from_secs(1));
        is_recent && !self.commander.envelope().is_fully_measured()
    }

    fn take_joint_state(&mut self, state: &JointState, node: &Node, now: f64) {
        let age_s = self.joint_state_age_s(state, node);
        if age_s.abs() > self.commander.envelope().settings.joint_states_timeout_s {
            self.stale_state_at = Some(Instant::now());
        }
        for (name, position) in state.name.iter().zip(&state.position) {
            self.commander.measure(name, *position, age_s, now);
        }
    }

    /// A stamp that tells nothing of the age, being zero or from another epoch, means now.
    fn joint_state_age_s(&mut self, state: &JointState, node: &Node) -> f64 {
        let stamp_s = seconds(&state.header.stamp);
        let plain_age_s = node.clock.now().as_secs_f64() - stamp_s;
        let tells_age = stamp_s != 0.0 && plain_age_s.abs() < ANOTHER_EPOCH_S;
        let Some(sender) = state.name.first().filter(|_| tells_age) else {
            return 0.0;
        };
        if !self.parameters.estimate_clock_offset {
            return plain_age_s;
        }
        if self.clock_offsets.len() > MOST_JOINT_STATE_SENDERS {
            self.clock_offsets.clear();
        }
        let estimate = self.clock_offsets.entry(sender.clone()).or_default();
        plain_age_s - node.clock.offset_s(stamp_s, estimate)
    }

    fn answer_enable(&mut self, node: &Node, now: f64) {
        for request in &mut self.enable {
            // The twin gets the same request, and its answer is the one that counts.
            if node.standing() == Standing::Yielded {
                continue;
            }
            self.commander.enable(request.message.data, now);
            let message = if request.message.data {
                "the hand may move"
            } else {
                "the hand is stopped"
            };
            _ = request.respond(SetBool::Response {
                success: true,
                message: message.into(),
            });
        }
    }

    fn take_intent(&mut self, message: &Intent, node: &Node, now: f64) {
        self.is_usable |= message.command != HOLD;
        let intent = semg_control::Intent {
            command: &message.command,
            effort: message.effort.into(),
            confidence: message.confidence.into(),
            age_s: frames::age_s(message, node).unwrap_or(0.0),
            has_signal: self.is_usable,
        };
        self.commander.accept(intent, now);
        let state = self.commander.state();
        self.intents_taken += 1;
        self.intents_refused +=
            u64::from(!state.is_normal() && self.commander.envelope().is_enabled());
        if let State::CannotMake(movement) = &state
            && self.reported.len() < MOST_REPORTED_MOVEMENTS
            && self.reported.insert(movement.clone())
        {
            node.log(Level::Warn, &state.to_string());
        }
    }

    fn send(&mut self, node: &Node, now: f64) {
        let points = self.commander.output(now);
        // Even to brake would be to give the hand a second master.
        if node.standing() == Standing::Owner {
            self.output.send(node, &self.commander, points.as_deref());
        }
    }

    fn note_state(&mut self) {
        let state = self.commander.state();
        if state != self.last_state && !state.is_normal() {
            self.last_stop.set(&state);
        }
        self.last_state = state;
    }
}
