//! One attempt to bring a cursor into a target and keep it there. Times are in seconds.

use serde::Serialize;

/// Each axis runs this far to both sides of neutral.
pub const REACH: f64 = 100.0;
/// At full effort, the cursor goes this far in a second along each axis.
pub const TOP_SPEED: f64 = 100.0;
const TIME_ROUNDING_S: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// Every axis must be within the tolerance by itself.
    Box,
    Ball,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Goal {
    pub centre: Vec<f64>,
    /// This is half of the target's width.
    pub tolerance: f64,
    pub shape: Shape,
}

fn length(vector: impl Iterator<Item = f64>) -> f64 {
    vector.map(|part| part * part).sum::<f64>().sqrt()
}

impl Goal {
    fn contains(&self, position: &[f64]) -> bool {
        let mut offsets = position
            .iter()
            .zip(&self.centre)
            .map(|(at, centre)| at - centre);
        match self.shape {
            Shape::Box => offsets.all(|offset| offset.abs() <= self.tolerance),
            Shape::Ball => length(offsets) <= self.tolerance,
        }
    }

    /// Shannon's form of the index of difficulty, log₂(distance / width + 1) (MacKenzie 1992).
    pub fn difficulty_bits(&self) -> f64 {
        (length(self.centre.iter().copied()) / (2.0 * self.tolerance) + 1.0).log2()
    }
}

/// What an attempt came to. One that was not completed has no time, and none of what follows from it.
#[derive(Debug, Clone, Serialize)]
pub struct Scores {
    pub goal: Goal,
    /// This runs from when the target appeared until the cursor entered it to stay.
    pub completion_s: Option<f64>,
    /// This is the straight way to where the cursor ended, over the way that it took.
    pub path_efficiency: Option<f64>,
    pub throughput_bits_s: Option<f64>,
    /// This counts how often the cursor was in the target and left it again.
    pub overshoots: u32,
}

/// Where the cursor was at one time.
#[derive(Debug, Clone)]
pub struct Step {
    pub time_s: f64,
    pub position: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Attempt {
    pub goal: Goal,
    pub position: Vec<f64>,
    pub path: Vec<Step>,
    pub elapsed_s: f64,
    travelled: f64,
    entered_s: Option<f64>,
    overshoots: u32,
}

impl Attempt {
    /// The cursor starts at neutral.
    pub fn new(goal: Goal) -> Self {
        let position = vec![0.0; goal.centre.len()];
        Self {
            goal,
            path: vec![Step {
                time_s: 0.0,
                position: position.clone(),
            }],
            position,
            elapsed_s: 0.0,
            travelled: 0.0,
            entered_s: None,
            overshoots: 0,
        }
    }

    /// Moves for `step_s`, along each axis at a share of the top speed from −1 to 1.
    pub fn advance(&mut self, drives: &[f64], step_s: f64) {
        let before = self.position.clone();
        for (position, drive) in self.position.iter_mut().zip(drives) {
            *position = (*position + drive * TOP_SPEED * step_s).clamp(-REACH, REACH);
        }
        self.travelled += length(
            self.position
                .iter()
                .zip(before)
                .map(|(now, then)| now - then),
        );
        self.elapsed_s += step_s;
        if self.goal.contains(&self.position) {
            self.entered_s.get_or_insert(self.elapsed_s);
        } else if self.entered_s.take().is_some() {
            self.overshoots += 1;
        }
        self.path.push(Step {
            time_s: self.elapsed_s,
            position: self.position.clone(),
        });
    }

    /// How long the cursor has been in the target.
    pub fn dwelt_s(&self) -> f64 {
        self.entered_s
            .map_or(0.0, |entered_s| self.elapsed_s - entered_s)
    }

    pub fn has_dwelt(&self, dwell_s: f64) -> bool {
        self.dwelt_s() >= dwell_s - TIME_ROUNDING_S
    }

    pub fn scores(&self, dwell_s: f64) -> Scores {
        let completion_s = self.entered_s.filter(|_| self.has_dwelt(dwell_s));
        let straight = length(self.position.iter().copied());
        Scores {
            goal: self.goal.clone(),
            completion_s,
            path_efficiency: completion_s.map(|_| straight / self.travelled),
            throughput_bits_s: completion_s.map(|time_s| self.goal.difficulty_bits() / time_s),
            overshoots: self.overshoots,
        }
    }
}
