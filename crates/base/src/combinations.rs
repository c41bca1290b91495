//! Movements that are made at once, which are named as `wrist_flexion+hand_close`.

use crate::error::{Result, ensure};
use crate::names::{self, HOLD, IGNORE, REST};

const PLUS: char = '+';

/// The movements that a name joins, or else the name itself, as with `pinch` or `grip+`.
pub fn parts(name: &str) -> Vec<&str> {
    let parts: Vec<&str> = name.split(PLUS).map(str::trim).collect();
    if parts.len() == 1 || parts.contains(&"") {
        vec![name]
    } else {
        parts
    }
}

pub fn is_combination(name: &str) -> bool {
    parts(name).len() > 1
}

/// Whether two names mean one movement. The order of the parts does not matter.
pub fn is_same(a: &str, b: &str) -> bool {
    a == b || (a.contains(PLUS) && sorted_parts(a) == sorted_parts(b))
}

fn sorted_parts(name: &str) -> Vec<&str> {
    let mut parts = parts(name);
    parts.sort_unstable();
    parts
}

/// The first of `known` that means the same as `name`.
pub fn find<'a>(name: &str, known: impl IntoIterator<Item = &'a String>) -> Option<&'a String> {
    known.into_iter().find(|known| is_same(known, name))
}

/// Refuses a combination whose parts cannot be made at once by any hand.
pub fn check(name: &str) -> Result<()> {
    let parts = parts(name);
    if parts.len() == 1 {
        return Ok(());
    }
    for still in [REST, IGNORE, HOLD] {
        ensure!(
            !parts.contains(&still),
            "`{name}` has the part `{still}`, which is no movement"
        );
    }
    ensure!(
        names::repeated(&parts).is_none(),
        "`{name}` has a part twice"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_and_spaces_do_not_matter_and_a_bare_plus_joins_nothing() {
        assert!(is_same("a+b", "b + a"));
        assert!(!is_same("a+b", "a+b+c"));
        assert_eq!(parts("grip+"), ["grip+"]);
        assert!(check("a+rest").is_err());
        assert!(check("a+a").is_err());
    }
}
