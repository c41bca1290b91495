//! Publishes what the envelope puts out: to the hand in its own kind of message, and for displays.

use std::time::{Duration, Instant};

use r2r::builtin_interfaces::msg::Duration as RosDuration;
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::{Float64MultiArray, Header};
use r2r::trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};
use r2r::{Publisher, QosProfile};
use semg_base::error::Result;
use semg_control::{Commander, Hand, OutputKind, Point};

use crate::ros::node::{LONGEST_WAIT, Node, has_subscribers, send};
use crate::ros::topic;

/// A controller must never be sent a queue of old commands, but a logger should miss none.
const QUEUE_DEPTH: usize = 100;

enum ToHand {
    Trajectory(Publisher<JointTrajectory>),
    Array(Publisher<Float64MultiArray>),
    State(Publisher<JointState>),
}

pub struct HandOutput {
    to_hand: ToHand,
    commanded: Publisher<JointState>,
    shown_at: Instant,
}

impl HandOutput {
    pub fn new(node: &mut Node, hand: &Hand) -> Result<Self> {
        let topic = &hand.output.topic;
        let qos = QosProfile::default().keep_last(QUEUE_DEPTH);
        let to_hand = match hand.output.kind {
            OutputKind::JointTrajectory => ToHand::Trajectory(node.publisher(topic, qos)?),
            OutputKind::Float64MultiArray => ToHand::Array(node.publisher(topic, qos)?),
            OutputKind::JointState => ToHand::State(node.publisher(topic, qos)?),
        };
        let commanded = node.publisher(topic::COMMANDED, QosProfile::default())?;
        Ok(Self {
            to_hand,
            commanded,
            shown_at: Instant::now(),
        })
    }

    /// Sends `points`, if there are any. Displays get the commanded pose now and then in any case.
    pub fn send(&mut self, node: &Node, commander: &Commander, points: Option<&[Point]>) {
        if let Some(points) = points {
            self.command(node, commander, points);
        }
        let is_due = points.is_some() || self.shown_at.elapsed() >= LONGEST_WAIT;
        if is_due && has_subscribers(&self.commanded) {
            send(&self.commanded, &joint_state(node, commander));
            self.shown_at = Instant::now();
        }
    }

    fn command(&self, node: &Node, commander: &Commander, points: &[Point]) {
        match &self.to_hand {
            ToHand::Trajectory(publisher) => send(publisher, &trajectory(commander.hand(), points)),
            ToHand::Array(publisher) => send(publisher, &array(commander)),
            ToHand::State(publisher) => send(publisher, &joint_state(node, commander)),
        }
    }
}

fn array(commander: &Commander) -> Float64MultiArray {
    Float64MultiArray {
        data: commander.positions().collect(),
        ..Float64MultiArray::default()
    }
}

fn joint_state(node: &Node, commander: &Commander) -> JointState {
    JointState {
        header: node.clock.header(),
        name: commander.hand().joint_names().map(String::from).collect(),
        position: commander.positions().collect(),
        ..JointState::default()
    }
}

fn trajectory(hand: &Hand, points: &[Point]) -> JointTrajectory {
    JointTrajectory {
        // A stamp of zero means "now", which holds whatever the controller's clock says.
        header: Header::default(),
        joint_names: hand.joint_names().map(String::from).collect(),
        // The first point is the present, which the controller has already.
        points: points.iter().skip(1).map(trajectory_point).collect(),
    }
}

fn trajectory_point(point: &Point) -> JointTrajectoryPoint {
    let after = Duration::from_millis((point.after_s * 1000.0).round() as u64);
    JointTrajectoryPoint {
        positions: point.joints.iter().map(|motion| motion.position).collect(),
        velocities: point.joints.iter().map(|motion| motion.velocity).collect(),
        time_from_start: RosDuration {
            sec: after.as_secs() as i32,
            nanosec: after.subsec_nanos(),
        },
        ..JointTrajectoryPoint::default()
    }
}
