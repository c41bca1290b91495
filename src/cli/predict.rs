//! `semg predict`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use semg_base::error::{Result, ensure};
use semg_base::names::{self, spreadsheet_text};
use semg_control::{Commander, ControlSettings, Hand, Intent};
use semg_decode::{ChannelFaults, Decision, Decoder, Model, WindowClassifier};

use super::output;
use crate::study::report::percent;

/// Decode a recording, and print a CSV row for every window
#[derive(Debug, Args)]
pub struct Predict {
    /// A file that `semg train` wrote
    model: PathBuf,
    /// A recording in any format that semg reads; if it states no sample rate, it is taken to have
    /// the model's
    recording: PathBuf,
    /// Add a column for each joint of this hand, in radians
    #[arg(long, value_name = "NAME|FILE")]
    hand: Option<String>,
    /// Add a column for each movement's confidence, at the end
    #[arg(long)]
    confidences: bool,
    /// Print a JSON list instead of CSV
    #[arg(long)]
    json: bool,
}

/// Calls `decided` with each window's end in seconds and its decision, until that returns false.
/// Memory stays flat.
pub fn decode(
    model: &Model,
    recording: &Path,
    mut decided: impl FnMut(f64, &WindowClassifier) -> bool,
) -> Result<()> {
    let (mut stream, mut decoder) = (
        crate::source::open_for_model(model, recording)?,
        Decoder::new(model),
    );
    output::warn(&std::mem::take(&mut stream.notes));
    let (mut faults, mut windows, mut gaps, mut end, mut goes_on) =
        (ChannelFaults::new(model.channels()), 0_u64, 0, None, true);
    while goes_on && let Some((first, samples)) = stream.next_run()? {
        gaps += usize::from(
            end.replace(first + (samples.len() / model.channels()) as u64)
                .is_some_and(|end| end != first),
        );
        decoder.push_watched(first, samples, |classifier| {
            let decision = classifier.decision();
            goes_on = goes_on
                && decided(
                    (decision.last_sample as f64 + 1.0) / model.sample_rate_hz(),
                    classifier,
                );
            faults.add(classifier.health());
            windows += 1;
        })?;
    }
    let (path, length_ms) = (
        recording.display(),
        model.contents.pipeline.window.length_ms,
    );
    ensure!(
        windows > 0,
        "{path}: too short; expected at least one window of {length_ms} ms with no gap in it"
    );
    stream.notes.extend((gaps > 0).then(|| {
        format!("{path}: samples are missing; no window spans a gap, of which it has {gaps}")
    }));
    let bad = (0..model.channels())
        .map(|channel| (channel + 1, faults.worst(channel)))
        .filter(|(_, (_, share))| *share > 0.0);
    stream.notes.extend(bad.map(|(number, (fault, share))| {
        format!(
            "channel {number} is {} in {} of the windows",
            fault.describe(),
            percent(share)
        )
    }));
    output::warn(&stream.notes);
    Ok(())
}

/// An enabled commander at time zero. It says which of the model's movements the hand cannot make.
pub fn commander(model: &Model, hand: &str, settings: ControlSettings) -> Result<Commander> {
    let hand = Hand::find(hand)?;
    let lacking: Vec<&String> = model
        .movements()
        .iter()
        .filter(|movement| !hand.can_make(movement))
        .collect();
    output::warn(&(!lacking.is_empty()).then(|| {
        format!(
            "the hand has no pose for these, so they move nothing: {}",
            names::list(lacking)
        )
    }));
    Ok(Commander::new(
        hand,
        ControlSettings {
            starts_enabled: true,
            ..settings
        },
        0.0,
    ))
}

pub fn steer(commander: &mut Commander, time_s: f64, decision: Decision) {
    commander.run_until(time_s);
    let intent = Intent {
        command: decision.command,
        effort: decision.effort.into(),
        confidence: decision.confidence.into(),
        age_s: 0.0,
        has_signal: true,
    };
    commander.accept(intent, time_s);
}

pub fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

impl Predict {
    pub fn run(self) -> Result<()> {
        let model = Model::load(&self.model)?;
        let mut commander = self
            .hand
            .as_ref()
            .map(|hand| commander(&model, hand, ControlSettings::default()))
            .transpose()?;
        let joints = commander
            .iter()
            .flat_map(|commander| commander.hand().joint_names());
        let confidences = model
            .movements()
            .iter()
            .filter(|_| self.confidences)
            .map(|name| format!("confidence_{name}"));
        let headings: Vec<String> = ["time_s", "movement", "confidence", "command", "effort"]
            .into_iter()
            .chain(joints)
            .map(String::from)
            .chain(confidences)
            .collect();
        let mut rows = Rows {
            out: io::BufWriter::new(io::stdout().lock()),
            headings,
            is_json: self.json,
            has_begun: false,
        };
        let mut result = Ok(());
        decode(&model, &self.recording, |time_s, classifier| {
            let decision = classifier.decision();
            commander
                .iter_mut()
                .for_each(|commander| steer(commander, time_s, decision));
            let number = |value: f32| {
                serde_json::Value::from(value.to_string().parse::<f64>().unwrap_or_default())
            };
            let cells = [
                rounded(time_s).into(),
                decision.movement.into(),
                number(decision.confidence),
                decision.command.into(),
                number(decision.effort),
            ];
            let positions = commander
                .iter()
                .flat_map(Commander::positions)
                .map(|position| rounded(position).into());
            let confidences = classifier
                .confidences()
                .iter()
                .filter(|_| self.confidences)
                .map(|value| number(*value as f32));
            result = rows.write(cells.into_iter().chain(positions).chain(confidences));
            result.is_ok()
        })?;
        output::written(result.and_then(|()| rows.finish()))
    }
}

struct Rows<W> {
    out: W,
    headings: Vec<String>,
    is_json: bool,
    has_begun: bool,
}

impl<W: io::Write> Rows<W> {
    fn write(&mut self, cells: impl Iterator<Item = serde_json::Value>) -> io::Result<()> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if self.is_json {
            let row: serde_json::Value = self.headings.iter().cloned().zip(cells).collect();
            return write!(self.out, "{}\n{row}", if is_first { "[" } else { "," });
        }
        let mut csv = csv::WriterBuilder::new()
            .buffer_capacity(256)
            .from_writer(Vec::new());
        if is_first {
            csv.write_record(
                self.headings
                    .iter()
                    .map(|heading| spreadsheet_text(heading)),
            )?;
        }
        csv.write_record(cells.map(|cell| {
            cell.as_str()
                .map_or_else(|| cell.to_string(), spreadsheet_text)
        }))?;
        self.out
            .write_all(&csv.into_inner().map_err(|error| error.into_error())?)
    }

    fn finish(mut self) -> io::Result<()> {
        if self.is_json {
            writeln!(self.out, "\n]")?;
        }
        self.out.flush()
    }
}
