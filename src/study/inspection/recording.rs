//! A recording's rate, length, channels and labels.

use std::path::Path;

use indexmap::IndexMap;
use semg_base::error::Result;
use semg_base::limits::check_sample_rate;
use semg_base::names;
use semg_decode::signal::filter_settings::Sampling;
use semg_recordings::{Selection, Stream};
use serde_json::json;

use super::HealthWatch;
use super::overview::Overview;
use crate::study::report::{Report, number, row};

/// For the health checks and plots of a file that states no rate.
const ASSUMED_RATE_HZ: f64 = 1000.0;

/// Welford's running mean and spread of the finite values.
#[derive(Clone, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        if value.is_finite() {
            let before = value - self.mean;
            self.count += 1.0;
            self.mean += before / self.count;
            self.squares += before * (value - self.mean);
        }
    }

    fn standard_deviation(&self) -> f64 {
        (self.squares / self.count).sqrt()
    }
}

pub fn of_recording(path: &Path, given_rate_hz: Option<f64>, with_figures: bool) -> Result<Report> {
    let mut stream = Stream::open(path, &Selection::default())?;
    given_rate_hz.map(check_sample_rate).transpose()?;
    let (header, rate_hz) = (
        stream.header().clone(),
        stream.rate_hz(given_rate_hz, "--rate")?,
    );
    let (width, sampling) = (
        header.channels.len(),
        Sampling {
            rate_hz: rate_hz.unwrap_or(ASSUMED_RATE_HZ),
            mains_hz: None,
        },
    );
    let (mut watch, mut overview) = (
        HealthWatch::new(sampling, width)?,
        with_figures.then(|| Overview::new(width, sampling.rate_hz)),
    );
    let (mut moments, mut present, mut gaps, mut end) =
        (vec![Moments::default(); width], 0, 0, None);
    stream.marks = Some(Vec::new());
    while let Some((first, samples)) = stream.next_run()? {
        let follows_gap = end
            .replace(first + (samples.len() / width) as u64)
            .is_some_and(|end| end != first);
        (present, gaps) = (
            present + (samples.len() / width) as u64,
            gaps + u64::from(follows_gap),
        );
        watch.take(samples, follows_gap);
        overview
            .iter_mut()
            .for_each(|overview| overview.take(samples));
        samples.chunks_exact(width).for_each(|sample| {
            moments
                .iter_mut()
                .zip(sample)
                .for_each(|(moments, value)| moments.add((*value).into()))
        });
    }
    let (samples, mut labels) = (
        present + stream.empty_samples,
        IndexMap::<String, u64>::new(),
    );
    stream
        .marks
        .into_iter()
        .flatten()
        .filter(|mark| !mark.text.is_empty())
        .for_each(|mark| *labels.entry(mark.text).or_default() += 1);

    let channel = |at: usize| {
        let (health, bad_share) = watch.faults.worst(at);
        let (channel, moments) = (&header.channels[at], &moments[at]);
        json!({
            "name": channel.name, "unit": channel.unit, "std": moments.standard_deviation(), "mean": moments.mean,
            "missing": samples - moments.count as u64, "health": health, "bad_share": bad_share,
        })
    };
    let json = json!({
        "kind": "recording", "format": header.format, "sample_rate_hz": rate_hz, "samples": samples, "gaps": gaps,
        "channels": Vec::from_iter((0..width).map(channel)), "labels": labels,
    });
    let mut report = Report {
        notes: stream.notes,
        ..Report::new(path.display(), json)
    };
    let length = rate_hz.map_or("no sample rate stated".into(), |hz| {
        format!("{hz} Hz, {:.2} s", samples as f64 / hz)
    });
    let (channels, gaps) = (
        names::counted(width, "channel"),
        names::counted(gaps as usize, "gap"),
    );
    report.text(format_args!(
        "{}: {channels}, {samples} samples, {length}, {gaps}.",
        header.format
    ));
    report.notes.extend(rate_hz.is_none().then(|| {
        format!("the health checks assume {ASSUMED_RATE_HZ} Hz; give the rate with --rate")
    }));
    let line = |at: usize| {
        let (channel, moments) = (&header.channels[at], &moments[at]);
        row![
            at + 1,
            channel.name,
            channel.unit,
            number(moments.mean),
            number(moments.standard_deviation()),
            watch.verdict(at)
        ]
    };
    report.table(
        "",
        row!["channel", "name", "unit", "mean", "std", "health"],
        (0..width).map(line),
    );
    if !labels.is_empty() {
        report.table(
            "",
            row!["label", "times"],
            labels.iter().map(|(label, times)| row![label, times]),
        );
    }
    overview.iter().for_each(|overview| {
        overview.add_to_report(&mut report, &header.channels, "the whole recording")
    });
    Ok(report)
}
