//! The `semg` command: arguments in, tables out.

mod arguments;
mod evaluate;
mod export;
mod hand;
mod inspect;
mod output;
mod predict;
mod setup;
mod simulate;
mod studies;
mod train;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use semg_base::error::Result;

/// Trains and studies decoders of hand movements from forearm surface EMG
#[derive(Debug, Parser)]
#[command(
    name = "semg",
    version,
    after_help = "Exit status: 0 on success, 1 for bad input, 2 for bad usage."
)]
struct Semg {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Train(train::Train),
    Predict(predict::Predict),
    Evaluate(evaluate::Evaluate),
    Recalibrate(train::Recalibrate),
    Inspect(inspect::Inspect),
    Rank(studies::Rank),
    #[command(subcommand)]
    Select(studies::Select),
    Compare(studies::Compare),
    Simulate(simulate::Simulate),
    Init(setup::Init),
    Devices(setup::Devices),
    Export(export::Export),
    Hand(hand::Hands),
    Pipeline(inspect::ShowPipeline),
    /// Print the script that completes `semg` in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Train(command) => command.run(),
            Self::Predict(command) => command.run(),
            Self::Evaluate(command) => command.run(),
            Self::Recalibrate(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Rank(command) => command.run(),
            Self::Select(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Init(command) => command.run(),
            Self::Devices(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Hand(command) => command.run(),
            Self::Pipeline(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Semg::command(), "semg", &mut script);
                output::print(String::from_utf8_lossy(&script))
            }
        }
    }
}

/// Runs `semg` with this process's arguments.
pub fn main() -> ExitCode {
    match Semg::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::say(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
