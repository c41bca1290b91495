//! Scores of windows and of commands.

mod commands;
mod confusion;
mod wearing;

pub use commands::CommandScores;
pub use confusion::Confusion;
pub use wearing::{Tally, TrialCommands, WearingScores};

pub use super::statistics::{mean, standard_deviation};
