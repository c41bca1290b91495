//! A lab's own URDF: a first profile from it, and whether a profile agrees with it.

mod guess;
mod urdf;

pub use guess::draft;
pub use urdf::{UrdfJoint, check_against, read_urdf};
