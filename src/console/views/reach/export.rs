//! The two CSV files of a test: a row for each trial, and a row for each step of each path.

use std::fs::File;
use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result};
use semg_base::names::spreadsheet_text;

use super::attempt::{Attempt, Scores};
use super::axes::Axis;

const SCORE_HEADINGS: [&str; 9] = [
    "tolerance",
    "difficulty_bits",
    "completed",
    "completion_time_s",
    "path_efficiency",
    "throughput_bits_s",
    "overshoots",
    "model",
    "simulated",
];

#[derive(Debug)]
pub struct Export {
    pub trials: PathBuf,
    pub paths: PathBuf,
    pub model: String,
    pub is_simulated: bool,
}

impl Export {
    /// It does not wait for the disk, since the hand may be moving. Trials count from 1.
    pub fn append(
        &self,
        number: usize,
        axes: &[Axis],
        attempt: &Attempt,
        scores: &Scores,
    ) -> Result<()> {
        let mut trials = Vec::new();
        let mut paths = Vec::new();
        if number == 1 {
            let names = axes.iter().map(|[name, _]| *name);
            let mut headings = vec!["trial".to_owned()];
            headings.extend(names.clone().map(|name| format!("target_{name}")));
            headings.extend(SCORE_HEADINGS.map(String::from));
            trials.push(headings);
            paths.push(
                ["trial", "time_s"]
                    .into_iter()
                    .chain(names)
                    .map(String::from)
                    .collect(),
            );
        }
        trials.push(self.trial_row(number, scores));
        for step in &attempt.path {
            let mut row = vec![number.to_string(), cell(step.time_s)];
            row.extend(step.position.iter().copied().map(cell));
            paths.push(row);
        }
        append_rows(&self.trials, &trials).in_file(&self.trials)?;
        append_rows(&self.paths, &paths).in_file(&self.paths)
    }

    fn trial_row(&self, number: usize, scores: &Scores) -> Vec<String> {
        let mut row = vec![number.to_string()];
        row.extend(scores.goal.centre.iter().copied().map(cell));
        row.extend([
            cell(scores.goal.tolerance),
            cell(scores.goal.difficulty_bits()),
            scores.completion_s.is_some().to_string(),
            scores.completion_s.map(cell).unwrap_or_default(),
            scores.path_efficiency.map(cell).unwrap_or_default(),
            scores.throughput_bits_s.map(cell).unwrap_or_default(),
            scores.overshoots.to_string(),
            spreadsheet_text(&self.model),
            self.is_simulated.to_string(),
        ]);
        row
    }
}

fn cell(value: f64) -> String {
    format!("{value:.6}")
}

fn append_rows(path: &Path, rows: &[Vec<String>]) -> csv::Result<()> {
    let file = File::options().create(true).append(true).open(path)?;
    let mut writer = csv::Writer::from_writer(file);
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.flush()?)
}
