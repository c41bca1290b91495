//! What a node says of its own state.

use std::time::{Duration, Instant};

use r2r::diagnostic_msgs::msg::KeyValue;

/// For how long something that happened once is reported.
const RECENT: Duration = Duration::from_secs(2);

/// The numbers are those of `diagnostic_msgs/DiagnosticStatus`.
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
pub struct Recent {
    message: String,
    happened_at: Option<Instant>,
}

impl Recent {
    pub fn set(&mut self, message: impl ToString) {
        self.message = message.to_string();
        self.happened_at = Some(Instant::now());
    }

    /// The message, while it is recent.
    pub fn get(&self) -> Option<&str> {
        let is_recent = self.happened_at?.elapsed() < RECENT;
        is_recent.then_some(&self.message)
    }

    /// The message, however old it is.
    pub fn last(&self) -> &str {
        &self.message
    }
}
