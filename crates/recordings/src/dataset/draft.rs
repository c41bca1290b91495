//! Drafts a `dataset.yaml` from the names of the files in a folder.

use std::path::Path;

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail};
use semg_base::names;
use semg_base::selection::Selection;
use semg_base::trials::field::{MOVEMENT, SESSION};
use walkdir::{DirEntry, WalkDir};

use super::index::{DATASET_FILE_NAME, Dataset};
use super::naming::name_fields;
use super::parts::{self, Part};
use super::settings::DatasetSettings;
use crate::formats;
use crate::stream::Stream;

/// A message names these endings first, and then those of all other formats.
const COMMON_EXTENSIONS: [&str; 11] = [
    "csv", "tsv", "txt", "edf", "bdf", "c3d", "xdf", "hea", "mat", "npy", "mcap",
];
/// A file with one of these in its name is no recording.
const COMPANION_WORDS: [&str; 3] = ["readme", "licen", "events"];
const DEEPEST: usize = 6;
const MOST_FILES: usize = 200_000;
const MOST_FILES_FOR_LABELS: usize = 64;

/// The settings, and what the user still has to do about them.
pub fn draft(folder: &Path, rate_hz: Option<f64>) -> Result<(DatasetSettings, Vec<String>)> {
    let family = Family::largest_in(folder)?;
    let example = folder.join(family.paths[0].join("/"));
    let mut stream = Stream::open(&example, &Selection::default())?;
    let labels = family.labels(folder, &mut stream)?;
    let mut parts = parts::cut(&family.paths);
    name_fields(&mut parts);
    // Files that carry their own labels are not named after a movement.
    if labels.len() > 1 {
        rename_movement_field(&mut parts);
    }
    let mut spellings = match parts.iter().find(|part| part.is_field(MOVEMENT)) {
        Some(part) => names::distinct(part.values.clone()),
        None => labels,
    };
    spellings.sort_by(|a, b| names::natural_order(a, b));
    let mut settings = DatasetSettings {
        files: parts.iter().map(pattern_of).collect(),
        sample_rate_hz: stream.rate_hz(rate_hz, "--rate")?,
        ..DatasetSettings::default()
    };
    for spelled in spellings {
        let name = movement_name(&spelled);
        settings.movements.insert(spelled, name);
    }
    let dataset = Dataset::from_settings(settings.clone(), folder.join(DATASET_FILE_NAME))?;
    Ok((settings, to_do(&dataset, family.all_recordings)))
}

fn read_labels(stream: &mut Stream) -> Result<Vec<String>> {
    stream.read_all()?;
    let texts = stream.marks.iter().flatten().map(|mark| mark.text.clone());
    Ok(names::distinct(texts.filter(|text| !text.is_empty())))
}

fn rename_movement_field(parts: &mut [Part]) {
    let has_session = parts.iter().any(|part| part.is_field(SESSION));
    let spare = if has_session { "recording" } else { SESSION };
    for part in parts {
        if part.is_field(MOVEMENT) {
            part.field = Some(spare.into());
        }
    }
}

fn pattern_of(part: &Part) -> String {
    match &part.field {
        Some(field) => format!("{{{field}}}"),
        None => part.values[0].clone(),
    }
}

fn movement_name(spelled: &str) -> String {
    if spelled.parse::<f64>().is_ok() || spelled == names::HOLD {
        format!("movement_{spelled}")
    } else {
        spelled.to_owned()
    }
}

fn to_do(dataset: &Dataset, recordings: usize) -> Vec<String> {
    let matched = dataset.paths().count();
    let check_fields = format!(
        "check that the fields of `files` are named rightly; \
         it matches {matched} of {recordings} files"
    );
    let mut steps = vec![check_fields.as_str()];
    if dataset.settings.sample_rate_hz.is_none() {
        steps.push("add `sample_rate_hz`, which the files do not state");
    }
    if dataset.settings.movements.is_empty() {
        steps.push("no labels were found: add `label_column` or `events`");
    } else {
        steps.push("give each movement its standard name, such as rest or hand_close");
    }
    steps
        .push("add `mains_hz`, and `electrodes: ring` if they are evenly spaced round the forearm");
    steps.into_iter().map(String::from).collect()
}

/// Recordings with the same extension, at the same depth.
struct Family {
    /// Each path is given as its levels.
    paths: Vec<Vec<String>>,
    /// How many recordings there are in all families.
    all_recordings: usize,
}

impl Family {
    /// The labels of the first file, and of others too if it or the last has several. A file of
    /// rest alone does not show that it has any.
    fn labels(&self, folder: &Path, first: &mut Stream) -> Result<Vec<String>> {
        let of_other = |levels: &Vec<String>| {
            let stream = Stream::open(&folder.join(levels.join("/")), &Selection::default());
            stream
                .and_then(|mut stream| read_labels(&mut stream))
                .unwrap_or_default()
        };
        let mut labels = read_labels(first)?;
        let of_last = self.paths[1..].last().map(of_other).unwrap_or_default();
        if labels.len() > 1 || of_last.len() > 1 {
            labels.extend(
                self.paths[1..]
                    .iter()
                    .take(MOST_FILES_FOR_LABELS)
                    .flat_map(of_other),
            );
            labels.extend(of_last);
        }
        Ok(names::distinct(labels))
    }

    fn largest_in(folder: &Path) -> Result<Self> {
        let extensions =
            names::distinct(COMMON_EXTENSIONS.into_iter().chain(formats::extensions()));
        let mut families = IndexMap::<(String, usize), Vec<Vec<String>>>::new();
        let walk = WalkDir::new(folder)
            .max_depth(DEEPEST)
            .follow_links(true)
            .sort_by_file_name();
        for entry in walk.into_iter().filter_entry(is_shown).take(MOST_FILES) {
            let entry = entry.in_file(folder)?;
            let extension = entry.path().extension().unwrap_or_default();
            let extension = extension.to_string_lossy().to_lowercase();
            let is_known = entry.file_type().is_file() && extensions.contains(&extension.as_str());
            if is_known && !is_companion(&entry, &extension) {
                let family = families.entry((extension, entry.depth())).or_default();
                family.push(levels(entry.path(), folder));
            }
        }
        let all_recordings = families.values().map(Vec::len).sum();
        let Some(paths) = families.into_values().max_by_key(Vec::len) else {
            bail!(
                "{}: no recordings found; expected files that end in {}",
                folder.display(),
                names::list(extensions)
            );
        };
        Ok(Self {
            paths,
            all_recordings,
        })
    }
}

fn is_shown(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
}

fn is_companion(entry: &DirEntry, extension: &str) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    let has_header = extension == "dat" && entry.path().with_extension("hea").exists();
    has_header || COMPANION_WORDS.iter().any(|word| name.contains(word))
}

fn levels(path: &Path, folder: &Path) -> Vec<String> {
    let relative = path.strip_prefix(folder).unwrap_or(path);
    relative
        .iter()
        .map(|level| level.to_string_lossy().into_owned())
        .collect()
}
