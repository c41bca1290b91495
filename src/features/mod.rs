//! Features of a window, computed as the signal streams by. `docs/pipelines.md` gives each formula.

mod bands;
mod columns;
mod extractor;
mod from_samples;
mod from_sums;
mod matrix_log;
mod settings;
mod shared_sums;
mod terms;
#[cfg(test)]
mod tests;

pub use columns::Layout;
pub use extractor::Extractor;
pub use from_samples::Periodogram;
pub use settings::Feature;
