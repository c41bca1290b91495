//! `preprocessor`: filters the raw signal and judges each channel's health.

use std::time::Duration;

use r2r::Publisher;
use r2r::semg_hand::msg::EmgFrame;
use semg_base::error::Result;
use semg_decode::signal::filter_settings::Sampling;
use semg_decode::{Design, Model, Pipeline, Preprocessor};

use super::frames::{self, Intake, ModelParameter};
use super::node::{Behaviour, LONGEST_WAIT, Level, Node, Status, seconds, send};
use super::topic;
use crate::parameters::parameters;
use crate::ros::clock_offset::ClockOffset;

parameters! {
    pub struct PreprocessorParameters {
        shared: ModelParameter;
        /// Whether the driver's clock may disagree with this host's. If so, a delay that holds
        /// steady for a second is taken for the offset between them.
        estimate_clock_offset: bool = true;
    }
}

pub struct PreprocessorNode {
    parameters: PreprocessorParameters,
    intake: Intake,
    filtered: Publisher<EmgFrame>,
    model: Option<Model>,
    /// Used while there is no model, so that electrodes can be placed by the filtered signal.
    stand_in: Pipeline,
    running: Option<(Preprocessor, Design)>,
    offset: ClockOffset,
    restarts_seen: u64,
    non_finite_samples: usize,
}

fn design_for(frame: &EmgFrame, model: Option<&Model>, stand_in: &Pipeline) -> Result<Design> {
    match model {
        Some(model) => Ok((*model.design).clone()),
        None => stand_in.design(
            Sampling {
                rate_hz: frame.sample_rate_hz,
                mains_hz: None,
            },
            frame.channels as usize,
        ),
    }
}

impl Behaviour for PreprocessorNode {
    type Parameters = PreprocessorParameters;

    fn start(node: &mut Node, parameters: Self::Parameters) -> Result<Self> {
        node.claim(topic::FILTERED)?;
        Ok(Self {
            model: frames::load_model(&parameters.shared.model)?,
            parameters,
            filtered: node.publisher(topic::FILTERED, node.stream_qos())?,
            intake: Intake::new(node, topic::RAW)?,
            stand_in: Pipeline::find("default")?,
            running: None,
            offset: ClockOffset::default(),
            restarts_seen: 0,
            non_finite_samples: 0,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        loop {
            let is_running = |frame: &EmgFrame| {
                let shape = self
                    .running
                    .as_ref()
                    .map(|(_, design)| (design.channels, design.sampling.rate_hz));
                shape.is_some_and(|shape| {
                    self.model.is_some() || shape == (frame.channels as usize, frame.sample_rate_hz)
                })
            };
            let check = |frame: &EmgFrame| match &self.model {
                Some(model) => model.check_fit(frame.channels as usize, frame.sample_rate_hz),
                None if is_running(frame) => Ok(()),
                None => design_for(frame, None, &self.stand_in).map(drop),
            };
            let Some((frame, starts_stream)) = self.intake.next(node, check) else {
                return Ok(LONGEST_WAIT);
            };
            if !is_running(&frame) {
                let design = design_for(&frame, self.model.as_ref(), &self.stand_in)?;
                self.running = Some((Preprocessor::new(&design), design));
            }
            self.non_finite_samples += frame
                .samples
                .iter()
                .filter(|value| !value.is_finite())
                .count();
            let clock_offset_s = self.clock_offset_s(&frame, node);
            self.filter(
                EmgFrame {
                    clock_offset_s,
                    ..frame
                },
                starts_stream,
            );
        }
    }

    fn status(&self, _: &Node) -> Status {
        let faults = self
            .running
            .as_ref()
            .and_then(|(preprocessor, _)| frames::describe_faults(preprocessor.health()));
        let message = if self.model.is_some() {
            "filtering"
        } else {
            "filtering with the default filters, until there is a model"
        };
        let own = faults.map_or(Status::new(Level::Ok, message), |faults| {
            Status::new(Level::Warn, faults)
        });
        self.intake.status(
            own.with("model", &self.parameters.shared.model)
                .with("non_finite_samples", self.non_finite_samples),
        )
    }

    fn reconfigure(&mut self, parameters: Self::Parameters) -> Result<()> {
        self.model = frames::load_model(&parameters.shared.model)?;
        self.parameters = parameters;
        self.running = None;
        self.intake.start_afresh();
        Ok(())
    }
}

impl PreprocessorNode {
    fn clock_offset_s(&mut self, frame: &EmgFrame, node: &Node) -> f64 {
        let stamp = seconds(&frame.header.stamp);
        if std::mem::replace(&mut self.restarts_seen, self.intake.restarts())
            != self.intake.restarts()
        {
            self.offset = ClockOffset::default();
        }
        if stamp == 0.0 || !self.parameters.estimate_clock_offset {
            return 0.0;
        }
        node.clock.offset_s(stamp, &mut self.offset)
    }

    /// A frame is passed on whole, unless a channel's health changes inside it: then it is cut
    /// there.
    fn filter(&mut self, mut frame: EmgFrame, starts_stream: bool) {
        let Some((preprocessor, design)) = &mut self.running else {
            return;
        };
        if starts_stream {
            preprocessor.reset();
        }
        let raw = std::mem::take(&mut frame.samples);
        let mut rest = &raw[..];
        frame.samples.reserve(raw.len());
        frame.filters_id = design.filters_id;
        while let Some(piece) = preprocessor.next_piece(&mut rest) {
            let health = piece.health.iter().map(|health| *health as u8);
            if !frame.samples.is_empty() && !health.clone().eq(frame.channel_health.iter().copied())
            {
                send(&self.filtered, &frame);
                frame.first_sample = frame
                    .first_sample
                    .saturating_add((frame.samples.len() / design.channels) as u64);
                frame.samples.clear();
            }
            frame.channel_health.clear();
            frame.channel_health.extend(health);
            frame.samples.extend_from_slice(piece.samples);
        }
        send(&self.filtered, &frame);
    }
}
