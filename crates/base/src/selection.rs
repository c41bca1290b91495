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
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Number(_) => None,
            Self::Name(name) => Some(name),
        }
    }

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
    /// These are neither EMG nor labels. Numbers count all of the file's columns, and a name such
    /// as `glove` also stands for `glove_1`, `glove_2` and so on.
    pub targets: Vec<ColumnRef>,
    /// Whether the targets are read in place of the EMG.
    #[serde(skip)]
    pub reads_targets: bool,
}

impl Selection {
    /// The name that says which variable or stream of a file is to be read, if one does.
    pub fn first_name(&self) -> Option<&str> {
        let of_target = self.targets.first().filter(|_| self.reads_targets);
        let of_target = of_target.and_then(ColumnRef::name);
        of_target.or_else(|| self.channels.first()?.name())
    }
}

/// Whether `column` is one of those that `group` stands for, as `glove_3` is of `glove`.
pub fn is_member(column: &str, group: &str) -> bool {
    let Some((stem, number)) = column.rsplit_once('_') else {
        return false;
    };
    stem.eq_ignore_ascii_case(group) && number.parse::<usize>().is_ok()
}
