//! Moves a model's classes and levels to the new signal.

use std::sync::Arc;

use semg_base::error::Result;

use super::new_signal::{NewSignal, usable_columns};
use super::ring::{self, Turn};
use crate::learn::{Blend, Learned};
use crate::math::Matrix;
use crate::model::{Levels, Model, span};

/// `turn` is counted from training, in electrodes. Without one, the ring stays as it was.
pub fn recalibrated(signal: &NewSignal, turn: Option<f64>) -> Result<Model> {
    let mut contents = (*signal.model.contents).clone();
    // The new recordings tell more than adapting could find out.
    contents.adaptation = None;
    contents.is_ring = signal.corpus.trials.is_ring;
    let turn = Turn::new(
        contents.channels,
        turn.unwrap_or(contents.ring_shift as f64),
    );
    contents.ring_shift = turn.whole;
    move_classes(Arc::make_mut(&mut contents.learned), signal, turn)?;
    move_levels(&mut contents.levels, signal, turn);
    Model::new(contents)
}

fn move_classes(learned: &mut Learned, signal: &NewSignal, turn: Turn) -> Result<()> {
    let turned = signal.turned_basis(turn);
    let examples = signal.corpus.examples(&signal.trials, &turned, |trial| {
        trial.training_windows(&signal.basis)
    })?;
    let usable = usable_columns(&turned);
    let blend = (turn.fraction != 0.0).then(|| Blend {
        towards: ring::moved_columns(&turned.layout, |channel| turn.neighbour_of(channel)),
        share: turn.fraction.abs(),
    });
    learned.recalibrate(&examples, |column| usable[column], blend);
    Ok(())
}

fn move_levels(levels: &mut Levels, signal: &NewSignal, turn: Turn) {
    let used = &signal.model.contents.used_channels;
    let channels = 0..turn.electrodes;
    let sources = Vec::from_iter(channels.clone().map(|at| turn.source_of(at)));
    let neighbours = Vec::from_iter(channels.map(|at| used_neighbour(at, turn, used)));
    let renumbered = signal
        .levels
        .iter()
        .map(|levels| levels.select_columns(&sources));
    let seen = Levels::fit(&Vec::from_iter(renumbered), None, used);
    let mut good = used.clone();
    good.retain(|&channel| !signal.basis.bad.contains(&sources[channel]));

    let turned = levels.logs.blended(
        &levels.logs.select_columns(&neighbours),
        turn.fraction.abs(),
    );
    let changes = Matrix::from(&*seen.logs - &*turned.select_rows(&signal.classes));
    let shift = LevelShift::new(signal, changes.select_columns(&good));
    levels.logs = turned;
    let old_ranges = levels.ranges.clone();
    for (at, &channel) in good.iter().enumerate() {
        for (class, log) in levels.logs.column_mut(channel).iter_mut().enumerate() {
            *log += shift.of_class(class, at);
        }
        let own = old_ranges[channel].into_iter();
        let before = span(own.chain(old_ranges[neighbours[channel]]));
        let expected = shift.of_range(before, at);
        levels.ranges[channel] = span(expected.into_iter().chain(seen.ranges[channel]));
    }
    levels.renew_efforts(signal.model.roles().rest, used);
}

/// The channel whose signal has partly come over to this one, or else the channel itself.
fn used_neighbour(channel: usize, turn: Turn, used: &[usize]) -> usize {
    let neighbour = turn.neighbour_of(channel);
    if turn.fraction != 0.0 && used.contains(&neighbour) {
        neighbour
    } else {
        channel
    }
}

/// How the logarithms of the levels have changed. Each list has a value for each good channel.
struct LevelShift {
    /// This is what the movements that were shown have in common, or else rest's.
    common: Vec<f64>,
    /// This is how much stronger each class has become than the others.
    gains: Vec<f64>,
    /// Rest is the electrodes' own noise, which changes by itself.
    at_rest: Option<(usize, Vec<f64>)>,
    shows_movement: bool,
}

impl LevelShift {
    /// `changes` has a row for each class that was shown.
    fn new(signal: &NewSignal, changes: Matrix) -> Self {
        let roles = signal.model.roles();
        let mut moving = Vec::from_iter(0..signal.classes.len());
        moving.retain(|&row| roles.is_moving(signal.classes[row]));
        let shows_movement = !moving.is_empty();
        let common = if shows_movement {
            changes.select_rows(&moving).column_means()
        } else {
            changes.column_means()
        };
        let own_gains = changes.clone().centred(&common).row_means();
        let mut gains = vec![0.0; signal.model.movements().len()];
        let mut at_rest = None;
        for (row, &class) in signal.classes.iter().enumerate() {
            gains[class] = own_gains[row];
            if Some(class) == roles.rest {
                at_rest = Some((class, changes.row(row).to_vec()));
            }
        }
        Self {
            common,
            gains,
            at_rest,
            shows_movement,
        }
    }

    fn of_class(&self, class: usize, channel: usize) -> f64 {
        match &self.at_rest {
            Some((rest, changes)) if *rest == class => changes[channel],
            _ => self.common[channel] + self.gains[class],
        }
    }

    /// The lowest level follows rest, and the highest the movements. An end that was not shown
    /// only widens, since a good channel that is judged bad costs more than the reverse.
    fn of_range(&self, [lowest, highest]: [f64; 2], channel: usize) -> [f64; 2] {
        let common = self.common[channel];
        let low_change = match &self.at_rest {
            Some((_, changes)) => changes[channel],
            None => common.min(0.0),
        };
        let high_change = if self.shows_movement {
            common
        } else {
            common.max(0.0)
        };
        [lowest * low_change.exp(), highest * high_change.exp()]
    }
}
