//! The units and rates that the lines above the samples can state.

use std::sync::LazyLock;

use regex_lite::Regex;

/// These are known for units even without brackets, as in `time_ms`.
const SUFFIX_UNITS: [&str; 8] = ["V", "mV", "uV", "µV", "s", "ms", "us", "ns"];

static UNIT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let pattern = concat!(
        r"(?i)^[\[(]?([mµμunk]?v(olts?)?|(milli|micro)?(volts?|seconds?)|[mµμun]?s(ec)?",
        r"|a\.?u\.?|counts?|adc|raw|lsb|bits?|g|n|n\.?m+|mm|deg(/s)?|°(/s)?|rad",
        r"|%|#|-|hz|(no[ _])?units?|mg|kg|lbf?|k?pa|degrees?|°c|rad/s|m/\(?s(\^?2|²)\)?)[\])]?$",
    );
    Regex::new(pattern).ok()
});
static STATED_RATE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let pattern = concat!(
        r"(?i)(?:sampl\w*[ _-]*(?:rate|freq)\w*|^\W*(?:fs|s?rate|frequency)\b)",
        r#"(?: *[\[(]hz[\])])?[\s"':=,;]*"#,
        r"(?<number>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) *(?<kilo>k?)",
    );
    Regex::new(pattern).ok()
});

pub fn is_unit(text: &str) -> bool {
    UNIT.as_ref().is_some_and(|unit| unit.is_match(text))
}

/// The rate in a line such as `Sampling rate: 2 kHz`.
pub fn stated_rate_hz(line: &str) -> Option<f64> {
    let found = STATED_RATE.as_ref()?.captures(line)?;
    let digits = &found["number"];
    let is_kilohertz = !found["kilo"].is_empty();
    let (whole, rest) = digits.split_once(',').unwrap_or_default();
    let has_thousands = !is_kilohertz && whole.len() <= 2 && rest.len() == 3;
    let comma = if has_thousands { "" } else { "." };
    let number: f64 = digits.replace(',', comma).parse().ok()?;
    Some(if is_kilohertz {
        number * 1000.0
    } else {
        number
    })
}

/// The rate in a cell such as `1259,26 Hz`.
pub fn hertz(cell: &str) -> Option<f64> {
    let number = cell.strip_suffix("Hz")?.trim();
    number.replace(',', ".").parse().ok()
}

/// Splits `EMG 1 (mV)` or `time_ms` into a name and a unit.
pub fn name_and_unit(heading: &str) -> (&str, &str) {
    if let Some(unclosed) = heading.strip_suffix([')', ']'])
        && let Some((name, unit)) = unclosed.rsplit_once(['(', '['])
        && is_unit(unit.trim())
        && !name.trim().is_empty()
    {
        return (name, unit);
    }
    match heading.rsplit_once(['_', '/', ' ']) {
        Some((_, unit)) if SUFFIX_UNITS.contains(&unit) => (heading, unit),
        _ => (heading, ""),
    }
}
