//! Calls of other nodes' services that never block the console's loop.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures::FutureExt;
use futures::future::BoxFuture;
use r2r::std_srvs::srv::SetBool;
use r2r::{Client, QosProfile, WrappedServiceTypeSupport};
use semg_base::error::{Context, Result, error};

use crate::ros::node::Node;
use crate::ros::topic;

/// A request or its reply is lost while DDS has not yet matched both ends, so it is sent again.
const REPEAT: Duration = Duration::from_millis(500);
const PATIENCE: Duration = Duration::from_secs(5);

struct Call<T: WrappedServiceTypeSupport> {
    /// What is sent again, and when.
    repeat: Option<(T::Request, Instant)>,
    replies: Vec<BoxFuture<'static, r2r::Result<T::Response>>>,
    deadline: Instant,
}

/// A service with at most one call under way.
pub struct Remote<T: WrappedServiceTypeSupport> {
    name: String,
    client: Client<T>,
    call: Option<Call<T>>,
}

impl<T: WrappedServiceTypeSupport + 'static> Remote<T>
where
    T::Response: Send,
{
    pub fn new(node: &mut Node, name: &str) -> Result<Self> {
        let client = node
            .ros
            .create_client(name, QosProfile::default())
            .at(format_args!("cannot call {name}"))?;
        Ok(Self {
            name: node.resolve(name),
            client,
            call: None,
        })
    }

    /// Takes the place of a call that is under way.
    pub fn call(&mut self, request: T::Request, may_repeat: bool) {
        let replies = Vec::from_iter(self.client.request(&request).map(FutureExt::boxed));
        let repeat = may_repeat.then(|| (request, Instant::now() + REPEAT));
        self.call = Some(Call {
            repeat,
            replies,
            deadline: Instant::now() + PATIENCE,
        });
    }

    /// The end of the call, once.
    pub fn poll(&mut self) -> Option<Result<T::Response>> {
        let (call, now) = (self.call.as_mut()?, Instant::now());
        if let Some((request, due)) = call.repeat.as_mut().filter(|(_, due)| now >= *due) {
            call.replies
                .extend(self.client.request(request).map(FutureExt::boxed));
            *due = now + REPEAT;
        }
        let ended = match call
            .replies
            .iter_mut()
            .find_map(|reply| reply.now_or_never())
        {
            Some(reply) => reply.at(&self.name),
            None if now >= call.deadline => Err(error!(
                "{} does not answer; is its node running?",
                self.name
            )),
            None => return None,
        };
        self.call = None;
        Some(ended)
    }
}

/// The client of `hand/enable`. Any thread can send a request at once, whatever the node's loop is
/// doing.
#[derive(Clone)]
pub struct EnableClient(Arc<Mutex<Remote<SetBool::Service>>>);

impl EnableClient {
    pub fn new(node: &mut Node) -> Result<Self> {
        Remote::new(node, topic::ENABLE).map(|remote| Self(Arc::new(Mutex::new(remote))))
    }

    /// A stop is repeated while the call lasts. An enable is sent once: a late one would take
    /// someone by surprise.
    pub fn set(&self, is_enabled: bool) {
        self.lock()
            .call(SetBool::Request { data: is_enabled }, !is_enabled);
    }

    pub fn poll(&self) -> Option<Result<()>> {
        let reply = self.lock().poll()?;
        Some(reply.and_then(|reply| {
            if reply.success {
                Ok(())
            } else {
                Err(error!("{}", reply.message))
            }
        }))
    }

    fn lock(&self) -> MutexGuard<'_, Remote<SetBool::Service>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
