//! `semg inspect` and `semg pipeline`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Result, ensure};
use semg_base::yaml;
use semg_decode::{BUILT_IN_PIPELINES, Model, Pipeline};
use semg_recordings::{Condition, Dataset};
use serde_json::json;

use super::arguments::{Json, Results};
use super::output;
use crate::study::inspection;
use crate::study::report::{Report, row};

/// Show what a recording, a dataset or a model holds, and which channels are bad
#[derive(Debug, Args)]
pub struct Inspect {
    /// A recording, a dataset.yaml or its folder, or a model
    #[arg(value_name = "RECORDING|DATASET|MODEL")]
    path: PathBuf,
    /// Of a dataset, only what has one of these values
    #[arg(long = "where", value_name = "FIELD=A,B")]
    conditions: Vec<Condition>,
    /// The sample rate of a recording that states none
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    #[command(flatten)]
    results: Results,
}

impl Inspect {
    pub fn run(self) -> Result<()> {
        let with_figures = self.results.report.is_some();
        if Dataset::is_at(&self.path) && !Model::is_at(&self.path) {
            let dataset = Dataset::open(&self.path)?.narrowed(&self.conditions)?;
            return self.results.deliver(
                inspection::of_dataset(&dataset, with_figures)?,
                Some(&dataset),
                &[],
            );
        }
        ensure!(
            self.conditions.is_empty(),
            "{}: --where narrows a dataset, and this is none",
            self.path.display()
        );
        let report = match Model::is_at(&self.path) {
            true => inspection::of_model(&Model::load(&self.path)?)?,
            false => inspection::of_recording(&self.path, self.rate, with_figures)?,
        };
        self.results.deliver(report, None, &[])
    }
}

/// List the built-in pipelines, or print one as YAML to start your own from
#[derive(Debug, Args)]
pub struct ShowPipeline {
    /// A built-in pipeline, a pipeline file to check, or a model
    #[arg(value_name = "NAME|FILE")]
    name: Option<String>,
    #[command(flatten)]
    json: Json,
}

impl ShowPipeline {
    pub fn run(self) -> Result<()> {
        let Some(name) = &self.name else {
            let described =
                |(name, _)| Pipeline::find(name).map(|pipeline| (name, pipeline.description));
            let all: Vec<(&str, String)> = BUILT_IN_PIPELINES
                .into_iter()
                .map(described)
                .collect::<Result<_>>()?;
            let mut report = Report::new(
                "Pipelines",
                all.iter()
                    .map(|(name, text)| json!({"name": name, "description": text}))
                    .collect(),
            );
            report.table(
                "",
                row!["pipeline", "description"],
                all.iter().map(|(name, text)| row![name, text]),
            );
            return self.json.print(&report);
        };
        let pipeline = if Model::is_at(name.as_ref()) {
            Model::load(name)?.contents.pipeline.clone()
        } else {
            Pipeline::find(name)?
        };
        match BUILT_IN_PIPELINES.iter().find(|(known, _)| known == name) {
            _ if self.json.json => output::print(format_args!("{:#}\n", json!(pipeline))),
            Some((_, text)) => output::print(text),
            None => output::print(yaml::to_string(&pipeline)?),
        }
    }
}
