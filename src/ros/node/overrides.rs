//! The parameter values given on the command line and in files.
//!
//! rcl reads them, so the spellings and the order within a file are its own. But it is given one
//! argument at a time. Given all at once, it moves a later `-p` up into an earlier file's `/**`
//! section, where that file's section for the node beats it, and a typed `start_enabled:=false`
//! would be ignored.

use indexmap::IndexMap;
use semg_base::error::Result;

use super::rcl::Arguments;
use crate::parameters::{Spec, Value, Values};

const PARAMETER_FLAGS: [&str; 3] = ["-p", "--param", "--params-file"];
/// Every rclcpp node has this parameter, so a file that is shared with one may set it.
const RCLCPP_PARAMETER: &str = "start_type_description_service";

/// Sets what the `arguments` say for the node with this full name.
///
/// A parameter that belongs to one `of_others` is passed over; one that no node knows is refused.
pub fn apply(
    values: &mut Values,
    full_name: &str,
    arguments: &[&str],
    of_others: &[Spec],
) -> Result<()> {
    for (name, given) in read(full_name, arguments)? {
        let is_foreign = name == RCLCPP_PARAMETER || of_others.iter().any(|spec| spec.name == name);
        if values.spec(&name).is_some() || !is_foreign {
            values.set_at_start(&name, given)?;
        }
    }
    Ok(())
}

/// Of two arguments, the later wins.
fn read(full_name: &str, arguments: &[&str]) -> Result<IndexMap<String, Value>> {
    let mut values = IndexMap::new();
    for [flag, given] in parameter_arguments(arguments) {
        for section in Arguments::parse(&["--ros-args", flag, given])?.sections()? {
            if is_for_node(&section.pattern, full_name) {
                values.extend(section.values);
            }
        }
    }
    Ok(values)
}

/// Each flag that sets parameters, with its value. They count only from `--ros-args` up to `--`.
fn parameter_arguments<'a>(arguments: &[&'a str]) -> Vec<[&'a str; 2]> {
    let mut found = Vec::new();
    let mut is_for_ros = false;
    let mut words = arguments.iter().copied();
    while let Some(word) = words.next() {
        match word {
            "--ros-args" => is_for_ros = true,
            "--" => is_for_ros = false,
            flag if is_for_ros && PARAMETER_FLAGS.contains(&flag) => {
                if let Some(given) = words.next() {
                    found.push([flag, given]);
                }
            }
            _ => {}
        }
    }
    found
}

/// Unlike in rclpy, a bare name also counts within a namespace, so one file can serve two arms.
fn is_for_node(pattern: &str, full_name: &str) -> bool {
    let name = segments(full_name);
    name.last() == Some(&pattern) || matches(&segments(pattern), &name)
}

fn segments(name: &str) -> Vec<&str> {
    name.split('/')
        .filter(|segment| !segment.is_empty())
        .collect()
}

fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match (pattern, name) {
        (["**", rest @ ..], _) => (0..=name.len()).any(|skipped| matches(rest, &name[skipped..])),
        ([first, rest @ ..], [own, own_rest @ ..]) => {
            (*first == "*" || first == own) && matches(rest, own_rest)
        }
        _ => pattern.is_empty() && name.is_empty(),
    }
}
