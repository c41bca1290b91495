//! Train: fit a model to a session, assess it, and put a model to use.

use std::path::Path;

use semg_base::error::{Result, ensure};
use semg_base::names::{self, REST};
use semg_decode::{BUILT_IN_PIPELINES, Pipeline};
use semg_recordings::{Trials, field};
use serde::Deserialize;

use crate::console::background::{Background, save_model};
use crate::console::deployment::Deployment;
use crate::console::library::{Folder, Library};
use crate::console::outcome::{Assessment, Outcome};
use crate::console::resources::Resources;
use crate::console::work::{Job, Next, Task, Work};
use crate::study::evaluation::{Protocol, evaluate_trials};
use crate::study::ranking::{Arm, USUAL_ERROR_LIMIT};
use crate::study::split::Split;
use crate::study::{regression, training};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Train {
    pub session: String,
    pub pipeline: String,
    /// These movements are left out.
    pub without: Vec<String>,
}

impl Job for Train {
    const TASK: Task = Task::Train;

    fn start(self, resources: &mut Resources, _now: f64) -> Result<Box<dyn Work>> {
        let library = resources.library.clone();
        let session = library.find(Folder::Sessions, &self.session)?;
        check_built_in(&self.pipeline)?;
        Background::start(
            move || train(&library, &session, &self.pipeline, self.without),
            |outcome, _, _| Ok(Next::done(outcome)),
        )
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Deploy {
    pub model: String,
}

impl Job for Deploy {
    const TASK: Task = Task::Deploy;

    fn start(self, resources: &mut Resources, now: f64) -> Result<Box<dyn Work>> {
        let outcome = Outcome {
            model: self.model,
            ..Outcome::default()
        };
        Deployment::start(outcome, resources, now)
    }
}

/// A file could lie outside the data folder, so only the built-in pipelines are offered.
pub fn pipeline_names() -> Vec<&'static str> {
    BUILT_IN_PIPELINES.iter().map(|(name, _)| *name).collect()
}

fn check_built_in(name: &str) -> Result<()> {
    let known = pipeline_names();
    if !known.contains(&name) {
        return Err(names::unknown("pipeline", name, known));
    }
    Ok(())
}

fn train(
    library: &Library,
    session: &Path,
    pipeline: &str,
    without: Vec<String>,
) -> Result<Outcome> {
    let dataset = library.dataset(session)?;
    let mut pipeline = training::default_for(pipeline, &dataset)?;
    let trials = dataset.load()?;
    pipeline.movements = movements_without(&trials, &without)?;
    training::check_movements(&trials, &pipeline)?;
    let trained = semg_decode::train(&trials, &pipeline)?;
    let saved = save_model(library, &trained.model, session)?;
    let mut assessment = match assess(&trials, &pipeline) {
        Ok(assessment) => assessment,
        Err(error) => Assessment {
            accuracy: f64::NAN,
            advice: vec![format!("It cannot be tested: {error}.")],
            ..Assessment::default()
        },
    };
    assessment.without = without;
    Ok(Outcome {
        message: format!("Trained {}.", saved.model),
        assessment: Some(assessment),
        warnings: [trials.notes, trained.warnings].concat(),
        ..saved
    })
}

fn movements_without(trials: &Trials, without: &[String]) -> Result<Vec<String>> {
    for name in without {
        if !trials.movements.contains(name) {
            return Err(names::unknown("movement", name, &trials.movements));
        }
    }
    let mut movements = trials.movements.clone();
    movements.retain(|name| !without.contains(name));
    ensure!(
        movements.len() >= 2,
        "the session has {}; expected at least two movements",
        names::list(&movements)
    );
    Ok(movements)
}

/// Leaves each repetition out in turn, and ranks the movements with rest first.
fn assess(trials: &Trials, pipeline: &Pipeline) -> Result<Assessment> {
    if pipeline.regression.is_some() {
        return Ok(Assessment {
            accuracy: f64::NAN,
            estimates: Some(regression::held_out(trials, pipeline)?),
            ..Assessment::default()
        });
    }
    for name in &pipeline.movements {
        let repetitions = trials
            .trials
            .iter()
            .filter(|trial| trial.movement() == name);
        ensure!(
            repetitions.count() > 1,
            "that takes two repetitions of each movement"
        );
    }
    let protocol = Protocol {
        is_pooled: true,
        ..Protocol::plain(Split::LeaveOut(field::REPETITION.into()))
    };
    let evaluation = evaluate_trials(trials, pipeline, &protocol, "")?;
    let confusion = evaluation.total().confusion;
    let mut first = pipeline.movements.clone();
    first.retain(|name| name == REST);
    let advice = advise(&Arm::rank("1", trials, pipeline, &first)?);
    Ok(Assessment {
        accuracy: confusion.accuracy(),
        confusion,
        estimates: None,
        advice: advice.sentences,
        without: Vec::new(),
        to_drop: advice.to_drop,
    })
}

struct Advice {
    sentences: Vec<String>,
    to_drop: Vec<String>,
}

fn advise(ranking: &Arm) -> Advice {
    let kept = ranking.largest_set(USUAL_ERROR_LIMIT);
    if kept == 0 {
        let sentence = "Not even two movements are told apart. \
                        Check the electrodes under Signals, and calibrate again.";
        return Advice {
            sentences: vec![sentence.into()],
            to_drop: Vec::new(),
        };
    }
    let limit = USUAL_ERROR_LIMIT * 100.0;
    let to_drop = ranking.names(&ranking.order[kept..]);
    let mut sentences = Vec::new();
    if to_drop.is_empty() {
        sentences.push(format!(
            "Keep every movement: together they stay under {limit}% error."
        ));
    } else {
        let mut pairs = Vec::new();
        for set in &ranking.sets[kept - 1..] {
            pairs.push(ranking.names(&set.weakest_pair).join(" and "));
        }
        sentences.push(format!(
            "These collide: {}.",
            names::distinct(pairs).join("; ")
        ));
        sentences.push(format!(
            "To stay under {limit}% error, drop {}, or record again with more distinct movements.",
            names::list(&to_drop)
        ));
    }
    sentences.push(format!(
        "From the most distinct to the least: {}.",
        names::list(ranking.names(&ranking.order))
    ));
    Advice { sentences, to_drop }
}
