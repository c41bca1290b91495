//! What could be the signal: one array, or like arrays in the elements of a cell or a struct.

use std::collections::HashMap;

use indexmap::IndexMap;
use semg_base::names;
use semg_base::selection::{ColumnRef, Selection, is_member};

use super::array::Array;
use super::contents::{Contents, below, without_numbers};
use crate::columns::{Role, mentions_emg, names_other_sensor};

/// Elements that have such a field, each with another text, are channels.
const NAME_FIELDS: [&str; 5] = ["name", "title", "muscle", "channel", "channelname"];
/// An attribute or a field of such a name may say that an array is EMG.
const KIND_FIELDS: [&str; 3] = ["sensor", "type", "kind"];

pub struct Variable {
    /// Its own name, or its whole path where another has the same.
    pub name: String,
    pub path: Vec<String>,
    pub role: Role,
    /// With these, each array is a channel. Without, the arrays follow one another.
    pub channel_names: Vec<String>,
    /// Whether it is one element of a cell, whose others are too unlike it to be joined to it.
    pub has_siblings: bool,
    arrays: Vec<Array>,
    /// The first sample of each trial.
    starts: Vec<usize>,
    length: usize,
}

impl Variable {
    /// Takes the arrays out of `contents`.
    pub fn all(contents: &mut Contents, selection: &Selection) -> Vec<Self> {
        let mut series = IndexMap::<Vec<String>, Vec<Array>>::new();
        for array in std::mem::take(&mut contents.arrays) {
            series
                .entry(without_numbers(&array.path))
                .or_default()
                .push(array);
        }
        let mut variables = Vec::new();
        for (path, arrays) in series {
            if arrays.len() == 1 || can_join(&arrays, selection) {
                variables.push(Self::new(path, arrays, contents));
                continue;
            }
            for array in arrays {
                let mut element = Self::new(array.path.clone(), vec![array], contents);
                element.name = element.path.join(".");
                element.has_siblings = true;
                variables.push(element);
            }
        }
        tell_apart(&mut variables);
        variables
    }

    fn new(path: Vec<String>, arrays: Vec<Array>, contents: &Contents) -> Self {
        let channel_names = channel_names(&path, &arrays, contents).unwrap_or_default();
        let in_turn = if channel_names.is_empty() {
            arrays.len()
        } else {
            1
        };
        let mut starts = Vec::new();
        let mut length = 0;
        for array in &arrays[..in_turn] {
            for _ in 0..array.trials() {
                starts.push(length);
                length += array.length();
            }
        }
        let mut role = role_of(&without_numbers(&path), contents);
        if (arrays[0].width() > 1 || starts.len() > 1) && is_misnamed(role, &arrays[0]) {
            role = Role::Signal;
        }
        Self {
            name: path.last().cloned().unwrap_or_default(),
            role,
            path,
            channel_names,
            has_siblings: false,
            arrays,
            starts,
            length,
        }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn width(&self) -> usize {
        self.channel_names.len().max(self.arrays[0].width())
    }

    pub fn trial_starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn value(&self, sample: usize, channel: usize) -> f64 {
        if let [only] = &self.arrays[..] {
            only.value(sample, channel)
        } else if self.channel_names.is_empty() {
            let trial = self.starts.partition_point(|start| *start <= sample) - 1;
            self.arrays[trial].value(sample - self.starts[trial], channel)
        } else {
            self.arrays[channel].value(sample, 0)
        }
    }

    pub fn own_name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    /// Both `glove` and `glove_1` name the variable `glove`.
    pub fn is_named(&self, name: &str) -> bool {
        let mut own = [&self.name, self.own_name()].into_iter();
        own.any(|own| own == name || is_member(name, own))
    }

    /// Whether all of it is named as a target. Some columns of the signal may be targets too.
    pub fn is_target(&self, selection: &Selection) -> bool {
        let mut names = selection.targets.iter().filter_map(ColumnRef::name);
        names.any(|name| name == self.name)
    }

    /// The names of its first elements, where each is a vector that could be a channel.
    pub fn vector_elements(&self) -> Option<[String; 2]> {
        match &self.arrays[..] {
            [a, b, ..] if a.width() == 1 && a.length() == b.length() => {
                Some([a.path.join("."), b.path.join(".")])
            }
            _ => None,
        }
    }
}

/// A matrix called `X`, `trials` or `gesture` holds no times or labels if its values swing.
fn is_misnamed(role: Role, array: &Array) -> bool {
    const LOOKED_AT: usize = 200;
    let last = array.width() - 1;
    let samples = 1..array.length().min(LOOKED_AT);
    let count = samples.len();
    let falls = samples.filter(|&at| array.value(at, last) < array.value(at - 1, last));
    !role.is_signal() && role != Role::Other && 10 * falls.count() > count
}

/// Elements stay apart if the user names one.
fn can_join(arrays: &[Array], selection: &Selection) -> bool {
    let wanted = selection.first_name().unwrap_or_default();
    arrays.iter().all(|array| {
        let name = array.path.join(".");
        let is_named = name == wanted || is_member(wanted, &name);
        array.width() == arrays[0].width() && array.trials() == 1 && !is_named
    })
}

fn channel_names(path: &[String], arrays: &[Array], contents: &Contents) -> Option<Vec<String>> {
    let (_, owner) = path.split_last()?;
    let are_vectors = arrays
        .iter()
        .all(|array| array.width() == 1 && array.length() == arrays[0].length());
    let is_of_trials = owner
        .last()
        .is_some_and(|name| Role::of_name(name) == Role::Repetition);
    if arrays.len() == 1 || !are_vectors || is_of_trials {
        return None;
    }
    let (_, found) = contents.texts.iter().find(|(field, _)| {
        field.split_last().is_some_and(|(name, of)| {
            of == owner && NAME_FIELDS.contains(&name.to_lowercase().replace('_', "").as_str())
        })
    })?;
    (found.len() == arrays.len() && names::repeated(found).is_none()).then(|| found.clone())
}

/// A name such as `data` says nothing, so then the struct that it lies in may.
fn role_of(path: &[String], contents: &Contents) -> Role {
    let own = Role::of_name(path.last().map_or("", String::as_str));
    if own != Role::Signal {
        return own;
    }
    let kinds = KIND_FIELDS
        .iter()
        .filter_map(|field| contents.texts.get(&below(path, field)));
    for name in kinds.flatten().chain(path.iter().rev()) {
        if mentions_emg(name) {
            return Role::Emg;
        } else if names_other_sensor(name) {
            return Role::Other;
        }
    }
    own
}

fn tell_apart(variables: &mut [Variable]) {
    let mut counts = HashMap::<String, usize>::new();
    for variable in variables.iter() {
        *counts.entry(variable.name.clone()).or_default() += 1;
    }
    for variable in variables {
        if counts[&variable.name] > 1 {
            variable.name = variable.path.join(".");
        }
    }
}
