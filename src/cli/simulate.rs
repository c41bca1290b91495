//! `semg simulate`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Result, within};
use semg_base::names::REST;
use semg_control::movements;

use super::output;
use crate::source::{ArmSettings, DEFAULT_MOVEMENTS, SimulatedDataset};

/// Write a dataset of simulated signals from a ring of electrodes
#[derive(Debug, Args)]
pub struct Simulate {
    /// A new or empty folder
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Names of movements, or how many of the standard ones, counting rest
    #[arg(long, value_name = "A,B|N", value_delimiter = ',', default_values = DEFAULT_MOVEMENTS)]
    movements: Vec<String>,
    /// Electrodes in the ring
    #[arg(long, value_name = "N", default_value_t = ArmSettings::default().channels)]
    channels: usize,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = ArmSettings::default().rate_hz)]
    rate: f64,
    /// The frequency of the hum; 0 for none
    #[arg(long, value_name = "HZ", default_value_t = ArmSettings::default().mains_hz)]
    mains: f64,
    /// Repetitions of each movement in each session
    #[arg(long, value_name = "N", default_value_t = 6)]
    repetitions: usize,
    /// The length of each repetition
    #[arg(long, value_name = "S", default_value_t = 3.0)]
    seconds: f64,
    /// Arms, each with its own anatomy
    #[arg(long, value_name = "N", default_value_t = 1)]
    subjects: u64,
    /// Sessions for each subject
    #[arg(long, value_name = "N", default_value_t = 1)]
    sessions: usize,
    /// How far the ring turns from each session to the next
    #[arg(
        long,
        value_name = "DEGREES",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    rotation: f64,
    /// Make movement B just as A is made, so that the two cannot be told apart
    #[arg(long, value_name = "A=B", value_parser = pair)]
    alike: Vec<(String, String)>,
    /// Let these channels, from 1, carry nothing but noise
    #[arg(long, value_name = "N,M", value_delimiter = ',')]
    noise_channels: Vec<usize>,
    /// Picks the first arm; the driver's `simulator.seed` picks the same one
    #[arg(long, default_value_t = ArmSettings::default().person)]
    seed: u64,
}

fn pair(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(a, b)| (a.to_owned(), b.to_owned()))
        .ok_or("expected A=B")
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let movements = match self.movements.join(",").parse::<usize>() {
            Ok(count) => {
                let standard: Vec<String> = [REST.to_owned()]
                    .into_iter()
                    .chain(movements::standard())
                    .collect();
                within("movements", count, 1, standard.len())
                    .map(|()| standard[..count].to_vec())?
            }
            Err(_) => self.movements,
        };
        let arm = ArmSettings {
            channels: self.channels,
            rate_hz: self.rate,
            mains_hz: self.mains,
            person: self.seed,
            rotation_deg: 0.0,
            noise_channels: self
                .noise_channels
                .iter()
                .map(|number| number.wrapping_sub(1))
                .collect(),
        };
        let Self {
            alike,
            subjects,
            sessions,
            repetitions,
            seconds,
            rotation: session_rotation_deg,
            ..
        } = self;
        let dataset = SimulatedDataset {
            arm,
            movements,
            alike,
            subjects,
            sessions,
            session_rotation_deg,
            repetitions,
            seconds,
        };
        output::print(format_args!(
            "Wrote simulated signals: {}\n",
            dataset.write(&self.output)?.display()
        ))
    }
}
