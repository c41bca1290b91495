//! Writes recordings of the simulated arm as a dataset.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::limits::{MAX_MOVEMENTS, MAX_RECORDING_VALUES};
use semg_base::progress::Progress;
use semg_base::{files, names, yaml};
use semg_decode::signal::window::samples_in;
use semg_recordings::{DATASET_FILE_NAME, DatasetSettings};

use super::arm::{Arm, ArmSettings};

/// The arm reaches each movement before its file begins.
const LEAD_IN_MS: f64 = 250.0;

#[derive(Debug, Clone)]
pub struct SimulatedDataset {
    /// Of the first subject in the first session.
    pub arm: ArmSettings,
    pub movements: Vec<String>,
    /// Pairs of movements of which the second is made just like the first.
    pub alike: Vec<(String, String)>,
    pub subjects: u64,
    pub sessions: usize,
    /// Added for each later session.
    pub session_rotation_deg: f64,
    pub repetitions: usize,
    pub seconds: f64,
}

impl SimulatedDataset {
    fn check(&self) -> Result<()> {
        within("movements", self.movements.len(), 1, MAX_MOVEMENTS)?;
        self.movements
            .iter()
            .try_for_each(|name| names::check_movement(name))?;
        if let Some(name) = names::repeated(&self.movements) {
            bail!("the movement `{name}` is listed twice");
        }
        if let Some(name) = self
            .alike
            .iter()
            .flat_map(|(a, b)| [a, b])
            .find(|name| !self.movements.contains(name))
        {
            return Err(names::unknown("movement", name, &self.movements));
        }
        within("subjects", self.subjects, 1, 1000).and(within(
            "sessions",
            self.sessions,
            1,
            100,
        ))?;
        within("repetitions", self.repetitions, 1, 1000).and(within(
            "seconds",
            self.seconds,
            0.01,
            3600.0,
        ))?;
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
        let sessions = (1..=self.subjects)
            .flat_map(|subject| (1..=self.sessions).map(move |session| (subject, session)));
        let cycles: Vec<_> = sessions
            .flat_map(|session| (1..=self.repetitions).map(move |repetition| (session, repetition)))
            .collect();
        let progress = Progress::new("simulating", cycles.len());
        cycles
            .into_par_iter()
            .try_for_each(|((subject, session), repetition)| {
                self.write_cycle(folder, subject, session, repetition)
                    .inspect(|()| progress.advance())
            })?;
        let settings = DatasetSettings {
            description: "Simulated signals, in microvolts".into(),
            sample_rate_hz: Some(self.arm.rate_hz),
            mains_hz: Some(self.arm.mains_hz).filter(|hz| *hz >= 10.0),
            files:
                "subject{subject}/session{session}/movement{movement}_repetition{repetition}.csv"
                    .into(),
            movements: self
                .movements
                .iter()
                .zip(1..)
                .map(|(name, number): (_, usize)| (number.to_string(), name.clone()))
                .collect(),
            ..DatasetSettings::default()
        };
        let path = folder.join(DATASET_FILE_NAME);
        files::write_atomically(
            &path,
            yaml::to_string(&settings.with_ring(true))?.as_bytes(),
        )
        .map(|()| path)
    }

    fn write_cycle(
        &self,
        folder: &Path,
        subject: u64,
        session: usize,
        repetition: usize,
    ) -> Result<()> {
        let rotation_deg =
            (self.arm.rotation_deg + self.session_rotation_deg * (session - 1) as f64) % 360.0;
        let settings = ArmSettings {
            person: self.arm.person.wrapping_add(subject - 1),
            rotation_deg,
            ..self.arm.clone()
        };
        let (channels, rate_hz) = (settings.channels, settings.rate_hz);
        let mut arm = Arm::new(
            settings,
            &format!("session {session} repetition {repetition}"),
        )?;
        let folder = folder.join(format!("subject{subject}/session{session}"));
        std::fs::create_dir_all(&folder).in_file(&folder)?;
        for (movement, number) in self.movements.iter().zip(1..) {
            arm.make(
                self.alike
                    .iter()
                    .find(|(_, copy)| copy == movement)
                    .map_or(movement, |(original, _)| original),
            );
            arm.generate(samples_in(LEAD_IN_MS, rate_hz), &mut Vec::new());
            let mut samples = Vec::new();
            arm.generate(samples_in(self.seconds * 1000.0, rate_hz), &mut samples);
            let mut text = String::with_capacity(samples.len() * 7);
            for (at, value) in samples.iter().enumerate() {
                let end = if (at + 1) % channels == 0 { '\n' } else { ',' };
                write!(text, "{}{end}", (value * 10.0).round() / 10.0)
                    .at("cannot format a sample")?;
            }
            let path = folder.join(format!("movement{number}_repetition{repetition}.csv"));
            std::fs::write(&path, text).in_file(&path)?;
        }
        Ok(())
    }
}
