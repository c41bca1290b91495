//! The standard parameter services. r2r's own cannot refuse a value, and know no ranges.

use r2r::rcl_interfaces::msg::{
    ListParametersResult, Parameter, ParameterEvent, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{Publisher, QosProfile, ServiceRequest};
use semg_base::error::Result;

use super::handle::Node;
use super::parameter_messages::{describe, from_message, to_message};
use super::status::Level;
use super::topics::{Inbox, send};
use crate::parameters::Values;

/// Hands new values to the node, which may refuse them.
type Apply<'a> = &'a mut dyn FnMut(&Values) -> Result<()>;

pub struct ParameterServices {
    values: Values,
    list: Inbox<ServiceRequest<ListParameters::Service>>,
    describe: Inbox<ServiceRequest<DescribeParameters::Service>>,
    get_types: Inbox<ServiceRequest<GetParameterTypes::Service>>,
    get: Inbox<ServiceRequest<GetParameters::Service>>,
    set: Inbox<ServiceRequest<SetParameters::Service>>,
    set_atomically: Inbox<ServiceRequest<SetParametersAtomically::Service>>,
    events: Publisher<ParameterEvent>,
}

impl ParameterServices {
    pub fn new(node: &mut Node, values: Values) -> Result<Self> {
        Ok(Self {
            values,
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
    pub fn answer(&mut self, node: &Node, apply: Apply) {
        self.answer_questions();
        while let Some(request) = self.set.next() {
            let mut results = Vec::new();
            for change in request.message.parameters.chunks(1) {
                results.push(self.change(node, change, apply));
            }
            _ = request.respond(SetParameters::Response { results });
        }
        while let Some(request) = self.set_atomically.next() {
            let result = self.change(node, &request.message.parameters, apply);
            _ = request.respond(SetParametersAtomically::Response { result });
        }
    }

    fn answer_questions(&mut self) {
        let values = &self.values;
        for request in &mut self.list {
            let result = list(values, &request.message.prefixes);
            _ = request.respond(ListParameters::Response { result });
        }
        for request in &mut self.describe {
            let names = request.message.names.iter();
            let descriptors = names.map(|name| describe(values, name)).collect();
            _ = request.respond(DescribeParameters::Response { descriptors });
        }
        for request in &mut self.get_types {
            let names = request.message.names.iter();
            let types = names.map(|name| describe(values, name).type_).collect();
            _ = request.respond(GetParameterTypes::Response { types });
        }
        for request in &mut self.get {
            let mut response = GetParameters::Response::default();
            for name in &request.message.names {
                response.values.push(to_message(values.public_value(name)));
            }
            _ = request.respond(response);
        }
    }

    /// Makes all of the changes, or none.
    fn change(&mut self, node: &Node, changes: &[Parameter], apply: Apply) -> SetParametersResult {
        if let Err(error) = self.try_change(changes, apply) {
            node.log(Level::Warn, &format!("refused a parameter: {error}"));
            return SetParametersResult {
                successful: false,
                reason: error.to_string(),
            };
        }
        let event = ParameterEvent {
            stamp: node.clock.stamp(),
            node: node.name.clone(),
            changed_parameters: changes.to_vec(),
            ..ParameterEvent::default()
        };
        send(&self.events, &event);
        SetParametersResult {
            successful: true,
            reason: String::new(),
        }
    }

    fn try_change(&mut self, changes: &[Parameter], apply: Apply) -> Result<()> {
        let mut changed = self.values.clone();
        for change in changes {
            changed.set_while_running(&change.name, from_message(change.value.clone()))?;
        }
        apply(&changed)?;
        self.values = changed;
        Ok(())
    }
}

fn list(values: &Values, prefixes: &[String]) -> ListParametersResult {
    let mut result = ListParametersResult::default();
    for name in values.names() {
        if prefixes.is_empty() || prefixes.iter().any(|prefix| is_under(name, prefix)) {
            result.names.push(name.into());
        }
    }
    result
}

fn is_under(name: &str, prefix: &str) -> bool {
    name == prefix || name.starts_with(&format!("{prefix}."))
}
