//! Records frames and cues to a bag that is whole at every moment.
//!
//! A thread writes what has come a few times a second, each time followed by an ending that the
//! next write replaces. So a slow disk delays no frame, and after a crash or a full disk any MCAP
//! reader opens the file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use mcap::records::{MessageHeader, op};
use mcap::write::NoSeek;
use semg_base::error::{Context, Error, Result, bail, error};

use super::cdr::{self, RawFrame};
use super::{FRAME_TYPE, MAGIC, TEXT_TYPE};

const WRITE_PERIOD: Duration = Duration::from_millis(250);
/// Minutes of frames of the usual size.
const MOST_WAITING: usize = 30_000;
const FRAME_DEFINITION: &str = concat!(
    include_str!("../../EmgFrame.msg"),
    "================================================================================\n",
    "MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n",
    "================================================================================\n",
    "MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n"
);

pub enum Entry {
    Frame(RawFrame),
    Cue(String),
}

/// Gathers the library's bytes until they are flushed.
struct Sink {
    file: File,
    written: u64,
    waiting: Vec<u8>,
    has_failed: bool,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.waiting.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let record = |opcode: u8, length: usize| {
            [
                &[opcode][..],
                &(length as u64).to_le_bytes(),
                &vec![0; length],
            ]
            .concat()
        };
        let (mut bytes, ending) = (
            std::mem::take(&mut self.waiting),
            [&record(op::DATA_END, 4), &record(op::FOOTER, 20), MAGIC].concat(),
        );
        let (length, is_last) = (
            bytes.len() as u64,
            self.written > 0 && bytes.ends_with(MAGIC),
        );
        if self.has_failed || length == 0 {
            return Ok(());
        }
        bytes.extend(ending.iter().filter(|_| !is_last));
        if let Err(cause) = self.file.write_all_at(&bytes, self.written) {
            // The old ending's room is still there.
            self.has_failed = true;
            return self
                .file
                .set_len(self.written + ending.len() as u64)
                .and_then(|()| self.file.write_all_at(&ending, self.written))
                .and(Err(cause));
        }
        self.written += length;
        self.file.sync_data()
    }
}

pub struct BagWriter {
    pub path: PathBuf,
    /// Each with its time of logging in nanoseconds.
    entries: Option<SyncSender<(u64, Entry)>>,
    thread: Option<JoinHandle<Result<()>>>,
    failure: Option<Error>,
}

impl BagWriter {
    /// `topics` are those of the frames and of the cues. It never replaces a file.
    pub fn create(path: &Path, topics: [String; 2]) -> Result<Self> {
        path.parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .map(std::fs::create_dir_all)
            .transpose()
            .in_file(path)?;
        let file = match File::create_new(path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                bail!(
                    "{}: exists, and a recording never replaces a file",
                    path.display()
                )
            }
            created => created.in_file(path)?,
        };
        let (entries, waiting) = mpsc::sync_channel(MOST_WAITING);
        let thread = std::thread::Builder::new()
            .name("recorder".into())
            .spawn(move || write(file, &topics, &waiting))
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
        if self
            .entries
            .as_ref()
            .is_some_and(|entries| entries.try_send((time_ns, entry)).is_err())
        {
            let is_stuck = self
                .thread
                .take_if(|thread| !thread.is_finished())
                .is_some();
            self.failure =
                is_stuck.then(|| error!("{}: the disk does not keep up", self.path.display()));
            return self.finish();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Writes the rest and closes the file.
    pub fn finish(&mut self) -> Result<()> {
        self.entries = None;
        if let Some(thread) = self.thread.take() {
            self.failure = thread
                .join()
                .unwrap_or_else(|_| Err(error!("the recorder's thread failed")))
                .in_file(&self.path)
                .err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }
}

impl Drop for BagWriter {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

fn write(file: File, topics: &[String; 2], entries: &Receiver<(u64, Entry)>) -> Result<()> {
    let run = || -> mcap::McapResult<()> {
        let sink = NoSeek::new(Sink {
            file,
            written: 0,
            waiting: Vec::new(),
            has_failed: false,
        });
        let options = mcap::WriteOptions::new()
            .profile("ros2")
            .library("semg_hand")
            .use_chunks(false)
            .disable_seeking(true);
        let mut writer = options
            .emit_summary_records(false)
            .emit_summary_offsets(false)
            .create(sink)?;
        let mut channel = |topic: &str, kind: &str, definition: &str| {
            let schema = writer.add_schema(kind, "ros2msg", definition.as_bytes())?;
            writer.add_channel(
                schema,
                topic,
                "cdr",
                &BTreeMap::from([("offered_qos_profiles".into(), String::new())]),
            )
        };
        let (frames, cues) = (
            channel(&topics[0], FRAME_TYPE, FRAME_DEFINITION)?,
            channel(&topics[1], TEXT_TYPE, "string data\n")?,
        );
        let mut due = Instant::now();
        loop {
            if Instant::now() >= due {
                writer.flush()?;
                due = Instant::now() + WRITE_PERIOD;
            }
            let (time_ns, channel_id, message) =
                match entries.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok((time_ns, Entry::Frame(frame))) => (time_ns, frames, frame.write()),
                    Ok((time_ns, Entry::Cue(text))) => (time_ns, cues, cdr::write_text(&text)),
                    Err(RecvTimeoutError::Timeout) => continue,
                    Err(RecvTimeoutError::Disconnected) => break,
                };
            writer.write_to_known_channel(
                &MessageHeader {
                    channel_id,
                    sequence: 0,
                    log_time: time_ns,
                    publish_time: time_ns,
                },
                &message,
            )?;
        }
        writer.flush()?;
        writer.finish()?;
        Ok(writer.into_inner().flush()?)
    };
    run().map_err(|cause| match cause {
        mcap::McapError::Io(cause) => error!("cannot write: {cause}"),
        other => error!("cannot write: {other}"),
    })
}
