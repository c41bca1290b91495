//! The lines of a WFDB header: one for the record, and one for each signal.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use semg_base::error::{Context, Result};
use semg_base::files;

const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_RATE_HZ: f64 = 250.0;
const DEFAULT_UNIT: &str = "mV";
/// Counts stop here, so that their products cannot overflow.
const MAX_COUNT: f64 = 1e9;

static SIGNAL: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let pattern = concat!(
        r"^(?<file>\S*[A-Za-z]\S*)\s+",
        r"(?<format>\d+)(?:x(?<samples>\d+))?(?::(?<skew>\d+))?(?:\+(?<offset>\d+))?",
        r"(?:\s+(?<gain>[-+.\deE]+)(?:\((?<baseline>[-+\d]+)\))?(?:/(?<unit>\S+))?",
        r"(?:\s+\d+(?:\s+(?<zero>[-+\d]+)(?:(?:\s+[-+\d]+){1,3}(?:\s+(?<name>.*))?)?)?)?)?$",
    );
    Regex::new(pattern).ok()
});

/// The lines that are neither blank nor comments.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

pub fn is_header(head: &[u8]) -> bool {
    let text = files::decode(head);
    let mut lines = lines(&text);
    let count = lines.next().and_then(|line| line.split_whitespace().nth(1));
    if count.is_none_or(|count| count.parse::<usize>().is_err()) {
        return false;
    }
    let signal = lines.next().and_then(SignalLine::parse);
    signal.is_some_and(|signal| signal.file.contains('.'))
}

pub fn names_file(header: &[u8], name: &str) -> bool {
    lines(&files::decode(header)).any(|line| line.split_whitespace().next() == Some(name))
}

pub struct RecordLine<'a>(pub &'a str);

impl RecordLine<'_> {
    pub fn signals(&self) -> Result<usize> {
        Ok(self.number(1, "the number of signals")?.unwrap_or(0.0) as usize)
    }

    pub fn frame_hz(&self) -> Result<f64> {
        Ok(self
            .number(2, "the sample rate")?
            .unwrap_or(DEFAULT_RATE_HZ))
    }

    pub fn frames(&self) -> Result<Option<usize>> {
        Ok(match self.number(3, "the number of samples")? {
            Some(count) if count > 0.0 => Some(count as usize),
            _ => None,
        })
    }

    fn number(&self, at: usize, name: &str) -> Result<Option<f64>> {
        let Some(field) = self.0.split_whitespace().nth(at) else {
            return Ok(None);
        };
        let number = field.split('/').next().unwrap_or(field);
        number.parse::<f64>().map(Some).at(name)
    }
}

pub struct SignalLine<'a> {
    pub file: &'a str,
    pub format: usize,
    pub frame_samples: usize,
    pub skew: usize,
    /// How many bytes stand before the file's first sample.
    pub offset: usize,
    pub gain: f64,
    pub baseline: f64,
    pub unit: &'a str,
    pub name: Option<&'a str>,
}

impl<'a> SignalLine<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
        let found = &SIGNAL.as_ref()?.captures(line)?;
        let gain = number(found, "gain").filter(|gain| *gain != 0.0);
        let baseline = number(found, "baseline").or(number(found, "zero"));
        Some(Self {
            file: text(found, "file")?,
            format: count(found, "format"),
            frame_samples: count(found, "samples").max(1),
            skew: count(found, "skew"),
            offset: count(found, "offset"),
            gain: gain.unwrap_or(DEFAULT_GAIN),
            baseline: baseline.unwrap_or(0.0),
            unit: text(found, "unit").unwrap_or(DEFAULT_UNIT),
            name: text(found, "name"),
        })
    }
}

fn text<'a>(found: &Captures<'a>, group: &str) -> Option<&'a str> {
    Some(found.name(group)?.as_str())
}

fn number(found: &Captures, group: &str) -> Option<f64> {
    let number: f64 = text(found, group)?.parse().ok()?;
    number.is_finite().then_some(number)
}

fn count(found: &Captures, group: &str) -> usize {
    number(found, group).unwrap_or(0.0).min(MAX_COUNT) as usize
}
