//! The messages of a bag's files, one after another, however they are stored and compressed.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result};
use semg_base::{files, names};

use super::cdr::{FRAME_TYPE, TEXT_TYPE};
use super::mcap_file::McapFile;
use super::sqlite_file::{self, SqliteFile};
use super::storage::{Message, Step, Storage};
use crate::packing::{self, Unpacked, ZSTD_MAGIC};

const ENDINGS: [&str; 2] = [".mcap", ".db3"];
const PACKED_ENDING: &str = ".zstd";

/// The files of a bag's folder, in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    // `ros2 bag play` leaves the unpacked file beside the packed one.
    paths.retain(|path| {
        is_named_as_bag(path) && !is_named_as_bag_and_exists(&path.with_extension(""))
    });
    paths.sort_by(|a, b| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    paths
}

fn is_named_as_bag(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let unpacked = name.strip_suffix(PACKED_ENDING).unwrap_or(&name);
    ENDINGS.iter().any(|ending| unpacked.ends_with(ending))
}

fn is_named_as_bag_and_exists(path: &Path) -> bool {
    is_named_as_bag(path) && path.exists()
}

pub fn starts_as_bag(head: &[u8]) -> bool {
    head.starts_with(mcap::MAGIC) || head.starts_with(sqlite_file::MAGIC)
}

/// Whether a recording is a bag's folder, or one of its files.
pub fn is_bag(path: &Path) -> bool {
    path.is_dir()
        || is_named_as_bag(path)
        || files::read_head(path).is_ok_and(|head| starts_as_bag(&head))
}

pub struct Messages {
    paths: VecDeque<PathBuf>,
    open: Option<Box<dyn Storage>>,
    /// The open file lies here if it had to be unpacked.
    unpacked: Option<Unpacked>,
    /// Those of the files that were read to their end.
    pub topics: BTreeSet<String>,
    /// Whether a file ended before its footer.
    pub was_cut: bool,
}

impl Messages {
    /// `path` is a bag's folder, or one file.
    pub fn new(path: &Path) -> Self {
        let mut paths = files_in(path);
        if paths.is_empty() {
            paths.push(path.to_owned());
        }
        Self {
            paths: paths.into(),
            open: None,
            unpacked: None,
            topics: BTreeSet::new(),
            was_cut: false,
        }
    }

    /// Goes on until `take` makes something of a frame or a text.
    pub fn find<T>(
        &mut self,
        mut take: impl FnMut(&Message) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut taken = None;
        while taken.is_none() {
            let Some(storage) = &mut self.open else {
                let Some(path) = self.paths.pop_front() else {
                    break;
                };
                self.open = Some(self.open_file(&path)?);
                continue;
            };
            let step = storage.step(&mut |message| {
                taken = unpack_for(&mut take, message)
                    .at_with(|| format!("a message on {}", message.topic))?;
                Ok(())
            })?;
            if step != Step::GoesOn {
                self.was_cut |= step == Step::CutShort;
                self.topics.extend(storage.topics());
                self.open = None;
            }
        }
        Ok(taken)
    }

    fn open_file(&mut self, stored: &Path) -> Result<Box<dyn Storage>> {
        let mut path = stored;
        if packing::is_packed(&files::read_head(path)?) {
            let unpacked = self.unpacked.insert(packing::unpack_file(path)?);
            self.was_cut |= unpacked.was_cut;
            path = unpacked.file.path();
        }
        if files::read_head(path)?.starts_with(sqlite_file::MAGIC) {
            Ok(Box::new(SqliteFile::open(path)?))
        } else {
            Ok(Box::new(McapFile::open(path)?))
        }
    }
}

/// A bag may compress each message by itself.
fn unpack_for<T>(
    take: &mut impl FnMut(&Message) -> Result<Option<T>>,
    message: &Message,
) -> Result<Option<T>> {
    if ![FRAME_TYPE, TEXT_TYPE].contains(&message.kind) {
        Ok(None)
    } else if message.data.starts_with(ZSTD_MAGIC) {
        let data = &packing::unpack_zstd(message.data)?;
        take(&Message { data, ..*message })
    } else {
        take(message)
    }
}
