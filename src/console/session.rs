//! A session on disk: a `dataset.yaml` and a bag, which are whole at every moment.

use std::fs;
use std::path::PathBuf;

use semg_base::error::{Context, Result, ensure};
use semg_base::limits::same_rate;
use semg_base::{files, yaml};
use semg_recordings::bag::{BagWriter, Entry, RawFrame};
use semg_recordings::{DATASET_FILE_NAME, DatasetSettings};

use super::orders::Plan;
use super::store::{Shelf, Store};
use super::watch::Shape;

/// Reading a cue and reaching the posture take this long, so it is left out of each hold.
pub const REACTION_S: f64 = 0.6;
const BAG_NAME: &str = "signal.mcap";

pub struct Session {
    pub folder: PathBuf,
    bag: BagWriter,
    shape: Shape,
    /// Added to the console's own time, this gives seconds since 1970. It stays when the
    /// computer's clock is set.
    epoch_s: f64,
}

impl Session {
    pub fn create(
        store: &Store,
        plan: &Plan,
        shape: Shape,
        is_simulated: bool,
        now: f64,
    ) -> Result<Self> {
        let (prefix, kind) = if is_simulated {
            ("simulated", "Simulated signal")
        } else {
            ("", "Signal")
        };
        let folder = store.new_path(Shelf::Sessions, &format!("{prefix} {}", plan.name))?;
        fs::create_dir(&folder).in_file(&folder)?;
        let settings = DatasetSettings {
            description: format!("{kind} recorded by the console. {}", plan.name)
                .trim()
                .into(),
            mains_hz: plan.mains_hz,
            files: BAG_NAME.into(),
            trim_start_ms: REACTION_S * 1000.0,
            movements: plan
                .movements
                .iter()
                .map(|name| (name.clone(), name.clone()))
                .collect(),
            ..DatasetSettings::default()
        };
        let text = yaml::to_string(&settings.with_ring(plan.is_ring))?;
        files::write_atomically(&folder.join(DATASET_FILE_NAME), text.as_bytes())?;
        let bag = BagWriter::create(
            &folder.join(BAG_NAME),
            ["/emg/raw", "/emg/cue"].map(String::from),
        )?;
        let since_1970 = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Ok(Self {
            folder,
            bag,
            shape,
            epoch_s: since_1970.as_secs_f64() - now,
        })
    }

    /// Frames and cues are logged by the console's clock, since the driver's may disagree with it.
    fn add(&mut self, entry: Entry, now: f64) -> Result<()> {
        self.bag.add(((self.epoch_s + now) * 1e9) as u64, entry)
    }

    pub fn add_frame(&mut self, frame: RawFrame, now: f64) -> Result<()> {
        let Shape { channels, rate_hz } = self.shape;
        ensure!(
            frame.channels == channels && same_rate(frame.rate_hz, rate_hz),
            "the signal changed from {} to {}",
            self.shape,
            Shape::of(&frame)
        );
        self.add(Entry::Frame(frame), now)
    }

    pub fn add_cue(&mut self, cue: &str, now: f64) -> Result<()> {
        self.add(Entry::Cue(cue.into()), now)
    }

    /// Gives the folder.
    pub fn finish(mut self) -> Result<PathBuf> {
        self.bag.finish().map(|()| self.folder)
    }

    /// For a session in which no movement was finished.
    pub fn discard(mut self) {
        _ = self.bag.finish();
        [BAG_NAME, DATASET_FILE_NAME]
            .iter()
            .for_each(|name| _ = fs::remove_file(self.folder.join(name)));
        _ = fs::remove_dir(&self.folder);
    }
}
