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
    let (original, twin) = text.split_once('=').ok_or("expected A=B")?;
    Ok((original.into(), twin.into()))
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let dataset = SimulatedDataset {
            arm: self.arm(),
            movements: self.movement_names()?,
            alike: self.alike,
            subjects: self.subjects,
            sessions: self.sessions,
            session_rotation_deg: self.rotation,
            repetitions: self.repetitions,
            seconds: self.seconds,
        };
        let path = dataset.write(&self.output)?;
        output::print(format_args!(
            "Wrote simulated signals: {}\n",
            path.display()
        ))
    }

    fn arm(&self) -> ArmSettings {
        // Channel 0 wraps around to one that the arm lacks, and is refused there.
        let noise_channels = self
            .noise_channels
            .iter()
            .map(|number| number.wrapping_sub(1));
        ArmSettings {
            channels: self.channels,
            rate_hz: self.rate,
            mains_hz: self.mains,
            person: self.seed,
            rotation_deg: 0.0,
            noise_channels: noise_channels.collect(),
        }
    }

    fn movement_names(&self) -> Result<Vec<String>> {
        if let [only] = &self.movements[..]
            && let Ok(count) = only.parse()
        {
            return standard_movements(count);
        }
        Ok(self.movements.clone())
    }
}

fn standard_movements(count: usize) -> Result<Vec<String>> {
    let mut names = vec![REST.to_owned()];
    names.extend(movements::standard());
    within("movements", count, 1, names.len())?;
    names.truncate(count);
    Ok(names)
}
