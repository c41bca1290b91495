//! The checked values of a node's parameters, by the names that users know.

use indexmap::IndexMap;
use semg_base::error::{Error, Result, ensure, error};
use semg_base::names;

use super::spec::{Spec, full_name};
use super::value::{ParameterType, Value};

#[derive(Debug, Clone)]
struct Entry {
    spec: Spec,
    value: Value,
}

#[derive(Debug, Clone)]
pub struct Values {
    entries: IndexMap<String, Entry>,
}

impl Values {
    /// Each parameter starts at its default.
    pub fn new(specs: Vec<Spec>) -> Self {
        let mut entries = IndexMap::new();
        for spec in specs {
            let value = spec.default.clone();
            entries.insert(spec.name.clone(), Entry { spec, value });
        }
        Self { entries }
    }

    pub fn set_at_start(&mut self, name: &str, given: Value) -> Result<()> {
        let Some(entry) = self.entries.get_mut(name) else {
            return Err(self.unknown(name));
        };
        entry.value = entry.spec.accept(given)?;
        Ok(())
    }

    pub fn set_while_running(&mut self, name: &str, given: Value) -> Result<()> {
        ensure!(
            self.spec(name).is_none_or(|spec| spec.is_live),
            "`{name}` can only be set when the node starts"
        );
        self.set_at_start(name, given)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn spec(&self, name: &str) -> Option<&Spec> {
        self.entries.get(name).map(|entry| &entry.spec)
    }

    /// What anyone may be told. For a secret, that is its default.
    pub fn public_value(&self, name: &str) -> &Value {
        match self.entries.get(name) {
            Some(entry) if entry.spec.is_secret => &entry.spec.default,
            Some(entry) => &entry.value,
            None => &Value::NotSet,
        }
    }

    /// With this, [`parameters!`](super::parameters) fills a struct's field.
    pub fn field<T: ParameterType>(&self, group: &str, field: &str) -> Result<T> {
        let name = full_name(group, field);
        let Some(Entry { value, .. }) = self.entries.get(&name) else {
            return Err(self.unknown(&name));
        };
        T::from_value(value).ok_or_else(|| error!("`{name}` is {value}, which is out of range"))
    }

    fn unknown(&self, name: &str) -> Error {
        names::unknown("parameter", name, self.names())
    }
}
