//! A value as ROS carries it, and the Rust types that a parameter can have.

use std::fmt::{self, Display};

/// The variants have the names of ROS's parameter types.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    NotSet,
    Bool(bool),
    Integer(i64),
    Double(f64),
    String(String),
    IntegerArray(Vec<i64>),
    StringArray(Vec<String>),
    /// A list of flags or of fractions, which no parameter takes.
    OtherArray,
}

impl Value {
    /// Its type, in the words of a message.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::NotSet => "empty",
            Self::Bool(_) => "true or false",
            Self::Integer(_) => "a whole number",
            Self::Double(_) => "a number",
            Self::String(_) => "text",
            Self::StringArray(_) => "a list of names",
            Self::IntegerArray(_) | Self::OtherArray => "a list",
        }
    }
}

impl Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(flag) => write!(formatter, "{flag}"),
            Self::Integer(whole) => write!(formatter, "{whole}"),
            Self::Double(number) => write!(formatter, "{number:?}"),
            Self::String(text) => write!(formatter, "{text:?}"),
            Self::StringArray(items) => write!(formatter, "[{}]", items.join(", ")),
            other => formatter.write_str(other.type_name()),
        }
    }
}

/// `bool`, `f64`, an unsigned integer, `String`, `Vec<String>`, or an enum that is a [`Choice`].
pub trait ParameterType: Sized {
    /// How a default is written.
    type Literal;

    fn to_value(default: Self::Literal) -> Value;

    fn from_value(value: &Value) -> Option<Self>;

    /// The only texts that it takes, if it is a choice.
    fn choices() -> Vec<&'static str> {
        Vec::new()
    }
}

impl ParameterType for bool {
    type Literal = Self;

    fn to_value(default: Self) -> Value {
        Value::Bool(default)
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Bool(flag) => Some(*flag),
            _ => None,
        }
    }
}

impl ParameterType for f64 {
    type Literal = Self;

    fn to_value(default: Self) -> Value {
        Value::Double(default)
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Double(number) => Some(*number),
            _ => None,
        }
    }
}

macro_rules! whole_numbers {
    ($($type:ty),+) => {$(
        impl ParameterType for $type {
            type Literal = Self;

            fn to_value(default: Self) -> Value {
                Value::Integer(default as i64)
            }

            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    Value::Integer(whole) => Self::try_from(*whole).ok(),
                    _ => None,
                }
            }
        }
    )+};
}

whole_numbers!(i32, u8, u16, u32, u64, usize);

impl ParameterType for String {
    type Literal = &'static str;

    fn to_value(default: &str) -> Value {
        Value::String(default.into())
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::String(text) => Some(text.clone()),
            _ => None,
        }
    }
}

impl ParameterType for Vec<String> {
    type Literal = &'static [&'static str];

    fn to_value(default: &[&str]) -> Value {
        Value::StringArray(default.iter().map(ToString::to_string).collect())
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::StringArray(items) => Some(items.clone()),
            _ => None,
        }
    }
}

/// An enum whose variants users choose by name. [`choices!`] implements it for a plain one.
pub trait Choice: Sized {
    fn all() -> Vec<Self>;

    fn name(&self) -> &'static str;
}

impl<C: Choice> ParameterType for C {
    type Literal = Self;

    fn to_value(default: Self) -> Value {
        Value::String(default.name().into())
    }

    fn from_value(value: &Value) -> Option<Self> {
        let name = String::from_value(value)?;
        Self::all().into_iter().find(|choice| choice.name() == name)
    }

    fn choices() -> Vec<&'static str> {
        Self::all().iter().map(Self::name).collect()
    }
}

/// Names each variant of an enum, as in `choices!(OnRest { Hold: "hold", Relax: "relax" })`.
macro_rules! choices {
    ($type:ty { $($variant:ident: $name:literal),+ $(,)? }) => {
        impl $crate::parameters::Choice for $type {
            fn all() -> Vec<Self> {
                vec![$(Self::$variant),+]
            }

            fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

pub(crate) use choices;
