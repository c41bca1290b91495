//! The console: what it sees of the chain, what it can be told to do, and the server of its page.

#[cfg(feature = "ros")]
mod assets;
mod calibration;
mod desk;
mod figure;
mod guard;
mod hand_switch;
mod motion_test;
mod orders;
#[cfg(feature = "ros")]
pub mod server;
mod session;
mod store;
#[cfg(test)]
mod tests;
mod traces;
mod training;
mod watch;

pub use desk::Desk;
pub use figure::Figure;
pub use guard::Guard;
pub use hand_switch::HandSwitch;
pub use orders::{Caller, Effect, Order, Outcome, Plan, USUAL_MOVEMENTS};
pub use store::Store;
pub use watch::{Decided, NodeReport, Peer};
