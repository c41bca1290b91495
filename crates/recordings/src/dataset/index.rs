//! Finds a dataset's files, and picks among them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result, ensure};
use semg_base::trials::{Fields, field};
use semg_base::{files, names, yaml};

use super::condition::Condition;
use super::pattern::{self, Entry};
use super::settings::DatasetSettings;
use crate::bag;

pub const DATASET_FILE_NAME: &str = "dataset.yaml";
/// This much is left out after each cue of a bag that has no `dataset.yaml` to say otherwise.
const REACTION_MS: f64 = 300.0;

/// The files of a dataset, found but not yet read.
#[derive(Debug, Clone)]
pub struct Dataset {
    /// The path of the `dataset.yaml`.
    pub path: PathBuf,
    pub settings: DatasetSettings,
    pub notes: Vec<String>,
    pub(super) entries: Vec<Entry>,
    /// The conditions on fields that only reading the files will show.
    pub(super) later_conditions: Vec<Condition>,
}

impl Dataset {
    /// Whether `path` names a dataset rather than a recording or a model.
    pub fn is_at(path: &Path) -> bool {
        let end = path.extension().unwrap_or_default();
        if end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml") {
            return true;
        }
        path.is_dir() && (path.join(DATASET_FILE_NAME).exists() || bag::files_in(path).is_empty())
    }

    /// `path` is a `dataset.yaml` or its folder, or one recording that carries its own labels.
    pub fn open(path: &Path) -> Result<Self> {
        if !Self::is_at(path) {
            return Self::of_recording(path);
        }
        let mut path = path.to_owned();
        if path.is_dir() {
            path.push(DATASET_FILE_NAME);
        }
        Self::from_settings(yaml::read(&path)?, path)
    }

    fn without_files(settings: DatasetSettings, path: PathBuf) -> Self {
        Self {
            path,
            settings,
            notes: Vec::new(),
            entries: Vec::new(),
            later_conditions: Vec::new(),
        }
    }

    fn of_recording(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            files::open(path)?;
        }
        let mut dataset = Self::without_files(DatasetSettings::default(), path.to_owned());
        if bag::is_bag(path) {
            dataset.settings.trim_start_ms = REACTION_MS;
        }
        dataset.entries.push(Entry {
            path: path.to_owned(),
            fields: Fields::new(),
        });
        Ok(dataset)
    }

    pub(super) fn from_settings(settings: DatasetSettings, path: PathBuf) -> Result<Self> {
        settings.check().in_file(&path)?;
        let mut dataset = Self::without_files(settings, path.clone());
        dataset.find_files().in_file(&path)?;
        dataset.name_movements().in_file(&path)?;
        dataset.check_movements().in_file(&path)?;
        Ok(dataset)
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn find_files(&mut self) -> Result<()> {
        let files = &self.settings.files;
        let spellings = Vec::from_iter(self.settings.movements.keys().map(String::as_str));
        let mut found = pattern::find(self.folder(), files, &spellings).at("files")?;
        let mut companions = Vec::new();
        for entry in &found.entries {
            companions.extend(self.events_path(entry).ok().flatten());
            companions.extend(self.target_path(entry).ok().flatten());
        }
        found.entries.retain(|entry| {
            !companions.contains(&entry.path) && !entry.path.ends_with(DATASET_FILE_NAME)
        });
        ensure!(
            !found.entries.is_empty(),
            "no file matches `files: {files}`"
        );
        found.passed_over.retain(|path| !companions.contains(path));
        if !found.passed_over.is_empty() {
            let paths = names::list(found.passed_over.iter().map(|path| path.display()));
            let note = format!("left out files that do not match `files`: {paths}");
            self.notes.push(note);
        }
        self.entries = found.entries;
        Ok(())
    }

    /// Gives the movements in the files' names our names, and leaves out those with none.
    fn name_movements(&mut self) -> Result<()> {
        let mut unlisted = Vec::new();
        for mut entry in std::mem::take(&mut self.entries) {
            if let Some(spelled) = entry.fields.get_mut(field::MOVEMENT) {
                let Some(name) = self.settings.movement_name(spelled) else {
                    unlisted.push(spelled.clone());
                    continue;
                };
                *spelled = name;
            }
            self.entries.push(entry);
        }
        if unlisted.is_empty() {
            return Ok(());
        }
        let unlisted = names::list(names::distinct(unlisted));
        ensure!(
            !self.entries.is_empty(),
            "`movements` lists none of the files' movements, which are: {unlisted}"
        );
        self.notes.push(format!(
            "left out the files of movements that `movements` does not list: {unlisted}"
        ));
        Ok(())
    }

    fn check_movements(&mut self) -> Result<()> {
        let present = self.values(field::MOVEMENT);
        for name in &present {
            names::check_movement(name)?;
        }
        let listed = self.settings.movements.values();
        let absent = Vec::from_iter(listed.filter(|name| !present.contains(name)));
        if !present.is_empty() && !absent.is_empty() {
            let note = format!("no file has these movements: {}", names::list(absent));
            self.notes.push(note);
        }
        Ok(())
    }

    /// The events file of a recording, if the dataset has such files.
    pub(super) fn events_path(&self, entry: &Entry) -> Result<Option<PathBuf>> {
        self.companion(&self.settings.events, entry).at("events")
    }

    /// The same for the file of its targets.
    pub(super) fn target_path(&self, entry: &Entry) -> Result<Option<PathBuf>> {
        self.companion(&self.settings.target_file, entry)
            .at("target_file")
    }

    fn companion(&self, pattern: &Option<String>, entry: &Entry) -> Result<Option<PathBuf>> {
        let Some(pattern) = pattern else {
            return Ok(None);
        };
        let stem = entry.path.file_stem().unwrap_or_default();
        let mut fields = entry.fields.clone();
        fields.insert("stem".into(), stem.to_string_lossy().into_owned());
        let folder = match entry.path.parent() {
            Some(beside) if pattern.starts_with("{stem}") => beside,
            _ => self.folder(),
        };
        let name = pattern::fill(pattern, &fields)?;
        Ok(Some(folder.join(name)))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().map(|entry| entry.path.as_path())
    }

    /// The fields that the files' names give.
    pub fn named_fields(&self) -> Vec<String> {
        match self.entries.first() {
            Some(entry) => entry.fields.keys().cloned().collect(),
            None => Vec::new(),
        }
    }

    /// Refuses a field that this dataset's trials will not have.
    pub fn check_field(&self, name: &str) -> Result<()> {
        let mut known = self.named_fields();
        known.extend([field::REPETITION.into(), field::MOVEMENT.into()]);
        if known.iter().any(|known| known == name) {
            return Ok(());
        }
        Err(names::unknown("field", name, names::distinct(known))).in_file(&self.path)
    }

    /// The values that the files' names give to a field, in natural order.
    pub fn values(&self, name: &str) -> Vec<String> {
        let entries = self.entries.iter();
        names::sorted(entries.filter_map(|entry| entry.fields.get(name).cloned()))
    }

    /// Keeps what meets every condition. Each value in a condition must occur.
    pub fn narrowed(&self, conditions: &[Condition]) -> Result<Self> {
        let mut narrowed = self.clone();
        for condition in conditions {
            self.check_field(&condition.field)?;
            if self.named_fields().contains(&condition.field) {
                let present = self.values(&condition.field);
                condition.check_against(&present).in_file(&self.path)?;
                narrowed
                    .entries
                    .retain(|entry| condition.holds_for(&entry.fields));
            } else {
                narrowed.later_conditions.push(condition.clone());
            }
        }
        ensure!(
            !narrowed.entries.is_empty(),
            "{}: no file has all of {}",
            self.path.display(),
            names::list(conditions)
        );
        Ok(narrowed)
    }

    /// The files of this part or the `other`, both of which were narrowed from `whole`.
    pub fn with_files_of(&self, other: &Self, whole: &Self) -> Self {
        let wanted: HashSet<&Path> = self.paths().chain(other.paths()).collect();
        whole.with_entries(|entry| wanted.contains(entry.path.as_path()))
    }

    fn with_entries(&self, keep: impl Fn(&Entry) -> bool) -> Self {
        let kept = self.entries.iter().filter(|entry| keep(entry));
        Self {
            path: self.path.clone(),
            settings: self.settings.clone(),
            notes: self.notes.clone(),
            entries: kept.cloned().collect(),
            later_conditions: self.later_conditions.clone(),
        }
    }

    /// Each value of a field with its files.
    ///
    /// Where the files' names do not give the field, there is one part, called `all`.
    pub fn by(&self, name: &str) -> Vec<(String, Self)> {
        let mut parts = Vec::new();
        for value in self.values(name) {
            let part = self.with_entries(|entry| entry.fields.get(name) == Some(&value));
            parts.push((value, part));
        }
        if parts.is_empty() {
            parts.push(("all".into(), self.clone()));
        }
        parts
    }
}
