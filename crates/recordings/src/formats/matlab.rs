//! MATLAB's files of level 4, and of level 5, which `save -v6` and `save -v7` write.

mod level4;
mod level5;

use semg_base::error::Result;

use super::format::{Format, Input};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Matlab;

struct Matlab;

impl Format for Matlab {
    fn recognises(&self, input: &Input) -> bool {
        level5::byte_order(input.head).is_some() || level4::byte_order(input.head).is_some()
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let bytes = input.read_whole()?;
        let contents = match level4::byte_order(&bytes) {
            Some(order) => level4::read(&bytes, order)?,
            None => level5::read(&bytes)?,
        };
        drop(bytes);
        contents.into_reader("MATLAB", input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["mat"]
    }
}
