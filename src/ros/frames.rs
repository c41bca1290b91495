//! The intake of frames that the preprocessor and the classifier share: checked, in order, and
//! counted.

use std::path::Path;
use std::time::{Duration, Instant};

use r2r::qos::ReliabilityPolicy;
use r2r::semg_hand::msg::{EmgFrame, Intent};
use semg_base::error::{Context, Result, ensure};
use semg_base::limits::{MAX_FRAME_VALUES, check_channels, check_sample_rate};
use semg_base::names;
use semg_base::sequence::{Arrival, Sequencer};
use semg_decode::Model;
use semg_decode::signal::health::Health;
use semg_recordings::bag::RawFrame;

use super::node::{Inbox, Level, Node, Recent, Standing, Status, seconds};
use crate::parameters::parameters;

const SILENCE: Duration = Duration::from_secs(1);

parameters! {
    pub struct ModelParameter {
        /// A file that `semg train` wrote. With none, the node waits for one. A bad one is refused.
        model: String = "", live();
    }
}

/// None if no `path` is set.
pub fn load_model(path: &str) -> Result<Option<Model>> {
    if path.is_empty() {
        return Ok(None);
    }
    Model::load(Path::new(path)).map(Some).at("model")
}

pub fn check_shape(frame: &EmgFrame) -> Result<()> {
    let (values, channels) = (frame.samples.len(), frame.channels as usize);
    check_channels(channels).and(check_sample_rate(frame.sample_rate_hz))?;
    ensure!(
        values <= MAX_FRAME_VALUES,
        "{values} values; the limit is {MAX_FRAME_VALUES}"
    );
    ensure!(
        values > 0 && values.is_multiple_of(channels),
        "{values} values; expected a multiple of its {channels} channels"
    );
    Ok(())
}

/// How long ago an intent's newest sample was taken. None if it has no stamp.
pub fn age_s(intent: &Intent, node: &Node) -> Option<f64> {
    let stamp = seconds(&intent.header.stamp);
    (stamp != 0.0).then(|| node.clock.now().as_secs_f64() - stamp - intent.clock_offset_s)
}

fn stamp_ns(frame: &EmgFrame) -> i64 {
    i64::from(frame.header.stamp.sec) * 1_000_000_000 + i64::from(frame.header.stamp.nanosec)
}

pub fn for_recording(frame: &EmgFrame) -> RawFrame {
    let EmgFrame {
        first_sample,
        sample_rate_hz: rate_hz,
        ..
    } = *frame;
    let (frame_id, channels, samples) = (
        frame.header.frame_id.clone(),
        frame.channels as usize,
        frame.samples.clone(),
    );
    RawFrame {
        stamp_ns: stamp_ns(frame),
        frame_id,
        first_sample,
        rate_hz,
        channels,
        samples,
    }
}

/// Such as `channel 3 is flat`; None if all are good.
pub fn describe_faults(health: &[Health]) -> Option<String> {
    let bad = health
        .iter()
        .zip(1..)
        .filter(|(health, _)| !health.is_good());
    let bad: Vec<String> = bad
        .map(|(health, number): (_, usize)| format!("channel {number} is {}", health.describe()))
        .collect();
    (!bad.is_empty()).then(|| names::list(bad))
}

pub struct Intake {
    topic: &'static str,
    inbox: Inbox<EmgFrame>,
    sequencer: Sequencer,
    bad_frames: u64,
    refusal: Recent,
    disorder: Recent,
    last_frame_at: Option<Instant>,
    /// Why nothing comes, if that can be told, and when that was last looked into.
    hint: (&'static str, Instant),
}

impl Intake {
    pub fn new(node: &mut Node, topic: &'static str) -> Result<Self> {
        Ok(Self {
            topic,
            inbox: node.subscribe(topic, node.stream_qos())?,
            sequencer: Sequencer::default(),
            bad_frames: 0,
            refusal: Recent::default(),
            disorder: Recent::default(),
            last_frame_at: None,
            hint: ("", Instant::now()),
        })
    }

    /// The next frame that passes `check` and is in order, and whether it starts a new stream.
    pub fn next(
        &mut self,
        node: &Node,
        check: impl Fn(&EmgFrame) -> Result<()>,
    ) -> Option<(EmgFrame, bool)> {
        if self.is_silent() && self.hint.1.elapsed() > SILENCE {
            let publishers = node
                .ros
                .get_publishers_info_by_topic(&node.resolve_topic(self.topic), false)
                .unwrap_or_default();
            let is_unmatched = node.is_reliable
                && publishers
                    .iter()
                    .any(|from| from.qos_profile.reliability == ReliabilityPolicy::BestEffort);
            self.hint = (
                if is_unmatched {
                    "; its publisher is best effort, so set `reliable` to false"
                } else {
                    ""
                },
                Instant::now(),
            );
        }
        for frame in &mut self.inbox {
            if node.standing() == Standing::Yielded {
                continue;
            }
            self.last_frame_at = Some(Instant::now());
            if let Err(error) = check_shape(&frame).and_then(|()| check(&frame)) {
                self.bad_frames += 1;
                self.refusal.set(format_args!("refused a frame: {error}"));
                continue;
            }
            let stamp_ns = stamp_ns(&frame);
            let before = self.sequencer.counts;
            let arrival = self.sequencer.accept(
                frame.first_sample,
                frame.samples.len() / frame.channels as usize,
                stamp_ns,
                frame.sample_rate_hz,
            );
            if arrival == Arrival::Stale {
                self.disorder
                    .set("dropped a frame that was repeated or out of order");
                continue;
            }
            if self.sequencer.counts.gaps > before.gaps {
                self.disorder
                    .set("samples were lost; no window spans the gap");
            }
            return Some((frame, arrival == Arrival::Breaks));
        }
        None
    }

    /// Makes the next frame start a new stream, as after a change of model.
    pub fn start_afresh(&mut self) {
        self.sequencer.forget();
        self.refusal = Recent::default();
    }

    pub fn restarts(&self) -> u64 {
        self.sequencer.counts.restarts
    }

    fn is_silent(&self) -> bool {
        self.last_frame_at.is_none_or(|at| at.elapsed() > SILENCE)
    }

    /// The node's `own` state, or the frames' if that is worse, with the counts.
    pub fn status(&self, own: Status) -> Status {
        let mut status = match (self.refusal.get(), self.disorder.get()) {
            (Some(refusal), _) => Status::new(Level::Error, refusal),
            _ if self.is_silent() => Status::new(
                Level::Warn,
                format_args!("waiting for frames on {}{}", self.topic, self.hint.0),
            ),
            (_, Some(disorder)) if own.level == Level::Ok => Status::new(Level::Warn, disorder),
            _ => Status::new(own.level, &own.message),
        };
        let counts = self.sequencer.counts;
        status.values = own.values;
        (status
            .with("frames", counts.frames)
            .with("gaps", counts.gaps)
            .with("lost_samples", counts.lost_samples))
        .with("stale_frames", counts.stale_frames)
        .with("restarts", counts.restarts)
        .with("bad_frames", self.bad_frames)
        .with("last_refusal", self.refusal.last())
    }
}
