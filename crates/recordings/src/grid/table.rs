//! A recording whose values can be looked up by sample and column.

use std::collections::HashMap;

use semg_base::names;
use semg_base::provenance::Provenance;

use crate::columns::{CLOCK_READINGS, Clock, Column, LabelRuns, Rate, Role, is_near_edge};
use crate::reader::{RateTrust, Timing};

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
    /// A gap of unknown length lies before each of these samples, which are in rising order.
    pub cuts: Vec<usize>,
    /// The values of such a column, by its position, are positions among these words.
    pub spellings: HashMap<usize, Vec<String>>,
    /// What the format adds to the account of its columns.
    pub provenance: Provenance,
    pub rate_trust: RateTrust,
    pub label_doubt: Option<String>,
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
            cuts: Vec::new(),
            spellings: HashMap::new(),
            provenance: Provenance::default(),
            rate_trust: RateTrust::Stated,
            label_doubt: None,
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

    /// Gives the rate of a column of times to all columns, unless one is stated.
    pub fn take_rate_from_times(&mut self) {
        if self.columns.iter().any(|column| column.rate_hz.is_some()) {
            return;
        }
        let mut columns = 0..self.columns.len();
        let Some((at, rate)) = columns.find_map(|at| Some((at, self.rate_of_times(at)?))) else {
            return;
        };
        for column in &mut self.columns {
            column.rate_hz = rate.hz;
        }
        self.provenance.rate_from = Some(rate.source(&self.columns[at].name));
        self.rate_trust = rate.trust;
    }

    fn rate_of_times(&self, column: usize) -> Option<Rate> {
        if self.columns[column].role != Role::Time {
            return None;
        }
        let mut clock = Clock::recognise(&self.readings(column))?;
        if clock.counts_by_one() {
            return None;
        }
        if clock.is_uneven() {
            clock.measure_on(self.values(column));
        }
        clock.rate(&self.columns[column].unit)
    }

    /// Says which part of the file was read, and warns that the others were not.
    pub fn take_part(&mut self, kind: &str, name: &str, others: &[String]) {
        let part = format!("the {kind} `{name}`");
        if !others.is_empty() {
            let note = format!("took {part}, and not: {}", names::list(others));
            self.notes.push(note);
        }
        for other in others {
            self.provenance.leave_out(other, &format!("another {kind}"));
        }
        self.provenance.part = Some(part);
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
