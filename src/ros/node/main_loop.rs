//! A node's whole life, from its command line to its exit status.

use std::process::ExitCode;
use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};

use super::behaviour::{Behaviour, LONGEST_WAIT};
use super::clock::Clock;
use super::diagnostics::Diagnostics;
use super::ending::{self, EndRequest};
use super::handle::Node;
use super::parameter_services::ParameterServices;
use super::rcl::Arguments;
use super::status::Status;
use super::{middleware, overrides};
use crate::parameters::{Parameters, Spec, Values, parameters, reference};

const USAGE: &str = "[--ros-args [-p NAME:=VALUE]... [--params-file FILE] [-r FROM:=TO]...]";

parameters! {
    struct CommonParameters {
        /// Whether signals and intents are sent and taken reliably, rather than best effort.
        reliable: bool = true;
        /// Whether time comes from /clock.
        use_sim_time: bool = false;
    }
}

/// A node that ROS knows of, and whose behaviour has yet to start.
struct Created {
    node: Node,
    values: Values,
    end_request: EndRequest,
}

/// `parameters_of_all` lets one file with a `/**` section serve every node.
pub fn run<B: Behaviour>(name: &str, parameters_of_all: fn() -> Vec<Spec>) -> ExitCode {
    let specs = [B::Parameters::specs(), CommonParameters::specs()].concat();
    if std::env::args_os().any(|argument| argument == "--help" || argument == "-h") {
        println!("Usage: {name} {USAGE}\n\n{}", reference(&specs));
        return ExitCode::SUCCESS;
    }
    // SAFETY: this is all that a node's `main` does, and no thread has started yet.
    let profile = B::MAY_BE_REMOTE.then(|| unsafe { middleware::offer_profile() });
    let created = create(name, specs, &parameters_of_all());
    drop(profile);
    match created.and_then(spin::<B>) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{name}: error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn command_line() -> Result<Vec<String>> {
    let mut words = Vec::new();
    for word in std::env::args_os() {
        let Ok(word) = word.into_string() else {
            bail!("an argument is not valid UTF-8");
        };
        words.push(word);
    }
    if let Some(first) = words.get(1) {
        ensure!(
            first == "--ros-args" || first.contains(":="),
            "unexpected `{first}`; expected --ros-args, such as --ros-args -p NAME:=VALUE"
        );
    }
    Ok(words)
}

fn create(name: &str, specs: Vec<Spec>, of_others: &[Spec]) -> Result<Created> {
    let end_request = EndRequest::listen(name)?;
    let words = command_line()?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let context = middleware::create_context()?;
    let mut ros = r2r::Node::create(context, name, "").at("cannot create the node")?;
    let full_name = ros.fully_qualified_name().at("the node's name")?;

    let mut values = Values::new(specs);
    overrides::apply(&mut values, &full_name, &words, of_others)?;
    let common = CommonParameters::read(&values)?;
    let node = Node {
        clock: Clock::new(&mut ros, common.use_sim_time)?,
        ros,
        name: full_name,
        is_reliable: common.reliable,
        arguments: Arguments::parse(&words)?,
        claim: None,
    };
    Ok(Created {
        node,
        values,
        end_request,
    })
}

fn spin<B: Behaviour>(created: Created) -> Result<()> {
    let mut node = created.node;
    let mut behaviour = B::start(&mut node, B::Parameters::read(&created.values)?)?;
    let mut services = ParameterServices::new(&mut node, created.values)?;
    let mut diagnostics = Diagnostics::new(&mut node, B::REPORT_PERIOD)?;

    let mut stepped = Ok(Duration::ZERO);
    while let Ok(wait) = stepped
        && !created.end_request.has_come()
    {
        node.ros.spin_once(wait.min(LONGEST_WAIT));
        if let Some(claim) = &mut node.claim {
            claim.update();
        }
        stepped = behaviour.step(&mut node);
        services.answer(&node, &mut |values| reconfigure(&mut behaviour, values));
        if diagnostics.is_due()
            && let Some(status) = status(&node, &behaviour)
        {
            diagnostics.report(&node, status);
        }
    }

    if let Some(claim) = &mut node.claim {
        claim.release();
    }
    let finished = behaviour.finish(&mut node);
    let outcome = stepped.and(finished);
    ending::bound_dds_closing(&node.name, &outcome);
    outcome
}

fn reconfigure<B: Behaviour>(behaviour: &mut B, values: &Values) -> Result<()> {
    behaviour.reconfigure(B::Parameters::read(values)?)
}

/// None while it is not known whether the node has a twin.
fn status(node: &Node, behaviour: &impl Behaviour) -> Option<Status> {
    let own = behaviour.status(node);
    match &node.claim {
        Some(claim) => claim.status(own),
        None => Some(own),
    }
}
