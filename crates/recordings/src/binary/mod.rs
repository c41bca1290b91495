//! The binary formats that are read whole. `docs/architecture.md` says why most of these parsers
//! are our own.

pub mod bytes;
mod c3d;
mod edf;
mod grid;
mod matlab;
mod npy;
mod wfdb;
mod xdf;

use std::path::Path;

use semg_base::error::{Result, ensure};
use semg_base::files;
use semg_base::limits::MAX_BINARY_BYTES;

use super::columns::Selection;
use super::reader::Reader;

/// None if `head`, the start of the file, is of none of these formats.
pub fn open(path: &Path, head: &[u8], selection: &Selection) -> Result<Option<Box<dyn Reader>>> {
    let bytes = || {
        let bytes = files::read_bytes(path, MAX_BINARY_BYTES)?;
        ensure!(
            bytes.starts_with(head),
            "the file changed while it was read"
        );
        Ok(bytes)
    };
    let grid = match wfdb::header_of(path, head) {
        Some(header) => wfdb::read(&header),
        _ if head.starts_with(npy::MAGIC) => npy::read(bytes()?),
        _ if head.starts_with(xdf::MAGIC) => xdf::read(bytes()?, selection),
        _ if matlab::is_at(head) => matlab::read(bytes()?, selection),
        _ if edf::is_at(head) => edf::read(bytes()?),
        _ if c3d::is_at(head) => c3d::read(bytes()?),
        _ => return Ok(None),
    };
    grid?.into_reader(selection).map(Some)
}
