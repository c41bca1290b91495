//! ROS 2 bags in MCAP, read and written with no ROS.

mod cdr;
mod reader;
mod writer;

pub use cdr::RawFrame;
pub use reader::{BagReader, files_in};
pub use writer::{BagWriter, Entry};

pub const MAGIC: &[u8] = mcap::MAGIC;
const FRAME_TYPE: &str = "semg_hand/msg/EmgFrame";
const TEXT_TYPE: &str = "std_msgs/msg/String";
