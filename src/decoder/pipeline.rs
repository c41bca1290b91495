//! A pipeline file: every choice between the raw signal and a command.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::commands::CommandSettings;
use crate::base::error::{Context, Result, ensure, within};
use crate::base::files::embedded;
use crate::base::names;
use crate::base::yaml::{self, Part, is_default};
use crate::features::{Feature, Layout};
use crate::learn::{ClassifierSettings, Outliers, Recipe, TransformSettings};
use crate::signal::filter::Stage;
use crate::signal::filter_settings::{Filter, Sampling};
use crate::signal::health::HealthSettings;
use crate::signal::window::{WindowSettings, Windowing};

/// Each name with its file's text.
pub const BUILT_IN_PIPELINES: [(&str, &str); 8] = embedded!("config/pipelines", ".yaml": "default", "hudgins", "na", "yu", "miljkovic", "nagata-rms", "nagata-iemg", "amezquita");

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pipeline {
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: String,
    /// From 1. None means all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub channels: Vec<usize>,
    /// None means all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub movements: Vec<String>,
    #[serde(default)]
    pub filters: Vec<Part<Filter>>,
    #[serde(default)]
    pub window: WindowSettings,
    pub features: Vec<Part<Feature>>,
    /// Names such as `mav_ch3`. None means all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub keep_features: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub training: TrainingSettings,
    #[serde(default, skip_serializing_if = "is_default")]
    pub transforms: Vec<Part<TransformSettings>>,
    pub classifier: Part<ClassifierSettings>,
    #[serde(default)]
    pub confidence: Confidence,
    #[serde(default)]
    pub commands: Part<CommandSettings>,
    #[serde(default)]
    pub health: HealthSettings,
}

/// Which windows are learned from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TrainingSettings {
    /// The part of each repetition in which a window's middle must lie.
    pub portion: [f64; 2],
    /// Learn from windows this far apart, rather than from every one.
    #[serde(skip_serializing_if = "is_default")]
    pub step_ms: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub outliers: Option<Outliers>,
}

impl Default for TrainingSettings {
    fn default() -> Self {
        Self { portion: [0.0, 1.0], step_ms: None, outliers: None }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Confidence {
    /// Scaled to match the accuracy on held-out training repetitions.
    #[default]
    Calibrated,
    /// As the classifier gives it.
    Plain,
}

/// A pipeline's filters and windows, checked and designed for one signal.
#[derive(Debug, Clone)]
pub struct Design {
    pub sampling: Sampling,
    pub channels: usize,
    pub stages: Vec<Stage>,
    /// The same for two designs that filter alike.
    pub filters_id: u64,
    pub windowing: Windowing,
    pub health: HealthSettings,
    pub notes: Vec<String>,
}

const MAX_PARTS: usize = 32;

impl Pipeline {
    /// A built-in pipeline by its name, or else a file.
    pub fn find(name: &str) -> Result<Self> {
        let path = Path::new(name);
        let pipeline: Self = match BUILT_IN_PIPELINES.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => yaml::parse(text)?,
            None if path.exists() || name.contains(['/', '.']) => yaml::read(path)?,
            None => return Err(names::unknown("pipeline", name, BUILT_IN_PIPELINES.map(|(known, _)| known))),
        };
        // A rate high enough for any setting shows the faults that do not depend on the data, here where the file is known.
        let sampling = Sampling { rate_hz: 20_000.0, mains_hz: None };
        for filter in pipeline.filters.iter().take(MAX_PARTS) {
            filter.0.design(sampling, &mut Vec::new()).at(filter.name()).in_file(path)?;
        }
        pipeline.design(sampling, usize::MAX).in_file(path)?;
        Layout::new(&pipeline.features, sampling.rate_hz, Windowing { length: 100, step: 1 }, vec![0])
            .at("features")
            .in_file(path)?;
        Ok(pipeline)
    }

    pub fn recipe(&self) -> Recipe<'_> {
        let calibrate = self.confidence == Confidence::Calibrated;
        Recipe {
            outliers: self.training.outliers,
            transforms: &self.transforms,
            classifier: &self.classifier.0,
            calibrate,
        }
    }

    pub fn design(&self, sampling: Sampling, channels: usize) -> Result<Design> {
        let parts = self.filters.len().max(self.transforms.len());
        ensure!(parts <= MAX_PARTS, "{parts} filters or transforms; the limit is {MAX_PARTS}");
        self.recipe().check()?;
        self.commands.0.check().at("commands")?;
        self.health.check().at("health")?;
        let [from, to] = self.training.portion;
        ensure!(
            0.0 <= from && from < to && to <= 1.0,
            "`portion` is [{from}, {to}]; expected two rising values from 0 to 1"
        );
        within("step_ms", self.training.step_ms.unwrap_or(1.0), 1.0, 600_000.0).at("training")?;
        if let Some(channel) = self.channels.iter().find(|channel| !(1..=channels).contains(*channel)) {
            ensure!(*channel > 0, "`channels` has 0; they count from 1");
            within("channels", *channel, 1, channels)?;
        }
        ensure!(names::repeated(&self.channels).is_none(), "`channels` has a channel twice");
        let (mut stages, mut notes) = (Vec::new(), Vec::new());
        for filter in &self.filters {
            stages.extend(filter.0.design(sampling, &mut notes).at(format_args!(
                "{} at a sample rate of {} Hz",
                filter.name(),
                sampling.rate_hz
            ))?);
        }
        let windowing = self.window.at_rate(sampling.rate_hz).at("window")?;
        let filters_id = names::fingerprint(&serde_json::json!([self.filters, sampling.mains_hz]).to_string());
        Ok(Design { sampling, channels, stages, filters_id, windowing, health: self.health, notes })
    }

    /// The channels that it asks for, from 0 and in rising order.
    pub fn wanted_channels(&self, channels: usize) -> Vec<usize> {
        (0..channels).filter(|channel| self.channels.is_empty() || self.channels.contains(&(channel + 1))).collect()
    }

    pub fn layout(&self, design: &Design, channels: Vec<usize>) -> Result<Layout> {
        Layout::new(&self.features, design.sampling.rate_hz, design.windowing, channels).at("features")
    }
}
