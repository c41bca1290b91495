//! Calls of other nodes' services that never block the console's loop.

use std::time::{Duration, Instant};

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use r2r::std_srvs::srv::SetBool;
use r2r::{Client, QosProfile, WrappedServiceTypeSupport};

use crate::base::error::{Context, Result, error};
use crate::ros::node::Node;
use crate::ros::topic;

/// A request or its reply is lost while DDS has not yet matched both ends, so it is sent again.
const REPEAT: Duration = Duration::from_millis(500);
const PATIENCE: Duration = Duration::from_secs(5);

struct Call<T: WrappedServiceTypeSupport> {
    /// What is sent again, and when.
    repeat: Option<(T::Request, Instant)>,
    replies: Vec<LocalBoxFuture<'static, r2r::Result<T::Response>>>,
    deadline: Instant,
}

/// A service with at most one call under way.
pub struct Remote<T: WrappedServiceTypeSupport> {
    name: String,
    client: Client<T>,
    call: Option<Call<T>>,
}

impl<T: WrappedServiceTypeSupport + 'static> Remote<T> {
    pub fn new(node: &mut Node, name: &str) -> Result<Self> {
        let client = node.ros.create_client(name, QosProfile::default()).at(format_args!("cannot call {name}"))?;
        Ok(Self { name: node.resolve(name), client, call: None })
    }

    /// Takes the place of a call that is under way.
    pub fn call(&mut self, request: T::Request, may_repeat: bool) {
        let replies = Vec::from_iter(self.client.request(&request).map(FutureExt::boxed_local));
        let repeat = may_repeat.then(|| (request, Instant::now() + REPEAT));
        self.call = Some(Call { repeat, replies, deadline: Instant::now() + PATIENCE });
    }

    /// The end of the call, once.
    pub fn poll(&mut self) -> Option<Result<T::Response>> {
        let (call, now) = (self.call.as_mut()?, Instant::now());
        if let Some((request, due)) = call.repeat.as_mut().filter(|(_, due)| now >= *due) {
            call.replies.extend(self.client.request(request).map(FutureExt::boxed_local));
            *due = now + REPEAT;
        }
        let ended = match call.replies.iter_mut().find_map(|reply| reply.now_or_never()) {
            Some(reply) => reply.at(&self.name),
            None if now >= call.deadline => Err(error!("{} does not answer; is its node running?", self.name)),
            None => return None,
        };
        self.call = None;
        Some(ended)
    }
}

/// `hand/enable`.
pub struct HandSwitch(Remote<SetBool::Service>);

impl HandSwitch {
    pub fn new(node: &mut Node) -> Result<Self> {
        Remote::new(node, topic::ENABLE).map(Self)
    }

    /// A stop is repeated while the call lasts. An enable is sent once: a late one would take someone by surprise.
    pub fn set(&mut self, is_enabled: bool) {
        self.0.call(SetBool::Request { data: is_enabled }, !is_enabled);
    }

    pub fn poll(&mut self) -> Option<Result<()>> {
        let checked = |reply: SetBool::Response| if reply.success { Ok(()) } else { Err(error!("{}", reply.message)) };
        Some(self.0.poll()?.and_then(checked))
    }
}
