//! The driver's thread: takes frames from the source, and publishes and records each when it is
//! due.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use r2r::Publisher;
use r2r::semg_hand::msg::EmgFrame;
use r2r::std_msgs::msg::{Header, String as Text};
use semg_base::error::{Error, Result};
use semg_recordings::bag::{BagWriter, Entry};

use super::driver_parameters::TimedSource;
use super::frames;
use super::node::{Clock, LONGEST_WAIT, Level, Status, has_subscribers, send};
use crate::source::{Frame, Pacer, Poll, RateMeter};

/// What the node reports of the thread.
#[derive(Default)]
pub struct Shared {
    pub status: Status,
    pub notes: Vec<String>,
    pub meter: RateMeter,
    /// The last frame's channels and rate.
    pub shape: (usize, f64),
    pub recording_failure: Option<Error>,
}

pub fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Pump {
    pub plan: TimedSource,
    pub cues: Receiver<String>,
    pub recorder: Option<BagWriter>,
    pub shared: Arc<Mutex<Shared>>,
    pub clock: Clock,
    pub frame_id: String,
    pub raw: Publisher<EmgFrame>,
    pub meant: Publisher<Text>,
}

impl Pump {
    fn report(&self, level: Level, message: &str) {
        let status = &mut lock(&self.shared).status;
        if status.message != message {
            *status = Status::new(level, message);
        }
    }

    /// Takes cues until `deadline`. False if the node is ending.
    fn wait_until(&mut self, deadline: Instant) -> bool {
        loop {
            match self
                .cues
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
            {
                Ok(cue) => {
                    self.plan.source.cue(&cue);
                    self.record(self.clock.now(), || Entry::Cue(cue));
                }
                Err(cause) => return cause == RecvTimeoutError::Timeout,
            }
        }
    }

    fn wait_for_subscribers(&mut self, delay_s: f64) -> bool {
        self.report(Level::Ok, "waiting for a subscriber before playing");
        while !has_subscribers(&self.raw) {
            if !self.wait_until(Instant::now() + Duration::from_millis(20)) {
                return false;
            }
        }
        self.wait_until(Instant::now() + Duration::from_secs_f64(delay_s))
    }

    fn record(&mut self, time: Duration, entry: impl FnOnce() -> Entry) {
        if let Some(Err(failure)) = self
            .recorder
            .as_mut()
            .map(|recorder| recorder.add(time.as_nanos() as u64, entry()))
        {
            (lock(&self.shared).recording_failure, self.recorder) = (Some(failure), None);
        }
    }

    pub fn run(mut self) -> Result<()> {
        let mut goes_on = self
            .plan
            .start_delay_s
            .is_none_or(|delay_s| self.wait_for_subscribers(delay_s));
        let (started, mut pacer, mut frame, mut meant) = (
            Instant::now(),
            Pacer::new(self.plan.speed),
            Frame::default(),
            Text::default(),
        );
        while goes_on {
            let poll = self.plan.source.poll(&mut frame)?;
            lock(&self.shared)
                .notes
                .extend(self.plan.source.take_notes());
            let (until, has_frame) = match poll {
                Poll::Frame => (started + Duration::from_secs_f64(pacer.due_s(&frame)), true),
                Poll::Taken { taken_at, .. } => (taken_at, true),
                Poll::Waiting => (Instant::now(), false),
                Poll::Ended => (Instant::now() + LONGEST_WAIT, false),
            };
            goes_on = self.wait_until(until);
            if let Some(movement) = self
                .plan
                .source
                .meant()
                .filter(|movement| *movement != meant.data)
            {
                meant.data = movement.into();
                send(&self.meant, &meant);
            }
            if has_frame && goes_on {
                self.publish(&mut frame, until);
                self.count(&frame, poll);
            }
            match (self.plan.source.trouble(), poll) {
                (Some(trouble), _) => self.report(Level::Error, trouble),
                (_, Poll::Ended) => self.report(Level::Ok, "the replay has ended"),
                _ => self.report(
                    Level::Ok,
                    if frame.channels > 0 {
                        "streaming"
                    } else {
                        "connecting"
                    },
                ),
            }
        }
        self.recorder.as_mut().map_or(Ok(()), BagWriter::finish)
    }

    fn publish(&mut self, frame: &mut Frame, taken_at: Instant) {
        // A stamp of zero would mean "now".
        let time = self
            .clock
            .now()
            .saturating_sub(taken_at.elapsed())
            .max(Duration::from_nanos(1));
        let message = EmgFrame {
            header: Header {
                stamp: r2r::Clock::to_builtin_time(&time),
                frame_id: self.frame_id.clone(),
            },
            first_sample: frame.first_sample,
            sample_rate_hz: frame.rate_hz,
            channels: frame.channels as u32,
            samples: std::mem::take(&mut frame.samples),
            ..EmgFrame::default()
        };
        send(&self.raw, &message);
        self.record(time, || Entry::Frame(frames::for_recording(&message)));
        frame.samples = message.samples;
    }

    fn count(&self, frame: &Frame, poll: Poll) {
        // An amplifier's first frames are kept back, which must not pass for a wrong rate.
        let waited = if let Poll::Taken { came_at, .. } = poll {
            came_at.elapsed()
        } else {
            Duration::ZERO
        };
        let mut shared = lock(&self.shared);
        shared.meter.count(
            frame.first_sample,
            frame.count(),
            self.clock.wall_s() - waited.as_secs_f64(),
        );
        shared.shape = (frame.channels, frame.rate_hz);
    }
}
