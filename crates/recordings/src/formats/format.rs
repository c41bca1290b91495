//! What a file format must be able to do.

use std::path::Path;

use semg_base::error::{Result, ensure};
use semg_base::files;
use semg_base::limits::MAX_BINARY_BYTES;
use semg_base::selection::Selection;

use crate::reader::Reader;

pub trait Format: Sync {
    /// Whether the file is of this format, by its content and not by its name.
    fn recognises(&self, input: &Input) -> bool;

    /// Opens a file that was recognised. One that is read whole only has to fill in a `Grid`.
    ///
    /// The file may be damaged, so no length in it can be trusted. Errors need not name the file.
    fn open(&self, input: &Input) -> Result<Box<dyn Reader>>;

    /// The endings, in lower case, by which `semg init` finds such files in a folder.
    fn extensions(&self) -> &'static [&'static str];
}

/// A recording that is to be opened.
pub struct Input<'a> {
    pub path: &'a Path,
    /// The first bytes of the file, of which there is at least one.
    pub head: &'a [u8],
    pub selection: &'a Selection,
}

impl Input<'_> {
    /// The whole file. It starts with `head`, so what was recognised there still holds.
    pub fn read_whole(&self) -> Result<Vec<u8>> {
        let bytes = files::read_bytes(self.path, MAX_BINARY_BYTES)?;
        ensure!(
            bytes.starts_with(self.head),
            "the file changed while it was read"
        );
        Ok(bytes)
    }
}
