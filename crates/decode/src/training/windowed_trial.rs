//! One trial that has been filtered and cut into windows, exactly as the decoder would.

use std::sync::OnceLock;

use semg_base::trials::Trial;

use super::Basis;
use crate::decoder::Preprocessor;
use crate::features::{Extractor, Layout};
use crate::math::Matrix;
use crate::pipeline::{Design, Pipeline};
use crate::signal::health::Health;

pub struct WindowedTrial {
    movement: String,
    /// These are the filtered samples between gaps.
    runs: Vec<Vec<f32>>,
    /// There is a row for each window and a column for each channel, as in `health`.
    pub levels: Matrix,
    health: Vec<Health>,
    /// Whether the pipeline's training settings take each window.
    is_for_training: Vec<bool>,
    /// Each channel's sum of squares.
    pub squares: Vec<f64>,
    /// These are the features of every window, where they are kept for the next training.
    features: OnceLock<Matrix>,
}

impl WindowedTrial {
    /// `level_layout` may have any features, since only the levels are taken from it.
    pub fn new(trial: &Trial, pipeline: &Pipeline, design: &Design, level_layout: &Layout) -> Self {
        let channels = design.channels;
        let mut preprocessor = Preprocessor::new(design);
        let all_channels = (0..channels).collect();
        let mut extractor =
            Extractor::new(level_layout, &vec![0.0; channels], all_channels, channels);
        let mut runs = Vec::new();
        let mut levels = Vec::new();
        let mut health = Vec::new();
        let mut window_ends = Vec::new();
        let mut samples_done = 0;
        for run in &trial.runs {
            preprocessor.reset();
            extractor.reset();
            let mut raw = &run[..];
            let mut filtered = Vec::with_capacity(run.len());
            while let Some(mut piece) = preprocessor.next_piece(&mut raw) {
                filtered.extend_from_slice(piece.samples);
                samples_done += piece.samples.len() / channels;
                if extractor.advance(&mut piece.samples) {
                    window_ends.push(samples_done);
                    health.extend_from_slice(piece.health);
                    levels.resize(health.len(), 0.0);
                    extractor.levels(&mut levels[health.len() - channels..]);
                }
            }
            runs.push(filtered);
        }
        Self {
            movement: trial.movement().to_owned(),
            squares: sums_of_squares(&runs, channels),
            runs,
            levels: Matrix::from_values(channels, levels),
            health,
            is_for_training: taken_windows(pipeline, design, &window_ends, samples_done),
            features: OnceLock::new(),
        }
    }

    pub fn windows(&self) -> usize {
        self.is_for_training.len()
    }

    pub fn samples(&self) -> usize {
        self.runs.iter().map(Vec::len).sum::<usize>() / self.channels()
    }

    fn channels(&self) -> usize {
        self.squares.len()
    }

    /// The health of every channel, window by window.
    pub fn health(&self) -> impl Iterator<Item = &[Health]> {
        self.health.chunks_exact(self.channels())
    }

    /// Each window's level, as the mean over these channels.
    pub fn mean_levels(&self, channels: &[usize]) -> Vec<f64> {
        self.levels.select_columns(channels).row_means()
    }

    /// The windows that the training settings take, and in which every used channel is good. Of a
    /// brief gesture, they are the active ones.
    pub fn training_windows(&self, basis: &Basis) -> Vec<usize> {
        let active = if basis.brief.contains(&self.movement) {
            basis.brief.active(&self.mean_levels(&basis.sources))
        } else {
            vec![true; self.windows()]
        };
        let mut windows = Vec::new();
        for (window, health) in self.health().enumerate() {
            let is_clean = basis.sources.iter().all(|&source| health[source].is_good());
            if is_clean && active[window] && self.is_for_training[window] {
                windows.push(window);
            }
        }
        windows
    }

    /// The features of `windows`, which must be sorted.
    pub fn extract(&self, layout: &Layout, basis: &Basis, windows: &[usize]) -> Matrix {
        let sources = basis.sources.clone();
        let good: Vec<bool> = sources.iter().map(|at| !basis.bad.contains(at)).collect();
        let mut extractor = Extractor::new(layout, &basis.scale, sources, self.channels());
        let mut features = Matrix::zeros(windows.len(), layout.columns.len());
        let mut window = 0;
        for mut run in self.runs.iter().map(Vec::as_slice) {
            extractor.reset();
            while extractor.advance(&mut run) {
                if let Ok(row) = windows.binary_search(&window) {
                    extractor.extract(&good, features.row_mut(row));
                }
                window += 1;
            }
        }
        features
    }

    /// Does the same, but computes anew only what depends on the scale.
    ///
    /// Every call must have a `basis` with the same channels.
    pub fn extract_with_cache(&self, basis: &Basis, windows: &[usize]) -> Matrix {
        let all = self.features.get_or_init(|| {
            let every_window = Vec::from_iter(0..self.windows());
            self.extract(&basis.layout, basis, &every_window)
        });
        let mut features = all.select_rows(windows);
        if let Some((part, columns)) = basis.layout.scaled_part() {
            let scaled = self.extract(&part, basis, windows);
            for (row, scaled) in features.rows_mut().zip(scaled.rows()) {
                for (&column, &value) in columns.iter().zip(scaled) {
                    row[column] = value;
                }
            }
        }
        features
    }
}

fn sums_of_squares(runs: &[Vec<f32>], channels: usize) -> Vec<f64> {
    let mut squares = vec![0.0; channels];
    for sample in runs.iter().flat_map(|run| run.chunks_exact(channels)) {
        for (sum, &value) in squares.iter_mut().zip(sample) {
            *sum += f64::from(value).powi(2);
        }
    }
    squares
}

/// Whether the training settings take each window, given after how many samples each ends.
fn taken_windows(
    pipeline: &Pipeline,
    design: &Design,
    ends: &[usize],
    samples: usize,
) -> Vec<bool> {
    let [from, to] = pipeline.training.portion;
    let step_ms = pipeline.training.step_ms.unwrap_or(0.0);
    let every = (step_ms / pipeline.window.step_ms).round().max(1.0) as usize;
    let mut taken = Vec::new();
    for (window, end) in ends.iter().enumerate() {
        let middle = (end - design.windowing.length / 2) as f64 / samples as f64;
        taken.push((from..=to).contains(&middle) && window.is_multiple_of(every));
    }
    taken
}
