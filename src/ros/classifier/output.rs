//! What the classifier publishes.

use r2r::semg_hand::msg::{EmgFrame, Features, Intent};
use r2r::std_msgs::msg::Bool;
use r2r::{Publisher, QosProfile};
use semg_base::error::Result;

use super::decoding::Decoding;
use crate::ros::node::{Node, has_subscribers, send};
use crate::ros::topic;

pub struct Output {
    intents: Publisher<Intent>,
    features: Publisher<Features>,
    usable: Publisher<Bool>,
    /// Whether the last word on that topic was that the signal is usable.
    has_said_usable: bool,
    awake: Publisher<Bool>,
    last_awake: Option<bool>,
    pub decisions: u64,
}

impl Output {
    pub fn new(node: &mut Node) -> Result<Self> {
        let latched = QosProfile::default().transient_local().keep_last(1);
        Ok(Self {
            intents: node.publisher(topic::INTENT, node.stream_qos())?,
            features: node.publisher(topic::FEATURES, node.stream_qos())?,
            usable: node.publisher(topic::USABLE, latched.clone())?,
            awake: node.publisher(topic::AWAKE, latched)?,
            last_awake: None,
            has_said_usable: false,
            decisions: 0,
        })
    }

    /// Publishes the decision on the window that has just ended within `frame`.
    pub fn publish_decision(&mut self, decoding: &Decoding, frame: &EmgFrame) {
        let classifier = &decoding.classifier;
        self.publish_usable(!classifier.has_too_few_channels());
        self.publish_awake(classifier.is_awake());
        let decision = classifier.decision();
        let intent = Intent {
            header: frame.header.clone(),
            last_sample: decision.last_sample,
            movement: decision.movement.into(),
            confidence: decision.confidence,
            command: decision.command.into(),
            effort: decision.effort,
            movements: decoding.model.movements().to_vec(),
            confidences: narrow(classifier.confidences()),
            clock_offset_s: frame.clock_offset_s,
        };
        send(&self.intents, &intent);
        if has_subscribers(&self.features) {
            let features = Features {
                header: intent.header,
                last_sample: intent.last_sample,
                values: narrow(classifier.features()),
            };
            send(&self.features, &features);
        }
        self.decisions += 1;
    }

    pub fn publish_awake(&mut self, is_awake: bool) {
        if self.last_awake.replace(is_awake) != Some(is_awake) {
            send(&self.awake, &Bool { data: is_awake });
        }
    }

    fn publish_usable(&mut self, is_usable: bool) {
        // A loss is repeated, since news of it can overtake the intents from before it.
        if !is_usable || !self.has_said_usable {
            send(&self.usable, &Bool { data: is_usable });
        }
        self.has_said_usable = is_usable;
    }
}

fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|value| *value as f32).collect()
}
