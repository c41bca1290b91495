//! Drafts a `dataset.yaml` from the names of the files in a folder.

use std::path::Path;

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail};
use semg_base::names;

use super::field::{MOVEMENT, REPETITION, SESSION, SUBJECT};
use super::{Dataset, DatasetSettings};
use crate::{Selection, Stream};

const EXTENSIONS: [&str; 12] = [
    "csv", "tsv", "txt", "edf", "bdf", "c3d", "xdf", "hea", "mat", "npy", "mcap", "dat",
];
const DEEPEST: usize = 6;
const MOST_FILES: usize = 200_000;
/// The words that stand before each field's value.
const HINTS: [(&str, &[&str]); 4] = [
    (
        SUBJECT,
        &[
            "s",
            "p",
            "sub",
            "subj",
            "subject",
            "participant",
            "user",
            "patient",
            "id",
        ],
    ),
    (
        SESSION,
        &[
            "ses", "session", "day", "d", "position", "pos", "e", "visit",
        ],
    ),
    (
        REPETITION,
        &["r", "rep", "repetition", "trial", "run", "take"],
    ),
    (
        MOVEMENT,
        &[
            "c", "m", "g", "class", "gesture", "movement", "motion", "label",
        ],
    ),
];

/// A stretch of the files' paths, as each file spells it.
struct Part {
    values: Vec<String>,
    is_in_name: bool,
    field: Option<String>,
}

impl Part {
    fn distinct(&self) -> usize {
        names::distinct(&self.values).len()
    }

    fn is_number(&self) -> bool {
        self.values.iter().all(|value| value.parse::<u64>().is_ok())
    }
}

/// Cuts one level of the paths at its separators, and then between words and the numbers that end
/// them.
fn parts(names: Vec<&str>, is_in_name: bool) -> Vec<Part> {
    fn across(rows: Vec<Vec<&str>>) -> Option<Vec<Vec<&str>>> {
        let count = rows.first()?.len();
        rows.iter().all(|row| row.len() == count).then(|| {
            (0..count)
                .map(|at| rows.iter().map(|row| row[at]).collect())
                .collect()
        })
    }
    fn at_separators(name: &str) -> Vec<&str> {
        name.split_inclusive(['_', ' ', '.'])
            .flat_map(|piece| {
                <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(['_', ' ', '.']).len()))
            })
            .collect()
    }
    let pieces =
        across(names.iter().map(|name| at_separators(name)).collect()).unwrap_or_else(|| {
            // Some values have separators in them, so only the start and the end that all share are
            // cut off.
            let rows: Vec<Vec<&str>> = names.iter().map(|name| at_separators(name)).collect();
            let shortest = rows.iter().map(Vec::len).min().unwrap_or(0);
            let is_alike = |piece: &dyn Fn(&Vec<&str>) -> String| {
                names::distinct(
                    rows.iter()
                        .map(|row| piece(row).replace(char::is_numeric, "")),
                )
                .len()
                    == 1
            };
            let front = (0..shortest)
                .take_while(|&at| is_alike(&|row| row[at].into()))
                .count();
            let back = (1..shortest - front.min(shortest))
                .take_while(|&at| is_alike(&|row| row[row.len() - at].into()))
                .count();
            let cut = |(name, row): (&&'_ str, &Vec<&'_ str>)| {
                (
                    name.len(),
                    row[..front].concat().len(),
                    row[row.len() - back..].concat().len(),
                )
            };
            let middle = names
                .iter()
                .zip(&rows)
                .map(|both| (both.0, cut(both)))
                .map(|(name, (length, from, to))| &name[from..length - to])
                .collect();
            let column = |at: &dyn Fn(usize) -> usize| {
                rows.iter()
                    .map(|row| row[at(row.len())])
                    .collect::<Vec<&str>>()
            };
            (0..front)
                .map(|at| column(&|_| at))
                .chain([middle])
                .chain((1..=back).rev().map(|at| column(&|length| length - at)))
                .collect()
        });
    let mut parts = Vec::new();
    for piece in pieces {
        let (words, numbers): (Vec<&str>, Vec<&str>) = piece
            .iter()
            .map(|value| {
                value.split_at(
                    value
                        .trim_end_matches(|letter: char| letter.is_ascii_digit())
                        .len(),
                )
            })
            .unzip();
        let is_two = names::distinct(&piece).len() > 1
            && !numbers.contains(&"")
            && (is_in_name || names::distinct(&words).len() == 1);
        let halves = if is_two {
            vec![words, numbers]
        } else {
            vec![piece]
        };
        parts.extend(halves.into_iter().map(|values| Part {
            values: values.into_iter().map(String::from).collect(),
            is_in_name,
            field: None,
        }));
    }
    parts.retain(|part| part.values.iter().any(|value| !value.is_empty()));
    parts
}

fn name_fields(parts: &mut [Part]) {
    let varies = |part: &Part| part.distinct() > 1;
    let give = |parts: &mut [Part], at: usize, field: &str| {
        if parts[at].field.is_none()
            && parts
                .iter()
                .all(|part| part.field.as_deref() != Some(field))
        {
            let values = parts[at].values.clone();
            parts
                .iter_mut()
                .filter(|part| part.values == values)
                .for_each(|part| part.field = Some(field.into()));
        }
    };
    for at in (0..parts.len())
        .filter(|&at| varies(&parts[at]))
        .collect::<Vec<usize>>()
    {
        let before: String = parts[..at]
            .iter()
            .rev()
            .take_while(|part| !varies(part))
            .map(|part| part.values[0].as_str())
            .collect::<Vec<&str>>()
            .into_iter()
            .rev()
            .collect();
        let word = before
            .to_lowercase()
            .split(|letter: char| !letter.is_alphabetic())
            .rfind(|word| !word.is_empty())
            .map(String::from);
        // In `gesture_2_7` the word could belong to either number.
        let is_shared = parts[at].is_number()
            && parts.get(at + 2).is_some_and(|next| {
                varies(next)
                    && next.is_number()
                    && ["_", " "].contains(&parts[at + 1].values[0].as_str())
            });
        if let Some((field, _)) = HINTS
            .iter()
            .find(|(_, words)| !is_shared && words.contains(&word.as_deref().unwrap_or("")))
        {
            give(parts, at, field);
        }
    }
    let open =
        |parts: &[Part], is_wanted: fn(&Part) -> bool| {
            Vec::from_iter((0..parts.len()).filter(|&at| {
                varies(&parts[at]) && parts[at].field.is_none() && is_wanted(&parts[at])
            }))
        };
    let movement = open(parts, |part| part.is_in_name || !part.is_number())
        .into_iter()
        .max_by_key(|&at| {
            (
                parts[at].values.iter().any(|value| value == names::REST),
                parts[at].is_in_name,
                !parts[at].is_number(),
                parts[at].distinct(),
            )
        });
    movement
        .into_iter()
        .for_each(|at| give(parts, at, MOVEMENT));
    open(parts, |part| part.is_in_name && part.is_number())
        .into_iter()
        .rev()
        .for_each(|at| give(parts, at, REPETITION));
    open(parts, |part| !part.is_in_name)
        .into_iter()
        .take(1)
        .for_each(|at| give(parts, at, SUBJECT));
    open(parts, |_| true)
        .into_iter()
        .for_each(|at| give(parts, at, SESSION));
    open(parts, |_| true)
        .into_iter()
        .zip(1..)
        .for_each(|(at, number): (_, usize)| give(parts, at, &format!("field{number}")));
}

/// The largest family of recordings under `folder`, as the levels of their paths, and how many
/// other files there are.
fn family(folder: &Path) -> Result<(Vec<Vec<String>>, usize)> {
    let mut families = IndexMap::<(String, usize), Vec<Vec<String>>>::new();
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    for entry in walkdir::WalkDir::new(folder)
        .max_depth(DEEPEST)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown)
        .take(MOST_FILES)
    {
        let entry = entry.in_file(folder)?;
        let (extension, name) = (
            entry
                .path()
                .extension()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase(),
            entry.file_name().to_string_lossy().to_lowercase(),
        );
        let is_companion = ["readme", "licen", "events"]
            .iter()
            .any(|word| name.contains(word))
            || (extension == "dat" && entry.path().with_extension("hea").exists());
        if entry.file_type().is_file() && EXTENSIONS.contains(&extension.as_str()) && !is_companion
        {
            let levels = entry
                .path()
                .strip_prefix(folder)
                .unwrap_or(entry.path())
                .iter()
                .map(|level| level.to_string_lossy().into_owned());
            families
                .entry((extension, entry.depth()))
                .or_default()
                .push(levels.collect());
        }
    }
    let all: usize = families.values().map(Vec::len).sum();
    let Some(largest) = families.into_values().max_by_key(Vec::len) else {
        bail!(
            "{}: no recordings found; expected files that end in {}",
            folder.display(),
            names::list(EXTENSIONS)
        );
    };
    Ok((largest.clone(), all - largest.len()))
}

/// The settings, and what the user still has to do about them.
pub fn draft(folder: &Path, rate_hz: Option<f64>) -> Result<(DatasetSettings, Vec<String>)> {
    let (paths, others) = family(folder)?;
    let mut all: Vec<Part> = Vec::new();
    for level in 0..paths[0].len() {
        all.extend((level > 0).then(|| Part {
            values: vec!["/".into(); paths.len()],
            is_in_name: false,
            field: None,
        }));
        all.extend(parts(
            paths.iter().map(|path| path[level].as_str()).collect(),
            level + 1 == paths[0].len(),
        ));
    }
    let mut stream = Stream::open(&folder.join(paths[0].join("/")), &Selection::default())?;
    stream.read_all()?;
    let labels = names::distinct(
        stream
            .marks
            .iter()
            .flatten()
            .map(|mark| mark.text.clone())
            .filter(|text| !text.is_empty()),
    );
    name_fields(&mut all);
    // Files that carry their own labels are not named after a movement.
    if labels.len() > 1 {
        let spare = [SESSION, "recording"]
            .into_iter()
            .find(|name| all.iter().all(|part| part.field.as_deref() != Some(name)));
        all.iter_mut()
            .filter(|part| part.field.as_deref() == Some(MOVEMENT))
            .for_each(|part| part.field = spare.map(String::from));
    }
    let files = all
        .iter()
        .map(|part| {
            part.field
                .as_ref()
                .map_or(part.values[0].clone(), |field| format!("{{{field}}}"))
        })
        .collect();
    let mut spellings = all
        .iter()
        .find(|part| part.field.as_deref() == Some(MOVEMENT))
        .map_or(labels, |part| names::distinct(part.values.clone()));
    spellings.sort_by(|a, b| names::natural_order(a, b));
    let name = |spelled: &String| {
        if spelled.parse::<f64>().is_ok() || spelled == names::HOLD {
            format!("movement_{spelled}")
        } else {
            spelled.clone()
        }
    };
    let movements = spellings
        .iter()
        .map(|spelled| (spelled.clone(), name(spelled)))
        .collect();
    let settings = DatasetSettings {
        files,
        movements,
        sample_rate_hz: stream.rate_hz(rate_hz, "--rate")?,
        ..DatasetSettings::default()
    };

    let matched = Dataset::from_settings(settings.clone(), folder.join(super::DATASET_FILE_NAME))?
        .paths()
        .count();
    let mut to_do = vec![format!(
        "check that the fields of `files` are named rightly; it matches {matched} of {} files",
        paths.len() + others
    )];
    to_do.extend(
        settings
            .sample_rate_hz
            .is_none()
            .then(|| "add `sample_rate_hz`, which the files do not state".into()),
    );
    to_do.push(
        if spellings.is_empty() {
            "no labels were found: add `label_column` or `events`"
        } else {
            "give each movement its standard name, such as rest or hand_close"
        }
        .into(),
    );
    to_do.push(
        "add `mains_hz`, and `electrodes: ring` if they are evenly spaced round the forearm".into(),
    );
    Ok((settings, to_do))
}
