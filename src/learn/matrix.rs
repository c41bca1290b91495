//! A matrix whose rows are slices, and which a model file stores exactly.

use std::ops::{Deref, DerefMut};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use crate::base::error::{Context, Error, Result, ensure};

/// Always in row-major order. Where rows are examples, columns are features.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Matrix(Array2<f64>);

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self(Array2::zeros((rows, columns)))
    }

    pub fn from_fn(rows: usize, columns: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        Self(Array2::from_shape_fn((rows, columns), |(row, column)| value(row, column)))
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
        rows.iter().for_each(|&row| values.extend_from_slice(self.row(row)));
        Self::from_values(self.ncols(), values)
    }

    pub fn select_columns(&self, columns: &[usize]) -> Self {
        let mut selected = Self::zeros(self.nrows(), columns.len());
        for (out, row) in selected.rows_mut().zip(self.rows()) {
            out.iter_mut().zip(columns).for_each(|(out, &column)| *out = row[column]);
        }
        selected
    }

    pub fn column_means(&self) -> Vec<f64> {
        self.mean_axis(Axis(0)).map_or_else(|| vec![0.0; self.ncols()], |means| means.to_vec())
    }

    /// Divided by the number of rows.
    pub fn column_variances(&self) -> Vec<f64> {
        let (means, mut sums) = (self.column_means(), vec![0.0; self.ncols()]);
        for row in self.rows() {
            sums.iter_mut().zip(row).zip(&means).for_each(|((sum, x), mean)| *sum += (x - mean) * (x - mean));
        }
        sums.iter().map(|sum| sum / self.nrows().max(1) as f64).collect()
    }

    /// With `centre` taken off every row.
    pub fn centred(mut self, centre: &[f64]) -> Self {
        self.rows_mut().for_each(|row| row.iter_mut().zip(centre).for_each(|(x, centre)| *x -= centre));
        self
    }

    /// The sum of the outer products of the rows.
    pub fn scatter(&self) -> Self {
        self.t().dot(&self.0).into()
    }

    /// The eigenvalues of a symmetric matrix, largest first, and their vectors as rows.
    pub fn eigen(&self) -> (Vec<f64>, Self) {
        const MAX_ITERATIONS: usize = 100_000;
        let size = self.nrows();
        let matrix = nalgebra::DMatrix::from_row_slice(size, size, self.values());
        let is_finite = self.iter().all(|value| value.is_finite());
        let Some(found) = is_finite.then(|| matrix.try_symmetric_eigen(f64::EPSILON, MAX_ITERATIONS)).flatten() else {
            return (vec![0.0; size], Self::zeros(size, size));
        };
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
        let vectors = Self::from_fn(size, size, |row, column| found.eigenvectors[(column, order[row])]);
        (order.iter().map(|&at| found.eigenvalues[at]).collect(), vectors)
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
        Self(if array.is_standard_layout() { array } else { array.as_standard_layout().into_owned() })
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

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    shape: [usize; 2],
    /// Little-endian doubles.
    base64: String,
}

impl From<Matrix> for Stored {
    fn from(matrix: Matrix) -> Self {
        let bytes: Vec<u8> = matrix.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { shape: matrix.dim().into(), base64: STANDARD.encode(bytes) }
    }
}

impl TryFrom<Stored> for Matrix {
    type Error = Error;

    fn try_from(Stored { shape: [rows, columns], base64 }: Stored) -> Result<Self> {
        let bytes = STANDARD.decode(base64).at("a matrix is damaged")?;
        let values: Vec<f64> = bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
        let fits = rows.checked_mul(columns) == Some(values.len()) && !values.is_empty();
        ensure!(fits, "a matrix of {rows} by {columns} holds {} values", values.len());
        ensure!(values.iter().all(|value| value.is_finite()), "a matrix holds a value that is not finite");
        Ok(Self::from_values(columns, values))
    }
}

/// The position of the largest value; of equal ones, the first.
pub fn largest_at(values: &[f64]) -> usize {
    (0..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}

/// Turns log-probabilities, known up to a constant, into probabilities.
pub fn softmax(scores: &mut [f64]) {
    let largest = scores.iter().copied().fold(f64::MIN, f64::max);
    scores.iter_mut().for_each(|score| *score = (*score - largest).exp());
    let sum: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
}
