//! Pipeline settings, training, the model file and the streaming decoder.

mod classifier;
mod commands;
mod corpus;
mod levels;
mod model;
mod pipeline;
mod preprocessor;
mod recalibration;
mod ring;
mod streaming;
#[cfg(test)]
mod tests;
mod training;

pub use classifier::{Decision, WindowClassifier};
pub use corpus::{Basis, Corpus};
pub use model::Model;
pub use pipeline::{BUILT_IN_PIPELINES, Confidence, Design, Pipeline};
pub use preprocessor::{ChannelFaults, Preprocessor};
pub use recalibration::recalibrate;
pub use streaming::Decoder;
pub use training::{Trained, train};
