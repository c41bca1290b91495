//! What is left of the new recordings when their classes and a shared offset are taken off.

use crate::math::Matrix;
use crate::signal::lanes::dot;

/// Even the same movement leaves this mean squared residual, in standard deviations.
const RESIDUAL_FLOOR: f64 = 0.3;
/// The shared offset is believed as if this many more recordings had shown none.
const OFFSET_DOUBT: f64 = 0.5;

/// The products from which the residual of any naming follows. Each is a mean over the columns.
pub struct Residuals {
    /// This is the squared distance of each recording (row) from each class (column).
    distances: Matrix,
    /// This is the product of every two classes.
    gram: Matrix,
    /// These are the products of the summed residual, under the recordings' own names, with each
    /// class and with itself.
    along_classes: Vec<f64>,
    squared_sum: f64,
}

impl Residuals {
    pub fn new(trained: &Matrix, new: &Matrix, named: &[usize]) -> Self {
        let width = trained.ncols().max(1) as f64;
        let residuals = Matrix::from(&**new - &*trained.select_rows(named));
        let mut sum = residuals.column_means();
        for value in &mut sum {
            *value *= named.len() as f64;
        }
        let distances = Matrix::from_fn(new.nrows(), trained.nrows(), |row, class| {
            let pairs = new.row(row).iter().zip(trained.row(class));
            pairs.map(|(new, old)| (new - old).powi(2)).sum::<f64>() / width
        });
        Self {
            distances,
            gram: Matrix::from(trained.dot(&trained.t()) / width),
            along_classes: trained.rows().map(|row| dot(row, &sum) / width).collect(),
            squared_sum: dot(&sum, &sum) / width,
        }
    }

    /// `surplus` says how much more often a class stands in `classes` than among the own names.
    pub fn misfit(&self, classes: &[usize], surplus: &[(usize, f64)]) -> f64 {
        let mut squares = 0.0;
        for (row, &class) in classes.iter().enumerate() {
            squares += self.distances[(row, class)];
        }
        let mut squared_sum = self.squared_sum;
        for &(class, times) in surplus {
            squared_sum -= 2.0 * times * self.along_classes[class];
            for &(other, other_times) in surplus {
                squared_sum += times * other_times * self.gram[(class, other)];
            }
        }
        let count = classes.len() as f64;
        let without_offset = squares - squared_sum / (count + OFFSET_DOUBT);
        count * (without_offset.max(0.0) / count + RESIDUAL_FLOOR).ln()
    }
}
