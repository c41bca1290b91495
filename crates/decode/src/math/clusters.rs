//! Sorts rows into clusters by k-means (Lloyd 1982).

use super::matrix::Matrix;
use super::scores::largest_at;
use crate::signal::lanes::squared_distance;

const ROUNDS: usize = 20;

/// Gives the rows of each of at most `count` clusters. None has fewer than `least_rows`, unless it
/// is the only one.
///
/// The first centres are rows that lie evenly through `points`, so the result is always the same.
pub fn clusters(points: &Matrix, count: usize, least_rows: usize) -> Vec<Vec<usize>> {
    let rows = points.nrows();
    let seeds: Vec<usize> = (0..count)
        .map(|at| (2 * at + 1) * rows / (2 * count))
        .collect();
    let mut members = assign(points, &points.select_rows(&seeds));
    for _ in 0..ROUNDS {
        members.retain(|cluster| cluster.len() >= least_rows);
        if members.is_empty() {
            return vec![(0..rows).collect()];
        }
        let centres = members
            .iter()
            .flat_map(|cluster| points.select_rows(cluster).column_means());
        members = assign(
            points,
            &Matrix::from_values(points.ncols(), centres.collect()),
        );
    }
    let largest = members.iter().map(Vec::len).max().unwrap_or(0);
    members.retain(|cluster| cluster.len() >= least_rows.min(largest));
    members
}

fn assign(points: &Matrix, centres: &Matrix) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); centres.nrows()];
    for (row, point) in points.rows().enumerate() {
        let nearness: Vec<f64> = centres
            .rows()
            .map(|centre| -squared_distance(point, centre))
            .collect();
        members[largest_at(&nearness)].push(row);
    }
    members
}
