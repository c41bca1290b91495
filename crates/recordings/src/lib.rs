//! Recordings in the files that labs have, and the datasets that describe them.

pub mod bag;
mod binary;
mod columns;
mod dataset;
mod guesses;
mod reader;
mod stream;
#[cfg(test)]
mod testing;
mod text;

pub use columns::{Choice, Column, ColumnRef, NoSuchColumn, Role, Selection};
pub use dataset::{
    Condition, DATASET_FILE_NAME, Dataset, DatasetSettings, REDO, Trial, Trials, draft, field,
};
#[cfg(fuzzing)]
pub use dataset::{fuzz_events, fuzz_pattern};
pub use reader::Channel;
pub use stream::Stream;
