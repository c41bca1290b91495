//! Labelled signal in memory: what reading a dataset gives, and what training takes.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

use crate::provenance::Provenance;
use crate::selection::Selection;
use crate::targets::TargetRun;
use crate::{combinations, names};

/// The fields with a meaning of their own. A dataset's pattern may have others.
pub mod field {
    pub const SUBJECT: &str = "subject";
    pub const SESSION: &str = "session";
    pub const REPETITION: &str = "repetition";
    pub const MOVEMENT: &str = "movement";
}

/// Each field's value for one file or trial.
pub type Fields = BTreeMap<String, String>;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Channel {
    pub name: String,
    /// This is empty where the file does not say.
    pub unit: String,
}

/// One movement, made once.
#[derive(Debug, Clone)]
pub struct Trial {
    /// Where it comes from, for messages.
    pub origin: String,
    /// These always include a movement and a repetition.
    pub fields: Fields,
    /// The runs of samples between gaps, with channels innermost.
    pub runs: Vec<Vec<f32>>,
    /// There is one for each run, if the dataset has targets.
    pub targets: Vec<TargetRun>,
}

impl Trial {
    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    pub fn movement(&self) -> &str {
        self.field(field::MOVEMENT)
    }

    /// The values of all fields but the movement. The trials of one pass through the movements
    /// share them.
    pub fn cycle(&self) -> Vec<&str> {
        self.fields
            .iter()
            .filter(|(name, _)| *name != field::MOVEMENT)
            .map(|(_, value)| value.as_str())
            .collect()
    }
}

/// Trials of one rate and one set of channels.
#[derive(Debug, Clone)]
pub struct Trials {
    pub rate_hz: f64,
    pub mains_hz: Option<f64>,
    pub is_ring: bool,
    pub channels: Vec<Channel>,
    /// The signals to estimate, if there are any.
    pub targets: Vec<Channel>,
    /// Whether those come from cues, and not from a sensor.
    pub are_targets_cued: bool,
    /// How the channels were picked from the files.
    pub selection: Selection,
    /// What was taken from a usual file, and why.
    pub provenance: Provenance,
    /// The movements that occur, in the dataset's order.
    pub movements: Vec<String>,
    pub trials: Vec<Trial>,
    pub notes: Vec<String>,
}

impl Trials {
    /// A field's values, in natural order.
    pub fn values(&self, name: &str) -> Vec<String> {
        let values = self
            .trials
            .iter()
            .filter_map(|trial| trial.fields.get(name));
        names::sorted(values.cloned())
    }

    /// Sorts `trials` into passes through the movements, each in the dataset's order of movements.
    pub fn cycles(&self, trials: &[usize]) -> Vec<Vec<usize>> {
        let mut cycles = IndexMap::<Vec<&str>, Vec<usize>>::new();
        for &trial in trials {
            let cycle = self.trials[trial].cycle();
            cycles.entry(cycle).or_default().push(trial);
        }
        for cycle in cycles.values_mut() {
            cycle.sort_by_key(|&trial| self.class_of(trial));
        }
        cycles.into_values().collect()
    }

    /// Other trials of the same signal.
    pub fn with_trials(&self, movements: Vec<String>, trials: Vec<Trial>) -> Self {
        Self {
            channels: self.channels.clone(),
            targets: self.targets.clone(),
            selection: self.selection.clone(),
            provenance: self.provenance.clone(),
            movements,
            trials,
            notes: Vec::new(),
            ..*self
        }
    }

    /// Spells each combination of movements as `known` does, or else as it first occurs.
    pub fn respell(&mut self, known: &[String]) {
        let mut spellings = known.to_vec();
        let of_trials = self.trials.iter_mut();
        let of_trials = of_trials.filter_map(|trial| trial.fields.get_mut(field::MOVEMENT));
        for name in self.movements.iter_mut().chain(of_trials) {
            match combinations::find(name, &spellings) {
                Some(spelling) => name.clone_from(spelling),
                None if combinations::is_combination(name) => spellings.push(name.clone()),
                None => {}
            }
        }
    }

    fn class_of(&self, trial: usize) -> Option<usize> {
        let movement = self.trials[trial].movement();
        self.movements.iter().position(|name| name == movement)
    }
}
