//! Leaves out training windows that lie far from their class.

use semg_base::error::{Context, Result, within};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::math::{Examples, Gaussian, median};

/// A window is an outlier if its squared Mahalanobis distance from its class passes this quantile
/// of the chi-square distribution, with a degree of freedom for each feature.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outliers {
    pub quantile: f64,
}

impl Outliers {
    pub fn check(self) -> Result<()> {
        within("quantile", self.quantile, 0.5, 0.999_999)
    }

    /// Whether each row stays. At least half of every class does.
    pub fn inliers(self, examples: &Examples) -> Result<Vec<bool>> {
        let distribution = ChiSquared::new(examples.width() as f64).at("outliers")?;
        let limit = distribution.inverse_cdf(self.quantile);
        let mut stays = vec![true; examples.len()];
        for (class, gaussian) in Gaussian::of_classes(examples, 0.0)?.iter().enumerate() {
            let rows = examples.rows_of(class);
            let mut density = gaussian.density();
            let distances: Vec<f64> = rows
                .iter()
                .map(|&row| density.squared_distance(examples.features.row(row)))
                .collect();
            let limit = limit.max(median(distances.clone()));
            for (&row, distance) in rows.iter().zip(distances) {
                stays[row] = distance <= limit;
            }
        }
        Ok(stays)
    }
}
