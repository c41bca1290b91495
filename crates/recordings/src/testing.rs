//! Reads a whole recording, for tests.

use std::path::Path;

use semg_base::error::{Context, Result};

use super::reader::Header;
use super::{Selection, Stream};

#[derive(Debug)]
pub struct Whole {
    pub header: Header,
    pub runs: Vec<(u64, Vec<f32>)>,
    pub notes: Vec<String>,
}

impl Whole {
    pub fn names(&self) -> String {
        Vec::from_iter(
            self.header
                .channels
                .iter()
                .map(|channel| channel.name.as_str()),
        )
        .join(" ")
    }

    pub fn units(&self) -> String {
        Vec::from_iter(
            self.header
                .channels
                .iter()
                .map(|channel| channel.unit.as_str()),
        )
        .join(" ")
    }
}

pub fn read_file(path: &Path) -> Result<Whole> {
    let mut stream = Stream::open(path, &Selection::default())?;
    let runs = stream.read_all()?;
    Ok(Whole {
        header: stream.header().clone(),
        runs,
        notes: stream.notes,
    })
}

pub fn read_bytes(bytes: &[u8]) -> Result<Whole> {
    let file = tempfile::NamedTempFile::new().at("scratch file")?;
    std::fs::write(file.path(), bytes).at("scratch file")?;
    read_file(file.path())
}
