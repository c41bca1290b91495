//! Trains on some trials and runs the streaming decoder on the others.

use std::sync::Arc;

use indexmap::IndexMap;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::learn::Predictor;
use semg_decode::math::largest_at;
use semg_decode::{Corpus, Decoder, Pipeline};
use semg_recordings::{Dataset, Trial, Trials, field};
use serde_json::json;

use super::class_map;
use super::metrics::{CommandScores, Confusion, mean, standard_deviation};
use super::report::{Report, percent, row};
use super::split::{Fold, Split};

#[derive(Debug, Clone)]
pub struct Protocol {
    pub split: Split,
    /// One model for all subjects, rather than one for each.
    pub is_pooled: bool,
    /// A model for each session too.
    pub is_by_session: bool,
    /// Deals windows rather than repetitions into the folds, which leaks.
    pub shuffles_windows: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Scores {
    pub confusion: Confusion,
    pub commands: CommandScores,
}

impl Scores {
    fn add(&mut self, other: &Self) {
        self.confusion.add(&other.confusion);
        self.commands.add(&other.commands);
    }
}

/// Scores by the subject and the session of the test trials.
type Cells = IndexMap<[String; 2], Scores>;

#[derive(Debug, Clone, Default)]
pub struct Evaluation {
    pub cells: Cells,
    /// Each fold's accuracy.
    pub folds: Vec<f64>,
    pub notes: Vec<String>,
}

const LEAK_WARNING: &str = "windows were shuffled before the split, so neighbours of each test window were trained on: \
    this score flatters, and new repetitions will do worse";

fn cell_of(trial: &Trial) -> [String; 2] {
    [field::SUBJECT, field::SESSION]
        .map(|name| trial.fields.get(name).cloned().unwrap_or("all".into()))
}

impl Protocol {
    /// The parts of `dataset` that each get their own models, with their names.
    pub fn parts(&self, dataset: &Dataset) -> Result<Vec<(String, Dataset)>> {
        let mut parts = vec![(String::new(), self.split.needed_of(dataset)?)];
        if self.is_by_session {
            dataset.check_field(field::SESSION)?;
            ensure!(
                !self.split.crosses(field::SESSION),
                "a model for each session cannot be tested on another session"
            );
        }
        let is_by_subject = !self.is_pooled && !self.split.crosses(field::SUBJECT);
        for (name, _) in [
            (field::SUBJECT, is_by_subject),
            (field::SESSION, self.is_by_session),
        ]
        .into_iter()
        .filter(|(_, is_by)| *is_by)
        {
            let divided = |(prefix, part): (String, Dataset)| {
                part.by(name)
                    .into_iter()
                    .map(move |(value, part)| (format!("{prefix}{name} {value}: "), part))
            };
            parts = parts.into_iter().flat_map(divided).collect();
        }
        Ok(parts)
    }

    pub fn describe(&self) -> String {
        let is_pooled = self.is_pooled || self.split.crosses(field::SUBJECT);
        let models = if is_pooled {
            "one model for all subjects"
        } else {
            "a model for each subject"
        };
        let sessions = if self.is_by_session {
            " and session"
        } else {
            ""
        };
        format!(
            "{}{}, {models}{sessions}",
            self.split,
            if self.shuffles_windows {
                " of shuffled windows"
            } else {
                ""
            }
        )
    }
}

/// An evaluation of each pipeline, all on the same folds. Each file is read once.
pub fn evaluate(
    dataset: &Dataset,
    pipelines: &[Pipeline],
    protocol: &Protocol,
) -> Result<Vec<Evaluation>> {
    let parts = protocol.parts(dataset)?;
    let progress = Progress::new("evaluating", parts.len() * pipelines.len());
    let of_part = |(name, part): &(String, Dataset)| {
        let trials = part.load()?;
        let of_pipeline = |pipeline: &Pipeline| {
            evaluate_trials(&trials, pipeline, protocol, name).inspect(|_| progress.advance())
        };
        pipelines
            .iter()
            .map(of_pipeline)
            .collect::<Result<Vec<Evaluation>>>()
            .map_err(|error| error.after(name))
    };
    let mut evaluations = vec![
        Evaluation {
            notes: dataset.notes.clone(),
            ..Evaluation::default()
        };
        pipelines.len()
    ];
    for part in parts
        .par_iter()
        .map(of_part)
        .collect::<Vec<Result<Vec<Evaluation>>>>()
    {
        evaluations
            .iter_mut()
            .zip(part?)
            .for_each(|(all, part)| all.add(part));
    }
    Ok(evaluations)
}

/// `name` goes before each note that holds for these trials alone.
pub fn evaluate_trials(
    trials: &Trials,
    pipeline: &Pipeline,
    protocol: &Protocol,
    name: &str,
) -> Result<Evaluation> {
    let corpus = Corpus::new(trials, pipeline)?;
    let mut evaluation = Evaluation {
        notes: [&trials.notes[..], &corpus.design.notes].concat(),
        ..Evaluation::default()
    };
    let folds = match protocol.split {
        Split::Folds {
            count,
            repeats,
            seed,
        } if protocol.shuffles_windows => shuffled_windows(&corpus, count, repeats, seed)?,
        _ => {
            let folds = protocol.split.folds(trials, &corpus.all())?;
            let corpus = if folds.len() > 1 {
                corpus.reusing_features()
            } else {
                corpus
            };
            let tested = |fold: &Fold| {
                test_fold(&corpus, fold, name).map_err(|error| {
                    if fold.name.is_empty() {
                        error
                    } else {
                        error.after(&format!("{}: ", fold.name))
                    }
                })
            };
            folds
                .par_iter()
                .map(tested)
                .collect::<Vec<Result<Evaluation>>>()
                .into_iter()
                .collect::<Result<_>>()?
        }
    };
    folds.into_iter().for_each(|fold| evaluation.add(fold));
    ensure!(
        evaluation.total().confusion.windows() > 0,
        "no test recording is as long as a window of {} ms",
        pipeline.window.length_ms
    );
    Ok(evaluation)
}

fn test_fold(corpus: &Corpus, fold: &Fold, name: &str) -> Result<Evaluation> {
    let (trials, (model, notes)) = (corpus.trials, corpus.train(&fold.train)?);
    let mut notes: Vec<String> = notes.iter().map(|note| format!("{name}{note}")).collect();
    let unlearned = fold
        .test
        .iter()
        .map(|&at| trials.trials[at].movement())
        .filter(|name| !model.movements().iter().any(|known| known == name));
    notes.extend(names::distinct(unlearned).iter().map(|movement| {
        format!("{name}`{movement}` is tested but was not trained, so it counts as wrong")
    }));
    let decoder = Decoder::new(&model);
    let of_cycle = |cycle: &Vec<usize>| {
        let (cycle, mut decoder): (Vec<&Trial>, _) = (
            cycle.iter().map(|&at| &trials.trials[at]).collect(),
            decoder.clone(),
        );
        let mut confusion = Confusion::new(model.movements());
        for (trial, run) in cycle
            .iter()
            .flat_map(|trial| trial.runs.iter().map(move |run| (trial, run)))
        {
            decoder.forget();
            decoder.push(0, run, |decision| {
                confusion.count(trial.movement(), decision.movement, 1)
            })?;
        }
        Ok((
            cell_of(cycle[0]),
            Scores {
                confusion,
                commands: follow(&mut decoder, &cycle, trials)?,
            },
        ))
    };
    let mut evaluation = Evaluation {
        notes,
        ..Evaluation::default()
    };
    for (cell, scores) in trials
        .cycles(&fold.test)
        .par_iter()
        .map(of_cycle)
        .collect::<Result<Vec<_>>>()?
    {
        evaluation.cells.entry(cell).or_default().add(&scores);
    }
    evaluation
        .folds
        .push(evaluation.total().confusion.accuracy());
    Ok(evaluation)
}

/// Scores the commands on one cycle's trials, joined end to end as if the user had gone straight
/// from each to the next.
fn follow(decoder: &mut Decoder, cycle: &[&Trial], trials: &Trials) -> Result<CommandScores> {
    let (mut scores, mut next_sample) = (CommandScores::default(), 0);
    decoder.forget();
    for (at, trial) in cycle.iter().enumerate() {
        let mut changed_at =
            (at > 0 && cycle[at - 1].movement() != trial.movement()).then_some(next_sample);
        scores.changes += u64::from(changed_at.is_some());
        for (number, run) in trial.runs.iter().enumerate() {
            next_sample += u64::from(number > 0);
            decoder.push(next_sample, run, |decision| {
                let is_right = scores.count(trial.movement(), decision.command);
                if let Some(start) = changed_at.take_if(|_| is_right) {
                    scores.followed_after(
                        (decision.last_sample + 1 - start) as f64 * 1000.0 / trials.rate_hz,
                    );
                }
            })?;
            next_sample += (run.len() / trials.channels.len()) as u64;
        }
    }
    Ok(scores)
}

fn shuffled_windows(
    corpus: &Corpus,
    count: usize,
    repeats: usize,
    seed: u64,
) -> Result<Vec<Evaluation>> {
    let all = corpus.all();
    let basis = corpus.basis(&all)?;
    let (examples, columns) = (
        corpus.training_examples(&all, &basis)?,
        corpus.kept_columns(&basis)?,
    );
    let cycles = names::distinct(all.iter().map(|&at| corpus.trials.trials[at].cycle()));
    let cell_of_cycle = |cycle: &Vec<&str>| {
        corpus
            .trials
            .trials
            .iter()
            .find(|trial| trial.cycle() == *cycle)
            .map(cell_of)
            .unwrap_or_default()
    };
    let cells: Vec<[String; 2]> = cycles.iter().map(cell_of_cycle).collect();
    if let Some(class) = examples
        .counts()
        .iter()
        .position(|windows| *windows < count)
    {
        bail!(
            "`{}` has fewer windows than the {count} folds",
            basis.movements[class]
        );
    }
    let of_fold = |number: usize| {
        let mut order: Vec<usize> = (0..examples.len()).collect();
        order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(
            seed.wrapping_add((number / count) as u64),
        ));
        order.sort_by_key(|&row| examples.labels[row]);
        let mut test: Vec<usize> = order
            .into_iter()
            .skip(number % count)
            .step_by(count)
            .collect();
        test.sort_unstable();
        let learned = corpus.pipeline.learner().fit(
            &examples.rows_where(|row| test.binary_search(&row).is_err()),
            &columns,
        )?;
        let (mut predictor, mut evaluation) =
            (Predictor::new(Arc::new(learned)), Evaluation::default());
        for row in test {
            let decoded = largest_at(predictor.scores(examples.features.row(row)));
            let scores = evaluation
                .cells
                .entry(cells[examples.repetitions[row]].clone());
            let scores = scores.or_insert_with(|| Scores {
                confusion: Confusion::new(&basis.movements),
                ..Scores::default()
            });
            scores.confusion.count(
                &basis.movements[examples.labels[row]],
                &basis.movements[decoded],
                1,
            );
        }
        Ok(Evaluation {
            folds: vec![evaluation.total().confusion.accuracy()],
            notes: vec![LEAK_WARNING.into()],
            ..evaluation
        })
    };
    (0..count * repeats).into_par_iter().map(of_fold).collect()
}

impl Evaluation {
    fn add(&mut self, other: Self) {
        other
            .cells
            .into_iter()
            .for_each(|(cell, scores)| self.cells.entry(cell).or_default().add(&scores));
        self.folds.extend(other.folds);
        self.notes = names::distinct(
            std::mem::take(&mut self.notes)
                .into_iter()
                .chain(other.notes),
        );
    }

    pub fn total(&self) -> Scores {
        self.cells
            .values()
            .fold(Scores::default(), |mut total, scores| {
                total.add(scores);
                total
            })
    }

    /// Summed for each subject (`part` 0) or each session (1), in natural order.
    pub fn by(&self, part: usize) -> IndexMap<&str, Scores> {
        let mut sums = IndexMap::<&str, Scores>::new();
        self.cells
            .iter()
            .for_each(|(cell, scores)| sums.entry(&cell[part]).or_default().add(scores));
        sums.retain(|_, scores| scores.confusion.windows() > 0);
        sums.sort_by(|a, _, b, _| names::natural_order(a, b));
        sums
    }

    /// Over subjects, each of whom counts the same.
    pub fn mean_of(&self, score: impl Fn(&Scores) -> f64) -> f64 {
        mean(self.by(0).values().map(score))
    }

    pub fn accuracy(&self) -> f64 {
        self.mean_of(|scores| scores.confusion.accuracy())
    }

    pub fn report(&self, protocol: &Protocol) -> Report {
        let (subjects, sessions, total) = (self.by(0), self.by(1), self.total());
        let (right, wrong) = (
            self.mean_of(|scores| scores.commands.right()),
            self.mean_of(|scores| scores.commands.wrong()),
        );
        let accuracies: Vec<f64> = subjects
            .values()
            .map(|scores| scores.confusion.accuracy())
            .collect();
        let entry = |kind: &str,
                     name: &str,
                     Scores {
                         confusion,
                         commands,
                     }: &Scores| {
            json!({
                kind: name, "windows": confusion.windows(), "accuracy": confusion.accuracy(),
                "right_commands": commands.right(), "wrong_commands": commands.wrong(), "median_delay_ms": commands.median_delay_ms(),
            })
        };
        let json = json!({
            "protocol": protocol.describe(),
            "accuracy": self.accuracy(),
            "accuracy_sd": standard_deviation(&accuracies),
            "right_commands": right,
            "wrong_commands": wrong,
            "median_delay_ms": total.commands.median_delay_ms(),
            "changes": total.commands.changes,
            "missed_changes": total.commands.missed_changes(),
            "subjects": Vec::from_iter(subjects.iter().map(|(name, scores)| entry("subject", name, scores))),
            "sessions": Vec::from_iter(sessions.iter().map(|(name, scores)| entry("session", name, scores))),
            "fold_accuracies": self.folds,
            "movements": total.confusion.by_movement(),
            "confusion": total.confusion,
        });
        let mut report = Report {
            notes: self.notes.clone(),
            ..Report::new("Evaluation", json)
        };
        report.text(format_args!(
            "Mean accuracy {}: {}.",
            percent(self.accuracy()),
            protocol.describe()
        ));
        let line = |name: &str,
                    Scores {
                        confusion,
                        commands,
                    }: &Scores,
                    shares: Option<[f64; 3]>| {
            let [accuracy, right, wrong] = shares
                .unwrap_or([confusion.accuracy(), commands.right(), commands.wrong()])
                .map(percent);
            row![
                name,
                confusion.windows(),
                accuracy,
                right,
                wrong,
                format!("{:.0}", commands.median_delay_ms()).replace("NaN", "-")
            ]
        };
        let headings = |kind: &str| {
            row![
                kind,
                "windows",
                "accuracy",
                "right commands",
                "wrong commands",
                "median delay (ms)"
            ]
        };
        let last = line("mean", &total, Some([self.accuracy(), right, wrong]));
        report.table(
            "",
            headings("subject"),
            subjects
                .iter()
                .map(|(name, scores)| line(name, scores, None))
                .chain([last]),
        );
        if sessions.len() > 1 {
            report.table(
                "Each session",
                headings("session"),
                sessions
                    .iter()
                    .map(|(name, scores)| line(name, scores, None)),
            );
        }
        total.confusion.add_to_report(&mut report);
        report
    }
}

/// Adds the map of the first subject's movements, which takes reading that subject again.
pub fn add_class_map(
    report: &mut Report,
    dataset: &Dataset,
    pipeline: &Pipeline,
    protocol: &Protocol,
) -> Result<()> {
    for (subject, part) in protocol
        .split
        .needed_of(dataset)?
        .by(field::SUBJECT)
        .into_iter()
        .take(1)
    {
        class_map::add(report, &part.load()?, pipeline, &subject).at("the map of the movements")?;
    }
    Ok(())
}
