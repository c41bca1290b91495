//! What every format gives.

use semg_base::error::Result;
use semg_base::names;
use semg_base::provenance::Provenance;
use semg_base::trials::Channel;

/// About how many values a reader puts in a block.
pub const BLOCK_VALUES: usize = 1 << 16;
/// The numbers of samples stop here, so that a damaged file cannot make sums of them overflow.
pub const MAX_SAMPLE_NUMBER: u64 = 1 << 60;

/// An open recording.
pub trait Reader: Send {
    fn header(&self) -> &Header;

    /// Gives None at the end of the recording.
    fn next_block(&mut self) -> Result<Option<Block>>;
}

#[derive(Debug, Clone, PartialEq)]
pub struct Header {
    pub format: &'static str,
    pub rate_hz: Option<f64>,
    pub channels: Vec<Channel>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    pub timing: Timing,
    pub provenance: Provenance,
    pub rate_trust: RateTrust,
    /// The column of labels, if one was given or recognised.
    pub label_column: Option<String>,
    /// Why the labels cannot be told. That matters only to what needs them.
    pub label_doubt: Option<String>,
}

/// How far a file's own rate counts against one that the user gives.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum RateTrust {
    /// The two must agree.
    #[default]
    Stated,
    /// The times are uneven, and this other rate fits most of them.
    AlsoFits(f64),
    /// The user's rate goes first.
    Guessed,
    /// The user must give the rate, for this reason.
    InDoubt(String),
}

/// What a clock that all signals of the file share says of one of them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Timing {
    /// When the first sample was taken.
    pub start_s: Option<f64>,
    /// The rate that the samples' own stamps show, which may differ from the stated one.
    pub measured_rate_hz: Option<f64>,
}

/// Consecutive samples, with what else was met while reading them.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// This counts from the start of the recording, and jumps over samples known to be lost.
    pub first_sample: u64,
    /// Channels are innermost, and a missing value is NaN.
    pub samples: Vec<f32>,
    pub marks: Vec<Mark>,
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

impl Mark {
    /// A label that holds until the next one.
    pub fn new(start: u64, text: String) -> Self {
        Self {
            start,
            end: None,
            text,
            repetition: None,
        }
    }
}

/// Turns a label for every sample into a mark for every change.
#[derive(Debug, Default)]
pub struct LabelChanges {
    label: Vec<u8>,
    repetition: Vec<u8>,
}

impl LabelChanges {
    pub fn observe(&mut self, sample: u64, label: &[u8], repetition: &[u8]) -> Option<Mark> {
        if label == self.label && repetition == self.repetition {
            return None;
        }
        self.label = label.to_owned();
        self.repetition = repetition.to_owned();
        let mut mark = Mark::new(sample, plain_text(label));
        if !repetition.is_empty() {
            mark.repetition = Some(plain_text(repetition));
        }
        Some(mark)
    }
}

fn plain_text(cell: &[u8]) -> String {
    names::plain_number(&String::from_utf8_lossy(cell))
}
