//! Causal filters, the window clock and channel health.

pub mod design;
pub mod filter;
pub mod filter_settings;
pub mod health;
mod health_sums;
pub mod lanes;
pub mod window;
