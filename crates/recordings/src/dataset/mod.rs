//! A `dataset.yaml`: recordings described where they lie.

mod condition;
mod draft;
mod events;
mod pattern;
mod segments;
mod settings;
#[cfg(test)]
mod tests;
mod trials;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use condition::Condition;
pub use draft::draft;
#[cfg(fuzzing)]
pub use events::fuzz as fuzz_events;
#[cfg(fuzzing)]
pub use pattern::fuzz as fuzz_pattern;
pub use segments::REDO;
use semg_base::error::{Context, Result, ensure};
pub use semg_base::trials::{Fields, Trial, Trials, field};
use semg_base::{files, names, yaml};
pub use settings::DatasetSettings;

use crate::bag;

#[derive(Debug, Clone)]
struct Entry {
    path: PathBuf,
    fields: Fields,
}

/// The files of a dataset, found but not yet read.
#[derive(Debug, Clone)]
pub struct Dataset {
    /// Of the `dataset.yaml`.
    pub path: PathBuf,
    pub settings: DatasetSettings,
    pub notes: Vec<String>,
    entries: Vec<Entry>,
    /// Those on fields that only reading the files will show.
    later_conditions: Vec<Condition>,
}

/// What is left out after each cue of a bag that has no `dataset.yaml` to say otherwise.
const REACTION_MS: f64 = 300.0;
pub const DATASET_FILE_NAME: &str = "dataset.yaml";

impl Dataset {
    /// Whether `path` names a dataset rather than a recording or a model.
    pub fn is_at(path: &Path) -> bool {
        (path.is_dir() && (path.join(DATASET_FILE_NAME).exists() || bag::files_in(path).is_empty()))
            || path.extension().is_some_and(|end| {
                end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml")
            })
    }

    /// `path` is a `dataset.yaml` or its folder, or one recording that carries its own labels.
    pub fn open(path: &Path) -> Result<Self> {
        if !Self::is_at(path) {
            let is_bag = path.is_dir() || files::read_head(path)?.starts_with(bag::MAGIC);
            let settings = DatasetSettings {
                trim_start_ms: if is_bag { REACTION_MS } else { 0.0 },
                ..DatasetSettings::default()
            };
            let entries = vec![Entry {
                path: path.to_owned(),
                fields: Fields::new(),
            }];
            return Ok(Self {
                path: path.to_owned(),
                settings,
                notes: Vec::new(),
                entries,
                later_conditions: Vec::new(),
            });
        }
        let path = if path.is_dir() {
            path.join(DATASET_FILE_NAME)
        } else {
            path.to_owned()
        };
        Self::from_settings(yaml::read(&path)?, path)
    }

    fn from_settings(settings: DatasetSettings, path: PathBuf) -> Result<Self> {
        let mut dataset = Self {
            path,
            settings,
            notes: Vec::new(),
            entries: Vec::new(),
            later_conditions: Vec::new(),
        };
        dataset
            .settings
            .check()
            .and_then(|()| dataset.find_files())
            .in_file(&dataset.path)?;
        Ok(dataset)
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn find_files(&mut self) -> Result<()> {
        let spellings: Vec<&str> = self.settings.movements.keys().map(String::as_str).collect();
        let (mut found, mut passed_over) =
            pattern::find(self.folder(), &self.settings.files, &spellings).at("files")?;
        let companions: Vec<PathBuf> = found
            .iter()
            .filter_map(|entry| self.events_path(entry)?.ok())
            .collect();
        found.retain(|entry| {
            !companions.contains(&entry.path) && !entry.path.ends_with(DATASET_FILE_NAME)
        });
        ensure!(
            !found.is_empty(),
            "no file matches `files: {}`",
            self.settings.files
        );
        passed_over.retain(|path| !companions.contains(path));
        let passed_over = (!passed_over.is_empty())
            .then(|| names::list(passed_over.iter().map(|path| path.display())));
        self.notes.extend(
            passed_over.map(|paths| format!("left out files that do not match `files`: {paths}")),
        );
        let mut unlisted = Vec::new();
        found.retain_mut(|entry| {
            let Some(spelled) = entry.fields.get_mut(field::MOVEMENT) else {
                return true;
            };
            let name = self.settings.movement_name(spelled);
            name.map(|name| *spelled = name)
                .or_else(|| {
                    unlisted.push(spelled.clone());
                    None
                })
                .is_some()
        });
        let unlisted = names::list(names::distinct(unlisted.iter())).replace("(none)", "");
        ensure!(
            !found.is_empty(),
            "`movements` lists none of the files' movements, which are: {unlisted}"
        );
        self.notes.extend((!unlisted.is_empty()).then(|| {
            format!("left out the files of movements that `movements` does not list: {unlisted}")
        }));
        self.entries = found;
        let present = self.values(field::MOVEMENT);
        present
            .iter()
            .try_for_each(|name| names::check_movement(name))?;
        let absent: Vec<&String> = self
            .settings
            .movements
            .values()
            .filter(|name| !present.is_empty() && !present.contains(name))
            .collect();
        self.notes.extend(
            (!absent.is_empty())
                .then(|| format!("no file has these movements: {}", names::list(absent))),
        );
        Ok(())
    }

    fn events_path(&self, entry: &Entry) -> Option<Result<PathBuf>> {
        let pattern = self.settings.events.as_ref()?;
        let mut fields = entry.fields.clone();
        fields.insert(
            "stem".into(),
            entry
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
        );
        let folder = if pattern.starts_with("{stem}") {
            entry.path.parent().unwrap_or(self.folder())
        } else {
            self.folder()
        };
        Some(
            pattern::fill(pattern, &fields)
                .map(|name| folder.join(name))
                .at("events"),
        )
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().map(|entry| entry.path.as_path())
    }

    /// The fields that the files' names give.
    pub fn named_fields(&self) -> Vec<String> {
        self.entries
            .first()
            .into_iter()
            .flat_map(|entry| entry.fields.keys().cloned())
            .collect()
    }

    /// Refuses a field that this dataset's trials will not have.
    pub fn check_field(&self, name: &str) -> Result<()> {
        let known = names::distinct(
            self.named_fields()
                .into_iter()
                .chain([field::REPETITION.into(), field::MOVEMENT.into()]),
        );
        if known.iter().any(|known| known == name) {
            Ok(())
        } else {
            Err(names::unknown("field", name, known)).in_file(&self.path)
        }
    }

    /// The values that the files' names give to a field, in natural order.
    pub fn values(&self, name: &str) -> Vec<String> {
        names::sorted(
            self.entries
                .iter()
                .filter_map(|entry| entry.fields.get(name).cloned()),
        )
    }

    /// Keeps what meets every condition. Each value in a condition must occur.
    pub fn narrowed(&self, conditions: &[Condition]) -> Result<Self> {
        let mut narrowed = self.clone();
        for condition in conditions {
            self.check_field(&condition.field)?;
            if self.named_fields().contains(&condition.field) {
                condition
                    .check_against(&self.values(&condition.field))
                    .in_file(&self.path)?;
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
        Self {
            path: self.path.clone(),
            settings: self.settings.clone(),
            notes: self.notes.clone(),
            entries: self
                .entries
                .iter()
                .filter(|entry| keep(entry))
                .cloned()
                .collect(),
            later_conditions: self.later_conditions.clone(),
        }
    }

    /// Each value of a field with its files; one part called `all` where the files' names do not
    /// give the field.
    pub fn by(&self, name: &str) -> Vec<(String, Self)> {
        let part = |value: String| {
            (
                value.clone(),
                self.with_entries(|entry| entry.fields.get(name) == Some(&value)),
            )
        };
        let values = self.values(name);
        if values.is_empty() {
            vec![("all".into(), self.clone())]
        } else {
            values.into_iter().map(part).collect()
        }
    }
}
