//! The pipeline inside version 1 of the model file. It is released, so nothing here may change.
//!
//! Each step is in the language of pipeline files, with all of its settings spelled out. What that
//! version left out when it had its default gets that default here, and not today's.

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pipeline {
    #[serde(default)]
    description: String,
    #[serde(default)]
    channels: Vec<usize>,
    #[serde(default)]
    movements: Vec<String>,
    filters: Vec<Value>,
    window: Window,
    features: Vec<Value>,
    #[serde(default)]
    keep_features: Vec<String>,
    #[serde(default)]
    training: Training,
    #[serde(default)]
    transforms: Vec<Value>,
    classifier: Value,
    confidence: String,
    commands: Value,
    health: Health,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Window {
    length_ms: f64,
    step_ms: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Training {
    portion: [f64; 2],
    step_ms: Option<f64>,
    outliers: Option<Outliers>,
}

impl Default for Training {
    fn default() -> Self {
        Self {
            portion: [0.0, 1.0],
            step_ms: None,
            outliers: None,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Outliers {
    quantile: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Health {
    enabled: bool,
    flat_ms: f64,
    min_good_share: f64,
}
