//! What every node does alike: parameters, diagnostics, time, and a loop that ends cleanly.

mod claim;
mod diagnostics;
mod host_lock;
mod middleware;
mod overrides;
mod parameter_messages;
mod parameter_services;
mod rcl;

use std::pin::Pin;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use claim::{DISCOVERY, Standing};
pub use diagnostics::{Level, Recent, Status};
use futures::{FutureExt, Stream, StreamExt};
pub use parameter_messages::to_message as parameter_message;
use r2r::builtin_interfaces::msg::Time;
use r2r::{Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport};
use semg_base::error::{Context, Result, ensure, error};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use self::claim::Claim;
use self::diagnostics::Diagnostics;
use self::parameter_services::ParameterServices;
use self::rcl::Arguments;
use crate::parameters::{Parameters, Spec, Values, parameters, reference};
use crate::ros::clock_offset::{ClockOffset, Clocks};

/// r2r cannot be woken from another thread, so this bounds how long a signal or a thread's news
/// waits.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);
/// How long closing DDS may take, after which the process ends without it.
///
/// The hang that this bounds lies in Fast DDS 2.14, in `DomainParticipantImpl::set_listener`, which
/// `rmw_destroy_node` reaches. It waits for running discovery callbacks until
/// `steady_clock::time_point::max()`. Where Fast DDS was built for a glibc before 2.30, as in ROS's
/// wheels, libstdc++ turns that into a system time, which overflows. The wait then returns at once
/// without giving up its mutex, and spins, while the callback needs that mutex to finish. A
/// callback runs at that moment when a peer is ending too. By then this node has nothing left to
/// publish.
const DDS_CLOSING: Duration = Duration::from_secs(2);
/// How long the whole of ending may take, which includes waiting for an amplifier's reply.
const ENDING: Duration = Duration::from_secs(15);
/// Enough for a node that is held up for seconds to lose nothing.
const STREAM_DEPTH: usize = 4000;

pub trait Behaviour: Sized {
    /// Whether lost packets are sent again promptly, at a cost of about one percent of a core.
    const MAY_BE_REMOTE: bool = false;

    /// The longest time between two reports on `/diagnostics`.
    const REPORT_PERIOD: Duration = Duration::from_secs(1);

    type Parameters: Parameters;

    fn start(node: &mut Node, parameters: Self::Parameters) -> Result<Self>;

    /// Takes in what has arrived, and says how long it can wait if nothing more does.
    fn step(&mut self, node: &mut Node) -> Result<Duration>;

    fn status(&self, node: &Node) -> Status;

    /// Applies new values of parameters that can be set while it runs. After an error, nothing has
    /// changed.
    fn reconfigure(&mut self, _parameters: Self::Parameters) -> Result<()> {
        Ok(())
    }

    /// Called once, when the node is told to end.
    fn finish(&mut self, _node: &mut Node) -> Result<()> {
        Ok(())
    }
}

/// Messages or requests that have arrived.
///
/// r2r drops what does not fit its queue of ten, but takes only one message from DDS at each spin:
/// so nothing is lost as long as every inbox is emptied in each step.
pub struct Inbox<T>(Pin<Box<dyn Stream<Item = T>>>);

impl<T> Iterator for Inbox<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next().now_or_never().flatten()
    }
}

/// ROS time, which is simulated where `use_sim_time` is set. It can be read from any thread.
#[derive(Clone)]
pub struct Clock {
    ros: Arc<Mutex<r2r::Clock>>,
    started: Instant,
    is_simulated: bool,
}

impl Clock {
    pub fn now(&self) -> Duration {
        self.ros
            .lock()
            .ok()
            .and_then(|mut clock| clock.get_now().ok())
            .unwrap_or_default()
    }

    pub fn stamp(&self) -> Time {
        r2r::Clock::to_builtin_time(&self.now())
    }

    /// Seconds that do not jump when the computer's clock is set.
    pub fn steady_s(&self) -> f64 {
        if self.is_simulated {
            self.now().as_secs_f64()
        } else {
            self.wall_s()
        }
    }

    /// Real seconds since the start, also under simulated time.
    pub fn wall_s(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// What to add to a stamp from another host to have it in our time.
    pub fn offset_s(&self, stamp_s: f64, estimate: &mut ClockOffset) -> f64 {
        let clocks = Clocks {
            system: std::time::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_secs_f64(),
            steady: self.wall_s(),
            simulated: self.is_simulated.then(|| self.now().as_secs_f64()),
        };
        estimate.observe(stamp_s, clocks)
    }
}

pub fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}

pub struct Node {
    pub ros: r2r::Node,
    /// With its namespace.
    pub name: String,
    pub is_reliable: bool,
    pub clock: Clock,
    arguments: Arguments,
    claim: Option<Claim>,
}

impl Node {
    /// For signals and intents.
    pub fn stream_qos(&self) -> QosProfile {
        let qos = QosProfile::default().keep_last(STREAM_DEPTH);
        if self.is_reliable {
            qos.reliable()
        } else {
            qos.best_effort()
        }
    }

    pub fn subscribe<T: WrappedTypesupport + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Inbox<T>> {
        Ok(Inbox(Box::pin(
            self.ros
                .subscribe::<T>(topic, qos)
                .at(format_args!("cannot subscribe to {topic}"))?,
        )))
    }

    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Publisher<T>> {
        self.ros
            .create_publisher(topic, qos)
            .at(format_args!("cannot publish on {topic}"))
    }

    pub fn serve<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
    ) -> Result<Inbox<ServiceRequest<T>>> {
        Ok(Inbox(Box::pin(
            self.ros
                .create_service::<T>(name, QosProfile::default())
                .at(format_args!("cannot serve {name}"))?,
        )))
    }

    /// A relative name in this node's namespace.
    pub fn resolve(&self, name: &str) -> String {
        if name.starts_with('/') {
            name.to_owned()
        } else {
            format!(
                "{}/{name}",
                self.name
                    .rsplit_once('/')
                    .map_or("", |(namespace, _)| namespace)
            )
        }
    }

    /// The full name of a topic, after remapping.
    pub fn resolve_topic(&self, name: &str) -> String {
        let topic = self.resolve(name);
        let (namespace, own_name) = self.name.rsplit_once('/').unwrap_or_default();
        let namespace = if namespace.is_empty() { "/" } else { namespace };
        self.arguments
            .remapped(&topic, own_name, namespace)
            .unwrap_or(topic)
    }

    /// Makes sure that no twin of this node publishes on `topic`. [`Self::standing`] tells the
    /// outcome.
    pub fn claim(&mut self, topic: &str) -> Result<()> {
        self.claim = Some(Claim::new(self, topic)?);
        Ok(())
    }

    pub fn standing(&self) -> Standing {
        self.claim.as_ref().map_or(Standing::Owner, Claim::standing)
    }

    /// See [`Claim::renew`].
    pub fn renew_claim(&mut self) {
        self.claim.iter_mut().for_each(Claim::renew);
    }

    fn status(&self, behaviour: &impl Behaviour) -> Option<Status> {
        let own = behaviour.status(self);
        match &self.claim {
            Some(claim) => claim.status(own),
            None => Some(own),
        }
    }

    pub fn log(&self, level: Level, message: &str) {
        match level {
            Level::Ok => r2r::log_info!(self.ros.logger(), "{message}"),
            Level::Warn => r2r::log_warn!(self.ros.logger(), "{message}"),
            Level::Error => r2r::log_error!(self.ros.logger(), "{message}"),
        }
    }
}

/// A failure to publish is logged by rcl, and must not end a node that a hand depends on.
pub fn send<T: WrappedTypesupport + 'static>(publisher: &Publisher<T>, message: &T) {
    _ = publisher.publish(message);
}

pub fn has_subscribers<T: WrappedTypesupport + 'static>(publisher: &Publisher<T>) -> bool {
    publisher
        .get_inter_process_subscription_count()
        .is_ok_and(|count| count > 0)
}

parameters! {
    struct CommonParameters {
        /// Whether signals and intents are sent and taken reliably, rather than best effort.
        reliable: bool = true;
        /// Whether time comes from /clock.
        use_sim_time: bool = false;
    }
}

/// A node's whole life. `parameters_of_all` lets one file with a `/**` section serve every node.
pub fn run<B: Behaviour>(name: &str, parameters_of_all: fn() -> Vec<Spec>) -> ExitCode {
    let specs = [B::Parameters::specs(), CommonParameters::specs()].concat();
    if std::env::args_os().any(|argument| argument == "--help" || argument == "-h") {
        println!(
            "Usage: {name} [--ros-args [-p NAME:=VALUE]... [--params-file FILE] [-r FROM:=TO]...]\n\n{}",
            reference(&specs)
        );
        return ExitCode::SUCCESS;
    }
    // SAFETY: this is all that a node's `main` does, and no thread has started yet.
    let profile = B::MAY_BE_REMOTE.then(|| unsafe { middleware::offer_profile() });
    let started = start(name, specs, &parameters_of_all());
    drop(profile);
    match started.and_then(|(node, values, is_ending)| spin::<B>(node, values, &is_ending)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{name}: error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn start(
    name: &str,
    specs: Vec<Spec>,
    of_others: &[Spec],
) -> Result<(Node, Values, Arc<AtomicBool>)> {
    let is_ending = Arc::new(AtomicBool::new(false));
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP]).at("cannot handle signals")?;
    let (told_to_end, failure) = (
        is_ending.clone(),
        format!("{name}: error: it did not end in time"),
    );
    std::thread::spawn(move || {
        if signals.forever().next().is_some() {
            told_to_end.store(true, Ordering::Relaxed);
            exit_after(ENDING, Some(failure));
        }
    });
    // A file that has grown to its limit must fail a write, as a full disk does, and not end the
    // node.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).at("cannot handle signals")?;
    let arguments: Option<Vec<String>> = std::env::args_os()
        .map(|argument| argument.into_string().ok())
        .collect();
    let arguments = arguments.ok_or_else(|| error!("an argument is not valid UTF-8"))?;
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let first = arguments.get(1).copied().unwrap_or("--ros-args");
    ensure!(
        first == "--ros-args" || first.contains(":="),
        "unexpected `{first}`; expected --ros-args, such as --ros-args -p NAME:=VALUE"
    );
    let mut ros =
        r2r::Node::create(middleware::create_context()?, name, "").at("cannot create the node")?;
    let name = ros.fully_qualified_name().at("the node's name")?;
    let mut values = Values::new(specs);
    overrides::apply(&mut values, &name, &arguments, of_others)?;
    let common = CommonParameters::read(&values)?;
    let is_simulated = common.use_sim_time;
    if is_simulated {
        ros.get_time_source()
            .enable_sim_time(&mut ros)
            .at("use_sim_time")?;
    }
    let clock = Clock {
        ros: ros.get_ros_clock(),
        started: Instant::now(),
        is_simulated,
    };
    let arguments = Arguments::parse(&arguments)?;
    Ok((
        Node {
            ros,
            name,
            is_reliable: common.reliable,
            clock,
            arguments,
            claim: None,
        },
        values,
        is_ending,
    ))
}

fn spin<B: Behaviour>(mut node: Node, values: Values, is_ending: &AtomicBool) -> Result<()> {
    let mut behaviour = B::start(&mut node, B::Parameters::read(&values)?)?;
    let (mut services, mut diagnostics) = (
        ParameterServices::new(&mut node, values)?,
        Diagnostics::new(&mut node, B::REPORT_PERIOD)?,
    );
    let mut outcome = Ok(Duration::ZERO);
    while let (Ok(wait), false) = (&outcome, is_ending.load(Ordering::Relaxed)) {
        node.ros.spin_once(LONGEST_WAIT.min(*wait));
        node.claim.iter_mut().for_each(Claim::update);
        outcome = behaviour.step(&mut node);
        services.answer(&node, &mut |values| {
            behaviour.reconfigure(B::Parameters::read(values)?)
        });
        diagnostics.report(&node, || node.status(&behaviour));
    }
    node.claim.iter_mut().for_each(Claim::release);
    let outcome = outcome.and(behaviour.finish(&mut node));
    let failure = outcome
        .as_ref()
        .err()
        .map(|error| format!("{}: error: {error}", node.name));
    std::thread::spawn(move || exit_after(DDS_CLOSING, failure));
    outcome
}

/// Ends the process, whatever its other threads are waiting for.
fn exit_after(wait: Duration, failure: Option<String>) {
    std::thread::sleep(wait);
    failure.iter().for_each(|failure| eprintln!("{failure}"));
    signal_hook::low_level::exit(i32::from(failure.is_some()));
}
