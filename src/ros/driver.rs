//! `driver`: publishes a source's frames. The source has a thread of its own, so that nothing
//! delays a frame.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use r2r::QosProfile;
use r2r::std_msgs::msg::String as Text;
use semg_base::error::{Context, Result, error};
use semg_base::files;
use semg_decode::Model;
use semg_recordings::bag::BagWriter;

use super::driver_parameters::{DriverParameters, SourceKind};
use super::node::{Behaviour, Inbox, LONGEST_WAIT, Level, Node, Standing, Status};
use super::pump::{Pump, Shared, lock};
use super::{frames, topic};
use crate::parameters::Choice;

/// A measured rate that is off by more than this share is no drift, but a wrong setting or a choked
/// link.
const MOST_RATE_ERROR: f64 = 0.05;

pub struct Driver {
    source: SourceKind,
    cues: Inbox<Text>,
    /// Dropping it ends the thread.
    to_source: Option<Sender<String>>,
    /// It waits until no twin was found, since to connect would disturb a twin's amplifier.
    pump: Option<Pump>,
    thread: Option<JoinHandle<Result<()>>>,
    shared: Arc<Mutex<Shared>>,
    model: Option<Model>,
    speed: f64,
    recording: Option<PathBuf>,
}

fn recorder(node: &Node, path: &str) -> Result<Option<BagWriter>> {
    let path = match path {
        "" => return Ok(None),
        folder if Path::new(folder).is_dir() || folder.ends_with('/') => {
            files::new_dated_path(Path::new(folder), ".mcap")
        }
        file => file.into(),
    };
    BagWriter::create(
        &path,
        [topic::RAW, topic::CUE].map(|topic| node.resolve(topic)),
    )
    .map(Some)
    .at("record.path")
}

impl Driver {
    fn start_source(&mut self) -> Result<()> {
        if let Some(pump) = self.pump.take() {
            let thread = std::thread::Builder::new().name("source".into());
            self.thread = Some(thread.spawn(|| pump.run()).at("cannot start a thread")?);
        }
        Ok(())
    }
}

impl Behaviour for Driver {
    const MAY_BE_REMOTE: bool = true;

    type Parameters = DriverParameters;

    fn start(node: &mut Node, parameters: DriverParameters) -> Result<Self> {
        let mut driver = Self {
            model: frames::load_model(&parameters.model)?,
            source: parameters.source,
            cues: node.subscribe(topic::CUE, QosProfile::default().keep_last(100))?,
            to_source: None,
            pump: None,
            thread: None,
            shared: Arc::default(),
            speed: 1.0,
            recording: None,
        };
        let Some(plan) = parameters.open_source()? else {
            lock(&driver.shared).status = Status::new(Level::Ok, "idle, since `source` is none");
            return Ok(driver);
        };
        let recorder = recorder(node, &parameters.record.path)?;
        let (to_source, cues) = mpsc::channel();
        driver.speed = plan.speed;
        driver.recording = recorder.as_ref().map(|recorder| recorder.path.clone());
        driver.to_source = Some(to_source);
        driver.pump = Some(Pump {
            plan,
            cues,
            recorder,
            shared: driver.shared.clone(),
            clock: node.clock.clone(),
            frame_id: parameters.frame_id,
            raw: node.publisher(topic::RAW, node.stream_qos())?,
            meant: node.publisher(
                topic::MEANT,
                QosProfile::default().transient_local().keep_last(1),
            )?,
        });
        node.claim(topic::RAW)?;
        Ok(driver)
    }

    fn step(&mut self, node: &mut Node) -> Result<Duration> {
        match node.standing() {
            Standing::Owner => self.start_source()?,
            Standing::Pending => {}
            Standing::Yielded => self.finish(node)?,
        }
        for cue in &mut self.cues {
            self.to_source
                .iter()
                .for_each(|to_source| _ = to_source.send(cue.data.clone()));
        }
        let notes = std::mem::take(&mut lock(&self.shared).notes);
        notes.iter().for_each(|note| node.log(Level::Warn, note));
        if self.thread.as_ref().is_some_and(JoinHandle::is_finished) {
            self.finish(node)?;
        }
        Ok(LONGEST_WAIT)
    }

    fn status(&self, node: &Node) -> Status {
        let Shared {
            status,
            meter,
            shape: (channels, rate_hz),
            recording_failure,
            ..
        } = &*lock(&self.shared);
        let measured_hz = meter.rate_hz(node.clock.wall_s());
        let misfit = self
            .model
            .as_ref()
            .filter(|_| *channels > 0)
            .and_then(|model| model.check_fit(*channels, *rate_hz).err());
        let status = match (recording_failure, misfit, measured_hz) {
            (Some(failure), ..) => Status::new(
                Level::Error,
                format_args!("the recording has stopped: {failure}"),
            ),
            _ if status.level > Level::Ok => status.clone(),
            (_, Some(misfit), _) => {
                Status::new(Level::Error, format_args!("the signal has {misfit}"))
            }
            (.., Some(hz))
                if meter.is_settled()
                    && (hz / (rate_hz * self.speed) - 1.0).abs() > MOST_RATE_ERROR =>
            {
                Status::new(
                    Level::Warn,
                    format_args!(
                        "samples come at {hz:.0} Hz, not {rate_hz} Hz; check the rate that is set, and the link"
                    ),
                )
            }
            _ => status.clone(),
        };
        (status
            .with("source", self.source.name())
            .with("channels", channels)
            .with("sample_rate_hz", rate_hz))
        .with(
            "measured_rate_hz",
            format_args!("{:.1}", measured_hz.unwrap_or(0.0)),
        )
        .with("frames", meter.frames)
        .with("gaps", meter.gaps)
        .with("lost_samples", meter.lost_samples)
        .with(
            "recording",
            self.recording.as_deref().unwrap_or(Path::new("")).display(),
        )
    }

    fn reconfigure(&mut self, parameters: DriverParameters) -> Result<()> {
        frames::load_model(&parameters.model).map(|model| self.model = model)
    }

    fn finish(&mut self, _: &mut Node) -> Result<()> {
        self.to_source = None;
        self.pump = None;
        self.thread.take().map_or(Ok(()), |thread| {
            thread
                .join()
                .unwrap_or_else(|_| Err(error!("the source's thread failed")))
        })
    }
}
