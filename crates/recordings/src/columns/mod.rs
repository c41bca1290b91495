//! Which of a file's columns are EMG, and which carry its times and labels.
//!
//! A format describes its columns and gives each a [`Role`], by its name or by its values. Then
//! [`Choice`] picks among them, in the same way for every format.

mod choice;
mod clock;
mod column;
mod label_runs;
mod role;

pub use choice::{Choice, NoSuchColumn};
pub use clock::{CLOCK_READINGS, Clock, MIN_ROWS_TO_GUESS};
pub use column::Column;
pub use label_runs::{LabelRuns, is_near_edge};
pub use role::Role;
