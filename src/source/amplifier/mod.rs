//! Amplifiers. Each kind only connects and decodes; what they share is here: choosing channels,
//! numbering samples, noticing silence, and connecting again for as long as it takes.

mod kind;
mod port;
mod sample_clock;
mod stamping;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub use kind::Kind;
pub use port::serial_ports;
use semg_base::error::{Result, bail};
use semg_base::limits::{MAX_FRAME_VALUES, check_channels, check_sample_rate};
use semg_recordings::{Column, Selection};

use self::stamping::{Stamped, Stamper};
use super::{Frame, Poll, Source};
use crate::parameters::{Parameters, Spec, Values};

semg_base::registry! {
    /// Every amplifier that the driver's `source` can name.
    pub static AMPLIFIERS: [Kind] = {
        pub lsl::AMPLIFIER,
        pub trigno::AMPLIFIER,
        pub cyton::AMPLIFIER,
        pub myo::AMPLIFIER,
        pub lines::AMPLIFIER,
    }
}

/// The parameters of every kind of amplifier.
pub struct AmplifierParameters(Values);

impl Parameters for AmplifierParameters {
    fn specs() -> Vec<Spec> {
        AMPLIFIERS.iter().flat_map(|kind| (kind.specs)()).collect()
    }

    fn read(values: &Values) -> Result<Self> {
        Ok(Self(values.clone()))
    }
}

impl AmplifierParameters {
    /// The device of this kind, if its parameters are complete.
    pub fn device(&self, kind: &Kind) -> Result<Box<dyn Device>> {
        let device = (kind.read)(&self.0)?;
        device.check()?;
        Ok(device)
    }
}

/// The longest that a read waits.
const READ_WAIT: Duration = Duration::from_millis(50);
const STALL: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(500);

/// Decoded samples of all of a device's channels: runs, each with how many samples were lost before
/// it.
#[derive(Debug, Default, PartialEq)]
pub struct Samples {
    runs: VecDeque<(u64, Vec<f32>)>,
    lost: u64,
}

impl Samples {
    fn push(&mut self, values: impl IntoIterator<Item = f32>) {
        match self.runs.back_mut() {
            Some((_, run)) if self.lost == 0 && run.len() < MAX_FRAME_VALUES / 2 => {
                run.extend(values)
            }
            _ => self
                .runs
                .push_back((std::mem::take(&mut self.lost), values.into_iter().collect())),
        }
    }

    fn lose(&mut self, count: u64) {
        self.lost = self.lost.saturating_add(count);
    }
}

/// Turns a device's bytes into samples, however they are split, and finds its step again after a
/// broken packet.
pub trait Decoder: Send {
    /// Takes all that it can off the front of `bytes`.
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()>;
}

pub trait Link: Send {
    /// Adds what comes within [`READ_WAIT`], and says whether that filled a buffer, so that more
    /// may be waiting.
    fn read(&mut self, samples: &mut Samples) -> Result<bool>;
}

pub struct Connection {
    link: Box<dyn Link>,
    /// Each with the rate.
    columns: Vec<Column>,
    notes: Vec<String>,
}

fn numbered_columns(count: usize, rate_hz: f64) -> Vec<Column> {
    (1..=count)
        .map(|number| Column::new(&format!("ch{number}"), "", Some(rate_hz)))
        .collect()
}

pub trait Device: Send {
    /// Its kind and its port or host, to go before each message.
    fn place(&self) -> String;

    /// Refuses parameters with which it could never connect. The driver then does not start.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// An error names the stage and the likely cure.
    fn connect(&self) -> Result<Connection>;

    /// What to try when it is connected but silent.
    fn cure_for_silence(&self) -> &'static str;

    fn cure_for_zeros(&self) -> &'static str {
        "check that the sensors are on, and which channels are picked"
    }
}

struct Stream {
    link: Box<dyn Link>,
    width: usize,
    picked: Vec<usize>,
    rate_hz: f64,
    samples: Samples,
    heard_at: Instant,
    is_behind: bool,
}

pub struct Amplifier {
    device: Box<dyn Device>,
    selection: Selection,
    scale: f32,
    /// The pause between reads. A frame costs the nodes much the same at any size, and some
    /// devices send each sample alone.
    gather: Duration,
    stream: Option<Stream>,
    stamper: Stamper,
    /// Frames that have their time, and the time of the last one that went out.
    stamped: VecDeque<Stamped>,
    last_taken_s: f64,
    started: Instant,
    retry_at: Instant,
    next_sample: u64,
    /// When the last sample before the link broke was heard.
    broke_at: Option<Instant>,
    zeros: u64,
    trouble: Option<String>,
    notes: Vec<String>,
}

impl Amplifier {
    pub fn new(
        device: Box<dyn Device>,
        selection: Selection,
        scale: f64,
        gather: Duration,
    ) -> Self {
        let (now, scale) = (Instant::now(), scale as f32);
        Self {
            device,
            selection,
            scale,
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

    fn connect(&mut self) -> Result<Stream> {
        let Connection {
            link,
            columns,
            notes,
        } = self.device.connect()?;
        let choice = semg_recordings::Choice::new(&self.selection, "", &columns)?;
        let rate_hz = choice.header.rate_hz.unwrap_or(0.0);
        check_sample_rate(rate_hz).and(check_channels(choice.signals.len()))?;
        self.notes.extend(
            notes
                .iter()
                .chain(&choice.header.notes)
                .map(|note| format!("{}: {note}", self.device.place())),
        );
        Ok(Stream {
            link,
            width: columns.len(),
            picked: choice.signals,
            rate_hz,
            samples: Samples::default(),
            heard_at: Instant::now(),
            is_behind: false,
        })
    }

    fn read(&mut self, stream: &mut Stream) -> Result<()> {
        if stream.samples.runs.is_empty() {
            if !stream.is_behind {
                std::thread::sleep(self.gather.saturating_sub(stream.heard_at.elapsed()));
            }
            stream.is_behind = stream.link.read(&mut stream.samples)?;
        }
        let Some((mut lost, values)) = stream.samples.runs.pop_front() else {
            if stream.heard_at.elapsed() > STALL {
                bail!(
                    "streaming: no samples for {} s; {}",
                    STALL.as_secs(),
                    self.device.cure_for_silence()
                );
            }
            return Ok(());
        };
        if let Some(broke_at) = self.broke_at.take() {
            lost = ((broke_at.elapsed().as_secs_f64() * stream.rate_hz) as u64)
                .saturating_sub((values.len() / stream.width) as u64)
                .max(1);
        }
        stream.heard_at = Instant::now();
        let mut frame = Frame {
            first_sample: self.next_sample.saturating_add(lost),
            rate_hz: stream.rate_hz,
            channels: stream.picked.len(),
            samples: Vec::new(),
        };
        for sample in values.chunks_exact(stream.width) {
            frame.samples.extend(
                stream
                    .picked
                    .iter()
                    .map(|&column| sample[column] * self.scale),
            );
        }
        self.look_for_zeros(&frame);
        let arrival_s = (stream.heard_at - self.started).as_secs_f64();
        self.next_sample = self.stamper.push(frame, arrival_s);
        self.stamped
            .extend(std::iter::from_fn(|| self.stamper.pop(arrival_s)));
        Ok(())
    }

    fn look_for_zeros(&mut self, frame: &Frame) {
        let is_zero = frame.samples.iter().all(|value| *value == 0.0);
        self.zeros = if is_zero {
            self.zeros + frame.count() as u64
        } else {
            0
        };
        self.trouble = (self.zeros as f64 >= frame.rate_hz / 2.0).then(|| {
            format!(
                "{}: the samples are all zeros; {}",
                self.device.place(),
                self.device.cure_for_zeros()
            )
        });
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
            self.broke_at = self
                .broke_at
                .or((self.next_sample > 0).then_some(stream.heard_at));
            self.stamped
                .extend(std::mem::take(&mut self.stamper).abandon());
            return Err(error);
        }
        self.stream = Some(stream);
        Ok(())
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
