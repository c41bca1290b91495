//! A recording whose values can be looked up by sample and column.

use crate::columns::{CLOCK_READINGS, Clock, Column, LabelRuns, Role, is_near_edge};
use crate::reader::Timing;

/// A label, with its times counted from the first sample.
pub struct Annotation {
    pub onset_s: f64,
    pub duration_s: Option<f64>,
    pub text: String,
}

/// A place where samples were lost.
pub struct Break {
    /// How much signal is stored before it.
    pub stored_s: f64,
    pub lost_s: f64,
}

/// A format fills this in, and [`Grid::into_reader`] does the rest.
pub struct Grid {
    pub format: &'static str,
    pub columns: Vec<Column>,
    /// How many samples each column has.
    pub lengths: Vec<usize>,
    /// This takes a sample's number and a column's. A missing value is NaN.
    pub value: Box<dyn Fn(usize, usize) -> f64 + Send>,
    pub breaks: Vec<Break>,
    pub annotations: Vec<Annotation>,
    pub notes: Vec<String>,
    /// A format sets this if its signals are stamped each by itself.
    pub timing: Timing,
}

impl Grid {
    /// A grid whose columns all have `length` samples.
    pub fn new(
        format: &'static str,
        columns: Vec<Column>,
        length: usize,
        value: impl Fn(usize, usize) -> f64 + Send + 'static,
    ) -> Self {
        let lengths = vec![length; columns.len()];
        Self::with_lengths(format, columns, lengths, value)
    }

    pub fn with_lengths(
        format: &'static str,
        columns: Vec<Column>,
        lengths: Vec<usize>,
        value: impl Fn(usize, usize) -> f64 + Send + 'static,
    ) -> Self {
        Self {
            format,
            columns,
            lengths,
            value: Box::new(value),
            breaks: Vec::new(),
            annotations: Vec::new(),
            notes: Vec::new(),
            timing: Timing::default(),
        }
    }

    /// Finds times, counts or labels at the sides of a bare matrix, the first `width` columns.
    pub fn guess_roles(&mut self, width: usize) {
        for at in (0..width).filter(|&at| is_near_edge(at, width)) {
            if Clock::of_unnamed(&self.readings(at)).is_some() {
                self.columns[at].role = Role::Time;
            } else if self.holds_labels(at) {
                self.columns[at].role = Role::Label;
            }
        }
    }

    /// Gives the rate of a column of times to each column that states none.
    pub fn take_rate_from_times(&mut self) {
        let rate_hz = (0..self.columns.len()).find_map(|at| self.rate_of_times(at));
        for column in &mut self.columns {
            column.rate_hz = column.rate_hz.or(rate_hz);
        }
    }

    fn rate_of_times(&self, column: usize) -> Option<f64> {
        if self.columns[column].role != Role::Time {
            return None;
        }
        let clock = Clock::recognise(&self.readings(column))?;
        if clock.counts_by_one() {
            return None;
        }
        Some(clock.rate("")?.hz)
    }

    fn holds_labels(&self, column: usize) -> bool {
        let mut runs = LabelRuns::default();
        self.values(column).all(|value| runs.holds_with(value)) && runs.changes > 0
    }

    fn readings(&self, column: usize) -> Vec<f64> {
        self.values(column).take(CLOCK_READINGS).collect()
    }

    fn values(&self, column: usize) -> impl Iterator<Item = f64> {
        (0..self.lengths[column]).map(move |sample| (self.value)(sample, column))
    }
}
