//! Causal filters, the window clock and channel health.

pub mod design;
pub mod envelope;
pub mod filter;
pub mod filter_settings;
pub mod health;
pub mod health_monitor;
mod health_sums;
pub mod lanes;
mod mains_tones;
pub mod window;
