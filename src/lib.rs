mod base;
mod features;
mod learn;
mod signal;
pub use base::error::{Error, Result};
