//! Decodes hand and finger movements from forearm surface EMG.
//!
//! The package is mostly used through its ROS 2 nodes and the command `semg`. This library lets a Rust program do what
//! they do: load a [`Model`] that `semg train` wrote, push raw samples into a [`Decoder`], and get a [`Decision`] for
//! every window.

#![warn(missing_docs)]
// Much is used by the nodes alone; the build with them finds what is really dead.
#![cfg_attr(not(feature = "ros"), allow(dead_code, unused_imports))]
#![cfg_attr(not(test), warn(clippy::unwrap_used, clippy::expect_used))]

mod base;
mod cli;
mod console;
mod control;
mod decoder;
mod features;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod learn;
mod recording;
#[cfg(feature = "ros")]
mod ros;
mod signal;
mod source;
mod study;

pub use base::error::{Error, Result};
pub use decoder::{Decision, Decoder, Model};

/// The entry points of this package's own executables. They are no part of the library's interface.
#[doc(hidden)]
pub mod executables {
    pub use crate::cli::main as semg;
    #[cfg(feature = "ros")]
    pub use crate::ros::executables::*;
}
