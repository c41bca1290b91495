//! What every format gives, and the choice of a format by a file's content.

use std::path::Path;

use semg_base::error::{Context, Result, ensure};
use semg_base::files;
use semg_base::limits::{check_channels, check_sample_rate};
pub use semg_base::trials::Channel;

use super::columns::Selection;
use super::{bag, binary, text};

#[derive(Debug, Clone, PartialEq)]
pub struct Header {
    pub format: &'static str,
    pub rate_hz: Option<f64>,
    pub channels: Vec<Channel>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
}

/// A label in a continuous recording. Without an end it holds until the next one.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub start: u64,
    pub end: Option<u64>,
    pub text: String,
    pub repetition: Option<String>,
}

/// Consecutive samples, channels innermost, with what else was met while reading them. A missing
/// value is NaN.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// Counted from the start of the recording; it jumps over samples that are known to be lost.
    pub first_sample: u64,
    pub samples: Vec<f32>,
    pub marks: Vec<Mark>,
    pub notes: Vec<String>,
}

/// About how many values a reader puts in a block.
pub const BLOCK_VALUES: usize = 1 << 16;

pub trait Reader: Send {
    fn header(&self) -> &Header;

    /// None at the end of the recording.
    fn next_block(&mut self) -> Result<Option<Block>>;
}

/// Opens a recording of any format. Errors of the reader itself do not name the file;
/// [`super::Stream`] adds it.
pub fn open(path: &Path, selection: &Selection) -> Result<Box<dyn Reader>> {
    let paths = Some(bag::files_in(path))
        .filter(|paths| !paths.is_empty())
        .unwrap_or(vec![path.to_owned()]);
    let head = files::read_head(&paths[0])?;
    let recognise = || -> Result<Box<dyn Reader>> {
        ensure!(!head.is_empty(), "the file is empty; expected a recording");
        let reader = match binary::open(path, &head, selection)? {
            Some(reader) => reader,
            None if head.starts_with(bag::MAGIC) => {
                Box::new(bag::BagReader::open(&paths, selection)?)
            }
            None => Box::new(text::TextReader::open(path, &head, selection)?),
        };
        check_channels(reader.header().channels.len())?;
        reader.header().rate_hz.map(check_sample_rate).transpose()?;
        Ok(reader)
    };
    recognise().in_file(path)
}
