//! Labelled feature vectors, and the folds on which settings are chosen.

use super::matrix::Matrix;

/// No class may have a variance below this share of the variance over all classes.
const LEAST_VARIANCE_SHARE: f64 = 1e-9;
const TUNING_FOLDS: usize = 4;

#[derive(Debug, Clone)]
pub struct Examples {
    pub features: Matrix,
    /// Each row's class, below `classes`.
    pub labels: Vec<usize>,
    pub classes: usize,
    /// Each row's repetition. Rows of one repetition overlap and resemble each other, and stand in
    /// order of time.
    pub repetitions: Vec<usize>,
    /// Each column's group. Where there are too many columns, those of different groups are taken
    /// as independent.
    pub groups: Vec<usize>,
}

impl Examples {
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    pub fn width(&self) -> usize {
        self.features.ncols()
    }

    pub fn rows_where(&self, keep: impl Fn(usize) -> bool) -> Self {
        let rows: Vec<usize> = (0..self.len()).filter(|&row| keep(row)).collect();
        Self {
            features: self.features.select_rows(&rows),
            labels: rows.iter().map(|&row| self.labels[row]).collect(),
            classes: self.classes,
            repetitions: rows.iter().map(|&row| self.repetitions[row]).collect(),
            groups: self.groups.clone(),
        }
    }

    /// Just these classes, numbered anew in this order.
    pub fn with_classes(&self, classes: &[usize]) -> Self {
        let mut kept = self.rows_where(|row| classes.contains(&self.labels[row]));
        for label in &mut kept.labels {
            *label = classes.iter().position(|class| class == label).unwrap_or(0);
        }
        Self {
            classes: classes.len(),
            ..kept
        }
    }

    pub fn with_columns(&self, columns: &[usize]) -> Self {
        let groups = columns.iter().map(|&column| self.groups[column]).collect();
        Self {
            groups,
            ..self.with_features(self.features.select_columns(columns))
        }
    }

    /// The same rows, described by other features, all of one group.
    pub fn with_features(&self, features: Matrix) -> Self {
        Self {
            groups: vec![0; features.ncols()],
            features,
            labels: self.labels.clone(),
            classes: self.classes,
            repetitions: self.repetitions.clone(),
        }
    }

    /// `other` has the same columns and classes.
    pub fn append(&mut self, other: &Self) {
        let values = [self.features.values(), other.features.values()].concat();
        self.features = Matrix::from_values(self.width(), values);
        self.labels.extend(&other.labels);
        self.repetitions.extend(&other.repetitions);
    }

    pub fn rows_of(&self, class: usize) -> Vec<usize> {
        (0..self.len())
            .filter(|&row| self.labels[row] == class)
            .collect()
    }

    pub fn of_class(&self, class: usize) -> Matrix {
        self.features.select_rows(&self.rows_of(class))
    }

    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.classes];
        for &label in &self.labels {
            counts[label] += 1;
        }
        counts
    }

    /// The mean of each class, as a row.
    pub fn class_means(&self) -> Matrix {
        let counts = self.counts();
        let mut means = Matrix::zeros(self.classes, self.width());
        for (row, &label) in self.features.rows().zip(&self.labels) {
            let weight = 1.0 / counts[label] as f64;
            for (mean, value) in means.row_mut(label).iter_mut().zip(row) {
                *mean += weight * value;
            }
        }
        means
    }

    /// The variances of each class, as a row. All are above zero.
    pub fn class_variances(&self) -> Matrix {
        let least = self.least_variances();
        let mut values = Vec::new();
        for class in 0..self.classes {
            let variances = self.of_class(class).column_variances();
            values.extend(variances.iter().zip(&least).map(|(own, least)| own + least));
        }
        Matrix::from_values(self.width(), values)
    }

    /// What is added to each feature's variance in a class, so that one that is constant there
    /// does no harm.
    pub fn least_variances(&self) -> Vec<f64> {
        self.features
            .column_variances()
            .iter()
            .map(|variance| LEAST_VARIANCE_SHARE * variance + 1e-200)
            .collect()
    }

    /// Each row's fold, and whether whole repetitions could be held out.
    ///
    /// A class with one repetition is cut in time.
    pub fn tuning_folds(&self) -> (Vec<usize>, bool) {
        let mut folds = vec![0; self.len()];
        let mut whole_repetitions = true;
        for class in 0..self.classes {
            let rows = self.rows_of(class);
            let repetitions: indexmap::IndexSet<usize> =
                rows.iter().map(|&row| self.repetitions[row]).collect();
            whole_repetitions &= repetitions.len() > 1;
            for (position, &row) in rows.iter().enumerate() {
                folds[row] = match repetitions.get_index_of(&self.repetitions[row]) {
                    Some(repetition) if repetitions.len() > 1 => repetition % TUNING_FOLDS,
                    _ => position * TUNING_FOLDS / rows.len(),
                };
            }
        }
        (folds, whole_repetitions)
    }
}
