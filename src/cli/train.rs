//! `semg train`.

use std::path::{Path, PathBuf};

use clap::Args;
use semg_base::error::{Context, Result};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::Pipeline;
use semg_recordings::{Dataset, Trials, field};
use serde_json::json;

use super::arguments::{Data, Json};
use super::output;
use crate::study::metrics::Confusion;
use crate::study::report::{Report, percent};

/// Train a decoder and write it as a model file
#[derive(Debug, Args)]
pub struct Train {
    #[command(flatten)]
    data: Data,
    /// A built-in pipeline (see `semg pipeline`) or a pipeline file
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    pipeline: String,
    /// This movement wakes the decoder and puts it to sleep, and moves nothing; it starts asleep
    #[arg(long, value_name = "MOVEMENT")]
    wake: Option<String>,
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    json: Json,
}

impl Train {
    pub fn run(self) -> Result<()> {
        let mut pipeline = Pipeline::find(&self.pipeline)?;
        pipeline.wake = self.wake.clone().or(pipeline.wake);
        let dataset = self.data.open()?;
        let trials = load_trials(&dataset, &self.output)?;
        let busy = Progress::busy("training");
        let trained = semg_decode::train(&trials, &pipeline).in_file(&dataset.path)?;
        drop(busy);
        trained.model.save(&self.output)?;
        let held_out = Confusion {
            movements: trained.model.movements().to_vec(),
            counts: trained.confusion,
        };
        self.json
            .print(&self.report(&trials, &held_out, trained.warnings))
    }

    fn report(&self, trials: &Trials, held_out: &Confusion, warnings: Vec<String>) -> Report {
        let accuracy = held_out.accuracy();
        let json = json!({
            "model": self.output.to_string_lossy(),
            "movements": held_out.movements,
            "held_out_accuracy": accuracy,
            "warnings": warnings,
        });
        let mut text = format!(
            "Wrote {}: {} movements from {} at {} Hz.",
            self.output.display(),
            held_out.movements.len(),
            names::counted(trials.channels.len(), "channel"),
            trials.rate_hz
        );
        if accuracy.is_finite() {
            let right = percent(accuracy);
            text += &format!(" Held-out training repetitions: {right} right.");
        }
        let mut report = Report::new("Training", json).with_notes(warnings);
        report.text(text);
        report
    }
}

/// The trials, once it is clear that the model made from them can be written to `model_path`.
pub fn load_trials(dataset: &Dataset, model_path: &Path) -> Result<Trials> {
    output::check_model_path(model_path)?;
    output::warn(&dataset.notes);
    let trials = dataset.load()?;
    output::warn(&trials.notes);
    let subjects = trials.values(field::SUBJECT).len();
    if subjects > 1 {
        output::warn([&format!(
            "one model for {subjects} subjects fits each less well; pick one with --where subject=…"
        )]);
    }
    Ok(trials)
}
