//! What a user has said about which of a file's columns to read.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A column by its name, or by its number from 1.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged, expecting = "a name, or a number from 1")]
pub enum ColumnRef {
    Number(usize),
    Name(String),
}

impl ColumnRef {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        match text.parse() {
            Ok(number) => Self::Number(number),
            Err(_) => Self::Name(text.to_owned()),
        }
    }
}

impl fmt::Display for ColumnRef {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Name(name) => name.fmt(formatter),
        }
    }
}

/// What the user has said about a file's columns. What is not said is recognised.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selection {
    /// Numbers count the EMG channels that would be recognised.
    pub channels: Vec<ColumnRef>,
    /// Numbers count all of the file's columns.
    pub label_column: Option<ColumnRef>,
    pub repetition_column: Option<ColumnRef>,
}
