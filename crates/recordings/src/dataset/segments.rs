//! Cuts a continuous recording into labelled stretches.

use std::ops::Range;

use super::settings::DatasetSettings;
use crate::reader::Mark;

#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    pub samples: Range<u64>,
    pub movement: String,
    pub repetition: Option<String>,
}

/// The label that withdraws the last labelled stretch, so that a botched repetition can be done
/// again.
pub const REDO: &str = "redo";

/// BIDS, R and pandas write these where there is no label.
const NO_LABEL: [&str; 5] = ["", "n/a", "#n/a", "na", "nan"];

/// The labelled stretches of a recording that ends at `end`. Labels that the dataset does not list
/// go to `unlisted`.
pub fn cut(
    mut marks: Vec<Mark>,
    end: u64,
    settings: &DatasetSettings,
    unlisted: &mut Vec<String>,
) -> Vec<Segment> {
    marks.sort_by_key(|mark| mark.start);
    let mut segments = Vec::new();
    for (at, mark) in marks.iter().enumerate() {
        let is_none = NO_LABEL.contains(&mark.text.to_lowercase().as_str());
        if is_none && !settings.movements.contains_key(&mark.text) {
            continue;
        }
        if mark.text == REDO && !settings.movements.contains_key(REDO) {
            segments.pop();
            continue;
        }
        let Some(movement) = settings.movement_name(&mark.text) else {
            unlisted.push(mark.text.clone());
            // It keeps its place, or a redo of it would withdraw the one before.
            segments.push(None);
            continue;
        };
        let next_start = marks.get(at + 1).map(|next| next.start);
        let until = mark.end.or(next_start).unwrap_or(end).min(end);
        segments.push(Some(Segment {
            samples: mark.start..until,
            movement,
            repetition: mark.repetition.clone(),
        }));
    }
    let listed = segments.into_iter().flatten();
    listed
        .filter(|segment| !segment.samples.is_empty())
        .collect()
}
