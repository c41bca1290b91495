//! Recordings in the files that labs have, and the datasets that describe them.

mod binary;
mod columns;
mod dataset;
mod guesses;
mod reader;
mod stream;
#[cfg(test)]
mod testing;
mod text;

pub use columns::{ColumnRef, Selection};
pub use dataset::{Condition, DATASET_FILE_NAME, Dataset, DatasetSettings, Fields, REDO, Trial, Trials, field};
pub use reader::{Block, Channel, Header, Mark, Reader, open};
pub use stream::Stream;
