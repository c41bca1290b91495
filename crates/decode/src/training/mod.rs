//! Takes trials and a pipeline, and gives a model.

mod basis;
mod brief;
mod corpus;
mod recalibration;
mod warnings;
mod windowed_trial;

use std::sync::Arc;

pub use basis::Basis;
pub use corpus::Corpus;
pub use recalibration::{Expected, HeldOut, Misfits, Recalibrated, Refusal, recalibrate};
use semg_base::error::{Context, Result, ensure};
use semg_base::names::{self, IGNORE, REST};
use semg_base::trials::Trials;

use crate::guard::Guard;
use crate::math::Examples;
use crate::model::{Contents, Levels, Model, Roles};
use crate::pipeline::Pipeline;
use crate::wake::Wake;

pub struct Trained {
    pub model: Model,
    /// How held-out training windows of each movement (row) were decoded (column). This is empty
    /// if none could be held out.
    pub confusion: Vec<Vec<u64>>,
    /// What the user should know of the data.
    pub warnings: Vec<String>,
}

/// Trains on all of `trials`, and looks for what would make the model a poor one.
pub fn train(trials: &Trials, pipeline: &Pipeline) -> Result<Trained> {
    let corpus = Corpus::new(trials, pipeline)?;
    let all = corpus.all();
    let basis = corpus.basis(&all)?;
    let examples = corpus.training_examples(&all, &basis)?;
    let model = corpus.fit(&all, &basis, &examples)?;

    let learned = &model.contents.learned;
    let warnings = warnings::of_training(&corpus, &basis, &examples, learned)?;
    let (_, is_repeated) = examples.tuning_folds();
    let confusion = if is_repeated {
        learned.held_out_confusion.clone()
    } else {
        Vec::new()
    };
    Ok(Trained {
        model,
        confusion,
        warnings,
    })
}

impl Corpus<'_> {
    /// Trains on these trials alone, and says what is wrong with their channels.
    pub fn train(&self, trials: &[usize]) -> Result<(Model, Vec<String>)> {
        let basis = self.basis(trials)?;
        let examples = self.training_examples(trials, &basis)?;
        let model = self.fit(trials, &basis, &examples)?;
        Ok((model, basis.notes))
    }

    fn fit(&self, trials: &[usize], basis: &Basis, examples: &Examples) -> Result<Model> {
        let wake = self.fit_wake(trials, basis).at("the wake gesture")?;
        let columns = self.kept_columns(basis)?;
        let learned = self.pipeline.learner().fit(examples, &columns)?;
        let levels: Vec<_> = basis
            .movements
            .iter()
            .map(|movement| self.levels(trials, movement, basis))
            .collect();
        let roles = Roles::new(&basis.movements, self.pipeline.wake.as_deref());
        let caution = self.pipeline.guard.caution;
        let guard = Guard::fit(examples, &learned, &basis.layout, roles, caution);
        let channels = &self.trials.channels;
        Model::new(Contents {
            sample_rate_hz: self.trials.rate_hz,
            mains_hz: self.trials.mains_hz,
            channels: channels.len(),
            channel_names: channels.iter().map(|one| one.name.clone()).collect(),
            is_ring: self.trials.is_ring,
            selection: self.trials.selection.clone(),
            movements: basis.movements.clone(),
            pipeline: self.pipeline.clone(),
            used_channels: basis.sources.clone(),
            scale: basis.scale.clone(),
            ring_shift: 0,
            levels: Levels::fit(&levels, roles.rest, &basis.sources),
            learned: Arc::new(learned),
            guard: Some(Arc::new(guard)),
            wake: wake.map(Arc::new),
            adaptation: None,
        })
    }

    fn fit_wake(&self, trials: &[usize], basis: &Basis) -> Result<Option<Wake>> {
        let Some(movement) = &self.pipeline.wake else {
            return Ok(None);
        };
        ensure!(
            movement != REST && movement != IGNORE,
            "`{movement}` is no gesture"
        );
        if !basis.movements.contains(movement) {
            return Err(names::unknown("movement", movement, &basis.movements));
        }
        if !basis.brief.contains(movement) {
            return Ok(Some(Wake::held()));
        }
        let mut levels = Vec::new();
        for trial in self.of_movement(trials, movement) {
            levels.push(self.windowed[trial].levels.select_columns(&basis.sources));
        }
        Wake::brief(&levels, self.pipeline.window.step_ms).map(Some)
    }
}
