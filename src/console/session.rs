//! A session on disk: a `dataset.yaml` and a bag, which are whole at every moment.

use std::fs;
use std::path::PathBuf;

use semg_base::error::{Context, Result, ensure};
use semg_base::limits::same_rate;
use semg_base::{files, yaml};
use semg_recordings::bag::{BagWriter, Entry, RawFrame};
use semg_recordings::{CueShape, DATASET_FILE_NAME, DatasetSettings};

use super::cues::{Cue, Plan};
use super::library::{Folder, Library};
use super::shape::SignalShape;

/// Reading a cue and reaching the posture take this long, so it is left out of each hold.
pub const REACTION_S: f64 = 0.6;
const BAG_NAME: &str = "signal.mcap";
const NANOSECONDS_PER_SECOND: f64 = 1e9;

pub struct Session {
    pub folder: PathBuf,
    bag: BagWriter,
    shape: SignalShape,
    /// Added to the console's own time, this gives seconds since 1970. It stays when the
    /// computer's clock is set.
    epoch_s: f64,
}

fn dataset_settings(plan: &Plan, is_simulated: bool) -> DatasetSettings {
    let kind = if is_simulated {
        "Simulated signal"
    } else {
        "Signal"
    };
    let description = format!("{kind} recorded by the console. {}", plan.name);
    let movements = plan.movements.iter();
    let mut settings = DatasetSettings {
        description: description.trim().into(),
        mains_hz: plan.mains_hz,
        files: BAG_NAME.into(),
        trim_start_ms: REACTION_S * 1000.0,
        movements: movements.map(|name| (name.clone(), name.clone())).collect(),
        ..DatasetSettings::default()
    };
    if plan.is_following {
        // The target starts at no effort, so there is nothing to react to.
        settings.trim_start_ms = 0.0;
        settings.cue_shape = Some(CueShape::Wave);
    }
    settings.with_ring(plan.is_ring)
}

impl Session {
    pub fn create(
        library: &Library,
        plan: &Plan,
        shape: SignalShape,
        is_simulated: bool,
        now: f64,
    ) -> Result<Self> {
        let prefix = if is_simulated { "simulated" } else { "" };
        let folder = library.new_path(Folder::Sessions, &format!("{prefix} {}", plan.name))?;
        fs::create_dir(&folder).in_file(&folder)?;
        let text = yaml::to_string(&dataset_settings(plan, is_simulated))?;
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
        let logged_ns = (self.epoch_s + now) * NANOSECONDS_PER_SECOND;
        self.bag.add(logged_ns as u64, entry)
    }

    pub fn add_frame(&mut self, frame: RawFrame, now: f64) -> Result<()> {
        let SignalShape { channels, rate_hz } = self.shape;
        ensure!(
            frame.channels == channels && same_rate(frame.rate_hz, rate_hz),
            "the signal changed from {} to {}",
            self.shape,
            SignalShape::of(&frame)
        );
        self.add(Entry::Frame(frame), now)
    }

    pub fn add_cue(&mut self, cue: &Cue, now: f64) -> Result<()> {
        self.add(Entry::Cue(cue.text().into()), now)
    }

    /// Closes the bag, and gives the folder.
    pub fn finish(mut self) -> Result<PathBuf> {
        self.bag.finish()?;
        Ok(self.folder)
    }

    /// Removes a session in which no movement was finished.
    pub fn discard(mut self) {
        _ = self.bag.finish();
        for name in [BAG_NAME, DATASET_FILE_NAME] {
            _ = fs::remove_file(self.folder.join(name));
        }
        _ = fs::remove_dir(&self.folder);
    }
}
