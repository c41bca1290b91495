//! A node's parameters are the fields of a struct, which [`parameters!`] declares.
//!
//! Their checks, their ROS descriptors, `--help` and `docs/parameters.md` all come from that one
//! declaration. Nothing here knows ROS, so an amplifier can declare its own.

mod declare;
mod spec;
#[cfg(test)]
mod tests;
mod value;
mod values;

pub use declare::Parameters;
pub(crate) use declare::parameters;
pub use spec::{Spec, reference};
pub(crate) use value::choices;
pub use value::{Choice, Value};
pub use values::Values;
