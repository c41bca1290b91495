//! The parameter values given on the command line and in files.
//!
//! In a file, r2r sees only sections called `/**` or by the node's exact name. ROS also allows `/**/driver` and nested
//! namespaces, and to pass over those in silence would leave a safety setting unset, so they are read here.

use std::path::Path;

use indexmap::IndexMap;
use r2r::ParameterValue;
use serde_json::Value;

use crate::base::error::{Result, error};
use crate::base::yaml;

pub fn read(node: &r2r::Node, full_name: &str, arguments: &[String]) -> Result<Vec<(String, ParameterValue)>> {
    let known = node.params.lock().map_err(|_| error!("cannot read the parameters"))?;
    let seen_by_r2r: IndexMap<String, ParameterValue> =
        known.iter().map(|(name, given)| (name.clone(), given.value.clone())).collect();
    // Later values win; None stands for the one that r2r has.
    let mut latest = IndexMap::<String, Option<ParameterValue>>::new();
    for pair in arguments.windows(2) {
        match (pair[0].as_str(), pair[1].split_once(":=")) {
            ("-p" | "--param", Some((name, _))) => {
                _ = latest.insert(name.rsplit(':').next().unwrap_or(name).to_owned(), None)
            }
            // rcl has accepted the file, so what this parser makes of the rest of it does not matter.
            ("--params-file", _) => {
                sections(&yaml::read(Path::new(&pair[1])).unwrap_or_default(), "", &mut |section, values| {
                    let is_seen =
                        ["/**", "**", full_name].contains(&section) || full_name.rsplit('/').next() == Some(section);
                    if is_seen || matches(&segments(section), &segments(full_name)) {
                        flatten(values, "", &mut |name, value| {
                            _ = latest.insert(name, (!is_seen).then(|| convert(value)))
                        });
                    }
                })
            }
            _ => {}
        }
    }
    let unseen = latest.into_iter().filter_map(|(name, value)| Some((name, value?)));
    Ok(seen_by_r2r.into_iter().chain(unseen).collect())
}

fn segments(name: &str) -> Vec<&str> {
    name.split('/').filter(|segment| !segment.is_empty()).collect()
}

fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match (pattern, name) {
        (["**", rest @ ..], _) => (0..=name.len()).any(|skipped| matches(rest, &name[skipped..])),
        ([first, rest @ ..], [own, own_rest @ ..]) => (*first == "*" || first == own) && matches(rest, own_rest),
        _ => pattern.is_empty() && name.is_empty(),
    }
}

fn sections(value: &Value, path: &str, found: &mut impl FnMut(&str, &Value)) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        match key.as_str() {
            "ros__parameters" => found(path, inner),
            _ if path.is_empty() => sections(inner, key, found),
            _ => sections(inner, &format!("{path}/{key}"), found),
        }
    }
}

fn flatten(value: &Value, name: &str, found: &mut impl FnMut(String, &Value)) {
    match value.as_object() {
        Some(group) => {
            group.iter().for_each(|(key, inner)| flatten(inner, format!("{name}.{key}").trim_start_matches('.'), found))
        }
        None => found(name.to_owned(), value),
    }
}

fn convert(value: &Value) -> ParameterValue {
    let text = |item: &Value| item.as_str().map_or_else(|| item.to_string(), String::from);
    match value {
        Value::Bool(flag) => ParameterValue::Bool(*flag),
        Value::Number(number) => {
            number.as_i64().map_or(ParameterValue::Double(number.as_f64().unwrap_or(f64::NAN)), ParameterValue::Integer)
        }
        Value::String(text) => ParameterValue::String(text.clone()),
        Value::Array(items) => ParameterValue::StringArray(items.iter().map(text).collect()),
        _ => ParameterValue::NotSet,
    }
}
