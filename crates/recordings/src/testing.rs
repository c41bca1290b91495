//! Reads a whole recording, for tests.

use std::path::Path;

use semg_base::error::{Context, Result};
use semg_base::selection::Selection;

use crate::reader::Header;
use crate::stream::Stream;

#[derive(Debug)]
pub struct Whole {
    pub header: Header,
    /// Each run is the number of its first sample and its values, which is short to write out.
    pub runs: Vec<(u64, Vec<f32>)>,
    pub notes: Vec<String>,
}

impl Whole {
    pub fn names(&self) -> String {
        let channels = self.header.channels.iter();
        Vec::from_iter(channels.map(|channel| channel.name.as_str())).join(" ")
    }

    pub fn units(&self) -> String {
        let channels = self.header.channels.iter();
        Vec::from_iter(channels.map(|channel| channel.unit.as_str())).join(" ")
    }
}

pub fn read_file(path: &Path) -> Result<Whole> {
    let mut stream = Stream::open(path, &Selection::default())?;
    let runs = stream.read_all()?.into_iter();
    Ok(Whole {
        header: stream.header().clone(),
        runs: runs.map(|run| (run.first_sample, run.samples)).collect(),
        notes: stream.notes,
    })
}

pub fn read_bytes(bytes: &[u8]) -> Result<Whole> {
    let file = tempfile::NamedTempFile::new().at("scratch file")?;
    std::fs::write(file.path(), bytes).at("scratch file")?;
    read_file(file.path())
}

/// The text as Windows saves "Unicode".
pub fn utf16(text: &str) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
}
