//! Trials and a pipeline in, a model out.

use std::sync::Arc;

use super::corpus::{Basis, Corpus};
use super::levels::Levels;
use super::model::{Contents, Model};
use super::pipeline::Pipeline;
use crate::base::error::{Context, Result};
use crate::base::limits::MAX_COVARIANCE_FEATURES;
use crate::base::names::{self, REST};
use crate::learn::{ClassifierSettings, Examples, calibrate};
use crate::recording::Trials;

/// Two movements are hard to separate if a larger share of their held-out windows is taken for the other.
const MOST_MIXED_SHARE: f64 = 0.15;

pub struct Trained {
    pub model: Model,
    /// How held-out training windows of each movement (row) were decoded (column). Empty if none could be held out.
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

    let (learned, mut warnings) = (&model.contents.learned, [&corpus.design.notes[..], &basis.notes].concat());
    let short = all.iter().filter(|&&at| corpus.prepared[at].levels.nrows() == 0).map(|&at| &trials.trials[at].origin);
    warnings.extend(short.map(|origin| format!("{origin}: shorter than a window, so nothing is learned from it")));
    let constant = corpus.kept_columns(&basis)?.into_iter().filter(|column| !learned.columns.contains(column));
    let constant: Vec<&String> = constant.map(|column| &basis.layout.columns[column].name).collect();
    warnings.extend((!constant.is_empty()).then(|| format!("left out constant features: {}", names::list(constant))));
    if !basis.movements.iter().any(|name| name == REST) {
        warnings.push(format!("no movement is called `{REST}`, so a relaxed arm will be taken for one of the others"));
    }
    warnings.extend(learned.missing_components(&pipeline.transforms));
    let (_, is_repeated) = examples.tuning_folds();
    if !is_repeated {
        warnings
            .push("a movement has only one repetition; two or more make the decoder and its confidence better".into());
    }
    let mut confusion = learned.held_out_confusion.clone();
    if confusion.is_empty() && learned.columns.len() <= MAX_COVARIANCE_FEATURES {
        // Holding out with a slow classifier would multiply the training time, and LDA finds the same pairs.
        let quick = ClassifierSettings::Lda { shrinkage: Some(0.1) };
        warnings.extend(mixed_pairs(
            &calibrate(&quick, &examples.with_columns(&learned.columns))?.confusion,
            &basis.movements,
        ));
    }
    warnings.extend(mixed_pairs(&confusion, &basis.movements));
    confusion.retain(|_| is_repeated);
    Ok(Trained { model, confusion, warnings })
}

fn mixed_pairs(confusion: &[Vec<u64>], movements: &[String]) -> Vec<String> {
    let share = |a: usize, b: usize| confusion[a][b] as f64 / confusion[a].iter().sum::<u64>().max(1) as f64;
    let warning = |(a, b): (usize, usize)| {
        let (mixed, a, b) = ((share(a, b) + share(b, a)) / 2.0, &movements[a], &movements[b]);
        (mixed > MOST_MIXED_SHARE).then(|| {
            format!(
                "`{a}` and `{b}` are hard to separate: {:.0}% of their held-out windows were taken for the other",
                mixed * 100.0
            )
        })
    };
    (0..confusion.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter_map(warning).collect()
}

impl Corpus<'_> {
    /// Trains on these trials alone, and says what is wrong with their channels.
    pub fn train(&self, trials: &[usize]) -> Result<(Model, Vec<String>)> {
        let basis = self.basis(trials)?;
        Ok((self.fit(trials, &basis, &self.training_examples(trials, &basis)?)?, basis.notes))
    }

    /// The positions of the features that the pipeline keeps. Those of a channel that was left out are passed over.
    pub fn kept_columns(&self, basis: &Basis) -> Result<Vec<usize>> {
        let (keep, columns) = (&self.pipeline.keep_features, &basis.layout.columns);
        if !keep.is_empty() {
            let whole =
                self.pipeline.layout(&self.design, self.pipeline.wanted_channels(self.design.channels))?.columns;
            if let Some(name) = keep.iter().find(|name| !whole.iter().any(|column| column.name == **name)) {
                return Err(names::unknown("feature", name, whole.iter().map(|column| &column.name)))
                    .at("keep_features");
            }
        }
        Ok((0..columns.len()).filter(|&at| keep.is_empty() || keep.contains(&columns[at].name)).collect())
    }

    fn fit(&self, trials: &[usize], basis: &Basis, examples: &Examples) -> Result<Model> {
        let learned = self.pipeline.recipe().fit(examples, &self.kept_columns(basis)?)?;
        let levels: Vec<_> = basis.movements.iter().map(|movement| self.levels(trials, movement, basis)).collect();
        Model::new(Contents {
            sample_rate_hz: self.trials.rate_hz,
            mains_hz: self.trials.mains_hz,
            channels: self.design.channels,
            channel_names: self.trials.channels.iter().map(|channel| channel.name.clone()).collect(),
            is_ring: self.trials.is_ring,
            selection: self.trials.selection.clone(),
            movements: basis.movements.clone(),
            pipeline: self.pipeline.clone(),
            used_channels: basis.sources.clone(),
            scale: basis.scale.clone(),
            ring_shift: 0,
            levels: Levels::fit(&levels, basis.movements.iter().position(|name| name == REST), &basis.sources),
            learned: Arc::new(learned),
        })
    }
}
