//! From labelled feature vectors to a classifier: outliers, transforms, a head and its confidence.
//!
//! Nothing here knows of channels or time.

mod calibration;
mod growing_lda;
mod learned;
mod learner;
mod outliers;
mod predictor;
mod recalibration;
#[cfg(test)]
mod tests;
mod transform;

pub use calibration::calibrate;
pub use growing_lda::GrowingLda;
pub use learned::Learned;
pub use learner::Learner;
pub use outliers::Outliers;
pub use predictor::Predictor;
pub use recalibration::Blend;
pub use transform::{Transform, TransformSettings};
