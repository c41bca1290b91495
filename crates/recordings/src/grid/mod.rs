//! The helper for formats that are read whole: a recording whose values can be looked up.

mod reader;
mod table;

pub use table::{Annotation, Break, Grid};
