//! Fits a trained model to a new placement of the electrodes, from a moment of some movements.

use std::sync::Arc;

use semg_base::error::{Result, ensure};
use semg_base::limits::same_rate;
use semg_base::names::{self, REST};
use semg_base::trials::Trials;

use super::brief::BriefGestures;
use super::ring::{self, Turn};
use super::{Basis, Corpus};
use crate::learn::{Blend, Learned};
use crate::math::Matrix;
use crate::model::{Levels, Model, mean_logs};
use crate::pipeline::{Pipeline, TrainingSettings};

/// A channel that is bad in a larger share of the new windows keeps what the model knew of it.
const MOST_BAD_SHARE: f64 = 0.25;
const LEAST_RING_CHANNELS: usize = 3;

pub struct Recalibrated {
    pub model: Model,
    /// How far the signal's pattern has moved towards higher channel numbers, from −180 to 180.
    /// There is none without a ring.
    pub rotation_deg: Option<f64>,
    /// The movements of which there was new signal.
    pub movements: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn recalibrate(model: &Model, trials: &Trials) -> Result<Recalibrated> {
    check_signal(model, trials)?;
    let mut warnings = Vec::new();
    let movements = known_movements(model, trials, &mut warnings)?;
    let trials = Trials {
        rate_hz: model.sample_rate_hz(),
        mains_hz: model.contents.mains_hz,
        ..trials.clone()
    };
    let pipeline = Pipeline {
        movements: movements.clone(),
        training: TrainingSettings::default(),
        ..model.contents.pipeline.clone()
    };
    let corpus = Corpus::new(&trials, &pipeline)?;
    let signal = NewSignal::new(model, &corpus, &mut warnings)?;

    let mut contents = (*model.contents).clone();
    // The new recordings tell more than adapting could find out.
    contents.adaptation = None;
    contents.is_ring |= trials.is_ring;
    let channels = model.channels();
    let mut turned = contents.ring_shift as f64;
    let mut rotation_deg = None;
    if contents.is_ring && channels >= LEAST_RING_CHANNELS {
        if movements == [REST] {
            warnings
                .push("rest alone does not show how the ring has turned; add a movement".into());
        } else {
            turned = signal.turn_from(&contents.levels);
            rotation_deg = Some(degrees(turned - contents.ring_shift as f64, channels));
        }
    }
    let turn = Turn::new(channels, turned);
    contents.ring_shift = turn.whole;
    signal.recalibrate_classes(Arc::make_mut(&mut contents.learned), turn)?;
    signal.recalibrate_levels(&mut contents.levels, turn);
    Ok(Recalibrated {
        model: Model::new(contents)?,
        rotation_deg,
        movements,
        warnings,
    })
}

fn check_signal(model: &Model, trials: &Trials) -> Result<()> {
    let found = trials.channels.len();
    let expected = model.channels();
    ensure!(
        found == expected,
        "the recordings have {found} channels; expected {expected}, as the model has"
    );
    let found_hz = trials.rate_hz;
    let expected_hz = model.sample_rate_hz();
    ensure!(
        same_rate(found_hz, expected_hz),
        "the recordings are at {found_hz} Hz; expected {expected_hz} Hz, the model's"
    );
    Ok(())
}

fn known_movements(
    model: &Model,
    trials: &Trials,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let (known, unknown): (Vec<String>, Vec<String>) = trials
        .movements
        .iter()
        .cloned()
        .partition(|name| model.movements().contains(name));
    ensure!(
        !known.is_empty(),
        "the model has none of {}; expected some of: {}",
        names::list(&unknown),
        names::list(model.movements())
    );
    if !unknown.is_empty() {
        let unknown = names::list(unknown);
        warnings.push(format!(
            "left out movements that the model lacks: {unknown}"
        ));
    }
    Ok(known)
}

/// A turn by this many electrodes as an angle from −180 to 180.
fn degrees(turn: f64, electrodes: usize) -> f64 {
    (turn * 360.0 / electrodes as f64 + 180.0).rem_euclid(360.0) - 180.0
}

/// The recordings of the new placement.
struct NewSignal<'a> {
    model: &'a Model,
    corpus: &'a Corpus<'a>,
    /// Its sources are the good channels, so that it picks the windows in which they all are good.
    basis: Basis,
    /// These are the model's classes that were shown.
    classes: Vec<usize>,
    /// These are the levels of each class that was shown.
    levels: Vec<Matrix>,
}

impl<'a> NewSignal<'a> {
    fn new(model: &'a Model, corpus: &'a Corpus, warnings: &mut Vec<String>) -> Result<Self> {
        let bad = bad_channels(corpus, warnings)?;
        let good: Vec<usize> = (0..model.channels())
            .filter(|at| !bad.contains(at))
            .collect();
        let basis = Basis {
            brief: BriefGestures::find(corpus, &corpus.all(), &corpus.pipeline.movements, &good),
            movements: model.movements().to_vec(),
            layout: (*model.layout).clone(),
            scale: model.contents.scale.clone(),
            sources: good,
            bad,
            notes: Vec::new(),
        };
        let trials = corpus.all();
        let mut classes = Vec::new();
        let mut levels = Vec::new();
        for movement in &corpus.pipeline.movements {
            corpus.check_enough(&trials, movement, &basis)?;
            classes.extend(basis.movements.iter().position(|known| known == movement));
            levels.push(corpus.levels(&trials, movement, &basis));
        }
        Ok(Self {
            model,
            corpus,
            basis,
            classes,
            levels,
        })
    }

    fn turn_from(&self, trained: &Levels) -> f64 {
        let logs = self.levels.iter().flat_map(mean_logs).collect();
        let logs = Matrix::from_values(self.model.channels(), logs);
        ring::turn(
            &trained.logs.select_rows(&self.classes),
            &with_neighbours_for(&self.basis.bad, &logs),
        )
    }

    fn recalibrate_classes(&self, learned: &mut Learned, turn: Turn) -> Result<()> {
        let used = &self.model.contents.used_channels;
        let turned = Basis {
            sources: used.iter().map(|&at| turn.source_of(at)).collect(),
            ..self.basis.clone()
        };
        let examples = self.corpus.examples(&self.corpus.all(), &turned, |trial| {
            trial.training_windows(&self.basis)
        })?;
        let mut usable = Vec::new();
        for column in &turned.layout.columns {
            let sources = column.channels.map(|at| turned.sources[at]);
            usable.push(!sources.iter().any(|source| turned.bad.contains(source)));
        }
        let blend = (turn.fraction != 0.0).then(|| Blend {
            towards: ring::moved_columns(&turned.layout, |channel| turn.neighbour_of(channel)),
            share: turn.fraction.abs(),
        });
        learned.recalibrate(&examples, |column| usable[column], blend);
        Ok(())
    }

    fn recalibrate_levels(&self, levels: &mut Levels, turn: Turn) {
        let channels = 0..turn.electrodes;
        let sources: Vec<usize> = channels.clone().map(|at| turn.source_of(at)).collect();
        let neighbours: Vec<usize> = channels.map(|at| turn.neighbour_of(at)).collect();
        let renumbered: Vec<Matrix> = self
            .levels
            .iter()
            .map(|levels| levels.select_columns(&sources))
            .collect();
        let seen = Levels::fit(&renumbered, None, &self.model.contents.used_channels);
        let share = turn.fraction.abs();
        levels.recalibrate(&seen, &self.classes, &neighbours, share, |channel| {
            !self.basis.bad.contains(&sources[channel])
        });
    }
}

fn bad_channels(corpus: &Corpus, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
    let channels = corpus.design.channels;
    let faults = corpus.faults(corpus.all());
    let mut bad = Vec::new();
    let mut descriptions = Vec::new();
    for channel in 0..channels {
        let (fault, share) = faults.worst(channel);
        if share > MOST_BAD_SHARE {
            bad.push(channel);
            descriptions.push(format!("channel {} is {}", channel + 1, fault.describe()));
        }
    }
    ensure!(
        2 * bad.len() <= channels,
        "too few channels are good to recalibrate: {}",
        names::list(&descriptions)
    );
    for description in descriptions {
        warnings.push(format!("{description}, so it is not recalibrated"));
    }
    Ok(bad)
}

/// Replaces each `bad` channel's column by the mean of the nearest good ones on both sides.
fn with_neighbours_for(bad: &[usize], logs: &Matrix) -> Matrix {
    let channels = logs.ncols();
    Matrix::from_fn(logs.nrows(), channels, |row, channel| {
        let above = nearest_good(channel, 1, channels, bad);
        let below = nearest_good(channel, channels - 1, channels, bad);
        (logs[(row, above)] + logs[(row, below)]) / 2.0
    })
}

/// The first good channel that is met when going round the ring by `step`, from `start` on.
fn nearest_good(start: usize, step: usize, channels: usize, bad: &[usize]) -> usize {
    (0..channels)
        .map(|steps| (start + steps * step) % channels)
        .find(|channel| !bad.contains(channel))
        .unwrap_or(start)
}
