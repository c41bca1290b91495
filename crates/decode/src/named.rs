//! A step of a pipeline that is looked up by its name, as heads and features are.

use std::fmt;

use semg_base::error::{Error, Result};
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

/// It is written as a map with one entry, from the name to the settings.
#[derive(Debug, Clone, PartialEq)]
pub struct Named {
    pub name: String,
    pub settings: Value,
}

impl Named {
    pub fn with_defaults(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            settings: json!({}),
        }
    }
}

/// Reads `settings` as a `T`, and fills the defaults into them.
pub fn complete<T: Serialize + DeserializeOwned>(settings: &mut Value) -> Result<T> {
    let typed = T::deserialize(&*settings).map_err(Error::new)?;
    *settings = serde_json::to_value(&typed).map_err(Error::new)?;
    Ok(typed)
}

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map([(&self.name, &self.settings)])
    }
}

impl<'de> Deserialize<'de> for Named {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(FirstEntry)
    }
}

struct FirstEntry;

impl<'de> Visitor<'de> for FirstEntry {
    type Value = Named;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("`name: {setting: value}`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Named, A::Error> {
        match map.next_entry::<String, Value>()? {
            Some((name, settings)) => Ok(Named { name, settings }),
            None => Err(de::Error::invalid_length(0, &self)),
        }
    }
}
