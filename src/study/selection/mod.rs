//! How few channels, features or components will do. Every choice is made on odd repetitions and
//! scored on even ones.

mod channels;
mod components;
mod features;

pub use channels::select_channels;
pub use components::select_components;
pub use features::select_features;
use rayon::prelude::*;
use semg_base::error::{Result, within};
use semg_base::progress::Progress;
use semg_decode::Pipeline;
use semg_recordings::{Dataset, Trials, field};

use super::halves::Halves;
use super::report::{Axes, Plot, Report, Series};

pub struct Selection {
    pub report: Report,
    /// The given one, with the choice made.
    pub pipeline: Pipeline,
}

/// How many to keep.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub count: Option<usize>,
    /// Without a count: the fewest whose accuracy is within this share of the best.
    pub tolerance: f64,
}

/// One number of channels, features or components.
#[derive(Debug, Clone, Copy)]
struct Step {
    count: usize,
    /// Cross-validated within the odd repetitions.
    choosing_accuracy: f64,
    accuracy: f64,
}

impl Budget {
    fn choose(self, steps: &[Step]) -> Result<usize> {
        let (best, counts) = (
            steps
                .iter()
                .map(|step| step.choosing_accuracy)
                .fold(0.0, f64::max),
            steps.iter().map(|step| step.count),
        );
        let fewest = steps
            .iter()
            .filter(|step| step.choosing_accuracy >= best - self.tolerance)
            .map(|step| step.count)
            .min();
        let count = self.count.or(fewest).unwrap_or(0);
        within("--keep", count, 1, counts.max().unwrap_or(0)).map(|()| count)
    }
}

struct Subject {
    name: String,
    trials: Trials,
    halves: Halves,
}

fn subjects(dataset: &Dataset, pipeline: &Pipeline) -> Result<Vec<Subject>> {
    let parts = dataset.by(field::SUBJECT);
    let progress = Progress::new("reading", parts.len());
    let subject = |(name, part): (String, Dataset)| {
        let trials = part.load()?;
        Ok(Subject {
            halves: Halves::new(&trials, pipeline, &name).inspect(|_| progress.advance())?,
            name,
            trials,
        })
    };
    parts
        .into_par_iter()
        .map(subject)
        .collect::<Vec<Result<Subject>>>()
        .into_iter()
        .collect()
}

/// A report with the notes on the data.
fn report(title: &str, json: serde_json::Value, dataset: &Dataset, subjects: &[Subject]) -> Report {
    let notes = dataset
        .notes
        .iter()
        .chain(subjects.iter().flat_map(|subject| &subject.halves.notes));
    Report {
        notes: notes.cloned().collect(),
        ..Report::new(title, json)
    }
}

const ACCURACY_HEADINGS: [&str; 2] = ["choosing accuracy", "test accuracy"];

fn curve(steps: &[Step], chosen: usize, what: &str) -> Plot {
    let line = |name: &str, accuracy: fn(&Step) -> f64| {
        Series::marked_line(
            name,
            steps
                .iter()
                .map(|step| (step.count as f64, 100.0 * accuracy(step))),
        )
    };
    let series = vec![
        line("test, on even repetitions", |step| step.accuracy),
        line("choosing, within odd ones", |step| step.choosing_accuracy),
    ];
    let accuracies = steps
        .iter()
        .flat_map(|step| [step.accuracy, step.choosing_accuracy]);
    let marker = Series::line(
        "chosen",
        accuracies.map(|accuracy| (chosen as f64, 100.0 * accuracy)),
    )
    .faint();
    let series = [series, vec![marker]].concat();
    Plot::Chart {
        axes: Axes::new(format_args!("Number of {what}"), "Accuracy (%)"),
        series,
        whole_x: true,
    }
}
