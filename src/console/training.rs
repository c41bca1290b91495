//! The console's long work, which runs beside the chain at a low priority.

use std::path::Path;
use std::thread::JoinHandle;

use semg_base::error::{Context, Result, ensure};
use semg_base::names::{self, REST};
use semg_decode::{BUILT_IN_PIPELINES, Model, Pipeline};
use semg_recordings::{Trials, field};
use serde::Serialize;

use super::orders::Outcome;
use super::store::{Shelf, Store, id_of};
use crate::study::evaluation::{Protocol, evaluate_trials};
use crate::study::metrics::Confusion;
use crate::study::ranking::{Arm, Set, USUAL_ERROR_LIMIT};
use crate::study::split::Split;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Trained {
    /// With each repetition left out in turn. NaN, and no confusion, if that cannot be done.
    pub accuracy: f64,
    pub confusion: Confusion,
    pub advice: Vec<String>,
    /// The movements that were left out, and those that the ranking would drop as well.
    pub without: Vec<String>,
    pub to_drop: Vec<String>,
}

pub fn in_background(
    work: impl FnOnce() -> Result<Outcome> + Send + 'static,
) -> Result<JoinHandle<Result<Outcome>>> {
    let politely = || {
        // On Linux this holds for the calling thread and those that it starts.
        _ = rustix::process::nice(10);
        work()
    };
    std::thread::Builder::new()
        .name("training".into())
        .spawn(politely)
        .at("cannot start a thread")
}

/// A file could lie outside the data folder, so only these are taken.
pub fn built_in_pipeline(name: &str) -> Result<Pipeline> {
    let known = BUILT_IN_PIPELINES.map(|(known, _)| known);
    if known.contains(&name) {
        Pipeline::find(name)
    } else {
        Err(names::unknown("pipeline", name, known))
    }
}

fn save(store: &Store, model: &Model, session: &Path) -> Result<Outcome> {
    let session = id_of(session);
    let path = store.new_path(
        Shelf::Models,
        session.trim_start_matches(|letter: char| !letter.is_alphabetic()),
    )?;
    model.save(&path)?;
    Ok(Outcome {
        session,
        model: id_of(&path),
        ..Outcome::default()
    })
}

pub fn train(
    store: &Store,
    session: &Path,
    pipeline: Pipeline,
    without: Vec<String>,
) -> Result<Outcome> {
    let trials = store.dataset(session)?.load()?;
    if let Some(name) = without.iter().find(|name| !trials.movements.contains(name)) {
        return Err(names::unknown("movement", name, &trials.movements));
    }
    let movements: Vec<String> = trials
        .movements
        .iter()
        .filter(|name| !without.contains(name))
        .cloned()
        .collect();
    ensure!(
        movements.len() >= 2,
        "the session has {}; expected at least two movements",
        names::list(&movements)
    );
    let pipeline = Pipeline {
        movements,
        ..pipeline
    };
    let semg_decode::Trained {
        model, warnings, ..
    } = semg_decode::train(&trials, &pipeline)?;
    let saved = save(store, &model, session)?;
    let unjudged = |cause| Trained {
        accuracy: f64::NAN,
        advice: vec![cause],
        ..Trained::default()
    };
    let judged = judge(&trials, &pipeline)
        .unwrap_or_else(|error| unjudged(format!("It cannot be tested: {error}.")));
    Ok(Outcome {
        message: format!("Trained {}.", saved.model),
        trained: Some(Trained { without, ..judged }),
        warnings: [trials.notes, warnings].concat(),
        ..saved
    })
}

fn judge(trials: &Trials, pipeline: &Pipeline) -> Result<Trained> {
    let repeated = |name: &String| {
        trials
            .trials
            .iter()
            .filter(|trial| trial.movement() == name)
            .count()
            > 1
    };
    ensure!(
        pipeline.movements.iter().all(repeated),
        "that takes two repetitions of each movement"
    );
    let split = Split::LeaveOut(field::REPETITION.into());
    let protocol = Protocol {
        split,
        is_pooled: true,
        is_by_session: false,
        shuffles_windows: false,
    };
    let confusion = evaluate_trials(trials, pipeline, &protocol, "")?
        .total()
        .confusion;
    let first = Vec::from_iter(
        pipeline
            .movements
            .iter()
            .filter(|name| *name == REST)
            .cloned(),
    );
    let (advice, to_drop) = advise(&Arm::rank("1", trials, pipeline, &first)?);
    Ok(Trained {
        accuracy: confusion.accuracy(),
        confusion,
        advice,
        to_drop,
        without: Vec::new(),
    })
}

/// Sentences, and the movements to drop.
fn advise(arm: &Arm) -> (Vec<String>, Vec<String>) {
    let (kept, limit) = (
        arm.largest_set(USUAL_ERROR_LIMIT),
        USUAL_ERROR_LIMIT * 100.0,
    );
    let order = format!(
        "From the most distinct to the least: {}.",
        names::list(arm.names(&arm.order))
    );
    let pair = |set: &Set| arm.names(&set.weakest_pair).join(" and ");
    if kept == 0 {
        let advice = "Not even two movements are told apart. Check the electrodes under Signals, and calibrate again.";
        return (vec![advice.into()], Vec::new());
    }
    let to_drop = arm.names(&arm.order[kept..]);
    let verdict = if to_drop.is_empty() {
        vec![format!(
            "Keep every movement: together they stay under {limit}% error."
        )]
    } else {
        let pairs = names::distinct(arm.sets[kept - 1..].iter().map(pair));
        vec![
            format!("These collide: {}.", pairs.join("; ")),
            format!(
                "To stay under {limit}% error, drop {}, or record again with more distinct movements.",
                names::list(&to_drop)
            ),
        ]
    };
    ([verdict, vec![order]].concat(), to_drop)
}

pub fn recalibrate(store: &Store, session: &Path, model: &Model) -> Result<Outcome> {
    let trials = store.dataset(session)?.load()?;
    let found = semg_decode::recalibrate(model, &trials)?;
    let warnings = [trials.notes, found.warnings].concat();
    Ok(Outcome {
        rotation_deg: found.rotation_deg,
        warnings,
        ..save(store, &found.model, session)?
    })
}
