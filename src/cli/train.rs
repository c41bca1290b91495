//! `semg train` and `semg recalibrate`.

use std::path::{Path, PathBuf};

use clap::Args;
use semg_base::error::{Context, Result};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::{Model, Pipeline};
use semg_recordings::{Dataset, Trials, field};
use serde_json::json;

use super::arguments::{Data, Json, check_replaceable};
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
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    json: Json,
}

/// Fit a model to electrodes that were put on again, from about a second of each movement or of
/// some
#[derive(Debug, Args)]
pub struct Recalibrate {
    /// The model to start from
    model: PathBuf,
    #[command(flatten)]
    data: Data,
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    json: Json,
}

/// The trials, once it is clear that the model made from them can be written to `output`.
fn load(dataset: &Dataset, output: &Path) -> Result<Trials> {
    // A few bytes that hold a place are no loss.
    check_replaceable(output, "a model", |head| {
        Model::is_at(output) || head.len() < 16
    })?;
    output::warn(&dataset.notes);
    let trials = dataset.load()?;
    output::warn(&trials.notes);
    let subjects = trials.values(field::SUBJECT);
    if subjects.len() > 1 {
        output::warn([&format!(
            "one model for {} subjects fits each less well; pick one with --where subject=…",
            subjects.len()
        )]);
    }
    Ok(trials)
}

impl Train {
    pub fn run(self) -> Result<()> {
        let (pipeline, dataset) = (Pipeline::find(&self.pipeline)?, self.data.open()?);
        let trials = load(&dataset, &self.output)?;
        let busy = Progress::busy("training");
        let trained = semg_decode::train(&trials, &pipeline).in_file(&dataset.path)?;
        drop(busy);
        trained.model.save(&self.output)?;
        let movements = trained.model.movements().to_vec();
        let accuracy = Confusion {
            movements: movements.clone(),
            counts: trained.confusion,
        }
        .accuracy();
        let json = json!({"model": self.output.to_string_lossy(), "movements": movements, "held_out_accuracy": accuracy, "warnings": trained.warnings});
        let mut report = Report {
            notes: trained.warnings,
            ..Report::new("Training", json)
        };
        let held_out = if accuracy.is_finite() {
            format!(
                " Held-out training repetitions: {} right.",
                percent(accuracy)
            )
        } else {
            String::new()
        };
        let (count, rate_hz) = (movements.len(), trials.rate_hz);
        let channels = names::counted(trials.channels.len(), "channel");
        report.text(format_args!(
            "Wrote {}: {count} movements from {channels} at {rate_hz} Hz.{held_out}",
            self.output.display()
        ));
        self.json.print(&report)
    }
}

impl Recalibrate {
    pub fn run(self) -> Result<()> {
        let (model, mut dataset) = (Model::load(&self.model)?, self.data.open()?);
        dataset
            .settings
            .sample_rate_hz
            .get_or_insert(model.sample_rate_hz());
        let found = semg_decode::recalibrate(&model, &load(&dataset, &self.output)?)
            .in_file(&dataset.path)?;
        found.model.save(&self.output)?;
        let json = json!({"model": self.output.to_string_lossy(), "rotation_deg": found.rotation_deg, "movements": found.movements, "warnings": found.warnings});
        let mut report = Report {
            notes: found.warnings,
            ..Report::new("Recalibration", json)
        };
        let rotation = found
            .rotation_deg
            .map(|degrees| format!(" The ring has turned by {degrees:.1} degrees."));
        report.text(format_args!(
            "Wrote {}, recalibrated from {}.{}",
            self.output.display(),
            names::list(found.movements),
            rotation.unwrap_or_default()
        ));
        self.json.print(&report)
    }
}
