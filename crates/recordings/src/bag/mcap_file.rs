//! The messages of one file in MCAP.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use semg_base::error::{Context, Result, bail};
use semg_base::files;
use semg_base::limits::MAX_FRAME_VALUES;

use super::storage::{Message, Step, Storage, Take};
use crate::bytes::{Cursor, Order};

/// This has room for the largest frame, or a camera's picture, however well it was compressed.
const MAX_RECORD_BYTES: usize = 64 * MAX_FRAME_VALUES;
const READ_BYTES: usize = 1 << 20;

pub struct McapFile {
    file: BufReader<File>,
    reader: LinearReader,
    catalogue: Catalogue,
}

impl McapFile {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, _) = files::open(path)?;
        let options = LinearReaderOptions::default()
            .with_record_length_limit(MAX_RECORD_BYTES)
            .with_validate_chunk_crcs(true);
        Ok(Self {
            file: BufReader::new(file),
            reader: LinearReader::new_with_options(options),
            catalogue: Catalogue::default(),
        })
    }
}

impl Storage for McapFile {
    fn step(&mut self, take: Take) -> Result<Step> {
        match self.reader.next_event() {
            Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                let buffer = self.reader.insert(wanted.min(READ_BYTES));
                let count = self.file.read(buffer).at("cannot read")?;
                self.reader.notify_read(count);
            }
            Some(Ok(LinearReadEvent::Record { data, opcode })) => {
                if let Some(record) = parse_if_needed(opcode, data)? {
                    self.catalogue.handle(record, take)?;
                }
            }
            Some(Err(McapError::UnexpectedEof)) => return Ok(Step::CutShort),
            Some(Err(error)) => bail!("damaged: {error}"),
            None => return Ok(Step::Ended),
        }
        Ok(Step::GoesOn)
    }

    fn topics(&self) -> Vec<String> {
        let channels = self.catalogue.channels.values();
        channels.map(|channel| channel.topic.clone()).collect()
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
    fn handle(&mut self, record: Record, take: Take) -> Result<()> {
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
                    take(&message)?;
                }
            }
            _ => {}
        }
        Ok(())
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
