//! The standard parameter services. r2r's own cannot refuse a value, and know no ranges.

use r2r::rcl_interfaces::msg::{
    self, ListParametersResult, ParameterDescriptor, ParameterEvent, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{ParameterValue, Publisher, QosProfile, ServiceRequest};
use semg_base::error::Result;

use super::{Inbox, Level, Node, Parameters, send};

pub struct ParameterServices {
    list: Inbox<ServiceRequest<ListParameters::Service>>,
    describe: Inbox<ServiceRequest<DescribeParameters::Service>>,
    get_types: Inbox<ServiceRequest<GetParameterTypes::Service>>,
    get: Inbox<ServiceRequest<GetParameters::Service>>,
    set: Inbox<ServiceRequest<SetParameters::Service>>,
    set_atomically: Inbox<ServiceRequest<SetParametersAtomically::Service>>,
    events: Publisher<ParameterEvent>,
}

pub fn to_message(value: &ParameterValue) -> msg::ParameterValue {
    let empty = msg::ParameterValue::default();
    match value.clone() {
        ParameterValue::Bool(bool_value) => msg::ParameterValue {
            type_: 1,
            bool_value,
            ..empty
        },
        ParameterValue::Integer(integer_value) => msg::ParameterValue {
            type_: 2,
            integer_value,
            ..empty
        },
        ParameterValue::Double(double_value) => msg::ParameterValue {
            type_: 3,
            double_value,
            ..empty
        },
        ParameterValue::String(string_value) => msg::ParameterValue {
            type_: 4,
            string_value,
            ..empty
        },
        ParameterValue::StringArray(string_array_value) => msg::ParameterValue {
            type_: 9,
            string_array_value,
            ..empty
        },
        _ => empty,
    }
}

fn from_message(value: msg::ParameterValue) -> ParameterValue {
    match value.type_ {
        1 => ParameterValue::Bool(value.bool_value),
        2 => ParameterValue::Integer(value.integer_value),
        3 => ParameterValue::Double(value.double_value),
        4 => ParameterValue::String(value.string_value),
        7 => ParameterValue::IntegerArray(value.integer_array_value),
        9 => ParameterValue::StringArray(value.string_array_value),
        _ => ParameterValue::NotSet,
    }
}

fn describe(parameters: &Parameters, name: &str) -> ParameterDescriptor {
    let mut descriptor = ParameterDescriptor {
        name: name.into(),
        ..ParameterDescriptor::default()
    };
    let Some(spec) = parameters.spec(name) else {
        return descriptor;
    };
    (descriptor.type_, descriptor.read_only) = (to_message(&spec.default).type_, !spec.is_live);
    (descriptor.description, descriptor.additional_constraints) =
        (spec.description.into(), spec.choices.join(", "));
    match (&spec.default, spec.range) {
        (ParameterValue::Integer(_), Some([from, to])) => {
            descriptor.integer_range.push(msg::IntegerRange {
                from_value: from as i64,
                to_value: to as i64,
                step: 1,
            });
        }
        (_, Some([from_value, to_value])) => {
            descriptor
                .floating_point_range
                .push(msg::FloatingPointRange {
                    from_value,
                    to_value,
                    step: 0.0,
                })
        }
        _ => {}
    }
    descriptor
}

impl ParameterServices {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            list: node.serve("~/list_parameters")?,
            describe: node.serve("~/describe_parameters")?,
            get_types: node.serve("~/get_parameter_types")?,
            get: node.serve("~/get_parameters")?,
            set: node.serve("~/set_parameters")?,
            set_atomically: node.serve("~/set_parameters_atomically")?,
            events: node.publisher("/parameter_events", QosProfile::parameter_events())?,
        })
    }

    /// A client that has gone away does not get its answer, and that is no fault of the node's.
    pub fn answer(&mut self, node: &mut Node, mut apply: impl FnMut(&Parameters) -> Result<()>) {
        let parameters = &node.parameters;
        for request in &mut self.list {
            let prefixes = &request.message.prefixes;
            let is_asked = |name: &&str| {
                prefixes.is_empty()
                    || prefixes
                        .iter()
                        .any(|prefix| name == prefix || name.starts_with(&format!("{prefix}.")))
            };
            let names = parameters
                .names()
                .filter(is_asked)
                .map(String::from)
                .collect();
            _ = request.respond(ListParameters::Response {
                result: ListParametersResult {
                    names,
                    prefixes: Vec::new(),
                },
            });
        }
        for request in &mut self.describe {
            let descriptors = request
                .message
                .names
                .iter()
                .map(|name| describe(parameters, name))
                .collect();
            _ = request.respond(DescribeParameters::Response { descriptors });
        }
        for request in &mut self.get_types {
            let types = request
                .message
                .names
                .iter()
                .map(|name| describe(parameters, name).type_)
                .collect();
            _ = request.respond(GetParameterTypes::Response { types });
        }
        for request in &mut self.get {
            let values = request
                .message
                .names
                .iter()
                .map(|name| to_message(parameters.public_value(name)))
                .collect();
            _ = request.respond(GetParameters::Response { values });
        }
        let mut set = |changes: &[msg::Parameter]| {
            let mut changed = node.parameters.clone();
            let checked = changes.iter().try_for_each(|change| {
                changed.set(&change.name, from_message(change.value.clone()))
            });
            if let Err(error) = checked.and_then(|()| apply(&changed)) {
                node.log(Level::Warn, &format!("refused a parameter: {error}"));
                return SetParametersResult {
                    successful: false,
                    reason: error.to_string(),
                };
            }
            node.parameters = changed;
            let (stamp, changed_parameters) = (node.clock.stamp(), changes.to_vec());
            send(
                &self.events,
                &ParameterEvent {
                    stamp,
                    node: node.name.clone(),
                    changed_parameters,
                    ..ParameterEvent::default()
                },
            );
            SetParametersResult {
                successful: true,
                reason: String::new(),
            }
        };
        for request in &mut self.set {
            let results = request.message.parameters.chunks(1).map(&mut set).collect();
            _ = request.respond(SetParameters::Response { results });
        }
        for request in &mut self.set_atomically {
            let result = set(&request.message.parameters);
            _ = request.respond(SetParametersAtomically::Response { result });
        }
    }
}
