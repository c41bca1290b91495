//! Delimited text as people and vendors' programs save it.

mod dialect;
mod layout;
mod lines;
mod reader;
mod roles;
#[cfg(test)]
mod tests;
mod vendors;

pub use dialect::Dialect;
pub use reader::TextReader;
