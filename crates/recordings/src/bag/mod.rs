//! ROS 2 bags in MCAP, read and written with no ROS.

pub(crate) mod cdr;
mod messages;
mod sink;
mod writer;

pub use cdr::RawFrame;
pub use mcap::MAGIC;
pub use messages::files_in;
pub(crate) use messages::{Message, Messages};
pub use writer::{BagWriter, Entry};
