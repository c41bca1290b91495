//! Fits a trained model to a new placement of the electrodes, from a moment of each movement or of some.

use std::collections::HashMap;
use std::sync::Arc;

use super::corpus::{Basis, Corpus};
use super::levels::{Levels, mean_logs};
use super::model::Model;
use super::pipeline::Pipeline;
use super::ring;
use crate::base::error::{Result, ensure};
use crate::base::limits::same_rate;
use crate::base::names::{self, REST};
use crate::features::Layout;
use crate::learn::{Blend, Matrix};
use crate::recording::Trials;

/// A channel that is bad in a larger share of the new windows keeps what the model knew of it.
const MOST_BAD_SHARE: f64 = 0.25;

pub struct Recalibrated {
    pub model: Model,
    /// How far the signal's pattern has moved towards higher channel numbers, from -180 to 180. None without a ring.
    pub rotation_deg: Option<f64>,
    /// Those of which there was new signal.
    pub movements: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn recalibrate(model: &Model, trials: &Trials) -> Result<Recalibrated> {
    let (mut contents, channels) = ((*model.contents).clone(), model.channels());
    let (found, rate_hz) = (trials.channels.len(), model.sample_rate_hz());
    ensure!(found == channels, "the recordings have {found} channels; expected {channels}, as the model has");
    ensure!(
        same_rate(trials.rate_hz, rate_hz),
        "the recordings are at {} Hz; expected {rate_hz} Hz, the model's",
        trials.rate_hz
    );
    let (movements, unknown): (Vec<String>, Vec<String>) =
        trials.movements.iter().cloned().partition(|name| contents.movements.contains(name));
    ensure!(
        !movements.is_empty(),
        "the model has none of {}; expected some of: {}",
        names::list(&unknown),
        names::list(model.movements())
    );
    let mut warnings = Vec::from_iter(
        (!unknown.is_empty()).then(|| format!("left out movements that the model lacks: {}", names::list(unknown))),
    );

    let trials = Trials { rate_hz, mains_hz: contents.mains_hz, ..trials.clone() };
    let pipeline = Pipeline { movements: movements.clone(), training: Default::default(), ..contents.pipeline.clone() };
    let corpus = Corpus::new(&trials, &pipeline)?;
    let all = corpus.all();
    let faults = corpus.faults(all.iter().copied());
    let (good, bad): (Vec<usize>, Vec<usize>) =
        (0..channels).partition(|&channel| faults.worst(channel).1 <= MOST_BAD_SHARE);
    let described = |channel: &usize| format!("channel {} is {}", channel + 1, faults.worst(*channel).0.describe());
    ensure!(
        2 * good.len() >= channels,
        "too few channels are good to recalibrate: {}",
        names::list(bad.iter().map(described))
    );
    warnings.extend(bad.iter().map(|channel| format!("{}, so it is not recalibrated", described(channel))));

    let layout = (*model.layout).clone();
    let mut basis = Basis {
        movements: contents.movements.clone(),
        layout,
        scale: contents.scale.clone(),
        sources: good.clone(),
        bad: bad.clone(),
        notes: Vec::new(),
    };
    movements.iter().try_for_each(|name| corpus.check_enough(&all, name, &basis))?;
    let levels: Vec<Matrix> = movements.iter().map(|name| corpus.levels(&all, name, &basis)).collect();
    let classes: Vec<usize> =
        movements.iter().filter_map(|name| contents.movements.iter().position(|known| known == name)).collect();
    let logs = with_neighbours_for(&bad, Matrix::from_values(channels, levels.iter().flat_map(mean_logs).collect()));

    contents.is_ring |= trials.is_ring;
    let (mut rotation_deg, mut fraction) = (None, 0.0);
    if contents.is_ring && channels >= 3 && movements == [REST] {
        warnings.push("rest alone does not show how the ring has turned; add a movement".into());
    } else if contents.is_ring && channels >= 3 {
        let turn = ring::turn(&contents.levels.logs.select_rows(&classes), &logs);
        rotation_deg =
            Some(((turn - contents.ring_shift as f64) * 360.0 / channels as f64 + 180.0).rem_euclid(360.0) - 180.0);
        (contents.ring_shift, fraction) = (turn.round() as usize % channels, turn - turn.round());
    }
    let source_of = |channel: usize| (channel + contents.ring_shift) % channels;
    let neighbour_of = |channel: usize| (channel + if fraction > 0.0 { channels - 1 } else { 1 }) % channels;

    let windows: HashMap<usize, Vec<usize>> =
        all.iter().map(|&trial| (trial, corpus.training_windows(trial, &basis))).collect();
    basis.sources = contents.used_channels.iter().map(|&channel| source_of(channel)).collect();
    let examples = corpus.examples(&all, &basis, |trial| windows[&trial].clone())?;
    let is_usable =
        |column: usize| basis.layout.columns[column].channels.iter().all(|&at| !bad.contains(&basis.sources[at]));
    let blend = Blend { towards: neighbouring_columns(&basis.layout, neighbour_of), share: fraction.abs() };
    Arc::make_mut(&mut contents.learned).adapt(&examples, is_usable, Some(blend).filter(|_| fraction != 0.0));

    let order: Vec<usize> = (0..channels).map(source_of).collect();
    let seen = Levels::fit(
        &Vec::from_iter(levels.iter().map(|levels| levels.select_columns(&order))),
        None,
        &contents.used_channels,
    );
    let neighbours: Vec<usize> = (0..channels).map(neighbour_of).collect();
    contents.levels.adapt(&seen, &classes, &neighbours, fraction.abs(), |channel| good.contains(&order[channel]));
    Ok(Recalibrated { model: Model::new(contents)?, rotation_deg, movements, warnings })
}

/// `logs` with each `bad` channel's column replaced by the mean of the nearest good ones on both sides.
fn with_neighbours_for(bad: &[usize], logs: Matrix) -> Matrix {
    let channels = logs.ncols();
    let nearest = |from: usize, step: usize| {
        (0..channels).map(|steps| (from + steps * step) % channels).find(|at| !bad.contains(at)).unwrap_or(from)
    };
    Matrix::from_fn(logs.nrows(), channels, |row, at| {
        (logs[(row, nearest(at, 1))] + logs[(row, nearest(at, channels - 1))]) / 2.0
    })
}

/// For each column, the one that measures the same on the neighbouring channels; itself where there is none.
fn neighbouring_columns(layout: &Layout, neighbour_of: impl Fn(usize) -> usize) -> Vec<usize> {
    let key = |family: usize, [a, b]: [usize; 2]| (family, a.min(b), a.max(b));
    let keys = |moved: &dyn Fn(usize) -> usize| -> Vec<_> {
        layout
            .columns
            .iter()
            .map(|column| key(column.family, column.channels.map(|at| moved(layout.channels[at]))))
            .collect()
    };
    let positions: HashMap<_, usize> = keys(&|channel| channel).into_iter().zip(0..).collect();
    keys(&neighbour_of).iter().enumerate().map(|(own, key)| *positions.get(key).unwrap_or(&own)).collect()
}
