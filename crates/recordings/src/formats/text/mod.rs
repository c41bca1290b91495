//! Delimited text as people and vendors' programs save it.

mod dialect;
mod first_row;
mod headings;
mod layout;
mod lines;
mod numbers;
mod reader;
mod roles;
mod rows;
mod sections;
mod style;
#[cfg(test)]
mod tests;
mod times;
mod titles;
mod vendors;

pub use dialect::{Dialect, is_remark};
pub use numbers::{is_error_value, looks_like_number};
pub use reader::TextReader;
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
