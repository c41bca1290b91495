//! The streaming decoder. The nodes run its two halves apart, and all else runs it whole.

mod channel_faults;
mod channel_watch;
mod hold;
mod preprocessor;
mod streaming;
mod window_classifier;

pub use channel_faults::ChannelFaults;
pub use hold::Hold;
pub use preprocessor::Preprocessor;
pub use streaming::Decoder;
pub use window_classifier::{Decision, WindowClassifier};
