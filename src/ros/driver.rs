//! `driver`: publishes a source's frames. The source has a thread of its own, so that nothing delays a frame.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use r2r::semg_hand::msg::EmgFrame;
use r2r::std_msgs::msg::{Header, String as Text};
use r2r::{Publisher, QosProfile};

use super::driver_parameters::{self, Plan};
use super::node::{Behaviour, Clock, Inbox, LONGEST_WAIT, Level, Node, Spec, Status, has_subscribers, send};
use super::topic;
use crate::base::error::{Context, Result, error};
use crate::source::{Frame, Pacer, Poll, RateMeter};

pub struct Driver {
    cues: Inbox<Text>,
    /// Dropping it ends the thread.
    to_source: Option<Sender<String>>,
    thread: Option<JoinHandle<Result<()>>>,
    shared: Arc<Mutex<Shared>>,
}

#[derive(Default)]
struct Shared {
    status: Status,
    notes: Vec<String>,
    meter: RateMeter,
    shape: (usize, f64),
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Behaviour for Driver {
    fn parameters() -> Vec<Spec> {
        driver_parameters::specs()
    }

    fn start(node: &mut Node) -> Result<Self> {
        let plan = driver_parameters::plan(&node.parameters)?;
        let ((to_source, cues), shared) = (mpsc::channel(), Arc::<Mutex<Shared>>::default());
        let pump = Pump {
            plan,
            cues,
            shared: shared.clone(),
            clock: node.clock.clone(),
            frame_id: node.parameters.text("frame_id").into(),
            raw: node.publisher(topic::RAW, node.stream_qos())?,
            meant: node.publisher(topic::MEANT, QosProfile::default().transient_local().keep_last(1))?,
        };
        let thread =
            std::thread::Builder::new().name("source".into()).spawn(|| pump.run()).at("cannot start a thread")?;
        Ok(Self {
            cues: node.subscribe(topic::CUE, QosProfile::default().keep_last(100))?,
            to_source: Some(to_source),
            thread: Some(thread),
            shared,
        })
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        for cue in &mut self.cues {
            self.to_source.iter().for_each(|to_source| _ = to_source.send(cue.data.clone()));
        }
        let notes = std::mem::take(&mut lock(&self.shared).notes);
        notes.iter().for_each(|note| node.log(Level::Warn, note));
        if self.thread.as_ref().is_some_and(JoinHandle::is_finished) {
            self.finish(node)?;
        }
        Ok(LONGEST_WAIT)
    }

    fn status(&self, node: &Node) -> Status {
        let Shared { status, meter, shape: (channels, rate_hz), .. } = &*lock(&self.shared);
        (status
            .clone()
            .with("source", node.parameters.text("source"))
            .with("channels", channels)
            .with("sample_rate_hz", rate_hz))
        .with("measured_rate_hz", format_args!("{:.1}", meter.rate_hz(node.clock.steady_s()).unwrap_or(0.0)))
        .with("frames", meter.frames)
        .with("gaps", meter.gaps)
        .with("lost_samples", meter.lost_samples)
    }

    fn finish(&mut self, _: &mut Node) -> Result<()> {
        self.to_source = None;
        self.thread
            .take()
            .map_or(Ok(()), |thread| thread.join().unwrap_or_else(|_| Err(error!("the source's thread failed"))))
    }
}

struct Pump {
    plan: Plan,
    cues: Receiver<String>,
    shared: Arc<Mutex<Shared>>,
    clock: Clock,
    frame_id: String,
    raw: Publisher<EmgFrame>,
    meant: Publisher<Text>,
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
            match self.cues.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(cue) => self.plan.source.cue(&cue),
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

    fn run(mut self) -> Result<()> {
        let mut goes_on = self.plan.start_delay_s.is_none_or(|delay_s| self.wait_for_subscribers(delay_s));
        let (started, mut pacer, mut frame, mut meant) =
            (Instant::now(), Pacer::new(self.plan.speed), Frame::default(), Text::default());
        while goes_on {
            let poll = self.plan.source.poll(&mut frame)?;
            lock(&self.shared).notes.extend(self.plan.source.take_notes());
            if poll != Poll::Frame {
                self.report(Level::Ok, "the recording has ended");
                goes_on = self.wait_until(Instant::now() + LONGEST_WAIT);
                continue;
            }
            let taken_at = started + Duration::from_secs_f64(pacer.due_s(&frame));
            goes_on = self.wait_until(taken_at);
            if let Some(movement) = self.plan.source.meant().filter(|movement| *movement != meant.data) {
                meant.data = movement.into();
                send(&self.meant, &meant);
            }
            self.publish(&mut frame, taken_at);
            self.report(Level::Ok, "streaming");
        }
        Ok(())
    }

    fn publish(&self, frame: &mut Frame, taken_at: Instant) {
        let stamp = r2r::Clock::to_builtin_time(&self.clock.now().saturating_sub(taken_at.elapsed()));
        let message = EmgFrame {
            header: Header { stamp, frame_id: self.frame_id.clone() },
            first_sample: frame.first_sample,
            sample_rate_hz: frame.rate_hz,
            channels: frame.channels as u32,
            samples: std::mem::take(&mut frame.samples),
            ..EmgFrame::default()
        };
        send(&self.raw, &message);
        frame.samples = message.samples;
        let mut shared = lock(&self.shared);
        shared.meter.count(frame.first_sample, frame.count(), self.clock.steady_s());
        shared.shape = (frame.channels, frame.rate_hz);
    }
}
