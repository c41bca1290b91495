//! Sequential forward selection of features with LDA (Amezquita-Garcia et al. 2020).

use rayon::prelude::*;
use semg_base::error::{Result, ensure};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::Pipeline;
use semg_decode::learn::GrowingLda;
use semg_decode::math::Examples;
use semg_recordings::Dataset;
use serde_json::json;

use super::{ACCURACY_HEADINGS, Budget, Selection, Step, Subject};
use crate::study::halves::accuracy;
use crate::study::metrics::mean;
use crate::study::report::{percent, row};

/// Unless more are asked for, the search ends here.
const MOST_STEPS: usize = 100;

pub fn select_features(
    dataset: &Dataset,
    pipeline: &Pipeline,
    budget: Budget,
) -> Result<Selection> {
    let subjects = super::subjects(dataset, pipeline)?;
    let names_of = |subject: &Subject| {
        Vec::from_iter(
            subject
                .halves
                .columns
                .iter()
                .map(|&at| subject.halves.basis.layout.columns[at].name.clone()),
        )
    };
    let each: Vec<Vec<String>> = subjects.iter().map(names_of).collect();
    let candidates: Vec<&String> = each
        .iter()
        .take(1)
        .flatten()
        .filter(|name| each.iter().all(|names| names.contains(name)))
        .collect();
    ensure!(
        !candidates.is_empty(),
        "the subjects have no good channel in common; select for one with --where subject=…"
    );
    let columns_of = |subject: &Subject, wanted: &[&String]| -> Vec<usize> {
        wanted
            .iter()
            .filter_map(|name| {
                subject
                    .halves
                    .basis
                    .layout
                    .columns
                    .iter()
                    .position(|column| column.name == **name)
            })
            .collect()
    };
    let grown = |subject: &Subject, examples: [&Examples; 2]| {
        let [train, test] =
            examples.map(|examples| examples.with_columns(&columns_of(subject, &candidates)));
        GrowingLda::new(&train, &test)
    };
    let inner = |subject: &Subject| {
        Vec::from_iter(
            subject
                .halves
                .inner_folds()
                .iter()
                .map(|[train, held]| grown(subject, [train, held])),
        )
    };
    let mut choosing: Vec<GrowingLda> = subjects
        .par_iter()
        .flat_map_iter(inner)
        .collect::<Result<_>>()?;
    let outer =
        |subject: &Subject| grown(subject, [&subject.halves.choosing, &subject.halves.scoring]);
    let mut scoring: Vec<GrowingLda> = subjects.par_iter().map(outer).collect::<Result<_>>()?;

    let (mut order, mut steps) = (Vec::<usize>::new(), Vec::new());
    let last = candidates
        .len()
        .min(MOST_STEPS.max(budget.count.unwrap_or(0)));
    let progress = Progress::new("selecting", last);
    for count in 1..=last {
        let merit = |at: usize| {
            (
                mean(choosing.iter().map(|lda| lda.accuracy_with(at))),
                mean(choosing.iter().map(|lda| lda.gain_from(at))),
                at,
            )
        };
        let merits: Vec<(f64, f64, usize)> = (0..candidates.len())
            .into_par_iter()
            .filter(|at| !order.contains(at))
            .map(merit)
            .collect();
        let Some((choosing_accuracy, _, best)) = merits
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
        else {
            break;
        };
        steps.push(Step {
            count,
            choosing_accuracy,
            accuracy: mean(scoring.iter().map(|lda| lda.accuracy_with(best))),
        });
        choosing
            .par_iter_mut()
            .chain(&mut scoring)
            .for_each(|lda| lda.add(best));
        order.push(best);
        progress.advance();
    }

    let order: Vec<&String> = order.into_iter().map(|at| candidates[at]).collect();
    let chosen = &order[..budget.choose(&steps)?];
    let with_pipeline = |subject: &Subject| {
        let mut columns = columns_of(subject, chosen);
        columns.sort_unstable();
        accuracy(
            pipeline.learner(),
            [&subject.halves.choosing, &subject.halves.scoring],
            &columns,
        )
    };
    let accuracy = mean(
        subjects
            .par_iter()
            .map(with_pipeline)
            .collect::<Result<Vec<f64>>>()?,
    );
    let entry = |(step, name): (&Step, _)| json!({"count": step.count, "added": name, "choosing_accuracy": step.choosing_accuracy, "accuracy": step.accuracy});
    let json = json!({"features": chosen, "accuracy": accuracy, "candidates": candidates.len(), "steps": Vec::from_iter(steps.iter().zip(&order).map(entry))});
    let mut report = super::report("Features, by forward selection", json, dataset, &subjects);
    let (count, all) = (chosen.len(), candidates.len());
    report.text(format_args!(
        "{count} of {all} features will do, for a test accuracy of {} with the pipeline: {}.",
        percent(accuracy),
        names::list(chosen)
    ));
    let line = |(step, name): (&Step, &&String)| {
        row![
            step.count,
            name,
            percent(step.choosing_accuracy),
            percent(step.accuracy)
        ]
    };
    report.table(
        "With LDA",
        row![
            "features",
            "added",
            ACCURACY_HEADINGS[0],
            ACCURACY_HEADINGS[1]
        ],
        steps.iter().zip(&order).map(line),
    );
    report.figure(
        "selection",
        "The accuracy of LDA as features are added.",
        super::curve(&steps, count, "features"),
    );
    Ok(Selection {
        report,
        pipeline: Pipeline {
            keep_features: chosen.iter().copied().cloned().collect(),
            ..pipeline.clone()
        },
    })
}
