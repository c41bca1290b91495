//! No part of the library: the least that an r2r node can do with a frame, which `make bench` holds
//! the chain against.

use std::time::Duration;

use futures::{FutureExt, StreamExt};
use r2r::QosProfile;
use r2r::semg_hand::msg::EmgFrame;

const LONGEST_WAIT: Duration = Duration::from_millis(100);

fn main() -> r2r::Result<()> {
    if std::env::args().all(|argument| argument != "--ros-args") {
        eprintln!(
            "usage: relay --ros-args -r from:=TOPIC -r to:=TOPIC; `make bench` does it for you"
        );
        return Ok(());
    }
    let mut node = r2r::Node::create(r2r::Context::create()?, "relay", "")?;
    let mut frames = node.subscribe::<EmgFrame>("from", QosProfile::default())?;
    let publisher = node.create_publisher::<EmgFrame>("to", QosProfile::default())?;
    loop {
        node.spin_once(LONGEST_WAIT);
        while let Some(frame) = frames.next().now_or_never().flatten() {
            publisher.publish(&frame)?;
        }
    }
}
