//! The console's data folder. Every path that it reads or writes is made here, and lies inside.

use std::fs;
use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result, ensure, error};
use semg_base::{files, names, yaml};
use semg_recordings::{DATASET_FILE_NAME, Dataset, DatasetSettings};
use serde_json::{Value, json};

/// Ends the name of a session that is too short to train on.
pub const RECALIBRATION: &str = "recalibration";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shelf {
    Sessions,
    Models,
    Tests,
}

impl Shelf {
    fn folder(self) -> &'static str {
        match self {
            Self::Sessions => "sessions",
            Self::Models => "models",
            Self::Tests => "tests",
        }
    }

    fn ending(self) -> &'static str {
        match self {
            Self::Sessions => "",
            Self::Models => ".model",
            Self::Tests => ".csv",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Store {
    /// With no link in it.
    pub root: PathBuf,
}

/// What the page and the services call a file.
pub fn id_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

impl Store {
    pub fn open(root: &Path) -> Result<Self> {
        let root = fs::create_dir_all(root)
            .and_then(|()| root.canonicalize())
            .in_file(root)?;
        ensure!(
            root.to_str().is_some(),
            "{}: the path is not valid UTF-8",
            root.display()
        );
        Ok(Self { root })
    }

    /// `path` with its links followed, if it exists and that is inside.
    pub fn inside(&self, path: &Path) -> Result<PathBuf> {
        let real = path
            .canonicalize()
            .ok()
            .filter(|real| real.starts_with(&self.root));
        real.ok_or_else(|| {
            error!(
                "{} is not in the console's data folder, {}",
                path.display(),
                self.root.display()
            )
        })
    }

    /// A path that nothing has yet, named by the time and by the letters and digits of `label`.
    pub fn new_path(&self, shelf: Shelf, label: &str) -> Result<PathBuf> {
        let folder = self.root.join(shelf.folder());
        fs::create_dir_all(&folder).in_file(&folder)?;
        let words = label
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty());
        let suffix: String = words
            .flat_map(|word| "_".chars().chain(word.chars()))
            .take(48)
            .collect();
        Ok(files::new_dated_path(
            &self.inside(&folder)?,
            &(suffix + shelf.ending()),
        ))
    }

    /// The newest first, but the sessions of recalibrations last.
    pub fn list(&self, shelf: Shelf) -> Vec<String> {
        let entries = self
            .inside(&self.root.join(shelf.folder()))
            .ok()
            .and_then(|folder| folder.read_dir().ok());
        let dated = |path: PathBuf| {
            let file = if shelf == Shelf::Sessions {
                path.join(DATASET_FILE_NAME)
            } else {
                path.clone()
            };
            let changed = self
                .inside(&file)
                .ok()?
                .metadata()
                .and_then(|metadata| metadata.modified())
                .ok()?;
            Some((changed, id_of(&path)))
                .filter(|(_, id)| id.ends_with(shelf.ending()) && !id.starts_with('.'))
        };
        let mut found: Vec<_> = entries
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| dated(entry.path()))
            .collect();
        found.sort();
        found.sort_by_key(|(_, id)| !id.ends_with(RECALIBRATION));
        found.into_iter().rev().map(|(_, id)| id).collect()
    }

    /// An empty `id` takes the newest.
    pub fn find(&self, shelf: Shelf, id: &str) -> Result<PathBuf> {
        let (listed, folder) = (self.list(shelf), self.root.join(shelf.folder()));
        ensure!(
            !listed.is_empty() || !id.is_empty(),
            "there are no {} in {} yet",
            shelf.folder(),
            self.root.display()
        );
        match listed.iter().find(|listed| id.is_empty() || *listed == id) {
            Some(id) => self.inside(&folder.join(id)),
            None => Err(names::unknown("name", id, &listed)).in_file(&folder),
        }
    }

    /// The dataset in a session's folder, which may have been edited.
    pub fn dataset(&self, session: &Path) -> Result<Dataset> {
        let path = self.inside(&session.join(DATASET_FILE_NAME))?;
        let DatasetSettings { files, events, .. } = yaml::read(&path)?;
        ensure!(
            events.is_none() && !files.contains("..") && !files.starts_with(['/', '~']),
            "{}: names files that may lie outside the data folder; train on it with `semg train`",
            path.display()
        );
        let dataset = Dataset::open(&path)?;
        dataset
            .paths()
            .try_for_each(|path| self.inside(path).map(drop))?;
        Ok(dataset)
    }

    pub fn view(&self) -> Value {
        let [sessions, models, tests] =
            [Shelf::Sessions, Shelf::Models, Shelf::Tests].map(|shelf| self.list(shelf));
        json!({"folder": self.root, "sessions": sessions, "models": models, "tests": tests})
    }
}
