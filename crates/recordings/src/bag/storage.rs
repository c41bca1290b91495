//! What a way of storing a bag's messages must be able to do.

use semg_base::error::Result;

pub struct Message<'a> {
    pub topic: &'a str,
    /// The name of its type.
    pub kind: &'a str,
    pub logged_ns: u64,
    pub data: &'a [u8],
}

pub type Take<'a> = &'a mut dyn FnMut(&Message) -> Result<()>;

#[derive(PartialEq)]
pub enum Step {
    GoesOn,
    Ended,
    CutShort,
}

/// One open file of a bag.
pub trait Storage: Send {
    /// Reads on a little, and gives at most one message to `take`.
    fn step(&mut self, take: Take) -> Result<Step>;

    /// The topics that were met so far.
    fn topics(&self) -> Vec<String>;
}
