//! What a column holds, and how its name shows that.

use std::sync::LazyLock;

use regex_lite::Regex;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// It is known to be EMG.
    Emg,
    /// It is a signal, and is taken for EMG unless others are known to be.
    Signal,
    Time,
    Counter,
    Label,
    Repetition,
    Other,
    /// It holds nothing or is read elsewhere, so it is not worth a note.
    Empty,
}

const TIME: &str = concat!(
    r"^(x|t|s|sec|seconds|ms|millis|micros|zeit|temps|tiempo|tempo|date)$",
    r"|\btime(stamps?)?\b",
);
const COUNTER: &str = concat!(
    r"^(n|no|nr|id|idx|row|seq|nseq|packet|count|unnamed 0)$",
    r"|^(sub )?(frame|sample)s?\b",
    r"|\b(index|counter)$",
);
const REPETITION: &str = r"^(re)?(rep|repetition|trial)s?( (id|no|number))?$";
const LABEL: &str = concat!(
    r"\b(labels?|class|gesture|movement|motion|(re)?stimulus",
    r"|target|cue|markers?|trigger|events?)\b",
);
const EMG: &str = r"[ex]mg|exg";
const OTHER: &str = concat!(
    r"^(acc(el\w*)?|gyro\w*|mag|quat\w*|imu|orientation|roll|pitch|yaw",
    r"|force|torque|moment|angle|gonio\w*) ?[xyzw]?\b",
    r"|\b(acc|gyro|mag) ?[xyz]\b",
    r"|^(subject|session|status|battery|temp\w*)\b",
);

/// The first pattern that matches a name's words gives its role.
static ROLES_BY_NAME: LazyLock<Vec<(Regex, Role)>> = LazyLock::new(|| {
    [
        (TIME, Role::Time),
        (COUNTER, Role::Counter),
        (REPETITION, Role::Repetition),
        (LABEL, Role::Label),
        (EMG, Role::Emg),
        (OTHER, Role::Other),
    ]
    .into_iter()
    .filter_map(|(pattern, role)| Some((Regex::new(pattern).ok()?, role)))
    .collect()
});

impl Role {
    pub fn of_name(name: &str) -> Self {
        let words = words_of(name);
        match ROLES_BY_NAME
            .iter()
            .find(|(pattern, _)| pattern.is_match(&words))
        {
            // In `EMG index`, the index is a finger.
            Some((_, Self::Counter)) if words.contains("emg") => Self::Emg,
            Some((_, role)) => *role,
            None => Self::Signal,
        }
    }

    pub fn is_signal(self) -> bool {
        matches!(self, Self::Emg | Self::Signal)
    }

    pub fn is_clock(self) -> bool {
        matches!(self, Self::Time | Self::Counter)
    }
}

/// The name in lower case, with one space between its words.
fn words_of(name: &str) -> String {
    let lower = name.to_lowercase();
    let words = lower
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    Vec::from_iter(words).join(" ")
}
