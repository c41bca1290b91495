//! The console's data folder. Every path that it reads or writes is made here, and lies inside.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::{files, names, yaml};
use semg_recordings::{DATASET_FILE_NAME, Dataset, DatasetSettings};
use serde_json::{Value, json};

/// This ends the name of a session that is too short to train on.
pub const RECALIBRATION: &str = "recalibration";
/// A file's name takes at most this many characters from its label.
const LONGEST_LABEL: usize = 48;

/// A folder of the library.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Folder {
    Sessions,
    Models,
    Tests,
}

impl Folder {
    fn name(self) -> &'static str {
        match self {
            Self::Sessions => "sessions",
            Self::Models => "models",
            Self::Tests => "tests",
        }
    }

    fn file_ending(self) -> &'static str {
        match self {
            Self::Sessions => "",
            Self::Models => ".model",
            Self::Tests => ".csv",
        }
    }
}

/// The saved sessions, models and tests.
#[derive(Debug, Clone)]
pub struct Library {
    /// This path has no link in it.
    pub root: PathBuf,
}

/// What the page and the services call a file.
pub fn id_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// The words of `label`, each after an underscore.
fn name_suffix(label: &str) -> String {
    let mut suffix = String::new();
    for word in label.split(|letter: char| !letter.is_alphanumeric()) {
        if !word.is_empty() {
            suffix.push('_');
            suffix.push_str(word);
        }
    }
    suffix.chars().take(LONGEST_LABEL).collect()
}

impl Library {
    pub fn open(root: &Path) -> Result<Self> {
        fs::create_dir_all(root).in_file(root)?;
        let root = root.canonicalize().in_file(root)?;
        ensure!(
            root.to_str().is_some(),
            "{}: the path is not valid UTF-8",
            root.display()
        );
        Ok(Self { root })
    }

    /// `path` with its links followed, if it exists and that is inside.
    pub fn inside(&self, path: &Path) -> Result<PathBuf> {
        match path.canonicalize() {
            Ok(real) if real.starts_with(&self.root) => Ok(real),
            _ => bail!(
                "{} is not in the console's data folder, {}",
                path.display(),
                self.root.display()
            ),
        }
    }

    fn path_of(&self, folder: Folder) -> PathBuf {
        self.root.join(folder.name())
    }

    /// A path that nothing has yet, named by the time and by the letters and digits of `label`.
    pub fn new_path(&self, folder: Folder, label: &str) -> Result<PathBuf> {
        let path = self.path_of(folder);
        fs::create_dir_all(&path).in_file(&path)?;
        let ending = name_suffix(label) + folder.file_ending();
        Ok(files::new_dated_path(&self.inside(&path)?, &ending))
    }

    /// Gives the newest first, but the sessions of recalibrations last.
    pub fn list(&self, folder: Folder) -> Vec<String> {
        let Ok(path) = self.inside(&self.path_of(folder)) else {
            return Vec::new();
        };
        let Ok(entries) = path.read_dir() else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for entry in entries.flatten() {
            let id = id_of(&entry.path());
            if id.ends_with(folder.file_ending())
                && !id.starts_with('.')
                && let Some(changed_at) = self.changed_at(folder, entry.path())
            {
                found.push((changed_at, id));
            }
        }
        found.sort();
        found.sort_by_key(|(_, id)| !id.ends_with(RECALIBRATION));
        found.into_iter().rev().map(|(_, id)| id).collect()
    }

    fn changed_at(&self, folder: Folder, mut path: PathBuf) -> Option<SystemTime> {
        if folder == Folder::Sessions {
            path.push(DATASET_FILE_NAME);
        }
        let metadata = self.inside(&path).ok()?.metadata().ok()?;
        metadata.modified().ok()
    }

    /// An empty `id` takes the newest.
    pub fn find(&self, folder: Folder, id: &str) -> Result<PathBuf> {
        let listed = self.list(folder);
        ensure!(
            !listed.is_empty() || !id.is_empty(),
            "there are no {} in {} yet",
            folder.name(),
            self.root.display()
        );
        let path = self.path_of(folder);
        match listed.iter().find(|listed| id.is_empty() || *listed == id) {
            Some(id) => self.inside(&path.join(id)),
            None => Err(names::unknown("name", id, &listed)).in_file(&path),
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
        for path in dataset.paths() {
            self.inside(path)?;
        }
        Ok(dataset)
    }

    pub fn to_json(&self) -> Value {
        json!({
            "folder": self.root,
            "sessions": self.list(Folder::Sessions),
            "models": self.list(Folder::Models),
            "tests": self.list(Folder::Tests),
        })
    }
}
