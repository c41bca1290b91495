//! Evaluation, ranking, selection and comparison, with their statistics and reports.

mod class_map;
pub mod evaluation;
pub mod inspection;
pub mod metrics;
pub mod report;
pub mod split;
