//! A dataset's fields, movements and bad channels. It reads one subject at a time.

use indexmap::IndexMap;
use semg_base::error::Result;
use semg_base::names;
use semg_decode::signal::filter_settings::Sampling;
use semg_recordings::{Dataset, field};
use serde_json::json;

use super::HealthWatch;
use super::overview::Overview;
use crate::study::report::{Report, row};

pub fn of_dataset(dataset: &Dataset, with_figures: bool) -> Result<Report> {
    let (mut movements, mut fields) = (
        IndexMap::<String, (usize, f64)>::new(),
        IndexMap::<String, Vec<String>>::new(),
    );
    let (mut subjects, mut rows, mut notes, mut figures) = (
        Vec::new(),
        Vec::new(),
        dataset.notes.clone(),
        Report::default(),
    );
    for (subject, part) in dataset.by(field::SUBJECT) {
        let trials = part.load()?;
        let (width, rate_hz) = (trials.channels.len(), trials.rate_hz);
        let mut watch = HealthWatch::new(
            Sampling {
                rate_hz,
                mains_hz: trials.mains_hz,
            },
            width,
        )?;
        trials
            .movements
            .iter()
            .for_each(|name| _ = movements.entry(name.clone()).or_default());
        for trial in &trials.trials {
            trial.runs.iter().for_each(|run| watch.take(run, true));
            let (count, seconds) = movements.entry(trial.movement().to_owned()).or_default();
            (*count, *seconds) = (
                *count + 1,
                *seconds
                    + trial.runs.iter().map(Vec::len).sum::<usize>() as f64
                        / width as f64
                        / rate_hz,
            );
            for name in trial.fields.keys().filter(|name| *name != field::MOVEMENT) {
                fields
                    .entry(name.clone())
                    .or_default()
                    .push(trial.field(name).to_owned());
            }
        }
        if with_figures && subjects.is_empty() {
            let (mut overview, cycles) = (
                Overview::new(width, rate_hz),
                trials.cycles(&Vec::from_iter(0..trials.trials.len())),
            );
            cycles
                .iter()
                .take(1)
                .flatten()
                .flat_map(|&at| &trials.trials[at].runs)
                .for_each(|run| overview.take(run));
            overview.add_to_report(
                &mut figures,
                &trials.channels,
                &format!("subject {subject}'s first repetition of each movement"),
            );
        }
        let bad: Vec<usize> = (0..width)
            .filter(|&at| watch.faults.worst(at).1 > 0.0)
            .collect();
        let entry = |&at: &usize| json!({"channel": at + 1, "health": watch.faults.worst(at).0, "bad_share": watch.faults.worst(at).1});
        subjects.push(json!({
            "subject": subject, "sample_rate_hz": rate_hz, "channels": trials.channels, "trials": trials.trials.len(),
            "bad_channels": Vec::from_iter(bad.iter().map(entry)),
        }));
        rows.push(row![
            subject,
            rate_hz,
            width,
            trials.trials.len(),
            names::list(
                bad.iter()
                    .map(|&at| format!("{} is {}", at + 1, watch.verdict(at)))
            )
        ]);
        notes.extend(trials.notes);
    }
    for values in fields.values_mut() {
        values.sort_by(|a, b| names::natural_order(a, b));
        values.dedup();
    }
    let of_movement = |(name, (trials, seconds)): (&String, &(usize, f64))| json!({"movement": name, "trials": trials, "seconds": seconds});
    let json = json!({
        "kind": "dataset", "files": dataset.paths().count(), "fields": fields,
        "movements": Vec::from_iter(movements.iter().map(of_movement)), "subjects": subjects,
    });
    let mut report = Report {
        notes,
        ..Report::new(dataset.path.display(), json)
    };
    let files = names::counted(dataset.paths().count(), "file");
    report.text(format!("A dataset of {files}. {}", dataset.settings.description).trim_end());
    report.table(
        "",
        row!["field", "values"],
        fields
            .iter()
            .map(|(name, values)| row![name, names::list(values)]),
    );
    report.table(
        "",
        row!["movement", "trials", "seconds"],
        movements
            .iter()
            .map(|(name, (trials, seconds))| row![name, trials, format!("{seconds:.1}")]),
    );
    report.table(
        "",
        row!["subject", "rate (Hz)", "channels", "trials", "bad channels"],
        rows,
    );
    report.items.extend(figures.items);
    Ok(report)
}
