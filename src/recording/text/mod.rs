//! Delimited text as people and vendors' programs save it.

mod clock;
mod dialect;
mod layout;
mod lines;
mod reader;
mod roles;
#[cfg(test)]
mod tests;
mod vendors;

pub use dialect::Dialect;
pub use lines::Lines;
pub use reader::TextReader;
