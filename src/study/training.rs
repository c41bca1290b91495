//! What the command and the console both do before they train.

use semg_base::error::Result;
use semg_control::check_combinations;
use semg_decode::Pipeline;
use semg_recordings::{Dataset, Trials};

/// The pipeline of this name, where `default` is the one that suits the dataset's targets.
pub fn default_for(name: &str, dataset: &Dataset) -> Result<Pipeline> {
    let settings = &dataset.settings;
    Pipeline::find(match name {
        "default" if settings.cue_shape.is_some() => "regression-cues",
        "default" if settings.has_targets() => "regression",
        _ => name,
    })
}

/// Refuses to learn movements that no hand could make at once.
pub fn check_movements(trials: &Trials, pipeline: &Pipeline) -> Result<()> {
    let learned = if pipeline.movements.is_empty() {
        &trials.movements
    } else {
        &pipeline.movements
    };
    check_combinations(learned.iter().chain(&pipeline.combine))
}
