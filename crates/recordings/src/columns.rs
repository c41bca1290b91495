//! Which of a file's columns are EMG, and which carry its labels.

use std::sync::LazyLock;

use regex_lite::Regex;
use semg_base::error::{Error, Evidence, Result, bail, ensure, error};
use semg_base::names;
pub use semg_base::selection::{ColumnRef, Selection};

use super::reader::{Channel, Header, Mark};

/// The user has named a column that the file lacks.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct NoSuchColumn {
    pub wanted: ColumnRef,
    message: Error,
}

impl Evidence for NoSuchColumn {}

/// Numbers count along `numbered`; a name may be that of any column.
fn find(wanted: &ColumnRef, columns: &[Column], numbered: &[usize], kind: &str) -> Result<usize> {
    let found = match wanted {
        ColumnRef::Number(number) => {
            numbered
                .get(number.wrapping_sub(1))
                .copied()
                .ok_or_else(|| {
                    error!(
                        "there is no {kind} {number}; expected 1 to {}",
                        numbered.len()
                    )
                })
        }
        ColumnRef::Name(name) => (columns.iter().position(|column| column.name == *name))
            .or_else(|| {
                columns
                    .iter()
                    .position(|column| column.name.to_lowercase() == name.to_lowercase())
            })
            .ok_or_else(|| names::unknown(kind, name, columns.iter().map(|column| &column.name))),
    };
    found.map_err(|message| {
        NoSuchColumn {
            wanted: wanted.clone(),
            message,
        }
        .into()
    })
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// Known to be EMG.
    Emg,
    /// A signal, taken for EMG unless others are known to be.
    Signal,
    Time,
    Counter,
    Label,
    Repetition,
    Other,
    /// Holds nothing, so it is not worth a note.
    Empty,
}

static ROLES_BY_NAME: LazyLock<Vec<(Regex, Role)>> = LazyLock::new(|| {
    let sensors = r"^(acc(el\w*)?|gyro\w*|mag|quat\w*|imu|orientation|roll|pitch|yaw|force|torque|moment|angle|gonio\w*)";
    [
        (r"^(x|t|s|sec|seconds|ms|millis|micros|zeit|temps|tiempo|tempo|date)$|\btime(stamps?)?\b", Role::Time),
        (
            r"^(n|no|nr|id|idx|row|seq|nseq|packet|count|unnamed 0)$|^(sub )?(frame|sample)s?\b|\b(index|counter)$",
            Role::Counter,
        ),
        (r"^(re)?(rep|repetition|trial)s?( (id|no|number))?$", Role::Repetition),
        (r"\b(labels?|class|gesture|movement|motion|(re)?stimulus|target|cue|markers?|trigger|events?)\b", Role::Label),
        (r"[ex]mg|exg", Role::Emg),
        (
            &format!(r"{sensors} ?[xyzw]?\b|\b(acc|gyro|mag) ?[xyz]\b|^(subject|session|status|battery|temp\w*)\b"),
            Role::Other,
        ),
    ]
    .into_iter()
    .filter_map(|(pattern, role)| Some((Regex::new(pattern).ok()?, role)))
    .collect()
});

impl Role {
    pub fn of_name(name: &str) -> Self {
        let lower = name.to_lowercase();
        let words = lower
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty());
        let words = words.collect::<Vec<&str>>().join(" ");
        let role = ROLES_BY_NAME
            .iter()
            .find(|(pattern, _)| pattern.is_match(&words))
            .map(|(_, role)| *role);
        match role {
            // The index finger.
            Some(Self::Counter) if words.contains("emg") => Self::Emg,
            role => role.unwrap_or(Self::Signal),
        }
    }

    pub fn is_signal(self) -> bool {
        matches!(self, Self::Emg | Self::Signal)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub name: String,
    pub unit: String,
    pub rate_hz: Option<f64>,
    pub role: Role,
}

impl Column {
    /// In a format that keeps time by itself, `index` is a finger and `t` a channel.
    pub fn signal(name: &str, unit: &str, rate_hz: Option<f64>) -> Self {
        let column = Self::new(name, unit, rate_hz);
        if matches!(column.role, Role::Time | Role::Counter)
            && !name.to_lowercase().contains("time")
        {
            Self {
                role: Role::Signal,
                ..column
            }
        } else {
            column
        }
    }

    pub fn new(name: &str, unit: &str, rate_hz: Option<f64>) -> Self {
        Self {
            name: name.trim().to_owned(),
            unit: unit.trim().to_owned(),
            rate_hz,
            role: Role::of_name(name),
        }
    }
}

/// Positions among a file's columns.
#[derive(Debug, Clone)]
pub struct Choice {
    pub header: Header,
    pub signals: Vec<usize>,
    pub label: Option<usize>,
    pub repetition: Option<usize>,
}

impl Choice {
    pub fn new(selection: &Selection, format: &'static str, columns: &[Column]) -> Result<Choice> {
        let all: Vec<usize> = (0..columns.len()).collect();
        let with_role = |role: Role| {
            all.iter()
                .copied()
                .filter(move |&at| columns[at].role == role)
        };
        let find_role = |given: &Option<ColumnRef>, role: Role| match given {
            Some(given) => find(given, columns, &all, "column").map(Some),
            // Ninapro's `restimulus` and `rerepetition` are the corrected ones.
            None => Ok(with_role(role).min_by_key(|&at| {
                !["restimulus", "rerepetition"].contains(&columns[at].name.as_str())
            })),
        };
        let (label, repetition) = (
            find_role(&selection.label_column, Role::Label)?,
            find_role(&selection.repetition_column, Role::Repetition)?,
        );
        let role = if with_role(Role::Emg).next().is_some() {
            Role::Emg
        } else {
            Role::Signal
        };
        let mut signals: Vec<usize> = with_role(role)
            .filter(|at| ![label, repetition].contains(&Some(*at)))
            .collect();
        // Channels at 999 and 1000 Hz would drift apart, so here nearly the same rate is not
        // enough.
        let agree = |a: Option<f64>, b: Option<f64>| {
            a.zip(b).is_none_or(|(a, b)| (a - b).abs() <= 1e-6 * a)
        };
        let fastest = signals
            .iter()
            .filter_map(|&at| columns[at].rate_hz)
            .max_by(f64::total_cmp);
        signals.retain(|&at| agree(columns[at].rate_hz, fastest));

        let mut notes = Vec::new();
        if selection.channels.is_empty() {
            let left_out = all
                .iter()
                .filter(|at| !signals.contains(at) && columns[**at].role != Role::Empty);
            let left_out: Vec<&String> = left_out.map(|&at| &columns[at].name).collect();
            notes.extend(
                (!left_out.is_empty())
                    .then(|| format!("not taken for EMG: {}", names::list(left_out))),
            );
        } else {
            signals = selection
                .channels
                .iter()
                .map(|given| find(given, columns, &signals, "channel"))
                .collect::<Result<_>>()?;
        }
        let Some(first) = signals.first().map(|&at| &columns[at]) else {
            let found = names::list(columns.iter().map(|column| &column.name));
            bail!("no column holds EMG, of: {found}; name them under `channels` in a dataset.yaml");
        };
        let twice = names::repeated(&signals).map(|&at| &columns[at].name);
        ensure!(
            twice.is_none(),
            "the channel `{}` is chosen twice",
            twice.map_or("", |name| name)
        );
        if let Some(other) = signals
            .iter()
            .map(|&at| &columns[at])
            .find(|other| !agree(other.rate_hz, first.rate_hz))
        {
            bail!(
                "the channels `{}` and `{}` differ in sample rate; expected one rate",
                first.name,
                other.name
            );
        }
        let channels = signals.iter().map(|&at| Channel {
            name: columns[at].name.clone(),
            unit: columns[at].unit.clone(),
        });
        let header = Header {
            format,
            rate_hz: first.rate_hz,
            channels: channels.collect(),
            notes,
        };
        Ok(Choice {
            header,
            signals,
            label,
            repetition,
        })
    }
}

/// Turns a label for every sample into a mark for every change.
#[derive(Debug, Default)]
pub struct LabelChanges {
    label: Vec<u8>,
    repetition: Vec<u8>,
}

impl LabelChanges {
    pub fn observe(&mut self, sample: u64, label: &[u8], repetition: &[u8]) -> Option<Mark> {
        if (label, repetition) == (&self.label, &self.repetition) {
            return None;
        }
        (self.label, self.repetition) = (label.to_owned(), repetition.to_owned());
        let text = |bytes: &[u8]| names::plain_number(&String::from_utf8_lossy(bytes));
        Some(Mark {
            start: sample,
            end: None,
            text: text(label),
            repetition: (!repetition.is_empty()).then(|| text(repetition)),
        })
    }
}
