//! What is declared of one parameter, and the checks and the reference that come from it.

use std::mem::discriminant;
use std::ops::RangeInclusive;

use semg_base::error::{Result, ensure, within};
use semg_base::names;

use super::value::{ParameterType, Value};

#[derive(Debug, Clone)]
pub struct Spec {
    pub name: String,
    pub default: Value,
    pub description: &'static str,
    pub range: Option<RangeInclusive<f64>>,
    pub choices: Vec<&'static str>,
    pub is_live: bool,
    pub is_secret: bool,
}

/// The name that users know a struct's field by.
pub fn full_name(group: &str, field: &str) -> String {
    // A field such as `r#loop` is named after a keyword.
    let field = field.trim_start_matches("r#");
    if group.is_empty() {
        field.into()
    } else {
        format!("{group}.{field}")
    }
}

impl Spec {
    pub fn new<T: ParameterType>(
        group: &str,
        field: &str,
        default: T::Literal,
        description: &'static str,
    ) -> Self {
        Self {
            name: full_name(group, field),
            default: T::to_value(default),
            description: description.trim(),
            range: None,
            choices: T::choices(),
            is_live: false,
            is_secret: false,
        }
    }

    /// Refuses a number below `low` or above `high`.
    pub fn range(mut self, low: impl Into<f64>, high: impl Into<f64>) -> Self {
        self.range = Some(low.into()..=high.into());
        self
    }

    /// Lets it be set while the node runs.
    pub fn live(mut self) -> Self {
        self.is_live = true;
        self
    }

    /// Keeps its value from the parameter services, which anyone in the ROS graph can ask.
    pub fn secret(mut self) -> Self {
        self.is_secret = true;
        self
    }

    /// `given` in this parameter's type, if it is allowed.
    pub(super) fn accept(&self, given: Value) -> Result<Value> {
        let value = self.convert(given);
        ensure!(
            discriminant(&value) == discriminant(&self.default),
            "`{}` is {value}; expected {}",
            self.name,
            self.default.type_name()
        );
        match &value {
            Value::Double(number) => self.check_range(*number)?,
            Value::Integer(whole) => self.check_range(*whole as f64)?,
            Value::String(text) => self.check_choice(text)?,
            _ => {}
        }
        Ok(value)
    }

    /// Lets `1000` do for `1000.0`, and `[1, 2]` for `["1", "2"]`.
    fn convert(&self, given: Value) -> Value {
        match (&self.default, given) {
            (Value::Double(_), Value::Integer(whole)) => Value::Double(whole as f64),
            (Value::Integer(_), Value::Double(number)) if number.fract() == 0.0 => {
                Value::Integer(number as i64)
            }
            (Value::String(_), Value::Integer(whole)) => Value::String(whole.to_string()),
            (Value::StringArray(_), given) => into_list(given),
            (_, given) => given,
        }
    }

    fn check_range(&self, number: f64) -> Result<()> {
        match &self.range {
            Some(range) => within(&self.name, number, *range.start(), *range.end()),
            None => Ok(()),
        }
    }

    fn check_choice(&self, text: &str) -> Result<()> {
        if self.choices.is_empty() || self.choices.contains(&text) {
            return Ok(());
        }
        Err(names::unknown(&self.name, text, &self.choices))
    }

    fn table_row(&self) -> String {
        let allowed = match &self.range {
            Some(range) => format!("{} to {}", range.start(), range.end()),
            None => self.choices.join(", "),
        };
        let mut meaning = self.description.to_owned();
        if self.is_live {
            meaning += " Can be set while it runs.";
        }
        let Self { name, default, .. } = self;
        format!("| `{name}` | `{default}` | {allowed} | {meaning} |")
    }
}

fn into_list(given: Value) -> Value {
    Value::StringArray(match given {
        Value::IntegerArray(items) => items.iter().map(i64::to_string).collect(),
        Value::Integer(item) => vec![item.to_string()],
        Value::String(item) if item.is_empty() => Vec::new(),
        Value::String(item) => vec![item],
        Value::NotSet => Vec::new(),
        other => return other,
    })
}

/// A table in Markdown, as `docs/parameters.md` has it.
pub fn reference(specs: &[Spec]) -> String {
    let mut rows = vec![
        "| parameter | default | values | meaning |".to_owned(),
        "| --- | --- | --- | --- |".to_owned(),
    ];
    rows.extend(specs.iter().map(Spec::table_row));
    rows.join("\n")
}
