//! From intents to joint trajectories, on an explicit clock.

pub mod body;
mod commander;
pub mod draft;
mod hand;
mod motion;
pub mod movements;
mod profile;
#[cfg(test)]
mod tests;

pub use commander::{Commander, ControlSettings, Intent, Mode, OnRest, Point, State};
pub use hand::{BUILT_IN_HANDS, DEFAULT_HAND, Hand};
pub use profile::OutputKind;
