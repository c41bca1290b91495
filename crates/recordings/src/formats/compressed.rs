//! Any other format, packed with gzip or zstd.

use semg_base::error::Result;
use semg_base::files;

use super::format::{Format, Input};
use super::temporary::FromTemporary;
use crate::packing::{self, CUT_SHORT};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Compressed;

struct Compressed;

impl Format for Compressed {
    fn recognises(&self, input: &Input) -> bool {
        packing::is_packed(input.head)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let unpacked = packing::unpack_file(input.path)?;
        let inner = super::open_input(&Input {
            path: unpacked.file.path(),
            head: &files::read_head(unpacked.file.path())?,
            selection: input.selection,
        });
        let inner = match inner {
            Err(error) if unpacked.was_cut => return Err(error.after("the file is cut short: ")),
            inner => inner?,
        };
        let mut reader = FromTemporary::new(inner, unpacked.file);
        if unpacked.was_cut {
            reader.header.notes.push(CUT_SHORT.into());
        }
        Ok(Box::new(reader))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["gz", "zst", "zstd"]
    }
}
