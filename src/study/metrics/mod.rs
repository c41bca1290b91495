//! Scores of windows and of commands.

mod commands;
mod confusion;

pub use commands::CommandScores;
pub use confusion::Confusion;

pub use super::statistics::{mean, standard_deviation};
