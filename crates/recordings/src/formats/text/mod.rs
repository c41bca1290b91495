//! Delimited text as people and vendors' programs save it.

mod dialect;
mod first_row;
mod layout;
mod lines;
mod numbers;
mod reader;
mod roles;
mod rows;
mod sections;
#[cfg(test)]
mod tests;
mod titles;
mod vendors;

pub use dialect::Dialect;
use reader::TextReader;
use semg_base::error::Result;
use semg_base::files;

use super::format::{Format, Input};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Text;

/// Text has at most one control character in this many bytes.
const BYTES_PER_CONTROL: usize = 50;

struct Text;

impl Format for Text {
    fn recognises(&self, input: &Input) -> bool {
        let text = files::decode(input.head);
        let controls = text
            .chars()
            .filter(|letter| letter.is_control() && !letter.is_whitespace());
        controls.count() * BYTES_PER_CONTROL <= text.len()
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        Ok(Box::new(TextReader::open(input.path, input.selection)?))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["csv", "tsv", "txt"]
    }
}
