//! An events file: a row for each movement, with its start in seconds.

use std::path::Path;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_SETTINGS_BYTES;
use semg_base::{files, names};

use crate::reader::Mark;
use crate::text::Dialect;

pub fn read(path: &Path, rate_hz: f64) -> Result<Vec<Mark>> {
    parse(&files::read_text(path, MAX_SETTINGS_BYTES)?, rate_hz).in_file(path)
}

fn parse(text: &str, rate_hz: f64) -> Result<Vec<Mark>> {
    const STARTS: [&str; 4] = ["onset", "start", "time", "begin"];
    const LABELS: [&str; 8] = [
        "movement",
        "label",
        "trial_type",
        "class",
        "gesture",
        "event",
        "description",
        "value",
    ];
    let text = text.replace("\r\n", "\n");
    let lines: Vec<&[u8]> = text.split(['\n', '\r']).map(str::as_bytes).collect();
    let dialect = Dialect::detect(&lines)?;
    let column = |headings: &[String], known: &[&str]| {
        let is = |heading: &String, name: &str| {
            let heading = heading.to_lowercase();
            heading.strip_prefix(name).is_some_and(|unit| {
                ["", "s"].contains(&unit.trim_matches(|letter: char| !letter.is_alphabetic()))
            })
        };
        known
            .iter()
            .find_map(|name| headings.iter().position(|heading| is(heading, name)))
    };
    let mut rows = lines
        .iter()
        .map(|line| dialect.texts(line))
        .zip(1..)
        .filter(|(cells, _)| cells.iter().any(|cell| !cell.is_empty()));
    let found = rows
        .find_map(|(cells, _)| Some((column(&cells, &STARTS)?, column(&cells, &LABELS)?, cells)));
    let Some((start_at, label_at, headings)) = found else {
        bail!(
            "expected a row of headings with `onset` (in seconds) and `movement`, and perhaps `duration` or `end`"
        );
    };
    let (duration_at, end_at) = (
        column(&headings, &["duration"]),
        column(&headings, &["end", "offset", "stop"]),
    );
    let repetition_at = column(&headings, &["repetition"]);
    let mark = |cells: &[String]| {
        let cell = |at: Option<usize>| at.and_then(|at| cells.get(at)).map_or("", String::as_str);
        let seconds = |at: Option<usize>| dialect.number(cell(at).as_bytes());
        let (start, duration) = (seconds(Some(start_at))?, seconds(duration_at)?);
        let end = if duration > 0.0 {
            start + duration
        } else {
            seconds(end_at)?
        };
        ensure!(
            start.is_finite(),
            "the event has no start; expected seconds"
        );
        ensure!(
            end.is_nan() || end > start,
            "the event ends at {end} s; expected later than its start, {start} s"
        );
        let sample = |seconds: f64| (seconds * rate_hz).round() as u64;
        let repetition =
            Some(names::plain_number(cell(repetition_at))).filter(|text| !text.is_empty());
        Ok(Mark {
            start: sample(start),
            end: (!end.is_nan()).then(|| sample(end)),
            text: cell(Some(label_at)).into(),
            repetition,
        })
    };
    rows.filter(|(cells, _)| !cells[0].starts_with('#'))
        .map(|(cells, number)| mark(&cells).at(format_args!("line {number}")))
        .collect()
}

#[cfg(any(test, fuzzing))]
pub fn fuzz(text: &str) {
    assert!(
        parse(text, 1000.0)
            .unwrap_or_default()
            .iter()
            .all(|mark| mark.end.is_none_or(|end| end >= mark.start))
    );
}
