//! Helpers for the unit tests of every crate.

use std::error::Error;

use ndarray::Array2;
use rand::RngExt;
use serde_json::Value;

/// Values that `tests/reference/make.py` computed with SciPy, scikit-learn and statsmodels.
pub fn reference(name: &str) -> Value {
    let path = format!(
        "{}/../../tests/reference/{name}.json",
        env!("CARGO_MANIFEST_DIR")
    );
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Every number in `value`, however deeply nested, in order.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Number(number) => vec![number.as_f64().unwrap()],
        _ => panic!("not a number: {value}"),
    }
}

pub fn samples(value: &Value) -> Vec<f32> {
    numbers(value)
        .into_iter()
        .map(|number| number as f32)
        .collect()
}

pub fn matrix(value: &Value) -> Array2<f64> {
    let rows = value.as_array().unwrap().len();
    let values = numbers(value);
    Array2::from_shape_vec((rows, values.len() / rows), values).unwrap()
}

/// `tolerance` is relative to the largest expected value.
#[track_caller]
pub fn assert_close<T: Copy + Into<f64>>(
    what: &str,
    actual: &[T],
    expected: &[f64],
    tolerance: f64,
) {
    assert_eq!(actual.len(), expected.len(), "{what}: length");
    let scale = expected
        .iter()
        .fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
    for (index, (&actual, expected)) in actual.iter().zip(expected).enumerate() {
        let actual: f64 = actual.into();
        assert!(
            (actual - expected).abs() <= tolerance * scale,
            "{what}[{index}]: {actual}, expected {expected}"
        );
    }
}

#[track_caller]
pub fn assert_refused<T, E: Error>(result: Result<T, E>, expected: &str) {
    let Err(error) = result else {
        panic!("accepted; expected an error with {expected:?}")
    };
    assert!(
        error.to_string().contains(expected),
        "{error:?} does not say {expected:?}"
    );
}

/// These mean something to most parsers of text.
const TELLING_BYTES: &[u8] = b",;.-e \t\n\"09\xFF\0";

/// Overwrites, removes or inserts bytes in `count` places.
pub fn mutate(bytes: &mut Vec<u8>, count: usize, random: &mut impl RngExt) {
    for _ in 0..count {
        let at = random.random_range(0..=bytes.len());
        let end = bytes.len().min(at + random.random_range(0..3));
        let byte = if random.random_bool(0.5) {
            TELLING_BYTES[random.random_range(0..TELLING_BYTES.len())]
        } else {
            random.random()
        };
        bytes.splice(at..end, vec![byte; random.random_range(0..3)]);
    }
}
