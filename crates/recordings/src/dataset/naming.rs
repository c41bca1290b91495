//! Guesses which field each varying part of the files' paths is.

use semg_base::names::REST;
use semg_base::trials::field::{MOVEMENT, REPETITION, SESSION, SUBJECT};

use super::parts::Part;

pub fn name_fields(parts: &mut [Part]) {
    for at in 0..parts.len() {
        if parts[at].varies()
            && let Some(field) = hinted_field(parts, at)
        {
            give(parts, at, field);
        }
    }
    let movements = unnamed(parts, |part| part.is_in_name || !part.is_number());
    if let Some(&at) = movements
        .iter()
        .max_by_key(|&&at| merit_as_movement(&parts[at]))
    {
        give(parts, at, MOVEMENT);
    }
    if let Some(&at) = unnamed(parts, |part| part.is_in_name && part.is_number()).last() {
        give(parts, at, REPETITION);
    }
    if let Some(&at) = unnamed(parts, |part| !part.is_in_name).first() {
        give(parts, at, SUBJECT);
    }
    if let Some(&at) = unnamed(parts, |_| true).first() {
        give(parts, at, SESSION);
    }
    for (count, at) in unnamed(parts, |_| true).into_iter().enumerate() {
        give(parts, at, &format!("field{}", count + 1));
    }
}

/// The field that the word before a part announces.
fn hinted_field(parts: &[Part], at: usize) -> Option<&'static str> {
    if is_first_of_two_numbers(&parts[at..]) {
        return None;
    }
    let last_varying = parts[..at].iter().rposition(Part::varies);
    let fixed = &parts[last_varying.map_or(0, |last| last + 1)..at];
    let before = String::from_iter(fixed.iter().map(|part| part.values[0].as_str())).to_lowercase();
    let mut words = before.split(|letter: char| !letter.is_alphabetic());
    match words.rfind(|word| !word.is_empty())? {
        "s" | "p" | "sub" | "subj" | "subject" | "participant" | "user" | "patient" | "id" => {
            Some(SUBJECT)
        }
        "ses" | "session" | "day" | "d" | "position" | "pos" | "e" | "visit" => Some(SESSION),
        "r" | "t" | "rep" | "repetition" | "trial" | "run" | "take" => Some(REPETITION),
        "c" | "m" | "g" | "class" | "gesture" | "movement" | "motion" | "label" => Some(MOVEMENT),
        _ => None,
    }
}

/// In `gesture_2_7` the word could belong to either number.
fn is_first_of_two_numbers(parts: &[Part]) -> bool {
    let [first, between, second, ..] = parts else {
        return false;
    };
    first.is_number()
        && matches!(between.values[0].as_str(), "_" | " ")
        && second.varies()
        && second.is_number()
}

/// An earlier sign outweighs all later ones.
fn merit_as_movement(part: &Part) -> impl Ord + use<> {
    let has_rest = part.values.iter().any(|value| value == REST);
    let is_word = !part.is_number();
    (has_rest, part.is_in_name, is_word, part.distinct())
}

/// The wanted parts that vary and have no field yet.
fn unnamed(parts: &[Part], is_wanted: fn(&Part) -> bool) -> Vec<usize> {
    let mut found = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        if part.varies() && part.field.is_none() && is_wanted(part) {
            found.push(at);
        }
    }
    found
}

/// Gives a field that is still free to a part that has none, and to all that repeat its values.
fn give(parts: &mut [Part], at: usize, field: &str) {
    if parts[at].field.is_some() || parts.iter().any(|part| part.is_field(field)) {
        return;
    }
    let values = parts[at].values.clone();
    for part in parts {
        if part.values == values {
            part.field = Some(field.into());
        }
    }
}
