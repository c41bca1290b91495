//! How an amplifier gets its value of `source` and its parameters.

use semg_base::error::Result;

use super::device::Device;
use crate::parameters::{Parameters, Spec, Values};

/// A kind of amplifier that the driver's `source` can name.
pub struct Kind {
    pub name: &'static str,
    pub(super) specs: fn() -> Vec<Spec>,
    pub(super) read: fn(&Values) -> Result<Box<dyn Device>>,
}

impl Kind {
    /// The amplifier whose parameters are the fields of `D`. It has the name of their group.
    pub const fn of<D: Device + Parameters + 'static>() -> Self {
        Self {
            name: D::GROUP,
            specs: D::specs,
            read: |values| Ok(Box::new(D::read(values)?)),
        }
    }
}
