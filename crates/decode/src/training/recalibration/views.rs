//! The new recordings as the model would see them under each turn of the ring.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use semg_base::error::Result;

use super::new_signal::{NewSignal, usable_columns};
use super::ring::Turn;
use crate::math::Matrix;
use crate::model::Model;
use crate::signal::lanes::dot;

/// This many windows of a trial give its mean well enough.
const MOST_WINDOWS: usize = 40;

/// The recordings with their channels renumbered by one turn.
pub struct View {
    /// Each has a row for each recording.
    pub features: Matrix,
    pub patterns: Matrix,
    /// Whether each feature comes from good channels alone.
    pub usable: Vec<bool>,
}

/// Computes the view of each whole turn once.
pub struct Views<'a> {
    signal: &'a NewSignal<'a>,
    named: &'a [usize],
    patterns: Matrix,
    whole: BTreeMap<usize, View>,
}

impl<'a> Views<'a> {
    pub fn new(signal: &'a NewSignal, named: &'a [usize], patterns: Matrix) -> Self {
        Self {
            signal,
            named,
            patterns,
            whole: BTreeMap::new(),
        }
    }

    /// Between two electrodes, it is a blend of their views.
    pub fn at(&mut self, turn: f64) -> Result<View> {
        let below = self.prepare(turn.floor())?;
        let above = self.prepare(turn.ceil())?;
        let below = &self.whole[&below];
        let above = &self.whole[&above];
        let both = below.usable.iter().zip(&above.usable);
        Ok(View {
            features: below.features.blended(&above.features, turn.fract()),
            patterns: below.patterns.blended(&above.patterns, turn.fract()),
            usable: both.map(|(below, above)| *below && *above).collect(),
        })
    }

    fn prepare(&mut self, turn: f64) -> Result<usize> {
        let signal = self.signal;
        let turn = Turn::new(signal.model.channels(), turn);
        let Entry::Vacant(entry) = self.whole.entry(turn.whole) else {
            return Ok(turn.whole);
        };
        let turned = signal.turned_basis(turn);
        let examples = signal.corpus.examples(&signal.trials, &turned, |trial| {
            let windows = trial.training_windows(&signal.basis);
            let step = windows.len().div_ceil(MOST_WINDOWS).max(1);
            windows.into_iter().step_by(step).collect()
        })?;
        let columns = &signal.model.contents.learned.columns;
        let usable = usable_columns(&turned);
        let sources = Vec::from_iter((0..turn.electrodes).map(|at| turn.source_of(at)));
        entry.insert(View {
            features: examples
                .class_means()
                .select_rows(self.named)
                .select_columns(columns),
            patterns: self.patterns.select_columns(&sources),
            usable: columns.iter().map(|&column| usable[column]).collect(),
        });
        Ok(turn.whole)
    }
}

/// Features in standard deviations, without the direction in which effort moves them.
pub struct FeatureSpace {
    pub means: Matrix,
    spreads: Vec<f64>,
    effort: Vec<f64>,
}

impl FeatureSpace {
    pub fn new(model: &Model, strengths: &[f64]) -> Self {
        let learned = &model.contents.learned;
        let means = learned.class_means();
        let variances = learned.summary.variances.column_means();
        let spreads = Vec::from_iter(variances.into_iter().map(f64::sqrt));

        // Each feature's slope against the strength of the classes is averaged over the channels,
        // so that nothing of the classes' patterns is left in it.
        let centred = means.clone().centred(&means.column_means());
        let mut kinds = Vec::new();
        let mut slopes = BTreeMap::<(usize, bool), Vec<f64>>::new();
        for (at, &column) in learned.columns.iter().enumerate() {
            let column = &model.layout.columns[column];
            let kind = (column.family, column.channels[0] == column.channels[1]);
            let slope = dot(&centred.column(at).to_vec(), strengths);
            slopes.entry(kind).or_default().push(slope);
            kinds.push(kind);
        }
        let mut effort = Vec::new();
        for (kind, spread) in kinds.iter().zip(&spreads) {
            let of_kind = &slopes[kind];
            effort.push(of_kind.iter().sum::<f64>() / of_kind.len() as f64 / spread);
        }
        Self {
            means,
            spreads,
            effort,
        }
    }

    pub fn project(&self, rows: &Matrix, usable: &[bool]) -> Matrix {
        let mut columns = Vec::from_iter(0..usable.len());
        columns.retain(|&at| usable[at]);
        let effort = Vec::from_iter(columns.iter().map(|&at| self.effort[at]));
        let length = dot(&effort, &effort).max(f64::MIN_POSITIVE);
        let mut rows = rows.select_columns(&columns);
        for row in rows.rows_mut() {
            for (value, &at) in row.iter_mut().zip(&columns) {
                *value /= self.spreads[at];
            }
            let along = dot(row, &effort) / length;
            for (value, effort) in row.iter_mut().zip(&effort) {
                *value -= along * effort;
            }
        }
        rows
    }
}
