//! Each node's state, on `/diagnostics` when it changes and at least once a second, and in the log
//! when it is news.

use std::time::{Duration, Instant};

use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::std_msgs::msg::Header;
use r2r::{Publisher, QosProfile};
use semg_base::error::Result;

use super::{Node, send};
use crate::ros::topic;

/// For how long something that happened once is reported.
const RECENT: Duration = Duration::from_secs(2);
/// A state is not worked out more often than this, however fast frames come.
const SHORTEST_PERIOD: Duration = Duration::from_millis(15);
const LOG_REPEAT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Ok = 0,
    Warn = 1,
    Error = 2,
}

#[derive(Debug, Clone, Default)]
pub struct Status {
    pub level: Level,
    pub message: String,
    pub values: Vec<KeyValue>,
    /// The node logs this one itself.
    pub is_unlogged: bool,
}

impl Status {
    pub fn new(level: Level, message: impl ToString) -> Self {
        Self {
            level,
            message: message.to_string(),
            ..Self::default()
        }
    }

    pub fn logged(self, is_logged: bool) -> Self {
        Self {
            is_unlogged: !is_logged,
            ..self
        }
    }

    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        self.values.push(KeyValue {
            key: key.into(),
            value: value.to_string(),
        });
        self
    }
}

/// Something that happened once, and is reported for long enough to be seen.
#[derive(Debug, Clone, Default)]
pub struct Recent(Option<(String, Instant)>);

impl Recent {
    pub fn set(&mut self, message: impl ToString) {
        self.0 = Some((message.to_string(), Instant::now()));
    }

    pub fn get(&self) -> Option<&str> {
        self.0
            .as_ref()
            .filter(|(_, at)| at.elapsed() < RECENT)
            .map(|(message, _)| message.as_str())
    }

    pub fn last(&self) -> &str {
        self.0.as_ref().map_or("", |(message, _)| message)
    }
}

pub struct Diagnostics {
    publisher: Publisher<DiagnosticArray>,
    period: Duration,
    last: Status,
    looked_at: Instant,
    sent_at: Instant,
    logged: Vec<(String, Instant)>,
}

impl Diagnostics {
    pub fn new(node: &mut Node, period: Duration) -> Result<Self> {
        let publisher = node.publisher(topic::DIAGNOSTICS, QosProfile::default().keep_last(100))?;
        Ok(Self {
            publisher,
            period,
            last: Status::default(),
            looked_at: Instant::now(),
            sent_at: Instant::now(),
            logged: Vec::new(),
        })
    }

    pub fn report(&mut self, node: &Node, status: impl FnOnce() -> Option<Status>) {
        if self.looked_at.elapsed() < SHORTEST_PERIOD {
            return;
        }
        let Some(status) = status() else { return };
        let now = Instant::now();
        let has_changed = (status.level, &status.message) != (self.last.level, &self.last.message);
        self.looked_at = now;
        if has_changed && !status.is_unlogged && status.level.max(self.last.level) > Level::Ok {
            // Messages that differ only in their numbers are one piece of news.
            let kind = status
                .message
                .replace(|letter: char| letter.is_ascii_digit(), "");
            self.logged.retain(|(_, at)| at.elapsed() < LOG_REPEAT);
            if self.logged.len() < 32 && self.logged.iter().all(|(logged, _)| *logged != kind) {
                node.log(status.level, &status.message);
                self.logged.push((kind, now));
            }
        }
        if has_changed || self.sent_at.elapsed() >= self.period {
            let Status {
                level,
                message,
                values,
                ..
            } = status.clone();
            let entry = DiagnosticStatus {
                level: level as u8,
                name: node.name.clone(),
                message,
                hardware_id: "semg_hand".into(),
                values,
            };
            send(
                &self.publisher,
                &DiagnosticArray {
                    header: Header {
                        stamp: node.clock.stamp(),
                        ..Header::default()
                    },
                    status: vec![entry],
                },
            );
            (self.last, self.sent_at) = (status, now);
        }
    }
}
