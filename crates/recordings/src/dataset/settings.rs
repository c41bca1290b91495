//! The keys of a `dataset.yaml`.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, ensure, within};
use semg_base::limits::check_sample_rate;
use semg_base::names;
use semg_base::selection::{ColumnRef, Selection};
use semg_base::yaml::is_default;
use serde::{Deserialize, Serialize};

use super::typed;

const MIN_MAINS_HZ: f64 = 10.0;
const MAX_MAINS_HZ: f64 = 1000.0;
const MAX_TRIM_MS: f64 = 600_000.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Electrodes {
    /// They are evenly spaced round the forearm, in channel order.
    Ring,
}

/// How the effort that a cue asks for goes through each trial.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CueShape {
    /// It swells from none to full, and fades again.
    Wave,
    /// It rises evenly from none to full.
    Ramp,
    Steady,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DatasetSettings {
    #[serde(default, deserialize_with = "typed::or_default")]
    #[serde(skip_serializing_if = "is_default")]
    pub description: String,
    #[serde(default, deserialize_with = "typed::hertz")]
    #[serde(skip_serializing_if = "is_default")]
    pub sample_rate_hz: Option<f64>,
    #[serde(default, deserialize_with = "typed::hertz")]
    #[serde(skip_serializing_if = "is_default")]
    pub mains_hz: Option<f64>,
    #[serde(default, deserialize_with = "typed::choice")]
    #[serde(skip_serializing_if = "is_default")]
    pub electrodes: Option<Electrodes>,
    pub files: String,
    #[serde(default, deserialize_with = "typed::columns")]
    #[serde(skip_serializing_if = "is_default")]
    pub channels: Vec<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub label_column: Option<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub repetition_column: Option<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub events: Option<String>,
    #[serde(default, deserialize_with = "typed::columns")]
    #[serde(skip_serializing_if = "is_default")]
    pub targets: Vec<ColumnRef>,
    /// The targets lie in this file, which starts when the recording does.
    #[serde(skip_serializing_if = "is_default")]
    pub target_file: Option<String>,
    #[serde(default, deserialize_with = "typed::hertz")]
    #[serde(skip_serializing_if = "is_default")]
    pub target_rate_hz: Option<f64>,
    /// How long after the EMG the targets start.
    #[serde(default, deserialize_with = "typed::seconds")]
    #[serde(skip_serializing_if = "is_default")]
    pub target_start_s: Option<f64>,
    /// With this, the targets are the efforts that the cues asked for.
    #[serde(default, deserialize_with = "typed::choice")]
    #[serde(skip_serializing_if = "is_default")]
    pub cue_shape: Option<CueShape>,
    #[serde(default, deserialize_with = "typed::milliseconds")]
    #[serde(skip_serializing_if = "is_default")]
    pub trim_start_ms: f64,
    #[serde(default, deserialize_with = "typed::milliseconds")]
    #[serde(skip_serializing_if = "is_default")]
    pub trim_end_ms: f64,
    /// Each movement as the files spell it, with our name for it.
    #[serde(default, deserialize_with = "typed::or_default")]
    #[serde(skip_serializing_if = "is_default")]
    pub movements: IndexMap<String, String>,
}

impl DatasetSettings {
    pub(super) fn check(&self) -> Result<()> {
        if let Some(rate_hz) = self.sample_rate_hz {
            check_sample_rate(rate_hz).at("sample_rate_hz")?;
        }
        if let Some(mains_hz) = self.mains_hz {
            within("mains_hz", mains_hz, MIN_MAINS_HZ, MAX_MAINS_HZ)?;
        }
        within("trim_start_ms", self.trim_start_ms, 0.0, MAX_TRIM_MS)?;
        within("trim_end_ms", self.trim_end_ms, 0.0, MAX_TRIM_MS)?;
        let sources = [
            self.files.contains("{movement}"),
            self.label_column.is_some(),
            self.events.is_some(),
        ];
        ensure!(
            sources.into_iter().filter(|given| *given).count() <= 1,
            "labels come from just one of `{{movement}}` in `files`, `label_column` and `events`"
        );
        for name in self.movements.values() {
            names::check_movement(name).at("movements")?;
        }
        self.check_targets()
    }

    fn check_targets(&self) -> Result<()> {
        if let Some(rate_hz) = self.target_rate_hz {
            check_sample_rate(rate_hz).at("target_rate_hz")?;
        }
        ensure!(
            self.target_start_s.is_none_or(f64::is_finite),
            "`target_start_s` is not a finite number"
        );
        if self.targets.is_empty() {
            ensure!(
                self.target_file.is_none() && self.target_rate_hz.or(self.target_start_s).is_none(),
                "`target_file`, `target_rate_hz` and `target_start_s` need `targets`, \
                 which names the columns"
            );
        } else {
            ensure!(
                self.cue_shape.is_none(),
                "targets come from just one of `targets` and `cue_shape`"
            );
        }
        Ok(())
    }

    pub fn has_targets(&self) -> bool {
        !self.targets.is_empty() || self.cue_shape.is_some()
    }

    pub fn is_ring(&self) -> bool {
        self.electrodes == Some(Electrodes::Ring)
    }

    pub fn with_ring(self, is_ring: bool) -> Self {
        Self {
            electrodes: is_ring.then_some(Electrodes::Ring),
            ..self
        }
    }

    pub fn selection(&self) -> Selection {
        Selection {
            channels: self.channels.clone(),
            label_column: self.label_column.clone(),
            repetition_column: self.repetition_column.clone(),
            targets: match self.target_file {
                Some(_) => Vec::new(),
                None => self.targets.clone(),
            },
            reads_targets: false,
        }
    }

    /// Our name for a movement as a file spells it. Without a list, the spelling is the name.
    pub(super) fn movement_name(&self, spelled: &str) -> Option<String> {
        if self.movements.is_empty() {
            return Some(spelled.to_owned());
        }
        if let Some(name) = self.movements.get(spelled) {
            return Some(name.clone());
        }
        let number = names::plain_number(spelled);
        let mut listed = self.movements.iter();
        let (_, name) = listed.find(|(key, _)| names::plain_number(key) == number)?;
        Some(name.clone())
    }
}
