//! What a column holds, and how its name shows that.

use std::sync::LazyLock;

use regex_lite::Regex;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// It is known to be EMG.
    Emg,
    /// It is a signal, and is taken for EMG unless others are known to be.
    Signal,
    /// It may be EMG or another sensor, so the user has to say.
    Doubtful,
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
/// These are no EMG even where the device's name has EMG in it.
const BESIDE_EMG: &str = r"\bstatus\d*\b|batt(ery)?\b|\b(acc(el\w*)?|gyro\w*|mag) ?[xyz]\b";
const OTHER_SENSOR: &str = concat!(
    r"^(acc|mag|quat\w*|imu|orientation|roll|pitch|yaw|moment|digital|vbat|rssi) ?[xyzw]?\d*\b",
    r"|accel|gyr|linacc|euler|magnetom|gonio|force|torque|pressure|battery|temperature|mocap|kinematic",
    r"|(^|[^it])angle|\bglove\b|^[agmq][xyzw]$|\b[xyz] ?axis\b|\baxis ?[xyz]\b",
    r"|position( [xyz])?$|(finger|thumb|index|middle|ring|little|pinky|wrist|servo) ?\d? ?pos",
);
const BOOKKEEPING: &str = r"^(subject|session|temp\d*)\b";
/// No EMG is measured in these.
const OTHER_UNITS: &str = concat!(
    r"(?i)^(deg(rees?)?|°|rad|m?g|kgf?|lbf?|k?n|n[.*· ]?m+|[cm]?m|k?pa|mmhg|°c|bpm|[uµ]t)",
    r"(/\(?s(ec)?(\^?2|²|/s)?\)?)?$",
);

/// The first pattern that matches a name's words gives its role.
static ROLES_BY_NAME: LazyLock<Vec<(Regex, Role)>> = LazyLock::new(|| {
    [
        (TIME, Role::Time),
        (COUNTER, Role::Counter),
        (REPETITION, Role::Repetition),
        (LABEL, Role::Label),
        (BESIDE_EMG, Role::Other),
        (EMG, Role::Emg),
        (OTHER_SENSOR, Role::Other),
        (BOOKKEEPING, Role::Other),
    ]
    .into_iter()
    .filter_map(|(pattern, role)| Some((Regex::new(pattern).ok()?, role)))
    .collect()
});
static SENSOR_NAME: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(OTHER_SENSOR).ok());
static OTHER_UNIT: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(OTHER_UNITS).ok());

/// Whether a name is that of a sensor which gives no EMG.
pub fn names_other_sensor(name: &str) -> bool {
    is_match(&SENSOR_NAME, &words_of(name))
}

pub fn mentions_emg(name: &str) -> bool {
    name.to_lowercase().contains("emg")
}

fn is_match(pattern: &Option<Regex>, text: &str) -> bool {
    pattern.as_ref().is_some_and(|regex| regex.is_match(text))
}

/// It does in `EMG label 2`, but not in `EMG target muscle`.
fn ends_with_label(words: &str) -> bool {
    let last = words.rsplit(' ').find(|word| word.parse::<u32>().is_err());
    last.is_some_and(|word| !mentions_emg(word) && Role::of_name(word) == Role::Label)
}

impl Role {
    pub fn of_name(name: &str) -> Self {
        let words = words_of(name);
        match ROLES_BY_NAME
            .iter()
            .find(|(pattern, _)| pattern.is_match(&words))
        {
            // In `EMG index`, the index is a finger.
            Some((_, Self::Counter)) if words.contains("emg") => Self::Emg,
            Some((_, Self::Label)) if mentions_emg(name) && !ends_with_label(&words) => Self::Emg,
            Some((_, role)) => *role,
            None => Self::Signal,
        }
    }

    pub fn of_name_and_unit(name: &str, unit: &str) -> Self {
        match Self::of_name(name) {
            Self::Label | Self::Other
                if unit.ends_with('V') && words_of(name).contains("muscle") =>
            {
                Self::Signal
            }
            Self::Signal if is_match(&OTHER_UNIT, unit) => Self::Other,
            role => role,
        }
    }

    pub fn is_signal(self) -> bool {
        matches!(self, Self::Emg | Self::Signal | Self::Doubtful)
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
