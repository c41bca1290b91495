//! The messages of a bag's files, one after another.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use semg_base::error::{Context, Result, bail};
use semg_base::limits::MAX_FRAME_VALUES;
use semg_base::{files, names};

use crate::bytes::{Cursor, Order};

/// This has room for the largest frame, or a camera's picture, however well it was compressed.
const MAX_RECORD_BYTES: usize = 64 * MAX_FRAME_VALUES;
const READ_BYTES: usize = 1 << 20;

/// The MCAP files of a bag's folder, in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    paths.retain(|path| path.extension().is_some_and(|end| end == "mcap"));
    paths.sort_by(|a, b| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    paths
}

pub struct Message<'a> {
    pub topic: &'a str,
    /// The name of its type.
    pub kind: &'a str,
    pub logged_ns: u64,
    pub data: &'a [u8],
}

pub struct Messages {
    paths: VecDeque<PathBuf>,
    open: Option<OpenFile>,
    catalogue: Catalogue,
    /// Whether a file ended before its footer.
    pub was_cut: bool,
}

impl Messages {
    /// `path` is a bag's folder, or one file.
    pub fn new(path: &Path) -> Self {
        let mut paths = files_in(path);
        if paths.is_empty() {
            paths.push(path.to_owned());
        }
        Self {
            paths: paths.into(),
            open: None,
            catalogue: Catalogue::default(),
            was_cut: false,
        }
    }

    /// The topics that were met so far.
    pub fn topics(&self) -> impl Iterator<Item = &String> {
        self.catalogue
            .channels
            .values()
            .map(|channel| &channel.topic)
    }

    /// Goes on until `take` makes something of a message.
    pub fn find<T>(
        &mut self,
        mut take: impl FnMut(&Message) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let Some(OpenFile { file, reader }) = &mut self.open else {
                let Some(path) = self.paths.pop_front() else {
                    return Ok(None);
                };
                self.open = Some(OpenFile::new(&path)?);
                continue;
            };
            match reader.next_event() {
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let buffer = reader.insert(wanted.min(READ_BYTES));
                    let count = file.read(buffer).at("cannot read")?;
                    reader.notify_read(count);
                }
                Some(Ok(LinearReadEvent::Record { data, opcode })) => {
                    if let Some(record) = parse_if_needed(opcode, data)?
                        && let Some(taken) = self.catalogue.handle(record, &mut take)?
                    {
                        return Ok(Some(taken));
                    }
                }
                Some(Err(McapError::UnexpectedEof)) => {
                    self.was_cut = true;
                    self.open = None;
                }
                Some(Err(error)) => bail!("damaged: {error}"),
                None => self.open = None,
            }
        }
    }
}

struct OpenFile {
    file: BufReader<File>,
    reader: LinearReader,
}

impl OpenFile {
    fn new(path: &Path) -> Result<Self> {
        let (file, _) = files::open(path)?;
        let options = LinearReaderOptions::default()
            .with_record_length_limit(MAX_RECORD_BYTES)
            .with_validate_chunk_crcs(true);
        Ok(Self {
            file: BufReader::new(file),
            reader: LinearReader::new_with_options(options),
        })
    }
}

struct Channel {
    topic: String,
    kind: String,
}

/// The types and channels that the bag has declared, by their numbers.
#[derive(Default)]
struct Catalogue {
    types: HashMap<u16, String>,
    channels: HashMap<u16, Channel>,
}

impl Catalogue {
    /// Keeps a declaration, or gives a message to `take`.
    fn handle<T>(
        &mut self,
        record: Record,
        take: &mut impl FnMut(&Message) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        match record {
            Record::Schema { header, .. } => {
                self.types.insert(header.id, header.name);
            }
            Record::Channel(channel) => {
                let topic = channel.topic;
                let kind = self
                    .types
                    .get(&channel.schema_id)
                    .cloned()
                    .unwrap_or_default();
                self.channels.insert(channel.id, Channel { topic, kind });
            }
            Record::Message { header, data } => {
                if let Some(Channel { topic, kind }) = self.channels.get(&header.channel_id) {
                    let message = Message {
                        topic,
                        kind,
                        logged_ns: header.log_time,
                        data: &data,
                    };
                    return take(&message).at_with(|| format!("a message on {topic}"));
                }
            }
            _ => {}
        }
        Ok(None)
    }
}

/// The parser would allocate whatever a length in a record claims, so those are checked first.
fn parse_if_needed(opcode: u8, data: &[u8]) -> Result<Option<Record<'_>>> {
    let cursor = Cursor::new(data, Order::Little);
    match opcode {
        op::SCHEMA => check_schema(cursor)?,
        op::CHANNEL => check_channel(cursor)?,
        op::MESSAGE => {}
        _ => return Ok(None),
    }
    mcap::parse_record(opcode, data).map(Some).at("damaged")
}

fn check_schema(mut record: Cursor) -> Result<()> {
    let _id = record.take(2)?;
    let _name = take_field(&mut record)?;
    let _encoding = take_field(&mut record)?;
    let _definition = take_field(&mut record)?;
    Ok(())
}

fn check_channel(mut record: Cursor) -> Result<()> {
    let _ids = record.take(4)?;
    let _topic = take_field(&mut record)?;
    let _encoding = take_field(&mut record)?;
    let mut metadata = Cursor::new(take_field(&mut record)?, Order::Little);
    while !metadata.rest.is_empty() {
        let _key = take_field(&mut metadata)?;
        let _value = take_field(&mut metadata)?;
    }
    Ok(())
}

fn take_field<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    let length = cursor.count(4)?;
    cursor.take(length)
}
