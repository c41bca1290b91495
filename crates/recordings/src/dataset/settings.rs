//! The keys of a `dataset.yaml`.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, ensure, within};
use semg_base::limits::check_sample_rate;
use semg_base::names;
use semg_base::yaml::is_default;
use serde::{Deserialize, Serialize};

use crate::columns::{ColumnRef, Selection};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Electrodes {
    /// Evenly spaced round the forearm, in channel order.
    Ring,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DatasetSettings {
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: String,
    #[serde(skip_serializing_if = "is_default")]
    pub sample_rate_hz: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub mains_hz: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub electrodes: Option<Electrodes>,
    pub files: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub channels: Vec<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub label_column: Option<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub repetition_column: Option<ColumnRef>,
    #[serde(skip_serializing_if = "is_default")]
    pub events: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trim_start_ms: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trim_end_ms: f64,
    /// As spelled in the files, and our name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub movements: IndexMap<String, String>,
}

impl DatasetSettings {
    pub(super) fn check(&self) -> Result<()> {
        self.sample_rate_hz
            .map(check_sample_rate)
            .transpose()
            .at("sample_rate_hz")?;
        within("mains_hz", self.mains_hz.unwrap_or(50.0), 10.0, 1000.0)?;
        within("trim_start_ms", self.trim_start_ms, 0.0, 600_000.0)?;
        within("trim_end_ms", self.trim_end_ms, 0.0, 600_000.0)?;
        let sources = [
            self.files.contains("{movement}"),
            self.label_column.is_some(),
            self.events.is_some(),
        ];
        ensure!(
            sources.into_iter().filter(|given| *given).count() <= 1,
            "labels come from just one of `{{movement}}` in `files`, `label_column` and `events`"
        );
        self.movements
            .values()
            .try_for_each(|name| names::check_movement(name))
            .at("movements")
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
        }
    }

    /// Our name for a movement as a file spells it. Without a list, the spelling is the name.
    pub(super) fn movement_name(&self, spelled: &str) -> Option<String> {
        let same_number = || {
            self.movements
                .iter()
                .find(|(key, _)| names::plain_number(key) == names::plain_number(spelled))
        };
        let listed = self
            .movements
            .get(spelled)
            .or_else(|| same_number().map(|(_, name)| name));
        listed
            .cloned()
            .or_else(|| self.movements.is_empty().then(|| spelled.to_owned()))
    }
}
