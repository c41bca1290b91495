//! Files of named arrays: MATLAB, HDF5 and NumPy's archives.
//!
//! Such a format lists its [`Contents`]. The choice of the signal, its rate, its channels' names
//! and its labels is then the same for all.

mod array;
mod choose;
mod contents;
mod descriptions;
mod labchart;
mod rate;
mod table;
mod variable;

pub use array::{Array, Numbers};
pub use contents::{Contents, below};
