//! The standard names of movements.

pub const DIGITS: [&str; 5] = ["thumb", "index", "middle", "ring", "little"];

/// All but `rest` and those of single digits.
pub const NAMED: [&str; 13] = [
    "hand_open",
    "hand_close",
    "pinch",
    "tripod",
    "key_grip",
    "point",
    "thumb_abduction",
    "wrist_flexion",
    "wrist_extension",
    "wrist_radial",
    "wrist_ulnar",
    "pronation",
    "supination",
];

/// Every standard movement but `rest`: the named ones, and then those of one digit, of two, and so
/// on.
pub fn standard() -> Vec<String> {
    let mut sets: Vec<u32> = (1..1 << DIGITS.len()).collect();
    sets.sort_by_key(|set| set.count_ones());
    let name = |verb: &str, set: u32| {
        DIGITS
            .iter()
            .enumerate()
            .filter(|(at, _)| set >> at & 1 == 1)
            .fold(verb.to_owned(), |name, (_, digit)| name + "_" + digit)
    };
    let of_digits = sets
        .into_iter()
        .flat_map(|set| [name("flex", set), name("extend", set)]);
    NAMED
        .into_iter()
        .map(String::from)
        .chain(of_digits)
        .collect()
}

/// How far a standard movement bends each digit, from -1 (extended) to 1 (flexed). None if it is
/// not made of digits.
pub fn bends(movement: &str) -> Option<[f64; 5]> {
    let (bend, listed) = match (movement, movement.split_once('_')) {
        ("hand_open", _) => return Some([-1.0; 5]),
        ("hand_close", _) => return Some([1.0; 5]),
        ("pinch", _) => return Some([0.6, 0.55, 0.0, 0.0, 0.0]),
        ("tripod", _) => return Some([0.65, 0.55, 0.55, 0.0, 0.0]),
        ("key_grip", _) => return Some([0.4, 0.8, 0.9, 1.0, 1.0]),
        ("point", _) => return Some([1.0, 0.0, 1.0, 1.0, 1.0]),
        (_, Some(("flex", listed))) => (1.0, listed),
        (_, Some(("extend", listed))) => (-1.0, listed),
        _ => return None,
    };
    let mut listed = listed.split('_').peekable();
    let bends = DIGITS.map(|digit| listed.next_if_eq(&digit).map_or(0.0, |_| bend));
    listed.next().is_none().then_some(bends)
}
