//! Dynamic time warping of a stream against examples (Sakoe and Chiba 1978; Sakurai et al. 2007).
//!
//! A match may start at any window, and may run at half to twice the example's pace. Its distance
//! is the mean Euclidean distance over the example's rows.

use crate::math::Matrix;

#[derive(Debug, Clone)]
struct Alignment {
    example: Matrix,
    /// Entry i is the least cost of matching the example's first i rows, ending at this window, at
    /// the one before, and at the one before that.
    costs: [Vec<f64>; 3],
}

impl Alignment {
    fn reset(&mut self) {
        for costs in &mut self.costs {
            costs.clear();
            costs.push(0.0);
            costs.resize(self.example.nrows() + 1, f64::INFINITY);
        }
    }

    fn next(&mut self, window: &[f64]) -> f64 {
        self.costs.rotate_right(1);
        let [now, before, earlier] = &mut self.costs;
        let mut last_distance = f64::INFINITY;
        for (row, example) in self.example.rows().enumerate() {
            let distance = distance(example, window);
            let two_rows_at_once = before[row.saturating_sub(1)] + last_distance;
            now[row + 1] = distance + before[row].min(earlier[row]).min(two_rows_at_once);
            last_distance = distance;
        }
        let rows = self.example.nrows();
        now[rows] / rows as f64
    }
}

/// A channel whose value is NaN is bad, and the others stand in for it.
fn distance(example: &[f64], window: &[f64]) -> f64 {
    let mut squares = 0.0;
    let mut count = 0.0;
    for (expected, value) in example.iter().zip(window) {
        if !value.is_nan() {
            squares += (value - expected).powi(2);
            count += 1.0;
        }
    }
    (squares * window.len() as f64 / count).sqrt()
}

#[derive(Debug, Clone)]
pub struct Matcher {
    alignments: Vec<Alignment>,
    distances: Vec<f64>,
}

impl Matcher {
    pub fn new(examples: Vec<Matrix>) -> Self {
        let distances = vec![0.0; examples.len()];
        let alignments = examples.into_iter().map(|example| Alignment {
            example,
            costs: Default::default(),
        });
        let mut matcher = Self {
            alignments: alignments.collect(),
            distances,
        };
        matcher.reset();
        matcher
    }

    pub fn reset(&mut self) {
        self.alignments.iter_mut().for_each(Alignment::reset);
    }

    /// Takes a window, and gives the mean distance of the matches that end at it, over the nearer
    /// half of the examples.
    pub fn next(&mut self, window: &[f64]) -> f64 {
        for (distance, alignment) in self.distances.iter_mut().zip(&mut self.alignments) {
            *distance = alignment.next(window);
        }
        self.distances.sort_unstable_by(f64::total_cmp);
        let nearer = &self.distances[..self.distances.len().div_ceil(2)];
        nearer.iter().sum::<f64>() / nearer.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nearest(stream: &[f64]) -> f64 {
        let mut matcher = Matcher::new(vec![Matrix::from_values(1, vec![0.0, 4.0, 4.0, 1.0])]);
        let distances = stream.iter().map(|value| matcher.next(&[*value]));
        distances.fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_match_may_be_late_slow_or_quick_but_not_reversed_or_drawn_out() {
        assert_eq!(nearest(&[9.0, 9.0, 0.0, 4.0, 4.0, 1.0, 9.0]), 0.0);
        assert_eq!(nearest(&[0.0, 2.0, 4.0, 4.0, 4.0, 2.0, 1.0]), 0.0);
        assert_eq!(nearest(&[0.0, 4.0, 1.0]), 0.0);
        assert_eq!(nearest(&[1.0, 4.0, 4.0, 0.0]), 0.5);
        assert!(nearest(&[0.0, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 1.0]) > 0.5);
    }
}
