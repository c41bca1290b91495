//! From intents to joint trajectories, on an explicit clock.

pub mod body;
mod built_in;
mod commander;
pub mod draft;
mod envelope;
mod hand;
mod joint;
mod motion;
pub mod movements;
mod policy;
mod poses;
mod profile;
#[cfg(test)]
mod tests;

pub use built_in::{BUILT_IN_HANDS, DEFAULT_HAND};
pub use commander::{Commander, ControlSettings, Intent, State};
pub use envelope::{EnvelopeSettings, Point, Resume, Stop};
pub use hand::Hand;
pub use policy::{Mode, OnRest, PolicySettings};
pub use profile::OutputKind;
