//! The binary formats that are read whole.

mod bytes;
mod grid;
mod npy;

use std::path::Path;

use self::grid::Grid;
use super::columns::Selection;
use super::reader::Reader;
use crate::base::error::Result;
use crate::base::files;
use crate::base::limits::MAX_BINARY_BYTES;

/// None if `head`, the start of the file, is of none of these formats.
pub fn open(path: &Path, head: &[u8], selection: &Selection) -> Result<Option<Box<dyn Reader>>> {
    let read: fn(Vec<u8>) -> Result<Grid> = match head {
        _ if head.starts_with(npy::MAGIC) => npy::read,
        _ => return Ok(None),
    };
    read(files::read_bytes(path, MAX_BINARY_BYTES)?)?.into_reader(selection).map(Some)
}
