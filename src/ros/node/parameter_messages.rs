//! Parameters as the messages of `rcl_interfaces`.

use r2r::rcl_interfaces::msg::{
    FloatingPointRange, IntegerRange, ParameterDescriptor, ParameterValue,
};

use crate::parameters::{Value, Values};

// These are the codes of `rcl_interfaces/ParameterType`.
const BOOL: u8 = 1;
const INTEGER: u8 = 2;
const DOUBLE: u8 = 3;
const STRING: u8 = 4;
const INTEGER_ARRAY: u8 = 7;
const STRING_ARRAY: u8 = 9;

pub fn to_message(value: &Value) -> ParameterValue {
    let mut message = ParameterValue::default();
    match value.clone() {
        Value::Bool(flag) => {
            message.type_ = BOOL;
            message.bool_value = flag;
        }
        Value::Integer(whole) => {
            message.type_ = INTEGER;
            message.integer_value = whole;
        }
        Value::Double(number) => {
            message.type_ = DOUBLE;
            message.double_value = number;
        }
        Value::String(text) => {
            message.type_ = STRING;
            message.string_value = text;
        }
        Value::StringArray(items) => {
            message.type_ = STRING_ARRAY;
            message.string_array_value = items;
        }
        Value::NotSet | Value::IntegerArray(_) | Value::OtherArray => {}
    }
    message
}

pub fn from_message(message: ParameterValue) -> Value {
    match message.type_ {
        BOOL => Value::Bool(message.bool_value),
        INTEGER => Value::Integer(message.integer_value),
        DOUBLE => Value::Double(message.double_value),
        STRING => Value::String(message.string_value),
        INTEGER_ARRAY => Value::IntegerArray(message.integer_array_value),
        STRING_ARRAY => Value::StringArray(message.string_array_value),
        _ => Value::NotSet,
    }
}

pub fn describe(values: &Values, name: &str) -> ParameterDescriptor {
    let mut descriptor = ParameterDescriptor {
        name: name.into(),
        ..ParameterDescriptor::default()
    };
    let Some(spec) = values.spec(name) else {
        return descriptor;
    };
    descriptor.type_ = to_message(&spec.default).type_;
    descriptor.read_only = !spec.is_live;
    descriptor.description = spec.description.into();
    descriptor.additional_constraints = spec.choices.join(", ");
    match &spec.range {
        Some(range) if descriptor.type_ == INTEGER => descriptor.integer_range.push(IntegerRange {
            from_value: *range.start() as i64,
            to_value: *range.end() as i64,
            step: 1,
        }),
        Some(range) => descriptor.floating_point_range.push(FloatingPointRange {
            from_value: *range.start(),
            to_value: *range.end(),
            step: 0.0,
        }),
        None => {}
    }
    descriptor
}
