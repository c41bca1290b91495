//! Tells markers, which come as brief pulses, from labels that hold while a movement lasts.

use indexmap::IndexMap;

use crate::columns::MIN_LABEL_ROWS;
use crate::reader::Mark;

/// No movement is as brief as this.
const LONGEST_PULSE_S: f64 = 0.1;

/// If all labels are pulses on an idle value, such as 0 or an empty cell, this drops that value, so
/// that each holds until the next. It says whether it has.
pub fn hold(marks: &mut Vec<Mark>, end: u64, rate_hz: Option<f64>) -> bool {
    if marks.iter().any(|mark| mark.end.is_some()) || !marks.is_sorted_by_key(|mark| mark.start) {
        return false;
    }
    let longest_pulse = (LONGEST_PULSE_S * rate_hz.unwrap_or(0.0)).max(MIN_LABEL_ROWS as f64);
    let mut longest_runs = IndexMap::<&str, u64>::new();
    for (at, mark) in marks.iter().enumerate() {
        let until = marks.get(at + 1).map_or(end, |next| next.start);
        let longest = longest_runs.entry(&mark.text).or_default();
        *longest = until.saturating_sub(mark.start).max(*longest);
    }
    let kinds = longest_runs.len();
    longest_runs.retain(|_, longest| *longest as f64 > longest_pulse);
    let idle = match Vec::from_iter(longest_runs.into_keys())[..] {
        [idle] if kinds > 1 && (idle.is_empty() || idle.parse::<f64>().is_ok()) => idle.to_owned(),
        _ => return false,
    };
    marks.retain(|mark| mark.text != idle);
    true
}
