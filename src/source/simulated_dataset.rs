//! Writes recordings of the simulated arm as a dataset.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::limits::{MAX_MOVEMENTS, MAX_RECORDING_VALUES};
use semg_base::progress::Progress;
use semg_base::{files, names, parallel, yaml};
use semg_decode::signal::window::samples_in;
use semg_recordings::{DATASET_FILE_NAME, DatasetSettings};

use super::arm::{Arm, ArmSettings};

/// The arm reaches each movement before its file begins.
const LEAD_IN_MS: f64 = 250.0;
const FILES: &str =
    "subject{subject}/session{session}/movement{movement}_repetition{repetition}.csv";
/// A dataset takes no lower frequency for its mains.
const LOWEST_MAINS_HZ: f64 = 10.0;
/// Samples are written with one decimal, which takes about this many bytes.
const STEPS_PER_UV: f32 = 10.0;
const BYTES_PER_VALUE: usize = 7;

/// One pass through the movements. Each number counts from 1.
struct Cycle {
    subject: u64,
    session: usize,
    repetition: usize,
}

#[derive(Debug, Clone)]
pub struct SimulatedDataset {
    /// This is the arm of the first subject in the first session.
    pub arm: ArmSettings,
    pub movements: Vec<String>,
    /// Pairs of movements of which the second is made just like the first.
    pub alike: Vec<(String, String)>,
    pub subjects: u64,
    pub sessions: usize,
    /// This is added for each later session.
    pub session_rotation_deg: f64,
    pub repetitions: usize,
    pub seconds: f64,
}

impl SimulatedDataset {
    fn check_movements(&self) -> Result<()> {
        within("movements", self.movements.len(), 1, MAX_MOVEMENTS)?;
        for name in &self.movements {
            names::check_movement(name)?;
        }
        if let Some(name) = names::repeated(&self.movements) {
            bail!("the movement `{name}` is listed twice");
        }
        for (original, copy) in &self.alike {
            for name in [original, copy] {
                if !self.movements.contains(name) {
                    return Err(names::unknown("movement", name, &self.movements));
                }
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.check_movements()?;
        within("subjects", self.subjects, 1, 1000)?;
        within("sessions", self.sessions, 1, 100)?;
        within("repetitions", self.repetitions, 1, 1000)?;
        within("seconds", self.seconds, 0.01, 3600.0)?;
        within("rotation", self.session_rotation_deg, -360.0, 360.0)?;
        Arm::new(self.arm.clone(), "")?;
        let files =
            self.subjects as usize * self.sessions * self.repetitions * self.movements.len();
        let values = files as f64 * self.seconds * self.arm.rate_hz * self.arm.channels as f64;
        ensure!(
            values <= MAX_RECORDING_VALUES as f64,
            "that would be {values} values; the limit is {MAX_RECORDING_VALUES}"
        );
        Ok(())
    }

    /// Writes into `folder`, which must be new or empty, and gives the path of the `dataset.yaml`.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        self.check()?;
        let is_used = folder
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_some());
        ensure!(
            !is_used,
            "{}: the folder is not empty; give a new one, so that nothing is overwritten",
            folder.display()
        );
        let cycles = self.cycles();
        let progress = Progress::new("simulating", cycles.len());
        parallel::try_map(&cycles, |cycle| {
            self.write_cycle(folder, cycle)
                .inspect(|()| progress.advance())
        })?;
        let path = folder.join(DATASET_FILE_NAME);
        files::write_atomically(&path, yaml::to_string(&self.settings())?.as_bytes())?;
        Ok(path)
    }

    fn cycles(&self) -> Vec<Cycle> {
        let mut cycles = Vec::new();
        for subject in 1..=self.subjects {
            for session in 1..=self.sessions {
                for repetition in 1..=self.repetitions {
                    cycles.push(Cycle {
                        subject,
                        session,
                        repetition,
                    });
                }
            }
        }
        cycles
    }

    fn settings(&self) -> DatasetSettings {
        let mains_hz = self.arm.mains_hz;
        let mut settings = DatasetSettings {
            description: "Simulated signals, in microvolts".into(),
            sample_rate_hz: Some(self.arm.rate_hz),
            mains_hz: (mains_hz >= LOWEST_MAINS_HZ).then_some(mains_hz),
            files: FILES.into(),
            ..DatasetSettings::default()
        };
        for (number, name) in (1_usize..).zip(&self.movements) {
            settings.movements.insert(number.to_string(), name.clone());
        }
        settings.with_ring(true)
    }

    fn arm_of(&self, cycle: &Cycle) -> Result<Arm> {
        let turn_deg = self.session_rotation_deg * (cycle.session - 1) as f64;
        let settings = ArmSettings {
            person: self.arm.person.wrapping_add(cycle.subject - 1),
            rotation_deg: (self.arm.rotation_deg + turn_deg) % 360.0,
            ..self.arm.clone()
        };
        let take = format!("session {} repetition {}", cycle.session, cycle.repetition);
        Arm::new(settings, &take)
    }

    /// The movement that the arm really makes when it is asked for this one.
    fn made_for<'a>(&'a self, movement: &'a str) -> &'a str {
        match self.alike.iter().find(|(_, copy)| copy == movement) {
            Some((original, _)) => original,
            None => movement,
        }
    }

    fn write_cycle(&self, folder: &Path, cycle: &Cycle) -> Result<()> {
        let Cycle {
            subject,
            session,
            repetition,
        } = cycle;
        let rate_hz = self.arm.rate_hz;
        let mut arm = self.arm_of(cycle)?;
        let folder = folder.join(format!("subject{subject}/session{session}"));
        std::fs::create_dir_all(&folder).in_file(&folder)?;
        for (number, movement) in (1..).zip(&self.movements) {
            arm.make(self.made_for(movement));
            arm.generate(samples_in(LEAD_IN_MS, rate_hz), &mut Vec::new());
            let mut samples = Vec::new();
            arm.generate(samples_in(self.seconds * 1000.0, rate_hz), &mut samples);
            let path = folder.join(format!("movement{number}_repetition{repetition}.csv"));
            std::fs::write(&path, to_csv(&samples, self.arm.channels)?).in_file(&path)?;
        }
        Ok(())
    }
}

fn to_csv(samples: &[f32], channels: usize) -> Result<String> {
    let mut text = String::with_capacity(samples.len() * BYTES_PER_VALUE);
    for (index, value) in samples.iter().enumerate() {
        let rounded = (value * STEPS_PER_UV).round() / STEPS_PER_UV;
        let end = if (index + 1) % channels == 0 {
            '\n'
        } else {
            ','
        };
        write!(text, "{rounded}{end}").at("cannot format a sample")?;
    }
    Ok(text)
}
