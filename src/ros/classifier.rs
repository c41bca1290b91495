//! `classifier`: a decision for each window of the filtered signal.

use std::time::Duration;

use r2r::semg_hand::msg::{EmgFrame, Features, Intent};
use r2r::std_msgs::msg::Bool;
use r2r::{Publisher, QosProfile};
use semg_base::error::{Result, ensure};
use semg_decode::signal::health::Health;
use semg_decode::{Model, WindowClassifier};

use super::frames::{self, Intake};
use super::model::{self, ModelParameter};
use super::node::{Behaviour, LONGEST_WAIT, Level, Node, Status, has_subscribers, send};
use super::topic;

pub struct ClassifierNode {
    parameters: ModelParameter,
    /// None until there is a model.
    decoding: Option<Decoding>,
    output: Output,
    intake: Intake,
}

impl Behaviour for ClassifierNode {
    type Parameters = ModelParameter;

    fn start(node: &mut Node, parameters: ModelParameter) -> Result<Self> {
        node.claim(topic::INTENT)?;
        Ok(Self {
            decoding: model::load(&parameters.model)?.map(Decoding::new),
            output: Output::new(node)?,
            intake: Intake::new(node, topic::FILTERED)?,
            parameters,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        let Some(decoding) = &mut self.decoding else {
            // With no model, frames are only counted.
            while self.intake.next(node, |_| Ok(())).is_some() {}
            return Ok(LONGEST_WAIT);
        };
        while let Some((frame, starts_stream)) =
            self.intake.next(node, |frame| decoding.check(frame))
        {
            if starts_stream {
                decoding.classifier.restart_at(frame.first_sample);
            }
            let codes = frame.channel_health.iter().copied();
            let health: Vec<Health> = codes.map(Health::from_code).collect();
            let mut samples = &frame.samples[..];
            while decoding.classifier.advance(&mut samples, &health) {
                self.output.publish_decision(decoding, &frame);
            }
        }
        Ok(LONGEST_WAIT)
    }

    fn status(&self, _: &Node) -> Status {
        let own = match &self.decoding {
            Some(decoding) => decoding.status(),
            None => Status::new(Level::Warn, "waiting for a model"),
        };
        let own = own
            .with("model", &self.parameters.model)
            .with("decisions", self.output.decisions);
        self.intake.status(own)
    }

    fn reconfigure(&mut self, parameters: ModelParameter) -> Result<()> {
        self.decoding = model::load(&parameters.model)?.map(Decoding::new);
        self.parameters = parameters;
        self.intake.start_afresh();
        Ok(())
    }
}

struct Decoding {
    classifier: WindowClassifier,
    model: Model,
}

impl Decoding {
    fn new(model: Model) -> Self {
        Self {
            classifier: WindowClassifier::new(&model),
            model,
        }
    }

    fn check(&self, frame: &EmgFrame) -> Result<()> {
        let model = &self.model;
        model.check_fit(frame.channels as usize, frame.sample_rate_hz)?;
        ensure!(
            frame.filters_id == 0 || frame.filters_id == model.design.filters_id,
            "it went through other filters; give the preprocessor the same model"
        );
        ensure!(
            frame.samples.iter().all(|value| value.is_finite()),
            "it has non-finite samples, which the preprocessor never sends"
        );
        Ok(())
    }

    fn status(&self) -> Status {
        let Some(faults) = frames::describe_faults(self.classifier.health()) else {
            return Status::new(Level::Ok, "decoding");
        };
        if self.classifier.has_too_few_channels() {
            let message = format!("holding, with too few good channels: {faults}");
            Status::new(Level::Error, message)
        } else {
            let message = format!("decoding with fewer channels: {faults}");
            Status::new(Level::Warn, message)
        }
    }
}

struct Output {
    intents: Publisher<Intent>,
    features: Publisher<Features>,
    usable: Publisher<Bool>,
    /// Whether the last word on that topic was that the signal is usable.
    has_said_usable: bool,
    decisions: u64,
}

impl Output {
    fn new(node: &mut Node) -> Result<Self> {
        let latched = QosProfile::default().transient_local().keep_last(1);
        Ok(Self {
            intents: node.publisher(topic::INTENT, node.stream_qos())?,
            features: node.publisher(topic::FEATURES, node.stream_qos())?,
            usable: node.publisher(topic::USABLE, latched)?,
            has_said_usable: false,
            decisions: 0,
        })
    }

    /// Publishes the decision on the window that has just ended within `frame`.
    fn publish_decision(&mut self, decoding: &Decoding, frame: &EmgFrame) {
        let classifier = &decoding.classifier;
        self.publish_usable(!classifier.has_too_few_channels());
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
