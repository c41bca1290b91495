//! Settings files in YAML.

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

use super::error::{Context, Error, Result, ensure};
use super::limits::MAX_SETTINGS_BYTES;
use super::{files, names};

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let has_content = text
        .split(['\n', '\r'])
        .map(str::trim)
        .any(|line| !line.is_empty() && !line.starts_with('#'));
    ensure!(has_content, "the file is empty; expected settings in YAML");
    // Strict booleans keep a movement called `no` or a channel called `y` a name.
    let options = serde_saphyr::options! { with_snippet: false, strict_booleans: true };
    serde_saphyr::from_str_with_options(text, options).map_err(|error| explained(&error, text))
}

fn explained(error: &serde_saphyr::Error, text: &str) -> Error {
    let mut message = error.render_with_formatter(&serde_saphyr::UserMessageFormatter);
    if let Some(line) = faulty_line(error, text) {
        message += &format!(", in `{}`", names::excerpt(line.trim().as_bytes()));
    }
    Error::new(message)
}

fn faulty_line<'a>(error: &serde_saphyr::Error, text: &'a str) -> Option<&'a str> {
    let number = error.location()?.line() as usize;
    text.lines().nth(number.checked_sub(1)?)
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(&files::read_text(path, MAX_SETTINGS_BYTES)?).in_file(path)
}

pub fn to_string(value: &impl Serialize) -> Result<String> {
    render(&serde_json::to_value(value).at("cannot write YAML")?)
}

fn render(value: &Value) -> Result<String> {
    serde_saphyr::to_string(value).at("cannot write YAML")
}

/// A step of a pipeline, written `name` with its defaults or `name: {setting: value}`.
///
/// `T` is anything that reads and writes itself as a map with that one entry, as an enum of struct
/// variants does.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Part<T>(pub T);

struct NameOrMap<T>(PhantomData<T>);

impl<'de, T: DeserializeOwned> Visitor<'de> for NameOrMap<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a name, or `name: {setting: value}`")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> std::result::Result<T, E> {
        read_part(name, Value::Null).map_err(E::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<T, A::Error> {
        let Some((name, settings)) = map.next_entry::<String, Value>()? else {
            return Err(de::Error::invalid_length(0, &self));
        };
        let part = read_part(&name, settings).map_err(de::Error::custom)?;
        match map.next_key::<String>()? {
            None => Ok(part),
            Some(key) => Err(de::Error::custom(format_args!(
                "unexpected `{key}`: indent a setting under its part, and start each part with `-`"
            ))),
        }
    }
}

/// Every part is read from a JSON value, so that its code compiles once for YAML and model files.
fn read_part<T: DeserializeOwned>(name: &str, settings: Value) -> serde_json::Result<T> {
    let settings = if settings.is_null() {
        json!({})
    } else {
        settings
    };
    T::deserialize(&json!({ name: settings }))
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Part<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer
            .deserialize_any(NameOrMap(PhantomData))
            .map(Part)
    }
}

impl<T: Serialize> Serialize for Part<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let value = serde_json::to_value(&self.0).map_err(serde::ser::Error::custom)?;
        match value.as_object().and_then(|map| map.iter().next()) {
            Some((name, Value::Object(settings))) if settings.is_empty() => {
                serializer.serialize_str(name)
            }
            _ => value.serialize(serializer),
        }
    }
}

impl<T: Serialize> Part<T> {
    /// The name under which the part is written.
    pub fn name(&self) -> String {
        let value = serde_json::to_value(&self.0).unwrap_or_default();
        value
            .as_object()
            .and_then(|map| map.keys().next().cloned())
            .unwrap_or_default()
    }
}

/// For `#[serde(default = …)]`, which takes a function and not a value.
#[macro_export]
macro_rules! defaults {
    ($($name:ident: $type:ty = $value:expr;)+) => { $(fn $name() -> $type { $value })+ };
}
pub use defaults;

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
