//! Causal filters, the window clock, frame order and channel health.

pub mod clock_offset;
pub mod design;
pub mod filter;
pub mod filter_settings;
pub mod health;
mod health_sums;
pub mod lanes;
pub mod sequence;
pub mod window;
