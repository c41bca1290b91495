//! What a node's behaviour is given to reach ROS with.

use r2r::{Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport};
use semg_base::error::Result;

use super::claim::{Claim, Standing};
use super::clock::Clock;
use super::rcl::Arguments;
use super::status::Level;
use super::topics::{self, Inbox};

/// This is enough for a node that is held up for seconds to lose nothing.
const STREAM_DEPTH: usize = 4000;

pub struct Node {
    pub ros: r2r::Node,
    /// With its namespace.
    pub name: String,
    /// The parameter `reliable`.
    pub is_reliable: bool,
    pub clock: Clock,
    pub(super) arguments: Arguments,
    pub(super) claim: Option<Claim>,
}

impl Node {
    /// The quality of service for signals and intents.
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
        topics::subscribe(&mut self.ros, topic, qos)
    }

    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Publisher<T>> {
        topics::publisher(&mut self.ros, topic, qos)
    }

    pub fn serve<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
    ) -> Result<Inbox<ServiceRequest<T>>> {
        topics::serve(&mut self.ros, name)
    }

    /// A relative name in this node's namespace.
    pub fn resolve(&self, name: &str) -> String {
        if name.starts_with('/') {
            return name.to_owned();
        }
        let (namespace, _) = self.name.rsplit_once('/').unwrap_or_default();
        format!("{namespace}/{name}")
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

    /// The quality of service of each publisher on a topic that the ROS graph knows of.
    pub fn publishers_on(&self, topic: &str) -> Vec<QosProfile> {
        let topic = self.resolve_topic(topic);
        let found = self.ros.get_publishers_info_by_topic(&topic, false);
        let publishers = found.unwrap_or_default().into_iter();
        publishers.map(|publisher| publisher.qos_profile).collect()
    }

    /// Makes sure that no twin of this node publishes on `topic`. [`Self::standing`] tells the
    /// outcome.
    pub fn claim(&mut self, topic: &str) -> Result<()> {
        let topic = self.resolve_topic(topic);
        self.claim = Some(Claim::new(&mut self.ros, topic)?);
        Ok(())
    }

    pub fn standing(&self) -> Standing {
        self.claim.as_ref().map_or(Standing::Owner, Claim::standing)
    }

    /// See [`Claim::renew`].
    pub fn renew_claim(&mut self) {
        if let Some(claim) = &mut self.claim {
            claim.renew();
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
