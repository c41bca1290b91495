//! The model file: all that decoding needs, checked when it is made or loaded.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::levels::Levels;
use super::pipeline::{Design, Pipeline};
use crate::base::error::{Context, Result, bail, ensure, within};
use crate::base::limits::{MAX_MODEL_BYTES, MAX_MOVEMENTS, check_channels, check_sample_rate, same_rate};
use crate::base::{files, names};
use crate::features::Layout;
use crate::learn::Learned;
use crate::recording::{ColumnRef, Selection, Stream};
use crate::signal::filter_settings::Sampling;

const FORMAT: &str = "semg_hand model";
const VERSION: u64 = 1;

/// The file, as JSON. A change here needs a new [`VERSION`] and a migration from each older one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contents {
    pub sample_rate_hz: f64,
    pub mains_hz: Option<f64>,
    pub channels: usize,
    /// As the training files name them.
    pub channel_names: Vec<String>,
    pub is_ring: bool,
    /// How the channels were picked from the training files.
    pub selection: Selection,
    pub movements: Vec<String>,
    pub pipeline: Pipeline,
    /// From 0, rising.
    pub used_channels: Vec<usize>,
    /// Each used channel's RMS in training, to which thresholds are relative.
    pub scale: Vec<f64>,
    /// What was channel c in training is now channel c + `ring_shift`, round the ring.
    pub ring_shift: usize,
    pub levels: Levels,
    pub learned: Arc<Learned>,
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u64,
    model: T,
}

/// A trained decoder's settings and parameters. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) contents: Arc<Contents>,
    pub(crate) design: Arc<Design>,
    pub(crate) layout: Arc<Layout>,
}

impl Model {
    pub(crate) fn new(contents: Contents) -> Result<Self> {
        let Contents { sample_rate_hz, mains_hz, channels, movements, pipeline, used_channels: used, scale, .. } =
            &contents;
        check_sample_rate(*sample_rate_hz)?;
        check_channels(*channels)?;
        within("mains_hz", mains_hz.unwrap_or(50.0), 10.0, 1000.0)?;
        within("ring_shift", contents.ring_shift, 0, channels - 1)?;
        ensure!(
            (2..=MAX_MOVEMENTS).contains(&movements.len()),
            "{} movements; expected 2 to {MAX_MOVEMENTS}",
            movements.len()
        );
        movements.iter().try_for_each(|name| names::check_movement(name))?;
        ensure!(names::repeated(movements).is_none(), "`movements` has a name twice");
        let is_rising = used.is_sorted_by(|a, b| a < b) && used.last().is_some_and(|last| last < channels);
        ensure!(is_rising, "`used_channels` is {used:?}; expected rising numbers below {channels}");
        ensure!(scale.len() == used.len(), "`scale` has {} values; expected {}", scale.len(), used.len());
        let design = pipeline.design(Sampling { rate_hz: *sample_rate_hz, mains_hz: *mains_hz }, *channels)?;
        let layout = pipeline.layout(&design, used.clone())?;
        contents.levels.check(movements.len(), *channels)?;
        contents.learned.check(movements.len(), layout.columns.len())?;
        Ok(Self { contents: Arc::new(contents), design: Arc::new(design), layout: Arc::new(layout) })
    }

    /// Reads a file that `semg train` or `semg recalibrate` wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// If the file is missing, damaged or from a later release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (_, length) = files::open(path)?;
        ensure!(length > 0, "{}: the file is empty; expected a model", path.display());
        ensure!(Self::is_at(path), "{}: not a model; expected a file that `semg train` wrote", path.display());
        Self::from_json(&files::read_text(path, MAX_MODEL_BYTES)?).in_file(path)
    }

    /// Whether the file starts like a model.
    pub(crate) fn is_at(path: &Path) -> bool {
        files::read_head(path).is_ok_and(|head| {
            let head = files::decode(&head);
            head.trim_start().starts_with('{') && (head.contains("\"format\"") || head.len() < 12)
        })
    }

    pub(crate) fn from_json(text: &str) -> Result<Self> {
        const DAMAGED: &str = "the model is damaged or cut short";
        let Envelope { format, version, .. } =
            serde_json::from_str::<Envelope<serde::de::IgnoredAny>>(text).at(DAMAGED)?;
        ensure!(format == FORMAT, "its format is `{format}`; expected `{FORMAT}`");
        match version {
            VERSION => Self::new(serde_json::from_str::<Envelope<Contents>>(text).at(DAMAGED)?.model)
                .at("the model is not valid"),
            _ => {
                bail!("the model has format version {version}; this release reads up to {VERSION}, so update semg_hand")
            }
        }
    }

    pub(crate) fn to_json(&self) -> Result<String> {
        let envelope = Envelope { format: FORMAT.into(), version: VERSION, model: &*self.contents };
        Ok(serde_json::to_string(&envelope).at("cannot write the model")? + "\n")
    }

    /// Writes the model. If that fails, a file that was already there stays as it was.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let json = self.to_json()?;
        Self::from_json(&json).at("the model would not load again, so it was not saved")?;
        ensure!(
            json.len() as u64 <= MAX_MODEL_BYTES,
            "the model is {} bytes; the limit is {MAX_MODEL_BYTES}",
            json.len()
        );
        files::write_atomically(path.as_ref(), json.as_bytes())
    }

    /// The names of the movements that it tells apart.
    pub fn movements(&self) -> &[String] {
        &self.contents.movements
    }

    /// The rate that the signal must have.
    pub fn sample_rate_hz(&self) -> f64 {
        self.contents.sample_rate_hz
    }

    /// How many channels the signal must have.
    pub fn channels(&self) -> usize {
        self.contents.channels
    }

    /// Refuses a live signal that it was not trained for.
    pub(crate) fn check_fit(&self, channels: usize, rate_hz: f64) -> Result<()> {
        let (expected, expected_hz) = (self.channels(), self.sample_rate_hz());
        ensure!(channels == expected, "{}; expected {expected}, as the model has", names::counted(channels, "channel"));
        ensure!(
            same_rate(rate_hz, expected_hz),
            "a sample rate of {rate_hz} Hz; expected {expected_hz} Hz, the model's"
        );
        Ok(())
    }

    /// Where each used channel now stands in the signal.
    pub(crate) fn sources(&self) -> Vec<usize> {
        self.contents
            .used_channels
            .iter()
            .map(|channel| (channel + self.contents.ring_shift) % self.channels())
            .collect()
    }

    /// Opens a recording for this model, picking its channels as the training files' were picked if it has them.
    /// Channels with the training files' names are put in their order.
    pub(crate) fn open_recording(&self, path: &Path) -> Result<Stream> {
        let stream =
            Stream::open(path, &self.contents.selection).or_else(|_| Stream::open(path, &Selection::default()))?;
        let (names, wanted) = (
            Vec::from_iter(stream.header().channels.iter().map(|channel| &channel.name)),
            &self.contents.channel_names,
        );
        let is_named = wanted.iter().all(|name| names.contains(&name) && !name.starts_with("column"))
            && names::repeated(wanted).is_none();
        let by_name =
            Selection { channels: wanted.iter().cloned().map(ColumnRef::Name).collect(), ..Selection::default() };
        let is_shuffled = is_named && names.len() == wanted.len() && !names.iter().copied().eq(wanted);
        let stream = if is_shuffled { Stream::open(path, &by_name)? } else { stream };
        stream.rate_hz(Some(self.sample_rate_hz()), "the model")?;
        let (found, expected) = (&stream.header().channels, self.channels());
        let names = names::list(found.iter().map(|channel| &channel.name));
        ensure!(
            found.len() == expected,
            "{}: {} channels ({names}); expected {expected}, as the model has",
            path.display(),
            found.len()
        );
        Ok(stream)
    }
}
