//! The gesture that wakes the decoder and puts it to sleep.
//!
//! A brief gesture, such as a snap, is known by how the channels' levels rise and fall. That course
//! is compared with each training example by dynamic time warping, as Eddy et al. (2024) propose. A
//! gesture that is held is known as any movement is, and must last a moment.

mod switch;
mod warping;

use semg_base::error::{Result, ensure};
pub use switch::WakeSwitch;

use self::warping::Matcher;
use crate::math::{Matrix, largest_at, median};
use crate::record::Record;

/// An example runs from this long before its strongest window until this long after it.
const BEFORE_PEAK_MS: f64 = 300.0;
const AFTER_PEAK_MS: f64 = 400.0;
/// Levels below this share of the gesture's peak are hardly told apart, so that rest matches rest.
const QUIET_SHARE: f64 = 0.15;
const MAX_EXAMPLES: usize = 32;
const LEAST_EXAMPLES: usize = 3;
/// A match may be this many times as far from the examples as they are from each other.
const TOLERANCE: f64 = 1.3;
/// Examples that differ much must not let everyday movements in, and very even ones must not shut
/// the wearer out.
const LIMIT_RANGE: [f64; 2] = [0.2, 0.66];

#[derive(Debug, Clone)]
pub struct Wake {
    /// Each has a row for each window. There are none for a gesture that is held.
    examples: Vec<Matrix>,
    /// The usual level at the gesture's peak, as the mean over the channels.
    peak: f64,
    /// A nearer match is the gesture.
    limit: f64,
}

impl Wake {
    pub fn held() -> Self {
        Self {
            examples: Vec::new(),
            peak: 1.0,
            limit: 1.0,
        }
    }

    /// Each of `trials` has the levels of the used channels, with a row for each window.
    pub fn brief(trials: &[Matrix], step_ms: f64) -> Result<Self> {
        let trials: Vec<&Matrix> = trials
            .iter()
            .filter(|levels| levels.nrows() > 0)
            .take(MAX_EXAMPLES)
            .collect();
        ensure!(
            trials.len() >= LEAST_EXAMPLES,
            "a brief gesture needs at least {LEAST_EXAMPLES} repetitions to wake by, \
             and this has {}",
            trials.len()
        );
        let peaks: Vec<usize> = trials
            .iter()
            .map(|levels| largest_at(&levels.row_means()))
            .collect();
        let peak_levels = trials
            .iter()
            .zip(&peaks)
            .map(|(levels, &at)| levels.row_means()[at]);
        let peak = median(peak_levels.collect());
        let before = (BEFORE_PEAK_MS / step_ms).round() as usize;
        let after = (AFTER_PEAK_MS / step_ms).round() as usize;

        let mut courses = Vec::new();
        let mut examples = Vec::new();
        for (levels, at) in trials.into_iter().zip(peaks) {
            let course = padded(levels, before, after, peak);
            examples.push(course.select_rows(&Vec::from_iter(at..=at + before + after)));
            courses.push(course);
        }
        let [least, most] = LIMIT_RANGE;
        let limit = (TOLERANCE * usual_distance(&examples, &courses)).clamp(least, most);
        Ok(Self {
            examples,
            peak,
            limit,
        })
    }

    pub fn store(&self) -> Record {
        Record::new()
            .with("examples", &self.examples)
            .with("peak", &self.peak)
            .with("limit", &self.limit)
    }

    pub fn restore(stored: &Record, channels: usize) -> Result<Self> {
        let examples: Vec<Matrix> = stored.get("examples")?;
        for example in &examples {
            example.check_shape("examples", example.nrows(), channels)?;
        }
        Ok(Self {
            examples,
            peak: stored.get("peak")?,
            limit: stored.positive("limit")?,
        })
    }
}

fn compressed(level: f64, peak: f64) -> f64 {
    (level / peak + QUIET_SHARE).ln()
}

/// The compressed levels, with the first and the last window repeated this often.
fn padded(levels: &Matrix, before: usize, after: usize, peak: f64) -> Matrix {
    let last = levels.nrows() - 1;
    Matrix::from_fn(
        before + levels.nrows() + after,
        levels.ncols(),
        |row, channel| {
            compressed(
                levels[(row.saturating_sub(before).min(last), channel)],
                peak,
            )
        },
    )
}

/// How near each trial comes to the examples from the others, as a median.
fn usual_distance(examples: &[Matrix], courses: &[Matrix]) -> f64 {
    let mut distances = Vec::new();
    for (own, course) in courses.iter().enumerate() {
        let mut others = examples.to_vec();
        others.remove(own);
        let mut matcher = Matcher::new(others);
        let along = course.rows().map(|window| matcher.next(window));
        distances.push(along.fold(f64::INFINITY, f64::min));
    }
    median(distances)
}
