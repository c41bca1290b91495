//! The built-in hand's bones and shapes, and the model files that are made from them.
//!
//! Its joints and their limits are those of its profile, which is their one source.

mod anatomy;
mod capsule;
mod opensim;
mod skeleton;
mod urdf;
mod xml;

pub use opensim::osim;
pub use skeleton::Skeleton;
pub use urdf::urdf;
