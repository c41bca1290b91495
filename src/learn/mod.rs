//! Classifiers and projections over plain feature vectors. Nothing here knows of channels or time.

mod adaptation;
mod calibration;
mod cholesky;
mod classifier;
mod discriminant;
mod examples;
mod gaussian;
mod growing_lda;
mod knn;
mod matrix;
mod network;
mod optimiser;
mod predictor;
mod recipe;
mod svm;
#[cfg(test)]
mod tests;
mod transform;

pub use adaptation::Blend;
pub use calibration::calibrate;
pub use classifier::ClassifierSettings;
pub use examples::Examples;
pub use gaussian::{Gaussian, bhattacharyya};
pub use growing_lda::GrowingLda;
pub use matrix::{Matrix, largest_at, softmax};
pub use predictor::Predictor;
pub use recipe::{Learned, Outliers, Recipe};
pub use transform::TransformSettings;
