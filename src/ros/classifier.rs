//! `classifier`: a decision for each window of the filtered signal.

use std::time::Duration;

use r2r::semg_hand::msg::{EmgFrame, Features, Intent};
use r2r::std_msgs::msg::Bool;
use r2r::{Publisher, QosProfile};
use semg_base::error::{Result, ensure};
use semg_decode::signal::health::Health;
use semg_decode::{Model, WindowClassifier};

use super::frames::{self, Intake, ModelParameter};
use super::node::{Behaviour, LONGEST_WAIT, Level, Node, Status, has_subscribers, send};
use super::topic;

pub struct ClassifierNode {
    parameters: ModelParameter,
    intake: Intake,
    intents: Publisher<Intent>,
    features: Publisher<Features>,
    usable: Publisher<Bool>,
    /// What was last said on that topic.
    is_usable: Option<bool>,
    running: Option<(WindowClassifier, Model)>,
    decisions: u64,
}

fn load(path: &str) -> Result<Option<(WindowClassifier, Model)>> {
    Ok(frames::load_model(path)?.map(|model| (WindowClassifier::new(&model), model)))
}

fn check(frame: &EmgFrame, model: &Model) -> Result<()> {
    model.check_fit(frame.channels as usize, frame.sample_rate_hz)?;
    ensure!(
        [0, model.design.filters_id].contains(&frame.filters_id),
        "it went through other filters; give the preprocessor the same model"
    );
    ensure!(
        frame.samples.iter().all(|value| value.is_finite()),
        "it has non-finite samples, which the preprocessor never sends"
    );
    Ok(())
}

impl Behaviour for ClassifierNode {
    type Parameters = ModelParameter;

    fn start(node: &mut Node, parameters: ModelParameter) -> Result<Self> {
        node.claim(topic::INTENT)?;
        Ok(Self {
            running: load(&parameters.model)?,
            parameters,
            intents: node.publisher(topic::INTENT, node.stream_qos())?,
            features: node.publisher(topic::FEATURES, node.stream_qos())?,
            usable: node.publisher(
                topic::USABLE,
                QosProfile::default().transient_local().keep_last(1),
            )?,
            is_usable: None,
            intake: Intake::new(node, topic::FILTERED)?,
            decisions: 0,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        while let Some((frame, starts_stream)) = self.intake.next(node, |frame| {
            self.running
                .as_ref()
                .map_or(Ok(()), |(_, model)| check(frame, model))
        }) {
            let Some((classifier, model)) = &mut self.running else {
                continue;
            };
            if starts_stream {
                classifier.restart_at(frame.first_sample);
            }
            let health: Vec<Health> = frame
                .channel_health
                .iter()
                .map(|code| Health::from_code(*code))
                .collect();
            let mut samples = &frame.samples[..];
            while classifier.advance(&mut samples, &health) {
                let is_usable = !classifier.has_too_few_channels();
                // A loss is repeated, since news of it can overtake the intents from before it.
                if self.is_usable.replace(is_usable) != Some(true) || !is_usable {
                    send(&self.usable, &Bool { data: is_usable });
                }
                let decision = classifier.decision();
                let narrowed = |values: &[f64]| values.iter().map(|value| *value as f32).collect();
                let intent = Intent {
                    header: frame.header.clone(),
                    last_sample: decision.last_sample,
                    movement: decision.movement.into(),
                    confidence: decision.confidence,
                    command: decision.command.into(),
                    effort: decision.effort,
                    movements: model.movements().to_vec(),
                    confidences: narrowed(classifier.confidences()),
                    clock_offset_s: frame.clock_offset_s,
                };
                send(&self.intents, &intent);
                if has_subscribers(&self.features) {
                    send(
                        &self.features,
                        &Features {
                            header: intent.header,
                            last_sample: intent.last_sample,
                            values: narrowed(classifier.features()),
                        },
                    );
                }
                self.decisions += 1;
            }
        }
        Ok(LONGEST_WAIT)
    }

    fn status(&self, _: &Node) -> Status {
        let own = match self.running.as_ref().map(|(classifier, _)| {
            (
                frames::describe_faults(classifier.health()),
                classifier.has_too_few_channels(),
            )
        }) {
            None => Status::new(Level::Warn, "waiting for a model"),
            Some((Some(faults), true)) => Status::new(
                Level::Error,
                format_args!("holding, with too few good channels: {faults}"),
            ),
            Some((Some(faults), false)) => Status::new(
                Level::Warn,
                format_args!("decoding with fewer channels: {faults}"),
            ),
            Some((None, _)) => Status::new(Level::Ok, "decoding"),
        };
        self.intake.status(
            own.with("model", &self.parameters.model)
                .with("decisions", self.decisions),
        )
    }

    fn reconfigure(&mut self, parameters: ModelParameter) -> Result<()> {
        self.running = load(&parameters.model)?;
        self.parameters = parameters;
        self.intake.start_afresh();
        Ok(())
    }
}
