//! `semg recalibrate`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Context, Result};
use semg_base::names;
use semg_decode::Model;
use serde_json::json;

use super::arguments::{Data, Json};
use super::train::load_trials;
use crate::study::report::Report;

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

impl Recalibrate {
    pub fn run(self) -> Result<()> {
        let model = Model::load(&self.model)?;
        let mut dataset = self.data.open()?;
        dataset
            .settings
            .sample_rate_hz
            .get_or_insert(model.sample_rate_hz());
        let trials = load_trials(&dataset, &self.output)?;
        let found = semg_decode::recalibrate(&model, &trials).in_file(&dataset.path)?;
        found.model.save(&self.output)?;

        let json = json!({
            "model": self.output.to_string_lossy(),
            "rotation_deg": found.rotation_deg,
            "movements": found.movements,
            "warnings": found.warnings,
        });
        let mut text = format!(
            "Wrote {}, recalibrated from {}.",
            self.output.display(),
            names::list(found.movements)
        );
        if let Some(degrees) = found.rotation_deg {
            text += &format!(" The ring has turned by {degrees:.1} degrees.");
        }
        let mut report = Report::new("Recalibration", json).with_notes(found.warnings);
        report.text(text);
        self.json.print(&report)
    }
}
