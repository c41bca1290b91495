//! Reads the values of a `dataset.yaml` as people type them: a number in quotes or with its unit, a
//! key left empty, a choice in capitals.

use semg_base::selection::ColumnRef;
use serde::de::{DeserializeOwned, Error, IntoDeserializer};
use serde::{Deserialize, Deserializer};

pub fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    value: D,
) -> Result<T, D::Error> {
    Ok(Option::deserialize(value)?.unwrap_or_default())
}

fn with_unit<'de, D: Deserializer<'de>>(value: D, unit: &str) -> Result<Option<f64>, D::Error> {
    let text: String = or_default(value)?;
    let lower = text.trim().to_lowercase();
    if lower.is_empty() {
        return Ok(None);
    }
    let digits = lower
        .strip_suffix(unit)
        .unwrap_or(&lower)
        .trim()
        .replace('_', "");
    let number = digits
        .parse()
        .map_err(|_| Error::custom(format_args!("found `{text}`; expected a number")));
    number.map(Some)
}

pub fn hertz<'de, D: Deserializer<'de>>(value: D) -> Result<Option<f64>, D::Error> {
    with_unit(value, "hz")
}

pub fn seconds<'de, D: Deserializer<'de>>(value: D) -> Result<Option<f64>, D::Error> {
    with_unit(value, "s")
}

pub fn milliseconds<'de, D: Deserializer<'de>>(value: D) -> Result<f64, D::Error> {
    Ok(with_unit(value, "ms")?.unwrap_or(0.0))
}

pub fn choice<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    value: D,
) -> Result<Option<T>, D::Error> {
    let text: String = or_default(value)?;
    let name = text.trim().to_lowercase();
    (!name.is_empty())
        .then(|| T::deserialize(name.into_deserializer()))
        .transpose()
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a name, a number from 1, or a list of them")]
enum Columns {
    One(ColumnRef),
    Many(Vec<ColumnRef>),
}

/// One column, or a list of them. A list of numbers needs no brackets.
pub fn columns<'de, D: Deserializer<'de>>(value: D) -> Result<Vec<ColumnRef>, D::Error> {
    Ok(match Option::deserialize(value)? {
        None => Vec::new(),
        Some(Columns::Many(columns)) => columns,
        Some(Columns::One(column)) => {
            let listed = Vec::from_iter(column.to_string().split(',').map(ColumnRef::parse));
            let are_numbers = listed.len() > 1 && listed.iter().all(|one| one.name().is_none());
            if are_numbers { listed } else { vec![column] }
        }
    })
}
