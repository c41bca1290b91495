//! Reads an estimate's message, whose lists may not fit each other.

use r2r::semg_hand::msg::Estimate;
use semg_base::limits::MAX_TARGETS;
use semg_control::Value;

/// A message with lists of different lengths, or too long ones, gives a value that is not finite.
/// That stops the hand.
pub fn values_of(message: &Estimate) -> Vec<Value<'_>> {
    let count = message.names.len();
    let ranges = message.lowest.len();
    let has_whole_ranges = ranges == message.highest.len() && (ranges == 0 || ranges == count);
    if count > MAX_TARGETS || message.values.len() != count || !has_whole_ranges {
        return vec![Value {
            name: "",
            value: f64::NAN,
            trained_range: [0.0; 2],
        }];
    }
    let mut values = Vec::new();
    for (at, name) in message.names.iter().enumerate() {
        let ends = [message.lowest.get(at), message.highest.get(at)];
        values.push(Value {
            name,
            value: message.values[at].into(),
            trained_range: ends.map(|end| end.copied().unwrap_or(0.0).into()),
        });
    }
    values
}
