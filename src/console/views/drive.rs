//! Drive: watch the commanded hand, and steer the simulated arm.

use std::collections::HashMap;

use semg_base::error::{Result, ensure, within};
use semg_base::names;
use serde::Deserialize;

use crate::console::cues::Cue;
use crate::console::resources::Resources;

#[derive(Debug, Default)]
pub struct Drive {
    /// This is each joint's position, by its name.
    pub commanded_joints: HashMap<String, f64>,
}

/// Has the simulated arm make a movement.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Steer {
    pub movement: String,
    /// This is from 0 to 1. Without it, the arm chooses.
    pub effort: Option<f64>,
}

impl Steer {
    pub fn apply(self, resources: &mut Resources, now: f64) -> Result<()> {
        ensure!(
            resources.chain.is_simulated(now),
            "only the simulated arm can be steered"
        );
        names::check_movement(&self.movement)?;
        within("effort", self.effort.unwrap_or(0.0), 0.0, 1.0)?;
        resources.publish_with_effort(Cue::Hold(self.movement), self.effort);
        Ok(())
    }
}
