//! Reads a recording that was first unpacked or converted into a temporary file.

use semg_base::error::Result;
use tempfile::NamedTempFile;

use crate::reader::{Block, Header, Reader};

pub struct FromTemporary {
    pub header: Header,
    reader: Box<dyn Reader>,
    /// It is removed when this is dropped.
    _file: NamedTempFile,
}

impl FromTemporary {
    pub fn new(reader: Box<dyn Reader>, file: NamedTempFile) -> Self {
        Self {
            header: reader.header().clone(),
            reader,
            _file: file,
        }
    }
}

impl Reader for FromTemporary {
    fn header(&self) -> &Header {
        &self.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        self.reader.next_block()
    }
}
