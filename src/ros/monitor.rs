//! `monitor`: shows in a terminal what is meant, what is decoded, and how far each finger is bent.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use r2r::QosProfile;
use r2r::semg_hand::msg::Intent;
use r2r::sensor_msgs::msg::JointState;
use r2r::std_msgs::msg::String as Text;
use semg_base::error::{Context, Result};
use semg_control::movements::DIGITS;

use super::node::{Behaviour, Inbox, LONGEST_WAIT, Level, Node, Status};
use super::topic;

/// On a terminal a line is redrawn, and kept when the meant movement changes. In a log, lines come
/// at this period.
const LOG_PERIOD: Duration = Duration::from_millis(500);

pub struct Monitor {
    meant: (Inbox<Text>, String),
    intent: (Inbox<Intent>, Option<Intent>),
    joints: (Inbox<JointState>, JointState),
    shown_at: Option<Instant>,
}

impl Monitor {
    fn line(&self, intent: &Intent) -> String {
        let JointState { name, position, .. } = &self.joints.1;
        // The joint that is farthest from zero speaks for its finger.
        let degrees = |part: &str| {
            let own = name
                .iter()
                .zip(position)
                .filter(|(name, _)| name.contains(part))
                .map(|(_, position)| position.to_degrees());
            format!(
                "{:>7.0}",
                own.max_by(|a, b| a.abs().total_cmp(&b.abs()))
                    .unwrap_or(0.0)
                    .round()
                    + 0.0
            )
        };
        let angles: String = DIGITS
            .into_iter()
            .chain(["wrist", "forearm"])
            .map(degrees)
            .collect();
        let [meant, decoded] =
            [&self.meant.1, &intent.command].map(|name| name.replace(char::is_control, "?"));
        format!(
            "{meant:<18.18} {decoded:<18.18} {:>6.2}{angles}",
            intent.effort
        )
    }
}

impl Behaviour for Monitor {
    type Parameters = ();

    fn start(node: &mut Node, (): ()) -> Result<Self> {
        Ok(Self {
            meant: (
                node.subscribe(topic::MEANT, QosProfile::default().transient_local())?,
                "?".into(),
            ),
            intent: (
                node.subscribe(topic::INTENT, QosProfile::sensor_data())?,
                None,
            ),
            joints: (
                node.subscribe(topic::COMMANDED, QosProfile::sensor_data())?,
                JointState::default(),
            ),
            shown_at: None,
        })
    }

    fn step(&mut self, _: &mut Node) -> Result<Duration> {
        let (is_terminal, mut text) = (std::io::stdout().is_terminal(), String::new());
        if let Some(meant) = self.meant.0.by_ref().last() {
            self.meant.1 = meant.data;
            text.extend((is_terminal && self.shown_at.is_some()).then_some('\n'));
        }
        self.intent
            .0
            .by_ref()
            .for_each(|intent| self.intent.1 = Some(intent));
        self.joints
            .0
            .by_ref()
            .for_each(|joints| self.joints.1 = joints);
        if self.shown_at.is_none_or(|at| {
            at.elapsed()
                >= if is_terminal {
                    LONGEST_WAIT
                } else {
                    LOG_PERIOD
                }
        }) && let Some(intent) = self.intent.1.take()
        {
            if self.shown_at.replace(Instant::now()).is_none() {
                let parts: String = DIGITS
                    .into_iter()
                    .chain(["wrist", "arm"])
                    .map(|part| format!("{part:>7}"))
                    .collect();
                text += &format!(
                    "{:<18} {:<18} effort{parts}  (degrees)\n",
                    "meant", "decoded"
                );
            }
            text += &if is_terminal {
                format!("\r{}", self.line(&intent))
            } else {
                self.line(&intent) + "\n"
            };
        }
        let mut out = std::io::stdout();
        out.write_all(text.as_bytes())
            .and_then(|()| out.flush())
            .at("cannot write")
            .map(|()| LONGEST_WAIT)
    }

    fn status(&self, _: &Node) -> Status {
        Status::new(Level::Ok, "watching")
    }
}
