//! Pipelines, classifiers or arrangements of electrodes, side by side on the same folds.

use semg_base::names;
use semg_decode::math::largest_at;
use serde_json::{Value, json};

use super::evaluation::{Evaluation, Protocol};
use super::metrics::{mean, standard_deviation};
use super::report::{Axes, Plot, Report, Series, number, percent, row};
use super::statistics::{self, one_way_anova, tukey, two_way_anova};

/// The report, and the position of the most accurate.
pub fn compare(
    labels: &[String],
    evaluations: &[Evaluation],
    protocol: &Protocol,
) -> (Report, usize) {
    let has_subjects = evaluations
        .iter()
        .all(|evaluation| evaluation.by(0).len() > 1);
    let sample = |evaluation: &Evaluation| match has_subjects {
        true => evaluation
            .by(0)
            .values()
            .map(|scores| scores.confusion.accuracy())
            .collect(),
        false => evaluation.folds.clone(),
    };
    let (samples, unit): (Vec<Vec<f64>>, _) = (
        evaluations.iter().map(sample).collect(),
        if has_subjects { "subject" } else { "fold" },
    );
    let accuracies: Vec<f64> = evaluations.iter().map(Evaluation::accuracy).collect();
    let (best, anova) = (largest_at(&accuracies), one_way_anova(&samples));
    let against_best: Vec<Option<f64>> = (0..labels.len())
        .map(|at| tukey(&samples, at, best))
        .collect();
    let f1 = |at: usize| {
        evaluations[at]
            .mean_of(|scores| mean(scores.confusion.by_movement().iter().map(|of| of.f1)))
    };

    let entry = |at: usize| {
        json!({
            "name": labels[at], "accuracy": accuracies[at], "accuracy_sd": standard_deviation(&samples[at]), "f1": f1(at),
            "accuracies": samples[at], "tukey_p": against_best[at], "movements": evaluations[at].total().confusion.by_movement(),
        })
    };
    let json = json!({"protocol": protocol.describe(), "best": labels[best], "results": Vec::from_iter((0..labels.len()).map(entry)), "anova": anova});
    let notes = names::distinct(
        evaluations
            .iter()
            .flat_map(|evaluation| evaluation.notes.clone()),
    );
    let mut report = Report {
        notes,
        ..Report::new("Comparison", json)
    };
    report.text(format_args!(
        "The most accurate is {}, with {}: {}.",
        labels[best],
        percent(accuracies[best]),
        protocol.describe()
    ));
    let line = |at: usize| {
        row![
            labels[at],
            percent(accuracies[at]),
            percent(standard_deviation(&samples[at])),
            percent(f1(at)),
            number(against_best[at].unwrap_or(f64::NAN))
        ]
    };
    report.table(
        "",
        row![
            "",
            "accuracy",
            format!("SD over {unit}s"),
            "mean F1",
            "Tukey's p against the best"
        ],
        (0..labels.len()).map(line),
    );
    anova.iter().for_each(|anova| {
        report.text(format_args!(
            "One-way ANOVA over {unit}s: F = {}, p = {}.",
            number(anova.statistic),
            number(anova.p)
        ))
    });
    let points = |(label, sample): (&String, &Vec<f64>)| {
        Series::marked_line(
            label,
            sample
                .iter()
                .zip(1..)
                .map(|(share, at): (_, i32)| (at.into(), 100.0 * share)),
        )
    };
    let axes = Axes::new(
        if has_subjects {
            "Subject, in order"
        } else {
            "Fold"
        },
        "Accuracy (%)",
    );
    report.figure(
        "comparison",
        format_args!("Accuracy for each {unit}."),
        Plot::Chart {
            axes,
            series: labels.iter().zip(&samples).map(points).collect(),
            whole_x: true,
        },
    );
    report.json["two_way_anova"] = add_sessions(&mut report, labels, evaluations);
    (report, best)
}

/// The two-way ANOVA of what is compared and the session, over the subjects that have every
/// session.
fn add_sessions(report: &mut Report, labels: &[String], evaluations: &[Evaluation]) -> Value {
    let [subjects, sessions] = [0, 1].map(|part| {
        Vec::from_iter(
            evaluations
                .iter()
                .take(1)
                .flat_map(|first| first.by(part).into_keys()),
        )
    });
    let accuracy = |evaluation: &Evaluation, subject: &str, session: &str| {
        evaluation
            .cells
            .get(&[subject, session].map(String::from))
            .map(|scores| scores.confusion.accuracy())
            .filter(|share| share.is_finite())
    };
    let is_complete = |subject: &&str| {
        evaluations.iter().all(|of| {
            sessions
                .iter()
                .all(|session| accuracy(of, subject, session).is_some())
        })
    };
    let subjects: Vec<&str> = subjects.into_iter().filter(is_complete).collect();
    if sessions.len() < 2 || subjects.is_empty() {
        return Value::Null;
    }
    let cell = |of: &Evaluation, session: &str| {
        Vec::from_iter(
            subjects
                .iter()
                .filter_map(|subject| accuracy(of, subject, session)),
        )
    };
    let cells: Vec<Vec<Vec<f64>>> = evaluations
        .iter()
        .map(|of| sessions.iter().map(|session| cell(of, session)).collect())
        .collect();
    let line = |(label, cells): (&String, &Vec<Vec<f64>>)| {
        [label.clone()]
            .into_iter()
            .chain(cells.iter().map(|cell| percent(mean(cell.clone()))))
            .collect()
    };
    report.table(
        "Accuracy in each session",
        [""].iter()
            .chain(&sessions)
            .map(|name| name.to_string())
            .collect(),
        labels.iter().zip(&cells).map(line),
    );
    let effects = two_way_anova(&cells);
    let rows = ["method", "session", "interaction"]
        .into_iter()
        .zip(effects)
        .map(|(name, test)| [row![name], statistics::cells(test).into()].concat());
    report.table(
        &format!("Two-way ANOVA, with {} subjects", subjects.len()),
        row!["effect", "F", "p"],
        rows,
    );
    json!({"sessions": sessions, "accuracies": cells, "method": effects[0], "session": effects[1], "interaction": effects[2]})
}
