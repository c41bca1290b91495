//! Reads the targets that a sensor gave for one recording, and puts them on the EMG's clock.

use std::path::Path;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_TARGETS, same_rate};
use semg_base::names;
use semg_base::selection::Selection;
use semg_base::trials::Trial;

use super::index::Dataset;
use super::pattern::Entry;
use super::target_signal::TargetSignal;
use crate::reader::Timing;
use crate::stream::Stream;

/// Two signals start or end together if they do so within this time.
const SAME_TIME_S: f64 = 0.025;
/// A target that ends within this share of the EMG may well be slower than it is taken to be.
const DOUBTFUL_END_SHARE: f64 = 0.6;
/// A rate that follows from the lengths is believed if it lies this near a whole number.
const WHOLE_RATE_HZ: f64 = 0.1;

/// The EMG that targets belong to.
pub struct Emg {
    pub rate_hz: f64,
    /// The rate that its file states, if any.
    pub stated_rate_hz: Option<f64>,
    pub timing: Timing,
    pub length: u64,
}

pub fn read(
    dataset: &Dataset,
    entry: &Entry,
    emg: &Emg,
    notes: &mut Vec<String>,
) -> Result<Vec<TargetSignal>> {
    let own_file = dataset.target_path(entry)?;
    let path = own_file.as_deref().unwrap_or(&entry.path);
    let mut signals = Vec::new();
    for mut stream in open(dataset, path).at("targets")? {
        let runs = stream.read_all().at("targets")?;
        let header = stream.header();
        let rate_hz = match dataset.settings.target_rate_hz {
            Some(given) => given,
            None => rate_of(&stream, emg, own_file.is_some(), notes).in_file(path)?,
        };
        let lead_s = match dataset.settings.target_start_s {
            Some(given) => given,
            None => lead_s(header.timing, emg, own_file.is_some()).in_file(path)?,
        };
        let emg_rate_hz = match header.timing.measured_rate_hz {
            Some(_) => emg.timing.measured_rate_hz.unwrap_or(emg.rate_hz),
            None => emg.rate_hz,
        };
        let width = header.channels.len();
        for (column, channel) in header.channels.iter().enumerate() {
            let mut readings = Vec::new();
            for run in &runs {
                let values = run.samples.iter().skip(column).step_by(width);
                for (sample, &value) in (run.first_sample..).zip(values) {
                    let time = sample as f64 * (emg_rate_hz / rate_hz) + lead_s * emg_rate_hz;
                    readings.push((time, value));
                }
            }
            signals.push(TargetSignal::new(channel.clone(), readings));
        }
    }
    check(&signals).in_file(path)?;
    if dataset.settings.target_rate_hz.is_none() {
        check_ends(&signals, emg).in_file(path)?;
    }
    Ok(signals)
}

/// How long after the EMG the targets start. Two files may or may not share a clock.
fn lead_s(timing: Timing, emg: &Emg, has_own_file: bool) -> Result<f64> {
    let (Some(start_s), Some(emg_start_s)) = (timing.start_s, emg.timing.start_s) else {
        return Ok(0.0);
    };
    let lead_s = start_s - emg_start_s;
    if has_own_file && lead_s.abs() > SAME_TIME_S {
        bail!(
            "its times start at {start_s} s and the EMG's at {emg_start_s} s; add \
             `target_start_s: {lead_s:.3}` to the dataset.yaml if they share a clock, or \
             `target_start_s: 0` if they started together"
        );
    }
    Ok(if lead_s.is_finite() { lead_s } else { 0.0 })
}

fn check_ends(signals: &[TargetSignal], emg: &Emg) -> Result<()> {
    let emg_end_s = emg.length as f64 / emg.rate_hz;
    for signal in signals {
        if let Some((readings, end)) = signal.count_and_end()
            && end < DOUBTFUL_END_SHARE * emg.length as f64
        {
            bail!(
                "the target `{}` ends after {:.2} s and the EMG after {emg_end_s:.2} s, so its \
                 rate is in doubt; add a line such as `target_rate_hz: {:.0}` to the dataset.yaml",
                signal.channel.name,
                end / emg.rate_hz,
                readings as f64 / emg_end_s
            );
        }
    }
    Ok(())
}

/// Targets of one variable and one rate are read together, and others one by one.
fn open(dataset: &Dataset, path: &Path) -> Result<Vec<Stream>> {
    let mut selection = Selection {
        targets: dataset.settings.targets.clone(),
        reads_targets: true,
        ..dataset.settings.selection()
    };
    if let Ok(together) = Stream::open(path, &selection) {
        return Ok(vec![together]);
    }
    let mut streams = Vec::new();
    for target in &dataset.settings.targets {
        selection.targets = vec![target.clone()];
        streams.push(Stream::open(path, &selection)?);
    }
    Ok(streams)
}

/// The rate of a stream that has been read to its end.
fn rate_of(stream: &Stream, emg: &Emg, has_own_file: bool, notes: &mut Vec<String>) -> Result<f64> {
    let header = stream.header();
    if let Some(measured) = header.timing.measured_rate_hz {
        return Ok(measured);
    }
    if let Some(stated) = header.rate_hz
        && (has_own_file || emg.stated_rate_hz != Some(stated))
    {
        return Ok(stated);
    }
    let share = stream.length() as f64 / emg.length as f64;
    let difference_s = stream.length().abs_diff(emg.length) as f64 / emg.rate_hz;
    if difference_s <= SAME_TIME_S && !has_own_file {
        return Ok(emg.rate_hz);
    }
    let name = &header.channels[0].name;
    let implied_hz = share * emg.rate_hz;
    let whole_hz = implied_hz.round();
    if (implied_hz - whole_hz).abs() > WHOLE_RATE_HZ || !same_rate(implied_hz, whole_hz) {
        bail!(
            "the target `{name}` has {} samples to the EMG's {}, so its rate is in doubt; \
             add `target_rate_hz: {whole_hz}` to the dataset.yaml if they last equally long, \
             or else its real rate",
            stream.length(),
            emg.length
        );
    }
    notes.push(format!(
        "the target `{name}` is taken to last as long as the EMG, at {whole_hz} Hz; \
         `target_rate_hz` can say otherwise"
    ));
    Ok(whole_hz)
}

fn check(signals: &[TargetSignal]) -> Result<()> {
    let count = signals.len();
    ensure!(
        count <= MAX_TARGETS,
        "{count} targets; the limit is {MAX_TARGETS}"
    );
    if let Some(name) = names::repeated(signals.iter().map(|signal| &signal.channel.name)) {
        bail!("the target `{name}` is named twice");
    }
    Ok(())
}

/// Names the targets that lack values in `trials`, with when that first happens.
pub fn note_of_gaps(signals: &[TargetSignal], trials: &[Trial], rate_hz: f64) -> Option<String> {
    let mut lacking = vec![false; signals.len()];
    let mut first = None;
    for run in trials.iter().flat_map(|trial| &trial.targets) {
        for (at, value) in run.values.iter().enumerate() {
            if !value.is_finite() {
                lacking[at % signals.len()] = true;
                first.get_or_insert(run.first_sample + (at / signals.len()) as u64);
            }
        }
    }
    let first_s = first? as f64 / rate_hz;
    let named = signals.iter().zip(lacking).filter(|(_, lacks)| *lacks);
    Some(format!(
        "these targets have gaps or non-finite values, first at {first_s:.2} s, \
         and those windows are left out: {}",
        names::list(named.map(|(signal, _)| &signal.channel.name))
    ))
}
