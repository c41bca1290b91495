//! Recalibrate: record a moment of each movement, fit the running model to it, and deploy that.

use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result, ensure};
use semg_base::names;
use semg_decode::{Misfits, Model};
use serde::Deserialize;

use crate::console::background::{Background, save_model};
use crate::console::cues::Plan;
use crate::console::deployment::Deployment;
use crate::console::library::{Library, RECALIBRATION};
use crate::console::outcome::Outcome;
use crate::console::recording::Recording;
use crate::console::resources::Resources;
use crate::console::session::REACTION_S;
use crate::console::work::{Job, Next, Task, Work};

/// This much of each hold is left after the time to react.
const USED_HOLD_S: f64 = 1.0;
const RELAX_S: f64 = 1.2;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recalibrate {
    /// If this is empty, all of the model's movements are recorded.
    pub movements: Vec<String>,
}

impl Job for Recalibrate {
    const TASK: Task = Task::Recalibrate;

    fn start(self, resources: &mut Resources, now: f64) -> Result<Box<dyn Work>> {
        let model = load_running_model(resources, now)?;
        let plan = plan_for(&model, self.movements)?;
        Recording::start(
            plan,
            Box::new(move |session, library| start_fitting(model, session, library)),
            resources,
            now,
        )
    }
}

fn load_running_model(resources: &Resources, now: f64) -> Result<Model> {
    let running = resources.chain.running_model(now);
    ensure!(!running.is_empty(), "no model is running; deploy one first");
    let path = resources
        .library
        .inside(Path::new(running))
        .at("copy the model into models/ and deploy it from there")?;
    resources.load_model(&path, now)
}

fn plan_for(model: &Model, mut movements: Vec<String>) -> Result<Plan> {
    ensure!(
        !model.is_regressor(),
        "the running model estimates targets, and cannot be recalibrated; calibrate again"
    );
    for name in &movements {
        if !model.movements().contains(name) {
            return Err(names::unknown("movement", name, model.movements()));
        }
    }
    if movements.is_empty() {
        movements = model.movements().to_vec();
        movements.retain(|name| name != names::IGNORE);
    }
    Ok(Plan {
        name: RECALIBRATION.into(),
        movements,
        repetitions: 1,
        hold_s: REACTION_S + USED_HOLD_S,
        relax_s: RELAX_S,
        is_ring: model.contents.is_ring,
        mains_hz: model.contents.mains_hz,
        is_following: false,
    })
}

fn start_fitting(model: Model, session: PathBuf, library: &Library) -> Result<Next> {
    let library = library.clone();
    Background::start(move || fit(&library, &session, &model), deploy).map(Next::Work)
}

fn fit(library: &Library, session: &Path, model: &Model) -> Result<Outcome> {
    let trials = library.dataset(session)?.load()?;
    let found = semg_decode::recalibrate(model, &trials, Misfits::Refuse)?;
    let saved = save_model(library, &found.model, session)?;
    Ok(Outcome {
        rotation_deg: found.rotation_deg,
        warnings: [trials.notes, found.warnings].concat(),
        ..saved
    })
}

fn deploy(fitted: Outcome, resources: &mut Resources, now: f64) -> Result<Next> {
    Deployment::start(fitted, resources, now).map(Next::Work)
}
