//! A matrix whose rows are slices.

use std::ops::{Deref, DerefMut};

use ndarray::{Array2, Axis};
use semg_base::error::{Result, ensure};

/// It is always in row-major order. Where rows are examples, columns are features.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Matrix(Array2<f64>);

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self(Array2::zeros((rows, columns)))
    }

    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut value: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        Self(Array2::from_shape_fn((rows, columns), |(row, column)| {
            value(row, column)
        }))
    }

    /// From whole rows of `columns` values, laid end to end.
    pub fn from_values(columns: usize, mut values: Vec<f64>) -> Self {
        let rows = values.len().checked_div(columns).unwrap_or(0);
        values.truncate(rows * columns);
        Self(Array2::from_shape_vec((rows, columns), values).unwrap_or_default())
    }

    pub fn values(&self) -> &[f64] {
        self.0.as_slice().unwrap_or_default()
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        self.0.as_slice_mut().unwrap_or_default()
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values()[index * self.ncols()..][..self.ncols()]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        let columns = self.ncols();
        &mut self.values_mut()[index * columns..][..columns]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values().chunks_exact(self.ncols().max(1))
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f64> {
        let columns = self.ncols().max(1);
        self.values_mut().chunks_exact_mut(columns)
    }

    pub fn select_rows(&self, rows: &[usize]) -> Self {
        if rows.is_empty() {
            return Self::zeros(0, self.ncols());
        }
        let mut values = Vec::with_capacity(rows.len() * self.ncols());
        for &row in rows {
            values.extend_from_slice(self.row(row));
        }
        Self::from_values(self.ncols(), values)
    }

    pub fn select_columns(&self, columns: &[usize]) -> Self {
        let mut selected = Self::zeros(self.nrows(), columns.len());
        for (out, row) in selected.rows_mut().zip(self.rows()) {
            for (out, &column) in out.iter_mut().zip(columns) {
                *out = row[column];
            }
        }
        selected
    }

    pub fn column_means(&self) -> Vec<f64> {
        match self.mean_axis(Axis(0)) {
            Some(means) => means.to_vec(),
            None => vec![0.0; self.ncols()],
        }
    }

    pub fn row_means(&self) -> Vec<f64> {
        let width = self.ncols() as f64;
        self.rows()
            .map(|row| row.iter().sum::<f64>() / width)
            .collect()
    }

    /// Rows of unit length at right angles, which span the same space as these.
    pub fn orthonormal_rows(&self) -> Self {
        let (rows, width) = self.dim();
        let columns = nalgebra::DMatrix::from_column_slice(width, rows, self.values());
        Self::from_values(width, columns.qr().q().as_slice().to_vec())
    }

    /// The mean squared deviation in each column.
    pub fn column_variances(&self) -> Vec<f64> {
        let means = self.column_means();
        let mut sums = vec![0.0; self.ncols()];
        for row in self.rows() {
            for ((sum, value), mean) in sums.iter_mut().zip(row).zip(&means) {
                *sum += (value - mean) * (value - mean);
            }
        }
        let count = self.nrows().max(1) as f64;
        sums.iter().map(|sum| sum / count).collect()
    }

    /// Takes `centre` off every row.
    pub fn centred(mut self, centre: &[f64]) -> Self {
        for row in self.rows_mut() {
            for (value, centre) in row.iter_mut().zip(centre) {
                *value -= centre;
            }
        }
        self
    }

    /// The matrix that lies `share` of the way from this one to `other`.
    pub fn blended(&self, other: &Self, share: f64) -> Self {
        Self::from(&self.0 * (1.0 - share) + &other.0 * share)
    }

    /// The sum of the outer products of the rows.
    pub fn scatter(&self) -> Self {
        self.t().dot(&self.0).into()
    }

    /// The eigenvalues of a symmetric matrix, the largest first, and their vectors as rows.
    ///
    /// All are zero if they cannot be found.
    pub fn eigen(&self) -> (Vec<f64>, Self) {
        const MAX_ITERATIONS: usize = 100_000;
        let size = self.nrows();
        let matrix = nalgebra::DMatrix::from_row_slice(size, size, self.values());
        let is_finite = self.iter().all(|value| value.is_finite());
        let found = is_finite.then(|| matrix.try_symmetric_eigen(f64::EPSILON, MAX_ITERATIONS));
        let Some(found) = found.flatten() else {
            return (vec![0.0; size], Self::zeros(size, size));
        };
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
        let values = order.iter().map(|&at| found.eigenvalues[at]).collect();
        let vectors = Self::from_fn(size, size, |row, column| {
            found.eigenvectors[(column, order[row])]
        });
        (values, vectors)
    }

    pub fn check_shape(&self, name: &str, rows: usize, columns: usize) -> Result<()> {
        let (found_rows, found_columns) = self.dim();
        ensure!(
            self.dim() == (rows, columns),
            "`{name}` is {found_rows} by {found_columns}; expected {rows} by {columns}"
        );
        Ok(())
    }
}

impl From<Array2<f64>> for Matrix {
    fn from(array: Array2<f64>) -> Self {
        Self(if array.is_standard_layout() {
            array
        } else {
            array.as_standard_layout().into_owned()
        })
    }
}

impl Deref for Matrix {
    type Target = Array2<f64>;

    fn deref(&self) -> &Array2<f64> {
        &self.0
    }
}

impl DerefMut for Matrix {
    fn deref_mut(&mut self) -> &mut Array2<f64> {
        &mut self.0
    }
}
