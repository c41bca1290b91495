//! Moves what was learned towards a few new examples, without the old ones.

use super::learned::Learned;
use crate::math::{Examples, Matrix};

/// The old mean of a class counts for as much as this many new windows.
const OLD_WINDOWS: f64 = 25.0;
/// A short new repetition may lie this far from its class by chance, as a multiple of the variance
/// within classes. A far larger change, such as another amplifier gain, is believed nearly whole.
const CHANCE_VARIANCE: f64 = 3.0;

/// Every feature has moved `share` of the way to another, as when a ring turns by part of an
/// electrode.
#[derive(Debug, Clone)]
pub struct Blend {
    /// For each position in the whole feature vector, the position that it moves towards.
    pub towards: Vec<usize>,
    pub share: f64,
}

impl Learned {
    /// `new` holds whole feature vectors of some or all classes. Only their usable features are
    /// believed.
    pub fn recalibrate(
        &mut self,
        new: &Examples,
        is_usable: impl Fn(usize) -> bool,
        blend: Option<Blend>,
    ) {
        let has_means = self.classifier.class_means().is_some();
        if let Some(blend) = blend.filter(|_| has_means) {
            self.blend(&blend);
        }
        let counts = new.counts();
        let seen: Vec<usize> = (0..new.classes)
            .filter(|&class| counts[class] > 0)
            .collect();
        let found = new
            .with_columns(&self.columns)
            .class_means()
            .centred(&self.offset);
        let changes = Matrix::from_fn(seen.len(), self.columns.len(), |row, at| {
            let class = seen[row];
            if is_usable(self.columns[at]) {
                found[(class, at)] - self.summary.means[(class, at)]
            } else {
                0.0
            }
        });
        if has_means {
            self.move_means(&changes, &seen, &counts);
        } else {
            for (offset, change) in self.offset.iter_mut().zip(shared_change(&changes)) {
                *offset += change;
            }
        }
    }

    /// `changes` has a row for each class that was `seen`, in this many windows.
    fn move_means(&mut self, changes: &Matrix, seen: &[usize], counts: &[usize]) {
        let shared = shared_change(changes);
        let beyond_chance = self.beyond_chance(changes);
        for (class, means) in self.summary.means.rows_mut().enumerate() {
            let windows = counts[class] as f64;
            let by_count = windows / (windows + OLD_WINDOWS);
            for (at, mean) in means.iter_mut().enumerate() {
                *mean += match seen.binary_search(&class) {
                    Ok(row) => by_count.max(beyond_chance[at]) * changes[(row, at)],
                    Err(_) => shared[at],
                };
            }
        }
        let means = self.transformed(self.summary.means.clone());
        let origin = self.transformed(Matrix::zeros(1, self.columns.len()));
        let changes = self.transformed(changes.clone()).centred(origin.row(0));
        if let Some(classifier) = self.classifier.class_means() {
            classifier.move_to(means, &changes);
        }
        self.held_out_confusion.clear();
    }

    /// For each feature, the share of its change that chance does not explain.
    fn beyond_chance(&self, changes: &Matrix) -> Vec<f64> {
        let within_classes = self.summary.variances.column_means();
        let mut shares = Vec::new();
        for (column, variance) in changes.columns().into_iter().zip(within_classes) {
            let squares = column.fold(0.0, |sum, change| sum + change * change);
            let surprise = squares / changes.nrows() as f64 / variance;
            shares.push((1.0 - CHANCE_VARIANCE / surprise).max(0.0));
        }
        shares
    }

    fn blend(&mut self, Blend { towards, share }: &Blend) {
        let mut others = Vec::new();
        for (own, &column) in self.columns.iter().enumerate() {
            others.push(self.columns.binary_search(&towards[column]).unwrap_or(own));
        }
        for matrix in [&mut self.summary.means, &mut self.summary.variances] {
            *matrix = matrix.blended(&matrix.select_columns(&others), *share);
        }
        if self.transforms.is_empty()
            && let Some(classifier) = self.classifier.class_means()
        {
            classifier.blend(&others, *share);
        }
    }
}

/// What a class that was not seen is taken to have moved by.
///
/// What a few classes share says less about the others than what many share.
fn shared_change(changes: &Matrix) -> Vec<f64> {
    let seen = changes.nrows() as f64;
    let trust = seen / (seen + 2.0);
    let common = changes.column_means();
    common.iter().map(|change| trust * change).collect()
}
