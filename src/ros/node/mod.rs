//! What every node does alike: parameters, diagnostics, time, and a loop that ends cleanly.

mod behaviour;
mod claim;
mod clock;
mod diagnostics;
mod ending;
mod handle;
mod host_lock;
mod main_loop;
mod middleware;
mod overrides;
mod parameter_messages;
mod parameter_services;
mod rcl;
mod status;
mod topics;

pub use behaviour::{Behaviour, LONGEST_WAIT};
pub use claim::{DISCOVERY, Standing};
pub use clock::{Clock, seconds};
pub use handle::Node;
pub use main_loop::run;
pub use parameter_messages::to_message as parameter_message;
pub use status::{Level, Recent, Status};
pub use topics::{Inbox, has_subscribers, send};
