//! From intents to joint trajectories, on an explicit clock.

pub mod body;
mod commander;
pub mod draft;
mod envelope;
mod hand;
mod motion;
pub mod movements;
mod policy;
mod profile;
#[cfg(test)]
mod tests;

pub use commander::{Commander, ControlSettings, Intent, State};
pub use envelope::{EnvelopeSettings, Point, Resume, Stop};
pub use hand::{BUILT_IN_HANDS, DEFAULT_HAND, Hand};
pub use policy::{Mode, OnRest, PolicySettings};
pub use profile::OutputKind;
