//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use semg_base::error::{Context, Result, ensure};
use semg_base::{files, yaml};
use semg_decode::Pipeline;
use semg_recordings::{Condition, Dataset};

use super::output;
use crate::study::evaluation::Protocol;
use crate::study::report::Report;
use crate::study::split::Split;

#[derive(Debug, Args)]
pub struct Data {
    /// A dataset.yaml or its folder, or one recording that carries its own labels
    pub dataset: PathBuf,
    /// Use only what has one of these values, such as subject=1,3; each one narrows further
    #[arg(long = "where", value_name = "FIELD=A,B")]
    pub conditions: Vec<Condition>,
}

impl Data {
    pub fn open(&self) -> Result<Dataset> {
        Dataset::open(&self.dataset)?.narrowed(&self.conditions)
    }
}

#[derive(Debug, Args)]
pub struct Json {
    /// Print JSON instead of tables
    #[arg(long)]
    pub json: bool,
}

impl Json {
    pub fn print(&self, report: &Report) -> Result<()> {
        output::warn(&report.notes);
        if self.json {
            output::print(format_args!("{:#}\n", report.json))
        } else {
            output::print(report)
        }
    }
}

#[derive(Debug, Args)]
pub struct Results {
    #[command(flatten)]
    json: Json,
    /// Also write a web page with plots, and each plot beside it as SVG
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

impl Results {
    /// Prints `report`, and writes its page with the settings that produced it.
    pub fn deliver(
        &self,
        mut report: Report,
        dataset: Option<&Dataset>,
        pipelines: &[Pipeline],
    ) -> Result<()> {
        self.json.print(&report)?;
        let Some(path) = &self.report else {
            return Ok(());
        };
        check_replaceable(path, "a report", |head| head.trim_start().starts_with('<'))?;
        let words = std::env::args_os()
            .skip(1)
            .map(|word| word.to_string_lossy().into_owned());
        let quoted = words.map(|word| shlex::try_quote(&word).map_or(word.clone(), String::from));
        report.settings.insert(
            0,
            (
                "Command".into(),
                quoted.fold("semg".to_owned(), |line, word| line + " " + &word),
            ),
        );
        if let Some(dataset) = dataset {
            report
                .settings
                .push(("Dataset".into(), yaml::to_string(&dataset.settings)?));
        }
        for pipeline in pipelines {
            report
                .settings
                .push(("Pipeline".into(), yaml::to_string(pipeline)?));
        }
        report.write_html(path).at("the report")
    }
}

/// Refuses to write `what` over a file of another kind: a slip in a path must not cost a recording.
pub fn check_replaceable(
    path: &Path,
    what: &str,
    starts_alike: impl Fn(&str) -> bool,
) -> Result<()> {
    ensure!(
        !path.is_dir(),
        "{}: is a folder; expected a file name for {what}",
        path.display()
    );
    let head = files::read_head(path)
        .map(|head| files::decode(&head))
        .unwrap_or_default();
    ensure!(
        head.is_empty() || starts_alike(&head),
        "{}: exists and is not {what}, so it is not overwritten",
        path.display()
    );
    Ok(())
}

#[derive(Debug, Args)]
pub struct Splitting {
    /// Train on what has one of these values; each one narrows further
    #[arg(long, value_name = "FIELD=A,B", requires = "test", group = "split")]
    train: Vec<Condition>,
    /// Test on what has one of these values; each one narrows further
    #[arg(long, value_name = "FIELD=A,B", requires = "train", conflicts_with_all = ["leave_out", "folds"])]
    test: Vec<Condition>,
    /// Test on each repetition, session or subject in turn, and train on the others
    #[arg(long, value_name = "FIELD", group = "split")]
    leave_out: Option<String>,
    /// Cross-validate with whole repetitions dealt into K folds
    #[arg(long, value_name = "K", group = "split", value_parser = clap::value_parser!(u16).range(2..=1000))]
    folds: Option<u16>,
    /// Deal the folds this many times
    #[arg(long, value_name = "N", default_value_t = 1, requires = "folds", value_parser = clap::value_parser!(u16).range(1..=1000))]
    repeats: u16,
    /// Seed for dealing the folds
    #[arg(long, default_value_t = 0, requires = "folds")]
    seed: u64,
    /// Deal windows into the folds, as some papers do; this leaks, and flatters the score
    #[arg(long, requires = "folds", conflicts_with_all = ["leave_out", "train"])]
    shuffle_windows: bool,
    /// Train one model for all subjects instead of one for each
    #[arg(long)]
    pooled: bool,
    /// Train a model for each session too, as after retraining at each electrode position
    #[arg(long)]
    per_session: bool,
}

impl Splitting {
    pub fn protocol(&self) -> Protocol {
        let split = match (&self.leave_out, self.folds) {
            (Some(field), _) => Split::LeaveOut(field.clone()),
            (_, Some(count)) => Split::Folds {
                count: count.into(),
                repeats: self.repeats.into(),
                seed: self.seed,
            },
            _ if self.train.is_empty() => Split::Alternate,
            _ => Split::Given {
                train: self.train.clone(),
                test: self.test.clone(),
            },
        };
        Protocol {
            split,
            is_pooled: self.pooled,
            is_by_session: self.per_session,
            shuffles_windows: self.shuffle_windows,
        }
    }
}
