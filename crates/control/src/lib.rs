//! From intents and estimates to joint trajectories, on an explicit clock.

pub mod body;
mod built_in;
mod combination;
mod commander;
pub mod draft;
mod envelope;
mod following;
mod hand;
mod joint;
mod mapping;
mod motion;
pub mod movements;
mod policy;
mod poses;
mod profile;
#[cfg(test)]
mod tests;

pub use built_in::{BUILT_IN_HANDS, DEFAULT_HAND};
pub use combination::check_combinations;
pub use commander::{Commander, ControlSettings, Estimate, Intent, State};
pub use envelope::{EnvelopeSettings, Point, Resume, Stop};
pub use following::Value;
pub use hand::Hand;
pub use mapping::{CUED_DEAD_BAND, beyond_dead_band};
pub use policy::{Mode, OnRest, PolicySettings, speed_share};
pub use profile::OutputKind;
