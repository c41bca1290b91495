//! The logarithms of four small symmetric matrices at once, by Jacobi rotations.
//!
//! The rotations (Jacobi 1846) find `A = V Λ Vᵀ`, and then `log A = V log(Λ) Vᵀ`.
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
        let rotated = cosine * *x - sine * *y;
        *y = sine * *x + cosine * *y;
        *x = rotated;
    }
}

/// Zeroes the entries that pair `p` with `q`, and gives 1 in each lane where they were still large.
#[inline(always)]
fn rotate(matrix: &mut [Half], vectors: &mut [Half], size: usize, [p, q]: [usize; 2]) -> Half {
    let one = Half::splat(1.0);
    let pp = matrix[p * size + p];
    let qq = matrix[q * size + q];
    let pq = matrix[p * size + q];
    let was_large = (pq * pq).exceeds(pp * qq * LAST_SWEEP_BELOW);
    let half_gap = (qq - pp) * 0.5;
    let radius = (half_gap * half_gap + pq * pq).sqrt() + TINY * TINY;
    let tangent = pq / (half_gap + radius.zip(half_gap, f64::copysign));
    let cosine = one / (one + tangent * tangent).sqrt();
    let sine = tangent * cosine;
    rotate_rows(matrix, size, [p, q], cosine, sine);
    rotate_rows(vectors, size, [p, q], cosine, sine);
    for k in 0..size {
        matrix[k * size + p] = matrix[p * size + k];
        matrix[k * size + q] = matrix[q * size + k];
    }
    matrix[p * size + p] = pp - tangent * pq;
    matrix[q * size + q] = qq + tangent * pq;
    matrix[p * size + q] = Half::ZERO;
    matrix[q * size + p] = Half::ZERO;
    was_large
}

/// Rotates every pair once, and says whether that has made the matrix diagonal.
#[inline(always)]
fn sweep(matrix: &mut [Half], vectors: &mut [Half], size: usize) -> bool {
    let mut unsettled = Half::ZERO;
    // Neighbouring pairs in this order share no row, so the CPU overlaps their square roots.
    for index_sum in 1..(2 * size).saturating_sub(2) {
        for p in index_sum.saturating_sub(size - 1)..index_sum.div_ceil(2) {
            unsettled += rotate(matrix, vectors, size, [p, index_sum - p]);
        }
    }
    unsettled == Half::ZERO
}

/// Writes the upper triangle of `Σ value v vᵀ`, over the rows `v` of `vectors`.
#[inline(always)]
fn compose(vectors: &[Half], values: &[Half], size: usize, matrix: &mut [Half]) {
    matrix.fill(Half::ZERO);
    for (vector, value) in vectors.chunks_exact(size).zip(values) {
        for (i, row) in matrix.chunks_exact_mut(size).enumerate() {
            let weighted = vector[i] * *value;
            for (entry, component) in row[i..].iter_mut().zip(&vector[i..]) {
                *entry += weighted * *component;
            }
        }
    }
}

vectorised! {
    /// Replaces the upper triangle of each lane's matrix by that of its logarithm.
    ///
    /// The matrices are positive definite, and have `size` rows and columns.
    pub fn matrix_log(matrix: &mut [Half], size: usize, scratch: &mut Vec<Half>) {
        scratch.clear();
        scratch.resize(size * size + size, Half::ZERO);
        let (vectors, logs) = scratch.split_at_mut(size * size);
        for k in 0..size {
            vectors[k * size + k] = Half::splat(1.0);
        }
        for _ in 0..MAX_SWEEPS {
            if sweep(matrix, vectors, size) {
                break;
            }
        }
        for (k, log) in logs.iter_mut().enumerate() {
            *log = matrix[k * size + k].map(|value| value.max(TINY).ln());
        }
        compose(vectors, logs, size, matrix);
    }
}
