//! XDF, as LabRecorder writes it: one stream of numbers, labelled by the streams of markers.
//!
//! The stream is the one with the first channel that is asked for by name; else that of EMG; else
//! the largest.

mod clock;
mod markers;
mod streams;

use clock::MOST_STEP_BACK_S;
use markers::Markers;
use semg_base::error::{Result, bail};
use semg_base::names;
use semg_base::provenance::doubt;
use semg_base::selection::{ColumnRef, Selection, is_member};
use streams::{MAGIC, Stream};

use super::format::{Format, Input};
use crate::bytes::Order;
use crate::grid::{Annotation, Break, Grid};
use crate::packing::CUT_SHORT;
use crate::reader::{Reader, Timing};

pub const FORMAT: &dyn Format = &Xdf;

/// Stamps come in bunches, so only a pause that passes both of these shows that samples were lost.
const LEAST_BREAK_S: f64 = 0.5;
const LEAST_BREAK_SAMPLES: f64 = 10.0;

struct Xdf;

impl Format for Xdf {
    fn recognises(&self, input: &Input) -> bool {
        input.head.starts_with(MAGIC)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let mut selection = input.selection.clone();
        read(input.read_whole()?, &mut selection)?.into_reader(&selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["xdf"]
    }
}

fn read(bytes: Vec<u8>, selection: &mut Selection) -> Result<Grid> {
    let (mut others, is_cut) = streams::read(&bytes)?;
    for stream in &mut others {
        name_after_stream(stream, selection);
    }
    // Of streams with the same merit, the first is taken.
    let numeric = (0..others.len()).filter(|&at| others[at].has_numbers());
    let best = numeric
        .rev()
        .max_by_key(|&at| Merit::of(&others[at], selection));
    let Some((at, scalar)) = best.and_then(|at| Some((at, others[at].scalar?))) else {
        let found = names::list(others.iter().map(|stream| &stream.name));
        let cause = if is_cut { "cut short: " } else { "" };
        bail!("{cause}none of its streams holds numbers, of: {found}");
    };
    let chosen = others.remove(at);

    let timeline = Timeline::of(&chosen);
    let markers = Markers::choose(&others, &bytes, &mut selection.label_column);
    let annotations = markers
        .as_ref()
        .map(|found| timeline.annotations(found.chosen, &bytes));

    let length = chosen.stamps.len();
    let mut grid = Grid::new("XDF", chosen.columns, length, move |sample, channel| {
        let at = chosen.starts[sample] + channel * scalar.size();
        scalar.read(&bytes, at, Order::Little)
    });
    grid.annotations = annotations.unwrap_or_default();
    if let Some(markers) = markers {
        markers.give_account(&mut grid);
    }
    grid.timing = timeline.timing();
    grid.breaks = timeline.breaks;
    others.retain(|other| other.has_numbers() && !other.holds_markers());
    let others = Vec::from_iter(others.into_iter().map(|stream| stream.name));
    grid.take_part("stream", &chosen.name, &others);
    if is_cut {
        grid.notes.push(CUT_SHORT.into());
    }
    if timeline.steps_back && !grid.annotations.is_empty() {
        let what = "its time stamps step back with no clock offset to explain it, so its markers have no place";
        grid.label_doubt = Some(doubt(what, "events: events.csv"));
    }
    Ok(grid)
}

/// `targets` or `channels` may name a whole stream, whose channels are then `Glove_1`, `Glove_2`
/// and so on.
fn name_after_stream(stream: &mut Stream, selection: &Selection) {
    let mut wanted = selection
        .targets
        .iter()
        .chain(&selection.channels)
        .filter_map(ColumnRef::name);
    if wanted.any(|name| name == stream.name) && !has_channel(stream, &stream.name) {
        for (number, column) in (1..).zip(&mut stream.columns) {
            column.name = format!("{}_{number}", stream.name);
        }
    }
}

fn has_channel(stream: &Stream, name: &str) -> bool {
    let mut columns = stream.columns.iter();
    columns.any(|column| column.name == name || is_member(&column.name, name))
}

/// How likely a stream is to be the signal. An earlier field outweighs all later ones.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_asked_for: bool,
    is_emg: bool,
    is_regular: bool,
    values: usize,
}

impl Merit {
    fn of(stream: &Stream, selection: &Selection) -> Self {
        let wanted = selection.first_name();
        let is_asked_for = wanted.is_some_and(|name| has_channel(stream, name));
        Self {
            is_asked_for,
            is_emg: stream.is_emg,
            is_regular: stream.rate_hz > 0.0,
            values: stream.starts.len() * stream.columns.len(),
        }
    }
}

/// When the signal's samples were taken, on the recorder's clock.
struct Timeline {
    period_s: f64,
    stamps: Vec<f64>,
    breaks: Vec<Break>,
    /// How much had been lost after no break, after one, and so on.
    total_lost_s: Vec<f64>,
    steps_back: bool,
}

impl Timeline {
    fn of(stream: &Stream) -> Self {
        let period_s = stream.rate_hz.recip();
        let stamps = stream.stamps.clone();
        let least_break_s = LEAST_BREAK_S.max(LEAST_BREAK_SAMPLES * period_s);
        let mut breaks = Vec::new();
        let mut total_lost_s = vec![0.0];
        for at in 1..stamps.len() {
            let lost_s = stamps[at] - stamps[at - 1] - period_s;
            if lost_s > least_break_s {
                total_lost_s.push(total_lost_s[breaks.len()] + lost_s);
                let stored_s = at as f64 * period_s;
                breaks.push(Break { stored_s, lost_s });
            }
        }
        Self {
            steps_back: stamps
                .windows(2)
                .any(|pair| pair[1] < pair[0] - MOST_STEP_BACK_S),
            period_s,
            stamps,
            breaks,
            total_lost_s,
        }
    }

    fn annotations(&self, markers: &Stream, file: &[u8]) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for (at, &stamp) in markers.stamps.iter().enumerate() {
            annotations.push(Annotation {
                onset_s: self.onset_s(stamp),
                duration_s: None,
                text: markers.marker(at, file),
            });
        }
        annotations
    }

    fn timing(&self) -> Timing {
        let start_s = self.stamps.first().copied();
        let span_s = self
            .stamps
            .last()
            .zip(start_s)
            .map(|(end, start)| end - start);
        let stored_s = span_s.unwrap_or(0.0) - self.total_lost_s[self.breaks.len()];
        let rate_hz = (self.stamps.len() as f64 - 1.0) / stored_s;
        let is_regular = self.period_s.is_finite() && rate_hz.is_normal() && rate_hz > 0.0;
        Timing {
            start_s,
            measured_rate_hz: is_regular.then_some(rate_hz),
        }
    }

    /// The time, from the signal's start, of the sample that is nearest to `stamp`.
    fn onset_s(&self, stamp: f64) -> f64 {
        let earliest = stamp - self.period_s / 2.0;
        let sample = self.stamps.partition_point(|taken| *taken < earliest);
        let stored_s = sample as f64 * self.period_s;
        let breaks = self
            .breaks
            .partition_point(|pause| pause.stored_s <= stored_s);
        stored_s + self.total_lost_s[breaks]
    }
}
