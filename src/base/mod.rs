//! What every other module needs: errors, files, YAML, names, limits and progress.

pub mod error;
pub mod files;
pub mod limits;
pub mod names;
pub mod progress;
#[cfg(test)]
pub mod testing;
pub mod xml;
pub mod yaml;
