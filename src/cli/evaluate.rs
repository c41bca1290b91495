//! `semg evaluate`.

use clap::{ArgGroup, Args};
use semg_base::error::{Result, within};
use semg_decode::Pipeline;

use super::arguments::{Data, Results};
use super::splitting::Splitting;
use crate::study::evaluation;

/// Score a pipeline on repetitions that it was not trained on
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("split").required(true))]
pub struct Evaluate {
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    splitting: Splitting,
    /// A built-in pipeline (see `semg pipeline`) or a pipeline file
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    pipeline: String,
    /// How readily the guard refuses a strange signal, from 0 to 1; by default as in the pipeline
    #[arg(long, value_name = "0..1")]
    caution: Option<f64>,
    #[command(flatten)]
    results: Results,
}

impl Evaluate {
    pub fn run(self) -> Result<()> {
        let mut pipeline = Pipeline::find(&self.pipeline)?;
        if let Some(caution) = self.caution {
            within("--caution", caution, 0.0, 1.0)?;
            pipeline.guard.caution = caution;
        }
        let pipelines = [pipeline];
        let dataset = self.data.open()?;
        let protocol = self.splitting.protocol();
        let evaluation = evaluation::evaluate(&dataset, &pipelines, &protocol)?
            .pop()
            .unwrap_or_default();
        let mut report = evaluation.report(&protocol);
        if self.results.report.is_some() {
            evaluation::add_class_map(&mut report, &dataset, &pipelines[0], &protocol)?;
        }
        self.results.deliver(report, Some(&dataset), &pipelines)
    }
}
