//! What the console can be told to do, what it asks of ROS in turn, and what comes of it.

use std::path::PathBuf;

use semg_base::error::Result;
use serde::{Deserialize, Serialize};

use super::training::Trained;

/// What a new user is offered.
pub const USUAL_MOVEMENTS: [&str; 5] = [
    "hand_open",
    "hand_close",
    "pinch",
    "wrist_flexion",
    "wrist_extension",
];

/// As the page posts it; the services make the same.
#[derive(Debug, Clone, Deserialize)]
#[serde(tag = "order", rename_all = "snake_case", deny_unknown_fields)]
pub enum Order {
    /// With how many stops the page has seen, so that one which was held up on the way undoes no
    /// later stop.
    Enable {
        stops: u64,
    },
    Stop {},
    /// Has the simulated arm make a movement.
    Steer {
        movement: String,
    },
    Calibrate(Plan),
    Recalibrate {
        movements: Vec<String>,
    },
    Pause {
        is_paused: bool,
    },
    Redo {},
    Cancel {},
    Train {
        session: String,
        pipeline: String,
        without: Vec<String>,
    },
    Deploy {
        model: String,
    },
    Test {
        repetitions: usize,
    },
}

/// What a session records.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub name: String,
    pub movements: Vec<String>,
    pub repetitions: usize,
    pub hold_s: f64,
    pub relax_s: f64,
    pub is_ring: bool,
    pub mains_hz: Option<f64>,
}

/// Cues that a page has asked for go on only while a page shows them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Caller {
    Page,
    Service,
}

#[derive(Debug, Clone)]
pub enum Effect {
    Cue(String),
    /// Once the hand has stopped, give the nodes this model, and tell [`super::Desk::swapped`] how
    /// it went.
    Swap(PathBuf),
    /// For those who follow the cues in a terminal.
    Say(String),
    Finished(Box<Result<Outcome>>),
}

/// What a piece of work has come to. Each kind of work fills what it has.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Outcome {
    pub message: String,
    pub session: String,
    pub model: String,
    pub trained: Option<Trained>,
    pub rotation_deg: Option<f64>,
    pub warnings: Vec<String>,
}
