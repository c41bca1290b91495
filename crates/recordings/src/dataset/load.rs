//! Reads all of a dataset's files into trials, and checks that they belong together.

use std::collections::HashMap;

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_MOVEMENTS, same_rate};
use semg_base::progress::Progress;
use semg_base::provenance::typed;
use semg_base::selection::{ColumnRef, Selection};
use semg_base::trials::{Trial, Trials, field};
use semg_base::{names, parallel};

use super::file::File;
use super::index::Dataset;
use super::{cued_targets, repetitions};

/// Only trials that end in the same this many values are compared whole.
const COMPARED_VALUES: usize = 256;

impl Dataset {
    pub fn load(&self) -> Result<Trials> {
        let mut selection = self.settings.selection();
        let mut files = self.read_files(&selection)?;
        if selection.label_column.is_none()
            && let Some(name) = label_column_taken_for_channel(&files)
        {
            selection.label_column = Some(ColumnRef::Name(name));
            files.clear();
            files = self.read_files(&selection)?;
        }
        let usual = usual_file(&files)?;
        for file in &files {
            file.check_has_labels(files.len() == 1)?;
            check_alike(file, usual)?;
        }
        let mut loaded = Trials {
            rate_hz: usual.rate_hz,
            mains_hz: self.settings.mains_hz,
            is_ring: self.settings.is_ring(),
            channels: usual.channels.clone(),
            targets: usual.targets.clone(),
            are_targets_cued: self.settings.cue_shape.is_some(),
            selection,
            provenance: usual.provenance.clone(),
            movements: Vec::new(),
            trials: Vec::new(),
            notes: merged_notes(&files),
        };
        let has_stretch_numbered_zero = files.iter().any(|file| file.has_stretch_numbered_zero);
        for file in files {
            loaded.trials.extend(file.trials);
        }
        loaded.respell(&Vec::from_iter(self.settings.movements.values().cloned()));
        loaded.notes.extend(copies(&loaded.trials));
        repetitions::number(&mut loaded.trials, has_stretch_numbered_zero);
        self.narrow(&mut loaded).in_file(&self.path)?;
        loaded.movements = self.ordered_movements(&loaded).in_file(&self.path)?;
        loaded.notes.extend(note_of_cases(&loaded.movements));
        if loaded.are_targets_cued {
            cued_targets::spread_over_axes(&mut loaded);
        }
        Ok(loaded)
    }

    fn read_files(&self, selection: &Selection) -> Result<Vec<File<'_>>> {
        let progress = Progress::new("reading", self.entries.len());
        let entries = Vec::from_iter(&self.entries);
        parallel::try_map(&entries, |entry| {
            File::read(self, entry, selection).inspect(|_| progress.advance())
        })
    }

    fn narrow(&self, loaded: &mut Trials) -> Result<()> {
        let conditions = &self.later_conditions;
        for condition in conditions {
            condition.check_against(&loaded.values(&condition.field))?;
        }
        for condition in conditions {
            loaded
                .trials
                .retain(|trial| condition.holds_for(&trial.fields));
        }
        ensure!(
            !loaded.trials.is_empty(),
            "no repetition has all of {}",
            names::list(conditions)
        );
        Ok(())
    }

    fn ordered_movements(&self, loaded: &Trials) -> Result<Vec<String>> {
        let listed = &self.settings.movements;
        let mut movements = loaded.values(field::MOVEMENT);
        movements.sort_by_key(|name| listed.values().position(|listed| listed == name));
        let count = movements.len();
        ensure!(
            count <= MAX_MOVEMENTS,
            "{count} movements; the limit is {MAX_MOVEMENTS}"
        );
        for name in &movements {
            names::check_movement(name)?;
        }
        Ok(movements)
    }
}

/// A column of labels that never changes, as in a file of rest, passes for a flat channel there.
fn label_column_taken_for_channel(files: &[File]) -> Option<String> {
    let labelled = files.iter().find(|file| file.label_column.is_some())?;
    let name = labelled.label_column.clone()?;
    let mut wider = files
        .iter()
        .filter(|file| file.channels.len() == labelled.channels.len() + 1);
    wider
        .any(|file| file.channels.iter().any(|channel| channel.name == name))
        .then_some(name)
}

fn note_of_cases(movements: &[String]) -> Option<String> {
    let lower = names::repeated(movements.iter().map(|name| name.to_lowercase()))?;
    let alike = Vec::from_iter(movements.iter().filter(|name| name.to_lowercase() == lower));
    let entries = Vec::from_iter(
        alike
            .iter()
            .map(|name| format!("{}: {}", typed(name), typed(&lower))),
    );
    Some(format!(
        "these movements differ only in case: {}; if they are one, list all labels as in \
         `movements: {{{}}}`",
        names::list(alike),
        entries.join(", ")
    ))
}

/// The median by channels and rate, so that the file which is called odd differs from most.
fn usual_file<'a>(files: &'a [File<'a>]) -> Result<&'a File<'a>> {
    let mut by_shape = Vec::from_iter(files);
    by_shape.sort_by_key(|file| (file.channels.len(), file.rate_hz as u64));
    match by_shape.get(files.len().saturating_sub(1) / 2) {
        Some(usual) => Ok(usual),
        None => bail!("the dataset has no files"),
    }
}

fn check_alike(file: &File, usual: &File) -> Result<()> {
    let path = file.path.display();
    let example = usual.path.display();
    let here = lowercase_names(file);
    let there = lowercase_names(usual);
    ensure!(
        here.len() == there.len(),
        "{path}: {} channels; expected {}, as in {example}",
        here.len(),
        there.len()
    );
    ensure!(
        same_rate(file.rate_hz, usual.rate_hz),
        "{path}: sampled at {} Hz; expected {} Hz, as in {example}",
        file.rate_hz,
        usual.rate_hz
    );
    ensure!(
        here == there || !here.iter().all(|name| there.contains(name)),
        "{path}: its channels stand in another order than in {example}; \
         list them by name under `channels`"
    );
    let here = Vec::from_iter(file.targets.iter().map(|target| target.name.to_lowercase()));
    let there = Vec::from_iter(
        usual
            .targets
            .iter()
            .map(|target| target.name.to_lowercase()),
    );
    ensure!(
        here == there,
        "{path}: its targets are {}; expected {}, as in {example}",
        names::list(&here),
        names::list(&there)
    );
    Ok(())
}

fn lowercase_names(file: &File) -> Vec<String> {
    file.channels
        .iter()
        .map(|channel| channel.name.to_lowercase())
        .collect()
}

/// Each note once, with the first file that has it and a count of the others.
fn merged_notes(files: &[File]) -> Vec<String> {
    let mut files_by_note = IndexMap::<&str, Vec<&File>>::new();
    for file in files {
        for note in &file.notes {
            files_by_note.entry(note).or_default().push(file);
        }
    }
    let mut notes = Vec::new();
    for (note, files) in files_by_note {
        let path = files[0].path.display();
        notes.push(match files.len() - 1 {
            0 => format!("{path}: {note}"),
            more => format!("{path}: {note} (and so in {more} more files)"),
        });
    }
    notes.sort();
    notes
}

/// Warns of each trial that is a copy of an earlier one, as it could be trained and tested on.
fn copies(trials: &[Trial]) -> Vec<String> {
    let mut firsts = HashMap::<Vec<u32>, &Trial>::new();
    let mut warnings = Vec::new();
    for trial in trials {
        let Some(run) = trial.runs.first() else {
            continue;
        };
        let ending = run.iter().rev().take(COMPARED_VALUES);
        let key = ending.map(|value| value.to_bits()).collect();
        let first = *firsts.entry(key).or_insert(trial);
        if !std::ptr::eq(first, trial) && first.runs == trial.runs {
            warnings.push(format!(
                "{} is a copy of {}, which can flatter a score",
                trial.origin, first.origin
            ));
        }
    }
    warnings
}
