//! The topics that the console listens to.

use r2r::QosProfile;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use r2r::semg_hand::msg::{Estimate, Intent as IntentMessage};
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::String as Text;
use semg_base::error::Result;
use semg_base::names::{ESTIMATE, HOLD};
use semg_decode::signal::health::Health;

use crate::console::{Console, Estimates, Intent, NodeReport, Peer};
use crate::ros::frames::{self, Intake};
use crate::ros::node::{Inbox, Node, Status};
use crate::ros::topic;

const REPORTS_QUEUED: usize = 100;

pub struct Inputs {
    raw: Intake,
    filtered: Intake,
    intents: Inbox<IntentMessage>,
    estimates: Inbox<Estimate>,
    commanded: Inbox<JointState>,
    meant: Inbox<Text>,
    diagnostics: Inbox<DiagnosticArray>,
}

impl Inputs {
    pub fn new(node: &mut Node) -> Result<Self> {
        let reports_qos = QosProfile::default().keep_last(REPORTS_QUEUED);
        Ok(Self {
            raw: Intake::new(node, topic::RAW)?,
            filtered: Intake::new(node, topic::FILTERED)?,
            intents: node.subscribe(topic::INTENT, node.stream_qos())?,
            estimates: node.subscribe(topic::ESTIMATE, node.stream_qos())?,
            commanded: node.subscribe(topic::COMMANDED, QosProfile::sensor_data())?,
            meant: node.subscribe(topic::MEANT, QosProfile::default().transient_local())?,
            diagnostics: node.subscribe(topic::DIAGNOSTICS, reports_qos)?,
        })
    }

    /// Adds what is known of the raw signal to the node's `status`.
    pub fn status(&self, status: Status) -> Status {
        self.raw.status(status)
    }

    /// Gives the console every message that has come.
    pub fn pass_on(&mut self, node: &Node, console: &mut Console, now: f64) {
        while let Some((frame, _)) = self.raw.next(node, |_| Ok(())) {
            console.take_raw(frames::for_recording(&frame), now);
        }
        while let Some((frame, _)) = self.filtered.next(node, |_| Ok(())) {
            let codes = frame.channel_health.iter().copied();
            let health = codes.map(Health::from_code).collect();
            console.take_filtered(&frames::for_recording(&frame), health, now);
        }
        for message in &mut self.intents {
            console.take_intent(read_intent(message, node), now);
        }
        for message in &mut self.estimates {
            console.take_intent(read_estimate(message, node), now);
        }
        for joints in &mut self.commanded {
            console.drive.commanded_joints = joints.name.into_iter().zip(joints.position).collect();
        }
        for meant in &mut self.meant {
            console.resources.chain.meant = meant.data;
        }
        for array in &mut self.diagnostics {
            for status in array.status {
                if let Some(peer) = peer_named(&status.name, node) {
                    console.take_report(peer, read_report(status), now);
                }
            }
        }
    }
}

fn read_intent(message: IntentMessage, node: &Node) -> Intent {
    let age_s = frames::age_s(&message.header, message.clock_offset_s, node);
    Intent {
        latency_ms: age_s.map(|age_s| age_s * 1000.0),
        movement: message.movement,
        command: message.command,
        effort: message.effort,
        movements: message.movements,
        confidences: message.confidences,
        estimates: Estimates::default(),
    }
}

fn read_estimate(message: Estimate, node: &Node) -> Intent {
    let age_s = frames::age_s(&message.header, message.clock_offset_s, node);
    let command = if message.hold.is_empty() {
        ESTIMATE
    } else {
        HOLD
    };
    Intent {
        latency_ms: age_s.map(|age_s| age_s * 1000.0),
        movement: ESTIMATE.into(),
        command: command.into(),
        estimates: Estimates {
            names: message.names,
            values: message.values,
            lowest: message.lowest,
            highest: message.highest,
        },
        ..Intent::default()
    }
}

fn peer_named(name: &str, node: &Node) -> Option<Peer> {
    Peer::ALL
        .into_iter()
        .find(|peer| node.resolve(peer.name()) == name)
}

fn read_report(status: DiagnosticStatus) -> NodeReport {
    let mut report = NodeReport {
        level: status.level,
        message: status.message,
        ..NodeReport::default()
    };
    for pair in &status.values {
        report.read_value(&pair.key, &pair.value);
    }
    report
}
