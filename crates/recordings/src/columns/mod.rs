//! Which of a file's columns are EMG, and which carry its times and labels.
//!
//! A format describes its columns and gives each a [`Role`], by its name or by its values. Then
//! [`Choice`] picks among them, in the same way for every format, and says why.

mod account;
mod choice;
mod clock;
mod column;
mod label_runs;
mod lookup;
mod role;

pub use choice::Choice;
pub use clock::{CLOCK_READINGS, Clock, MIN_ROWS_TO_GUESS, Rate};
pub use column::Column;
pub use label_runs::{LabelRuns, MIN_LABEL_ROWS, is_near_edge};
pub use lookup::NoSuchColumn;
pub use role::{Role, mentions_emg, names_other_sensor};
