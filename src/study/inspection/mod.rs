//! What a recording, a dataset or a model holds.

mod dataset;
mod model;
mod overview;
mod recording;

pub use dataset::of_dataset;
pub use model::of_model;
pub use recording::of_recording;
use semg_base::error::Result;
use semg_decode::signal::filter_settings::Sampling;
use semg_decode::{ChannelFaults, Pipeline, Preprocessor};

/// Runs the nodes' health checks over a signal.
struct HealthWatch {
    preprocessor: Preprocessor,
    faults: ChannelFaults,
}

impl HealthWatch {
    fn new(sampling: Sampling, channels: usize) -> Result<Self> {
        let mut pipeline = Pipeline {
            filters: Vec::new(),
            ..Pipeline::find("default")?
        };
        pipeline.window.length_ms = pipeline.window.length_ms.max(4000.0 / sampling.rate_hz);
        Ok(Self {
            preprocessor: Preprocessor::new(&pipeline.design(sampling, channels)?),
            faults: ChannelFaults::new(channels),
        })
    }

    fn take(&mut self, mut samples: &[f32], follows_gap: bool) {
        if follows_gap {
            self.preprocessor.reset();
        }
        while let Some(piece) = self.preprocessor.next_piece(&mut samples) {
            if piece.ends_window {
                self.faults.add(piece.health);
            }
        }
    }

    fn verdict(&self, channel: usize) -> String {
        match self.faults.worst(channel) {
            (health, 0.0) => health.describe().into(),
            (health, share) => format!(
                "{} ({} of the time)",
                health.describe(),
                super::report::percent(share)
            ),
        }
    }
}
