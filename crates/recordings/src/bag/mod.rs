//! ROS 2 bags, with no ROS. They are read from MCAP or SQLite, and written in MCAP.

pub(crate) mod cdr;
mod mcap_file;
mod messages;
mod sink;
mod sqlite_file;
mod storage;
mod writer;

pub use cdr::RawFrame;
pub use mcap::MAGIC;
pub use messages::files_in;
pub(crate) use messages::{Messages, is_bag, starts_as_bag};
pub(crate) use storage::Message;
pub use writer::{BagWriter, Entry};
