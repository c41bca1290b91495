//! The logarithms of four small symmetric matrices at once, by Jacobi rotations.
//!
//! nalgebra's eigendecomposition allocates, and takes as long for one matrix as this takes for
//! four.

use super::TINY;
use crate::signal::lanes::{Half, vectorised};

const MAX_SWEEPS: usize = 20;
/// Jacobi converges quadratically: a sweep that meets only squared correlations below this leaves
/// nothing to speak of.
const LAST_SWEEP_BELOW: f64 = 1e-6;

#[inline(always)]
fn rotate_rows(matrix: &mut [Half], size: usize, [p, q]: [usize; 2], cosine: Half, sine: Half) {
    let (upper, lower) = matrix.split_at_mut(q * size);
    for (x, y) in upper[p * size..][..size].iter_mut().zip(&mut lower[..size]) {
        (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y);
    }
}

vectorised! {
    /// Replaces the upper triangle of each lane's positive definite `size` × `size` matrix by that of its logarithm.
    pub fn matrix_log(matrix: &mut [Half], size: usize, vectors: &mut Vec<Half>) {
        let one = Half::splat(1.0);
        vectors.clear();
        vectors.extend((0..size * size).map(|at| if at % (size + 1) == 0 { one } else { Half::ZERO }));
        for _ in 0..MAX_SWEEPS {
            let mut unsettled = Half::ZERO;
            // Neighbouring pairs in this order share no row, so the CPU overlaps their square roots.
            for index_sum in 1..(2 * size).saturating_sub(2) {
                for p in index_sum.saturating_sub(size - 1)..index_sum.div_ceil(2) {
                    let q = index_sum - p;
                    let (pp, qq, pq) = (matrix[p * size + p], matrix[q * size + q], matrix[p * size + q]);
                    unsettled += (pq * pq).exceeds(pp * qq * LAST_SWEEP_BELOW);
                    let half_gap = (qq - pp) * 0.5;
                    let radius = (half_gap * half_gap + pq * pq).sqrt() + TINY * TINY;
                    let tangent = pq / (half_gap + radius.zip(half_gap, f64::copysign));
                    let cosine = one / (one + tangent * tangent).sqrt();
                    rotate_rows(matrix, size, [p, q], cosine, tangent * cosine);
                    rotate_rows(vectors, size, [p, q], cosine, tangent * cosine);
                    for k in 0..size {
                        matrix[k * size + p] = matrix[p * size + k];
                        matrix[k * size + q] = matrix[q * size + k];
                    }
                    (matrix[p * size + p], matrix[q * size + q]) = (pp - tangent * pq, qq + tangent * pq);
                    (matrix[p * size + q], matrix[q * size + p]) = (Half::ZERO, Half::ZERO);
                }
            }
            if unsettled == Half::ZERO {
                break;
            }
        }
        vectors.extend((0..size).map(|k| matrix[k * size + k].map(|value| value.max(TINY).ln())));
        let (vectors, logs) = vectors.split_at(size * size);
        matrix.fill(Half::ZERO);
        for (vector, log) in vectors.chunks_exact(size).zip(logs) {
            for (i, row) in matrix.chunks_exact_mut(size).enumerate() {
                let weighted = vector[i] * *log;
                for (entry, component) in row[i..].iter_mut().zip(&vector[i..]) {
                    *entry += weighted * *component;
                }
            }
        }
    }
}
