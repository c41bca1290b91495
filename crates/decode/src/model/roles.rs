//! The classes that have a meaning of their own.

use semg_base::names::{IGNORE, REST};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Roles {
    pub rest: Option<usize>,
    /// These are examples of what must move nothing.
    pub ignore: Option<usize>,
    /// This gesture wakes the decoder and puts it to sleep.
    pub wake: Option<usize>,
}

impl Roles {
    pub fn new(movements: &[String], wake: Option<&str>) -> Self {
        Self {
            rest: position(movements, REST),
            ignore: position(movements, IGNORE),
            wake: wake.and_then(|name| position(movements, name)),
        }
    }

    /// Whether the wearer means something by this class.
    pub fn is_moving(self, class: usize) -> bool {
        Some(class) != self.rest && Some(class) != self.ignore
    }

    /// Those classes, or all if there is none.
    pub fn moving(self, classes: usize) -> Vec<usize> {
        let moving: Vec<usize> = (0..classes)
            .filter(|&class| self.is_moving(class))
            .collect();
        if moving.is_empty() {
            (0..classes).collect()
        } else {
            moving
        }
    }
}

fn position(movements: &[String], name: &str) -> Option<usize> {
    movements.iter().position(|known| known == name)
}
