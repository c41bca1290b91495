//! A parameter is declared once, with its default, description and range. Its checks and its
//! reference come from that.

use indexmap::IndexMap;
use r2r::ParameterValue as Value;
use semg_base::error::{Result, bail, ensure, within};
use semg_base::names;

#[derive(Debug, Clone)]
pub struct Spec {
    pub name: &'static str,
    pub default: Value,
    pub description: &'static str,
    pub range: Option<[f64; 2]>,
    pub choices: &'static [&'static str],
    /// Whether it can be set while the node runs.
    pub is_live: bool,
    /// Whether its value is kept from the parameter services, which anyone in the ROS graph can
    /// ask.
    pub is_secret: bool,
}

impl Spec {
    fn new(name: &'static str, default: Value, description: &'static str) -> Self {
        Self {
            name,
            default,
            description,
            range: None,
            choices: &[],
            is_live: false,
            is_secret: false,
        }
    }

    pub fn flag(name: &'static str, default: bool, description: &'static str) -> Self {
        Self::new(name, Value::Bool(default), description)
    }

    pub fn text(name: &'static str, default: &str, description: &'static str) -> Self {
        Self::new(name, Value::String(default.into()), description)
    }

    /// The first choice is the default.
    pub fn choice(
        name: &'static str,
        choices: &'static [&'static str],
        description: &'static str,
    ) -> Self {
        Self {
            choices,
            ..Self::text(name, choices[0], description)
        }
    }

    pub fn list(name: &'static str, default: &[&str], description: &'static str) -> Self {
        Self::new(
            name,
            Value::StringArray(default.iter().map(|item| item.to_string()).collect()),
            description,
        )
    }

    pub fn number(
        name: &'static str,
        default: f64,
        range: [f64; 2],
        description: &'static str,
    ) -> Self {
        Self {
            range: Some(range),
            ..Self::new(name, Value::Double(default), description)
        }
    }

    pub fn integer(
        name: &'static str,
        default: i64,
        range: [i64; 2],
        description: &'static str,
    ) -> Self {
        Self {
            range: Some(range.map(|end| end as f64)),
            ..Self::new(name, Value::Integer(default), description)
        }
    }

    pub fn live(self) -> Self {
        Self {
            is_live: true,
            ..self
        }
    }

    pub fn secret(self) -> Self {
        Self {
            is_secret: true,
            ..self
        }
    }

    /// `value` in this parameter's type, if it is allowed. `1000` does for `1000.0`, and `[1, 2]`
    /// for `["1", "2"]`.
    fn accept(&self, value: Value) -> Result<Value> {
        let value = match (&self.default, value) {
            (Value::Double(_), Value::Integer(whole)) => Value::Double(whole as f64),
            (Value::Integer(_), Value::Double(number)) if number.fract() == 0.0 => {
                Value::Integer(number as i64)
            }
            (Value::String(_), Value::Integer(whole)) => Value::String(whole.to_string()),
            (Value::StringArray(_), Value::IntegerArray(items)) => {
                Value::StringArray(items.iter().map(i64::to_string).collect())
            }
            (Value::StringArray(_), Value::Integer(item)) => {
                Value::StringArray(vec![item.to_string()])
            }
            (Value::StringArray(_), Value::String(item)) => {
                Value::StringArray(Vec::from_iter((!item.is_empty()).then_some(item)))
            }
            (Value::StringArray(_), Value::NotSet) => Value::StringArray(Vec::new()),
            (_, value) => value,
        };
        let (name, expected) = (self.name, kind(&self.default));
        ensure!(
            kind(&value) == expected,
            "`{name}` is {}; expected {expected}",
            show(&value)
        );
        match (&value, self.range) {
            (Value::Double(number), Some([low, high])) => within(name, *number, low, high)?,
            (Value::Integer(whole), Some([low, high])) => within(name, *whole as f64, low, high)?,
            (Value::String(text), _)
                if !self.choices.is_empty() && !self.choices.contains(&text.as_str()) =>
            {
                return Err(names::unknown(name, text, self.choices));
            }
            _ => {}
        }
        Ok(value)
    }

    pub fn constraints(&self) -> String {
        self.range.map_or(self.choices.join(", "), |[low, high]| {
            format!("{low} to {high}")
        })
    }
}

fn kind(value: &Value) -> &'static str {
    match value {
        Value::Bool(_) => "true or false",
        Value::Integer(_) => "a whole number",
        Value::Double(_) => "a number",
        Value::String(_) => "text",
        Value::StringArray(_) => "a list of names",
        Value::NotSet => "empty",
        _ => "a list",
    }
}

fn show(value: &Value) -> String {
    match value {
        Value::Bool(flag) => flag.to_string(),
        Value::Integer(whole) => whole.to_string(),
        Value::Double(number) => format!("{number:?}"),
        Value::String(text) => format!("{text:?}"),
        Value::StringArray(items) => format!("[{}]", items.join(", ")),
        other => kind(other).into(),
    }
}

/// A table in Markdown, as `docs/parameters.md` has it.
pub fn reference(specs: &[Spec]) -> String {
    let line = |spec: &Spec| {
        let live = if spec.is_live {
            " Can be set while it runs."
        } else {
            ""
        };
        format!(
            "\n| `{}` | `{}` | {} | {}{live} |",
            spec.name,
            show(&spec.default),
            spec.constraints(),
            spec.description
        )
    };
    "| parameter | default | values | meaning |\n| --- | --- | --- | --- |".to_owned()
        + &specs.iter().map(line).collect::<String>()
}

/// Checked values. Asking for a parameter that was not declared, or as another type, gives an empty
/// value.
#[derive(Debug, Clone)]
pub struct Parameters {
    values: IndexMap<&'static str, (Spec, Value)>,
}

impl Parameters {
    /// An override that belongs to one `of_others` is passed over; one that no node knows is
    /// refused.
    pub fn new(
        specs: Vec<Spec>,
        overrides: Vec<(String, Value)>,
        of_others: &[Spec],
    ) -> Result<Self> {
        let mut parameters = Self {
            values: specs
                .into_iter()
                .map(|spec| (spec.name, (spec.clone(), spec.default)))
                .collect(),
        };
        for (name, given) in overrides {
            match parameters.values.get_mut(name.as_str()) {
                Some((spec, value)) => *value = spec.accept(given)?,
                None if of_others.iter().any(|spec| spec.name == name)
                    || name == "start_type_description_service" => {}
                None => return Err(names::unknown("parameter", &name, parameters.values.keys())),
            }
        }
        Ok(parameters)
    }

    /// Sets one while the node runs.
    pub fn set(&mut self, name: &str, given: Value) -> Result<()> {
        match self.values.get_mut(name) {
            Some((spec, value)) if spec.is_live => *value = spec.accept(given)?,
            Some(_) => bail!("`{name}` can only be set when the node starts"),
            None => return Err(names::unknown("parameter", name, self.values.keys())),
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.values.keys().copied()
    }

    pub fn spec(&self, name: &str) -> Option<&Spec> {
        self.values.get(name).map(|(spec, _)| spec)
    }

    pub fn value(&self, name: &str) -> &Value {
        self.values
            .get(name)
            .map_or(&Value::NotSet, |(_, value)| value)
    }

    pub fn public_value(&self, name: &str) -> &Value {
        self.spec(name)
            .filter(|spec| spec.is_secret)
            .map_or(self.value(name), |spec| &spec.default)
    }

    pub fn flag(&self, name: &str) -> bool {
        *self.value(name) == Value::Bool(true)
    }

    pub fn number(&self, name: &str) -> f64 {
        match self.value(name) {
            Value::Double(number) => *number,
            Value::Integer(whole) => *whole as f64,
            _ => 0.0,
        }
    }

    pub fn text(&self, name: &str) -> &str {
        if let Value::String(text) = self.value(name) {
            text
        } else {
            ""
        }
    }

    pub fn list(&self, name: &str) -> &[String] {
        if let Value::StringArray(items) = self.value(name) {
            items
        } else {
            &[]
        }
    }
}
