//! The fewest principal components that cannot be told from the best number (Miljković and Isaković
//! 2021).

use rayon::prelude::*;
use semg_base::error::Result;
use semg_base::progress::Progress;
use semg_base::yaml::Part;
use semg_decode::Pipeline;
use semg_decode::learn::TransformSettings;
use semg_decode::math::largest_at;
use semg_recordings::Dataset;
use serde_json::json;

use super::{ACCURACY_HEADINGS, Selection, Step, Subject};
use crate::study::class_map;
use crate::study::halves::accuracy;
use crate::study::metrics::mean;
use crate::study::report::{number, percent, row};
use crate::study::statistics::{one_way_anova, tukey};

/// With fewer subjects, their folds are the samples of the ANOVA.
const ENOUGH_SUBJECTS: usize = 3;

fn with_components(pipeline: &Pipeline, components: usize) -> Pipeline {
    let (mut transforms, pca) = (
        pipeline.transforms.clone(),
        Part(TransformSettings::Pca { components }),
    );
    match transforms
        .iter()
        .position(|part| matches!(part.0, TransformSettings::Pca { .. }))
    {
        Some(at) => transforms[at] = pca,
        None => _ = transforms.splice(0..0, [Part(TransformSettings::ZScore {}), pca]),
    }
    Pipeline {
        transforms,
        ..pipeline.clone()
    }
}

pub fn select_components(
    dataset: &Dataset,
    pipeline: &Pipeline,
    most: usize,
    significance: f64,
) -> Result<Selection> {
    let subjects = super::subjects(dataset, pipeline)?;
    let most = subjects
        .iter()
        .map(|subject| subject.halves.columns.len())
        .fold(most, usize::min);
    let progress = Progress::new("selecting", most);
    let (mut steps, mut samples) = (Vec::new(), Vec::<Vec<f64>>::new());
    for count in 1..=most {
        let pipeline = with_components(pipeline, count);
        let of_subject = |Subject { halves, .. }: &Subject| {
            let inner = halves.inner_folds().into_par_iter().map(|[train, held]| {
                accuracy(pipeline.learner(), [&train, &held], &halves.columns)
            });
            Ok((
                inner.collect::<Result<Vec<f64>>>()?,
                accuracy(
                    pipeline.learner(),
                    [&halves.choosing, &halves.scoring],
                    &halves.columns,
                )?,
            ))
        };
        let (inner, outer): (Vec<Vec<f64>>, Vec<f64>) =
            subjects.par_iter().map(of_subject).collect::<Result<_>>()?;
        let sample = if subjects.len() >= ENOUGH_SUBJECTS {
            inner.into_iter().map(mean).collect()
        } else {
            inner.concat()
        };
        steps.push(Step {
            count,
            choosing_accuracy: mean(sample.clone()),
            accuracy: mean(outer),
        });
        samples.push(sample);
        progress.advance();
    }
    let best = largest_at(&Vec::from_iter(
        steps.iter().map(|step| step.choosing_accuracy),
    ));
    let (anova, against_best): (_, Vec<Option<f64>>) = (
        one_way_anova(&samples),
        (0..most)
            .into_par_iter()
            .map(|at| tukey(&samples, at, best))
            .collect(),
    );
    let chosen = steps[against_best
        .iter()
        .position(|p| p.is_some_and(|p| p >= significance))
        .unwrap_or(best)];

    let entry = |(step, p): (&Step, _)| json!({"count": step.count, "choosing_accuracy": step.choosing_accuracy, "accuracy": step.accuracy, "tukey_p": p});
    let json = json!({
        "components": chosen.count, "accuracy": chosen.accuracy, "best_components": best + 1, "anova": anova,
        "steps": Vec::from_iter(steps.iter().zip(&against_best).map(entry)),
    });
    let mut report = super::report("Principal components", json, dataset, &subjects);
    report.text(format_args!(
        "{} components will do, with a test accuracy of {}: at p < {significance}, Tukey's HSD cannot tell them from the best number, {}.",
        chosen.count,
        percent(chosen.accuracy),
        best + 1
    ));
    let over = if subjects.len() >= ENOUGH_SUBJECTS {
        "subjects"
    } else {
        "folds"
    };
    anova.iter().for_each(|anova| {
        report.text(format_args!(
            "One-way ANOVA over {} {over}: F = {}, p = {}.",
            samples[0].len(),
            number(anova.statistic),
            number(anova.p)
        ))
    });
    let line = |(step, p): (&Step, &Option<f64>)| {
        row![
            step.count,
            percent(step.choosing_accuracy),
            percent(step.accuracy),
            number(p.unwrap_or(f64::NAN))
        ]
    };
    report.table(
        "",
        row![
            "components",
            ACCURACY_HEADINGS[0],
            ACCURACY_HEADINGS[1],
            "p against the best"
        ],
        steps.iter().zip(&against_best).map(line),
    );
    report.figure(
        "components",
        "Accuracy against the number of principal components.",
        super::curve(&steps, chosen.count, "components"),
    );
    subjects
        .iter()
        .take(1)
        .try_for_each(|first| class_map::add(&mut report, &first.trials, pipeline, &first.name))?;
    Ok(Selection {
        report,
        pipeline: with_components(pipeline, chosen.count),
    })
}
