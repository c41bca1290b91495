//! Makes a source of any kind of amplifier.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use semg_base::error::{Result, ensure};
use semg_base::limits::{check_channels, check_sample_rate};
use semg_recordings::{Choice, Selection};

use super::device::{Device, Link, READ_WAIT};
use super::samples::{Run, Samples};
use super::stamping::{Stamped, Stamper};
use crate::source::{Frame, Poll, Source};

/// A link that is silent for longer is given up.
const STALL: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(500);
/// A signal that is all zeros for this long is reported.
const LONGEST_ZEROS_S: f64 = 0.5;

pub struct Amplifier {
    device: Box<dyn Device>,
    selection: Selection,
    scale: f32,
    /// The pause between reads. A frame costs the nodes much the same at any size, and some
    /// devices send each sample alone.
    gather: Duration,
    stream: Option<Stream>,
    stamper: Stamper,
    /// Frames that have their time.
    stamped: VecDeque<Stamped>,
    /// The time of the last one that went out.
    last_taken_s: f64,
    started: Instant,
    retry_at: Instant,
    next_sample: u64,
    /// When the last sample before the link broke was heard.
    broke_at: Option<Instant>,
    /// How many samples in a row have been all zeros.
    zeros: u64,
    trouble: Option<String>,
    notes: Vec<String>,
}

/// The state of one connection.
struct Stream {
    link: Box<dyn Link>,
    columns: usize,
    /// The columns that are published.
    picked: Vec<usize>,
    rate_hz: f64,
    samples: Samples,
    heard_at: Instant,
    is_behind: bool,
}

impl Stream {
    fn next_run(&mut self, gather: Duration) -> Result<Option<Run>> {
        if self.samples.is_empty() {
            if !self.is_behind {
                std::thread::sleep(gather.saturating_sub(self.heard_at.elapsed()));
            }
            self.is_behind = self.link.read(&mut self.samples)?;
        }
        Ok(self.samples.next_run())
    }

    /// How many samples were lost between a break and the first `run` after it. That is at least
    /// one, so that no window spans the break.
    fn lost_since(&self, broke_at: Instant, run: &Run) -> u64 {
        let due = (broke_at.elapsed().as_secs_f64() * self.rate_hz) as u64;
        let came = (run.values.len() / self.columns) as u64;
        due.saturating_sub(came).max(1)
    }

    fn frame(&self, run: &Run, first_sample: u64, scale: f32) -> Frame {
        let mut samples = Vec::new();
        for sample in run.values.chunks_exact(self.columns) {
            samples.extend(self.picked.iter().map(|&column| sample[column] * scale));
        }
        Frame {
            first_sample,
            rate_hz: self.rate_hz,
            channels: self.picked.len(),
            samples,
        }
    }
}

impl Amplifier {
    pub fn new(
        device: Box<dyn Device>,
        selection: Selection,
        scale: f64,
        gather: Duration,
    ) -> Self {
        let now = Instant::now();
        Self {
            device,
            selection,
            scale: scale as f32,
            gather,
            stream: None,
            stamper: Stamper::default(),
            stamped: VecDeque::new(),
            last_taken_s: f64::MIN,
            started: now,
            retry_at: now,
            next_sample: 0,
            broke_at: None,
            zeros: 0,
            trouble: None,
            notes: Vec::new(),
        }
    }

    /// Reads from the device, or connects to it, for a moment.
    fn listen(&mut self) -> Result<()> {
        let Some(mut stream) = self.stream.take() else {
            if Instant::now() < self.retry_at {
                std::thread::sleep(READ_WAIT);
            } else {
                self.stream = Some(self.connect()?);
            }
            return Ok(());
        };
        if let Err(error) = self.read(&mut stream) {
            self.note_break(&stream);
            return Err(error);
        }
        self.stream = Some(stream);
        Ok(())
    }

    fn connect(&mut self) -> Result<Stream> {
        let connection = self.device.connect()?;
        let choice = Choice::new(&self.selection, "", &connection.columns)?;
        let rate_hz = choice.header.rate_hz.unwrap_or(0.0);
        check_sample_rate(rate_hz)?;
        check_channels(choice.signals.len())?;
        for note in connection.notes.iter().chain(&choice.header.notes) {
            self.notes.push(format!("{}: {note}", self.device.place()));
        }
        Ok(Stream {
            link: connection.link,
            columns: connection.columns.len(),
            picked: choice.signals,
            rate_hz,
            samples: Samples::default(),
            heard_at: Instant::now(),
            is_behind: false,
        })
    }

    fn read(&mut self, stream: &mut Stream) -> Result<()> {
        let Some(run) = stream.next_run(self.gather)? else {
            ensure!(
                stream.heard_at.elapsed() <= STALL,
                "streaming: no samples for {} s; {}",
                STALL.as_secs(),
                self.device.cure_for_silence()
            );
            return Ok(());
        };
        let lost = match self.broke_at.take() {
            Some(broke_at) => stream.lost_since(broke_at, &run),
            None => run.lost_before,
        };
        stream.heard_at = Instant::now();
        let frame = stream.frame(&run, self.next_sample.saturating_add(lost), self.scale);
        self.look_for_zeros(&frame);
        let arrival_s = (stream.heard_at - self.started).as_secs_f64();
        self.next_sample = self.stamper.push(frame, arrival_s);
        while let Some(stamped) = self.stamper.pop(arrival_s) {
            self.stamped.push_back(stamped);
        }
        Ok(())
    }

    fn note_break(&mut self, stream: &Stream) {
        if self.broke_at.is_none() && self.next_sample > 0 {
            self.broke_at = Some(stream.heard_at);
        }
        let stamper = std::mem::take(&mut self.stamper);
        self.stamped.extend(stamper.abandon());
    }

    fn look_for_zeros(&mut self, frame: &Frame) {
        if frame.samples.iter().all(|value| *value == 0.0) {
            self.zeros += frame.count() as u64;
        } else {
            self.zeros = 0;
        }
        self.trouble = None;
        if self.zeros as f64 >= LONGEST_ZEROS_S * frame.rate_hz {
            let place = self.device.place();
            let cure = self.device.cure_for_zeros();
            self.trouble = Some(format!("{place}: the samples are all zeros; {cure}"));
        }
    }

    /// The instant at `seconds` from the start, which may be negative.
    fn instant(&self, seconds: f64) -> Instant {
        let span = Duration::try_from_secs_f64(seconds.abs()).unwrap_or_default();
        let instant = if seconds < 0.0 {
            self.started.checked_sub(span)
        } else {
            self.started.checked_add(span)
        };
        instant.unwrap_or(self.started)
    }
}

impl Source for Amplifier {
    fn poll(&mut self, frame: &mut Frame) -> Result<Poll> {
        if self.stamped.is_empty()
            && let Err(error) = self.listen()
        {
            self.trouble = Some(format!("{}: {error}", self.device.place()));
            self.retry_at = Instant::now() + RETRY;
        }
        let Some(stamped) = self.stamped.pop_front() else {
            return Ok(Poll::Waiting);
        };
        *frame = stamped.frame;
        // Stamps never step back, since that would tell of a clock that was set.
        self.last_taken_s = self.last_taken_s.max(stamped.taken_s);
        Ok(Poll::Taken {
            taken_at: self.instant(self.last_taken_s),
            came_at: self.instant(stamped.arrival_s),
        })
    }

    fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }
}
