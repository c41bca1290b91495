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
    let mut movements = Vec::from(NAMED.map(String::from));
    for set in sets {
        movements.push(name_of("flex", set));
        movements.push(name_of("extend", set));
    }
    movements
}

/// `set` has one bit for each digit, and the lowest is the thumb's.
fn name_of(verb: &str, set: u32) -> String {
    let mut words = vec![verb];
    for (bit, digit) in DIGITS.into_iter().enumerate() {
        if (set >> bit) & 1 == 1 {
            words.push(digit);
        }
    }
    words.join("_")
}

/// How far a standard movement bends each digit, from -1 (extended) to 1 (flexed). None if it is
/// not made of digits.
pub fn bends(movement: &str) -> Option<[f64; 5]> {
    match movement {
        "hand_open" => Some([-1.0; 5]),
        "hand_close" => Some([1.0; 5]),
        "pinch" => Some([0.6, 0.55, 0.0, 0.0, 0.0]),
        "tripod" => Some([0.65, 0.55, 0.55, 0.0, 0.0]),
        "key_grip" => Some([0.4, 0.8, 0.9, 1.0, 1.0]),
        "point" => Some([1.0, 0.0, 1.0, 1.0, 1.0]),
        _ => match movement.split_once('_')? {
            ("flex", digits) => bends_of_listed(digits, 1.0),
            ("extend", digits) => bends_of_listed(digits, -1.0),
            _ => None,
        },
    }
}

/// The digits must be listed in their order, from the thumb on.
fn bends_of_listed(digits: &str, bend: f64) -> Option<[f64; 5]> {
    let mut listed = digits.split('_').peekable();
    let mut bends = [0.0; 5];
    for (index, digit) in DIGITS.iter().enumerate() {
        if listed.next_if_eq(digit).is_some() {
            bends[index] = bend;
        }
    }
    listed.next().is_none().then_some(bends)
}
