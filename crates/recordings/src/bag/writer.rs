//! Records frames and cues to a bag that is whole at every moment.
//!
//! A thread writes what has come a few times a second, so a slow disk delays no frame.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use mcap::records::MessageHeader;
use mcap::write::NoSeek;
use mcap::{McapError, McapResult};
use semg_base::error::{Context, Error, Result, bail, error};

use super::cdr::{self, FRAME_TYPE, RawFrame, TEXT_TYPE};
use super::sink::Sink;

const WRITE_PERIOD: Duration = Duration::from_millis(250);
/// This is minutes of frames of the usual size.
const MOST_WAITING: usize = 30_000;
const FRAME_DEFINITION: &str = concat!(
    include_str!("../../EmgFrame.msg"),
    "================================================================================\n",
    "MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n",
    "================================================================================\n",
    "MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n"
);
const TEXT_DEFINITION: &str = "string data\n";

type McapWriter = mcap::Writer<NoSeek<Sink>>;

pub enum Entry {
    Frame(RawFrame),
    Cue(String),
}

struct Logged {
    time_ns: u64,
    entry: Entry,
}

pub struct BagWriter {
    pub path: PathBuf,
    entries: Option<SyncSender<Logged>>,
    thread: Option<JoinHandle<Result<()>>>,
    failure: Option<Error>,
}

impl BagWriter {
    /// `topics` are those of the frames and of the cues. It never replaces a file.
    pub fn create(path: &Path, topics: [String; 2]) -> Result<Self> {
        let file = create_file(path)?;
        let (entries, waiting) = mpsc::sync_channel(MOST_WAITING);
        let thread = std::thread::Builder::new()
            .name("recorder".into())
            .spawn(move || record(file, &topics, &waiting).map_err(cannot_write))
            .at("cannot start a thread")?;
        Ok(Self {
            path: path.to_owned(),
            entries: Some(entries),
            thread: Some(thread),
            failure: None,
        })
    }

    /// After the first error, nothing more is recorded and the error stays.
    pub fn add(&mut self, time_ns: u64, entry: Entry) -> Result<()> {
        let Some(entries) = &self.entries else {
            return self.outcome();
        };
        if entries.try_send(Logged { time_ns, entry }).is_ok() {
            return self.outcome();
        }
        // A thread that still runs is stuck on the disk, so it is let go and not waited for.
        if self
            .thread
            .take_if(|thread| !thread.is_finished())
            .is_some()
        {
            self.failure = Some(error!("{}: the disk does not keep up", self.path.display()));
        }
        self.finish()
    }

    /// Writes the rest and closes the file.
    pub fn finish(&mut self) -> Result<()> {
        self.entries = None;
        if let Some(thread) = self.thread.take() {
            let outcome = thread
                .join()
                .unwrap_or_else(|_| Err(error!("the recorder's thread failed")));
            self.failure = outcome.in_file(&self.path).err();
        }
        self.outcome()
    }

    fn outcome(&self) -> Result<()> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None => Ok(()),
        }
    }
}

impl Drop for BagWriter {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

fn create_file(path: &Path) -> Result<File> {
    if let Some(folder) = path.parent()
        && !folder.as_os_str().is_empty()
    {
        std::fs::create_dir_all(folder).in_file(path)?;
    }
    match File::create_new(path) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
            let path = path.display();
            bail!("{path}: exists, and a recording never replaces a file")
        }
        created => created.in_file(path),
    }
}

fn cannot_write(cause: McapError) -> Error {
    match cause {
        McapError::Io(cause) => error!("cannot write: {cause}"),
        other => error!("cannot write: {other}"),
    }
}

/// Writes the entries until their sender is dropped.
fn record(file: File, topics: &[String; 2], entries: &Receiver<Logged>) -> McapResult<()> {
    let [frame_topic, cue_topic] = topics;
    let mut writer = start_writer(file)?;
    let frames = add_channel(&mut writer, frame_topic, FRAME_TYPE, FRAME_DEFINITION)?;
    let cues = add_channel(&mut writer, cue_topic, TEXT_TYPE, TEXT_DEFINITION)?;
    let mut due = Instant::now();
    loop {
        if Instant::now() >= due {
            writer.flush()?;
            due = Instant::now() + WRITE_PERIOD;
        }
        let logged = match entries.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(logged) => logged,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        let (channel_id, message) = match logged.entry {
            Entry::Frame(frame) => (frames, frame.write()),
            Entry::Cue(text) => (cues, cdr::write_text(&text)),
        };
        let header = MessageHeader {
            channel_id,
            sequence: 0,
            log_time: logged.time_ns,
            publish_time: logged.time_ns,
        };
        writer.write_to_known_channel(&header, &message)?;
    }
    writer.flush()?;
    writer.finish()?;
    Ok(writer.into_inner().flush()?)
}

fn start_writer(file: File) -> McapResult<McapWriter> {
    mcap::WriteOptions::new()
        .profile("ros2")
        .library("semg_hand")
        .use_chunks(false)
        .disable_seeking(true)
        .emit_summary_records(false)
        .emit_summary_offsets(false)
        .create(NoSeek::new(Sink::new(file)))
}

fn add_channel(
    writer: &mut McapWriter,
    topic: &str,
    kind: &str,
    definition: &str,
) -> McapResult<u16> {
    let schema = writer.add_schema(kind, "ros2msg", definition.as_bytes())?;
    let metadata = BTreeMap::from([("offered_qos_profiles".into(), String::new())]);
    writer.add_channel(schema, topic, "cdr", &metadata)
}
