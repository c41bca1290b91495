//! `monitor`: shows in a terminal what is meant, what is decoded, and how far each finger is bent.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use r2r::QosProfile;
use r2r::semg_hand::msg::{Estimate, Intent};
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::String as Text;
use semg_base::error::{Context, Result};
use semg_base::names::{ESTIMATE, HOLD};
use semg_control::movements::DIGITS;

use super::node::{Behaviour, Inbox, LONGEST_WAIT, Level, Node, Status};
use super::topic;

/// On a terminal a line is redrawn, and kept when the meant movement changes. In a log, lines come
/// at this period.
const LOG_PERIOD: Duration = Duration::from_millis(500);

pub struct Monitor {
    meant_inbox: Inbox<Text>,
    intents: Inbox<Intent>,
    estimates: Inbox<Estimate>,
    commanded: Inbox<JointState>,
    meant: String,
    /// The newest intent, until it has been shown.
    intent: Option<Intent>,
    joints: JointState,
    is_terminal: bool,
    shown_at: Option<Instant>,
}

impl Behaviour for Monitor {
    type Parameters = ();

    fn start(node: &mut Node, _: ()) -> Result<Self> {
        Ok(Self {
            meant_inbox: node.subscribe(topic::MEANT, QosProfile::default().transient_local())?,
            intents: node.subscribe(topic::INTENT, QosProfile::sensor_data())?,
            estimates: node.subscribe(topic::ESTIMATE, QosProfile::sensor_data())?,
            commanded: node.subscribe(topic::COMMANDED, QosProfile::sensor_data())?,
            meant: "?".into(),
            intent: None,
            joints: JointState::default(),
            is_terminal: std::io::stdout().is_terminal(),
            shown_at: None,
        })
    }

    fn step(&mut self, _: &mut Node) -> Result<Duration> {
        if let Some(meant) = self.meant_inbox.newest() {
            self.meant = meant.data;
            if self.is_terminal && self.shown_at.is_some() {
                print("\n")?;
            }
        }
        if let Some(intent) = self.intents.newest() {
            self.intent = Some(intent);
        }
        if let Some(estimate) = self.estimates.newest() {
            let command = if estimate.hold.is_empty() {
                ESTIMATE
            } else {
                HOLD
            };
            self.intent = Some(Intent {
                command: command.into(),
                ..Intent::default()
            });
        }
        if let Some(joints) = self.commanded.newest() {
            self.joints = joints;
        }
        if self.is_due()
            && let Some(intent) = self.intent.take()
        {
            self.show(&intent)?;
        }
        Ok(LONGEST_WAIT)
    }

    fn status(&self, _: &Node) -> Status {
        Status::new(Level::Ok, "watching")
    }
}

impl Monitor {
    fn is_due(&self) -> bool {
        let period = if self.is_terminal {
            LONGEST_WAIT
        } else {
            LOG_PERIOD
        };
        self.shown_at.is_none_or(|at| at.elapsed() >= period)
    }

    fn show(&mut self, intent: &Intent) -> Result<()> {
        if self.shown_at.is_none() {
            print(&heading())?;
        }
        self.shown_at = Some(Instant::now());
        let line = self.line(intent);
        if self.is_terminal {
            print(&format!("\r{line}"))
        } else {
            print(&format!("{line}\n"))
        }
    }

    fn line(&self, intent: &Intent) -> String {
        let meant = self.meant.replace(char::is_control, "?");
        let decoded = intent.command.replace(char::is_control, "?");
        let mut line = format!("{meant:<18.18} {decoded:<18.18} {:>6.2}", intent.effort);
        for part in DIGITS.into_iter().chain(["wrist", "forearm"]) {
            line += &format!("{:>7.0}", self.degrees(part));
        }
        line
    }

    /// The joint that is farthest from zero speaks for its finger.
    fn degrees(&self, part: &str) -> f64 {
        let mut farthest = 0.0_f64;
        for (name, position) in self.joints.name.iter().zip(&self.joints.position) {
            let degrees = position.to_degrees();
            if name.contains(part) && degrees.abs().total_cmp(&farthest.abs()).is_ge() {
                farthest = degrees;
            }
        }
        // Adding zero turns -0 into 0.
        farthest.round() + 0.0
    }
}

fn heading() -> String {
    let mut heading = format!("{:<18} {:<18} effort", "meant", "decoded");
    for part in DIGITS.into_iter().chain(["wrist", "arm"]) {
        heading += &format!("{part:>7}");
    }
    heading + "  (degrees)\n"
}

fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout();
    out.write_all(text.as_bytes()).at("cannot write")?;
    out.flush().at("cannot write")
}
