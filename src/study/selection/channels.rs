//! Backward elimination of channels (Yu et al.).

use std::sync::Arc;

use rayon::prelude::*;
use semg_base::error::{Result, ensure};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::Pipeline;
use semg_decode::features::Layout;
use semg_decode::heads::HeadSettings;
use semg_decode::learn::{Learner, Predictor};
use semg_decode::math::{Examples, Matrix};
use semg_recordings::Dataset;
use serde_json::json;

use super::{ACCURACY_HEADINGS, Budget, Selection, Step, Subject};
use crate::study::halves::{Halves, accuracy};
use crate::study::metrics::{mean, standard_deviation};
use crate::study::report::{percent, row};

/// The search trains thousands of classifiers, which only LDA is quick enough for.
const SEARCH_SHRINKAGE: f64 = 0.02;
/// Accuracies closer than this, or than their standard error, do not tell two channels apart.
const LEAST_DIFFERENCE: f64 = 0.01;
/// A channel carries nothing if, alone, it beats chance by less than this share of what the average
/// one does.
const EMPTY_SHARE: f64 = 0.25;
/// Above this many channels, an eighth of them goes at each step.
const MOST_CHANNELS_SINGLY: usize = 32;

/// One subject's inner fold, trained once: leaving channels out of LDA needs no new training.
struct Judge<'a> {
    layout: &'a Layout,
    predictor: Predictor,
    class_means: Matrix,
    held: Examples,
}

#[derive(Clone, Copy)]
struct Merit {
    accuracy: f64,
    standard_error: f64,
    /// The mean logarithm of the squared Mahalanobis distance between classes.
    separation: f64,
}

impl Judge<'_> {
    fn accuracy_and_separation(&self, channels: &[usize]) -> (f64, f64) {
        let mut predictor = self.predictor.clone();
        predictor.exclude(|column| {
            self.layout.columns[column]
                .channels
                .iter()
                .any(|&at| !channels.contains(&self.layout.channels[at]))
        });
        let from_class = |(class, centre): (usize, &[f64])| {
            let scores = predictor.scores(centre);
            mean(
                scores
                    .iter()
                    .map(|score| (scores[class] - score).max(0.0).ln_1p()),
            )
        };
        let separation = mean(self.class_means.rows().enumerate().map(from_class));
        (predictor.accuracy(&self.held), separation)
    }
}

fn merit(judges: &[Judge], channels: &[usize]) -> Merit {
    let (accuracies, separations): (Vec<f64>, Vec<f64>) = judges
        .par_iter()
        .map(|judge| judge.accuracy_and_separation(channels))
        .unzip();
    let standard_error = standard_deviation(&accuracies) / (accuracies.len() as f64).sqrt();
    Merit {
        accuracy: mean(accuracies),
        standard_error,
        separation: mean(separations),
    }
}

/// The channel whose loss costs least accuracy. Of those that cost about the same, the one that
/// separates classes least.
fn least_missed(candidates: &[(usize, Merit)]) -> usize {
    let best = candidates
        .iter()
        .map(|(_, merit)| merit)
        .max_by(|a, b| a.accuracy.total_cmp(&b.accuracy));
    let enough = best.map_or(0.0, |best| {
        best.accuracy - best.standard_error.max(LEAST_DIFFERENCE)
    });
    let close = (0..candidates.len()).filter(|&at| candidates[at].1.accuracy >= enough);
    close
        .max_by(|&a, &b| {
            candidates[a]
                .1
                .separation
                .total_cmp(&candidates[b].1.separation)
        })
        .unwrap_or(0)
}

/// The channels that carry nothing, the emptiest first. They go before all others, whose loss
/// chance can make look a gain.
fn empty_channels(judges: &[Judge], channels: &[usize]) -> Vec<usize> {
    let chance = mean(judges.iter().map(|judge| 1.0 / judge.held.classes as f64));
    let mut gains: Vec<(f64, usize)> = channels
        .par_iter()
        .map(|&channel| (merit(judges, &[channel]).accuracy - chance, channel))
        .collect();
    gains.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = EMPTY_SHARE * mean(gains.iter().map(|(gain, _)| *gain));
    gains
        .into_iter()
        .filter(|(gain, _)| *gain < least)
        .map(|(_, channel)| channel)
        .collect()
}

fn judges(subject: &Subject) -> Result<Vec<Judge<'_>>> {
    let lda = HeadSettings::lda(SEARCH_SHRINKAGE)?;
    let learner = Learner {
        outliers: None,
        transforms: &[],
        classifier: &lda,
        calibrate: false,
    };
    let judge = |[train, held]: [Examples; 2]| {
        let predictor = Predictor::new(Arc::new(learner.fit(&train, &subject.halves.columns)?));
        Ok(Judge {
            layout: &subject.halves.basis.layout,
            predictor,
            class_means: train.class_means(),
            held,
        })
    };
    subject
        .halves
        .inner_folds()
        .into_iter()
        .map(judge)
        .collect()
}

fn with_channels(pipeline: &Pipeline, channels: &[usize]) -> Pipeline {
    let numbers: Vec<usize> = channels.iter().map(|channel| channel + 1).collect();
    let is_left = |name: &&String| {
        name.split("_ch")
            .skip(1)
            .all(|number| number.parse().is_ok_and(|number| numbers.contains(&number)))
    };
    Pipeline {
        keep_features: pipeline
            .keep_features
            .iter()
            .filter(is_left)
            .cloned()
            .collect(),
        channels: numbers,
        ..pipeline.clone()
    }
}

/// The pipeline's own accuracy with just these channels. One that is bad for a subject decodes by
/// chance.
fn test_accuracy(subject: &Subject, pipeline: &Pipeline, channels: &[usize]) -> Result<f64> {
    if !channels
        .iter()
        .any(|channel| subject.halves.basis.sources.contains(channel))
    {
        return Ok(1.0 / subject.halves.basis.movements.len() as f64);
    }
    let pipeline = with_channels(pipeline, channels);
    let halves = Halves::new(&subject.trials, &pipeline, &subject.name)?;
    // One channel's share of all channels is a constant.
    let chance = 1.0 / halves.basis.movements.len() as f64;
    accuracy(
        pipeline.learner(),
        [&halves.choosing, &halves.scoring],
        &halves.columns,
    )
    .or_else(|error| {
        if channels.len() == 1 {
            Ok(chance)
        } else {
            Err(error)
        }
    })
}

pub fn select_channels(
    dataset: &Dataset,
    pipeline: &Pipeline,
    budget: Budget,
) -> Result<Selection> {
    let subjects = super::subjects(dataset, pipeline)?;
    let widths = names::distinct(subjects.iter().map(|subject| subject.trials.channels.len()));
    ensure!(
        widths.len() == 1,
        "the subjects have {} channels; expected the same for all",
        names::list(widths)
    );
    let judges: Vec<Judge> = subjects
        .par_iter()
        .map(judges)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect();
    let mut left = pipeline.wanted_channels(widths[0]);
    let (progress, mut sets, mut steps, mut dropped) = (
        Progress::new("eliminating", left.len()),
        Vec::new(),
        Vec::new(),
        Vec::new(),
    );
    let (mut candidates, mut empty) = (
        Vec::<(usize, Merit)>::new(),
        empty_channels(&judges, &left).into_iter(),
    );
    while !left.is_empty() {
        let is_judged = left.len() <= MOST_CHANNELS_SINGLY
            || candidates.len() * 8 <= steps.last().map_or(0, |step: &Step| step.count * 7);
        if is_judged || budget.count == Some(left.len()) {
            let accuracies: Vec<f64> = subjects
                .par_iter()
                .map(|subject| test_accuracy(subject, pipeline, &left))
                .collect::<Result<_>>()?;
            steps.push(Step {
                count: left.len(),
                choosing_accuracy: merit(&judges, &left).accuracy,
                accuracy: mean(accuracies),
            });
            sets.push(Vec::from_iter(left.iter().map(|channel| channel + 1)));
            let without = |&out: &usize| {
                (
                    out,
                    merit(
                        &judges,
                        &Vec::from_iter(left.iter().copied().filter(|channel| *channel != out)),
                    ),
                )
            };
            candidates = left.par_iter().map(without).collect();
        }
        let next = empty
            .next()
            .and_then(|empty| candidates.iter().position(|(channel, _)| *channel == empty));
        let (out, _) = candidates.remove(next.unwrap_or_else(|| least_missed(&candidates)));
        left.retain(|channel| *channel != out);
        dropped.push(out + 1);
        progress.advance();
    }

    let count = budget.choose(&steps)?;
    let at = steps
        .iter()
        .position(|step| step.count == count)
        .unwrap_or(0);
    let per_channel = |step: &Step| {
        mean(
            subjects
                .iter()
                .map(|subject| subject.halves.basis.movements.len() as f64),
        ) / step.count as f64
    };
    let last_dropped = |step: &Step| {
        (dropped.len() - step.count)
            .checked_sub(1)
            .map(|at| dropped[at])
    };
    let entry = |(step, channels): (&Step, &Vec<usize>)| {
        json!({
            "count": step.count, "channels": channels, "dropped": last_dropped(step), "choosing_accuracy": step.choosing_accuracy,
            "accuracy": step.accuracy, "movements_per_channel": per_channel(step),
        })
    };
    let json = json!({
        "channels": sets[at], "accuracy": steps[at].accuracy, "elimination_order": dropped,
        "steps": Vec::from_iter(steps.iter().zip(&sets).map(entry)),
    });
    let mut report = super::report(
        "Channels, by backward elimination",
        json,
        dataset,
        &subjects,
    );
    report.text(format_args!(
        "Chose {count} channels, with a test accuracy of {} against {} with all: {}.",
        percent(steps[at].accuracy),
        percent(steps[0].accuracy),
        names::list(&sets[at])
    ));
    let line = |(step, channels): (&Step, &Vec<usize>)| {
        let dropped = last_dropped(step).map_or("-".into(), |number| number.to_string());
        row![
            step.count,
            dropped,
            percent(step.choosing_accuracy),
            percent(step.accuracy),
            format!("{:.2}", per_channel(step)),
            names::list(channels)
        ]
    };
    let [choosing, test] = ACCURACY_HEADINGS;
    report.table(
        "",
        row![
            "channels",
            "dropped",
            choosing,
            test,
            "movements per channel",
            "left"
        ],
        steps.iter().zip(&sets).map(line),
    );
    report.figure(
        "elimination",
        "Accuracy as channels are eliminated.",
        super::curve(&steps, count, "channels"),
    );
    Ok(Selection {
        report,
        pipeline: with_channels(
            pipeline,
            &Vec::from_iter(sets[at].iter().map(|number| number - 1)),
        ),
    })
}
