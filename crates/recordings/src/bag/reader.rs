//! Streams the frames of a bag, labelled by its cues.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_FRAME_VALUES, check_channels, same_rate};
use semg_base::sequence::{Arrival, Sequencer};
use semg_base::{files, names};

use super::cdr::{self, RawFrame};
use super::{FRAME_TYPE, TEXT_TYPE};
use crate::binary::bytes::{Cursor, Order};
use crate::columns::{Choice, Column, Role, Selection};
use crate::reader::{Block, Header, Mark, Reader};

/// Room for the largest frame, or a camera's picture, however well it was compressed.
const MAX_RECORD_BYTES: usize = 64 * MAX_FRAME_VALUES;

/// The MCAP files of a bag's folder, in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut paths: Vec<PathBuf> = paths
        .filter(|path| path.extension().is_some_and(|end| end == "mcap"))
        .collect();
    paths.sort_by(|a, b| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    paths
}

/// The messages of a bag's files, one after another.
struct Messages {
    paths: VecDeque<PathBuf>,
    open: Option<(BufReader<File>, LinearReader)>,
    types: HashMap<u16, String>,
    /// Each channel's topic and type.
    channels: HashMap<u16, [String; 2]>,
    was_cut: bool,
}

impl Messages {
    fn new(paths: &[PathBuf]) -> Self {
        Self {
            paths: paths.iter().cloned().collect(),
            open: None,
            types: HashMap::new(),
            channels: HashMap::new(),
            was_cut: false,
        }
    }

    /// Goes on until `take` makes something of a message, given its topic, type, time of logging
    /// and bytes.
    fn find<T>(
        &mut self,
        mut take: impl FnMut(&str, &str, u64, &[u8]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let Some((file, reader)) = &mut self.open else {
                let Some(path) = self.paths.pop_front() else {
                    return Ok(None);
                };
                let options = LinearReaderOptions::default()
                    .with_record_length_limit(MAX_RECORD_BYTES)
                    .with_validate_chunk_crcs(true);
                self.open = Some((
                    BufReader::new(files::open(&path)?.0),
                    LinearReader::new_with_options(options),
                ));
                continue;
            };
            match reader.next_event() {
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let count = file
                        .read(reader.insert(wanted.min(1 << 20)))
                        .at("cannot read")?;
                    reader.notify_read(count);
                }
                Some(Ok(LinearReadEvent::Record { data, opcode })) => {
                    match check_lengths(opcode, data).and_then(|wanted| {
                        wanted
                            .then(|| mcap::parse_record(opcode, data).at("damaged"))
                            .transpose()
                    })? {
                        Some(Record::Schema { header, .. }) => {
                            _ = self.types.insert(header.id, header.name)
                        }
                        Some(Record::Channel(channel)) => {
                            self.channels.insert(
                                channel.id,
                                [
                                    channel.topic,
                                    self.types
                                        .get(&channel.schema_id)
                                        .cloned()
                                        .unwrap_or_default(),
                                ],
                            );
                        }
                        Some(Record::Message { header, data }) => {
                            if let Some([topic, kind]) = self.channels.get(&header.channel_id)
                                && let Some(taken) = take(topic, kind, header.log_time, &data)
                                    .at_with(|| format!("a message on {topic}"))?
                            {
                                return Ok(Some(taken));
                            }
                        }
                        _ => {}
                    }
                }
                Some(Err(McapError::UnexpectedEof)) => (self.was_cut, self.open) = (true, None),
                Some(Err(error)) => bail!("damaged: {error}"),
                None => self.open = None,
            }
        }
    }
}

/// Whether the record is of a kind that is needed. The parser would allocate whatever a length in
/// it claims.
fn check_lengths(opcode: u8, data: &[u8]) -> Result<bool> {
    let mut cursor = Cursor::new(data, Order::Little);
    let skip_field = |cursor: &mut Cursor| {
        cursor
            .count(4)
            .and_then(|length| cursor.take(length).map(<[u8]>::to_vec))
    };
    match opcode {
        op::SCHEMA => cursor
            .take(2)
            .and_then(|_| (0..3).try_for_each(|_| skip_field(&mut cursor).map(drop)))?,
        op::CHANNEL => {
            let metadata = cursor
                .take(4)
                .and_then(|_| skip_field(&mut cursor))
                .and_then(|_| skip_field(&mut cursor))
                .and_then(|_| skip_field(&mut cursor))?;
            let mut entries = Cursor::new(&metadata, Order::Little);
            while !entries.rest.is_empty() {
                skip_field(&mut entries).and_then(|_| skip_field(&mut entries))?;
            }
        }
        op::MESSAGE => {}
        _ => return Ok(false),
    }
    Ok(true)
}

pub struct BagReader {
    messages: Messages,
    topic: String,
    choice: Choice,
    channels: usize,
    /// Each with its time of logging.
    cues: VecDeque<(u64, String)>,
    sequencer: Sequencer,
    /// The end of the last frame, as the bag numbers it and as we do.
    ends: Option<(u64, u64)>,
    has_ended: bool,
}

impl BagReader {
    /// Reads the bag once to find its topics and cues, which need not stand in order of time.
    pub fn open(paths: &[PathBuf], selection: &Selection) -> Result<Self> {
        let (mut scan, mut firsts, mut texts) = (
            Messages::new(paths),
            IndexMap::new(),
            HashMap::<String, Vec<(u64, String)>>::new(),
        );
        scan.find(|topic, kind, time, data| {
            if kind == FRAME_TYPE && !firsts.contains_key(topic) {
                firsts.insert(topic.to_owned(), RawFrame::read(data)?);
            } else if kind == TEXT_TYPE && (topic.ends_with("cue") || topic.ends_with("meant")) {
                texts
                    .entry(topic.into())
                    .or_default()
                    .push((time, cdr::read_text(data)?));
            }
            Ok(None::<()>)
        })?;
        let Some((topic, first)) = firsts.iter().min_by_key(|(topic, _)| {
            (!topic.ends_with("raw"), topic.ends_with("filtered"), *topic)
        }) else {
            let topics = scan.channels.values().map(|[topic, _]| topic);
            bail!(
                "the bag has no {FRAME_TYPE} messages; its topics are: {}",
                names::list(topics)
            );
        };
        check_channels(first.channels)?;
        let columns = (1..=first.channels).map(|number| Column {
            role: Role::Emg,
            ..Column::new(&format!("ch{number}"), "", Some(first.rate_hz))
        });
        let mut choice =
            crate::columns::Choice::new(selection, "ROS 2 bag", &Vec::from_iter(columns))?;
        let others: Vec<&String> = firsts.keys().filter(|other| *other != topic).collect();
        choice.header.notes.extend(
            (!others.is_empty()).then(|| format!("took {topic}, and not: {}", names::list(others))),
        );
        choice.header.notes.extend(
            scan.was_cut
                .then(|| "the bag was not closed; it is read as far as it goes".into()),
        );
        let namespace = topic
            .rsplit_once('/')
            .map_or("", |(namespace, _)| namespace);
        let labels = texts.into_iter().min_by_key(|(name, _)| {
            (
                !name.starts_with(namespace),
                !name.ends_with("cue"),
                name.clone(),
            )
        });
        let mut cues = labels.map(|(_, cues)| cues).unwrap_or_default();
        cues.sort_by_key(|(time, _)| *time);
        let (messages, topic, sequencer) =
            (Messages::new(paths), topic.clone(), Sequencer::default());
        Ok(Self {
            messages,
            topic,
            choice,
            channels: first.channels,
            cues: cues.into(),
            sequencer,
            ends: None,
            has_ended: false,
        })
    }
}

impl Reader for BagReader {
    fn header(&self) -> &Header {
        &self.choice.header
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        let (channels, rate_hz) = (self.channels, self.choice.header.rate_hz.unwrap_or(0.0));
        let next = self.messages.find(|topic, _, time, data| {
            let Some(frame) = (topic == self.topic).then(|| RawFrame::read(data)).transpose()? else { return Ok(None) };
            let is_alike = frame.channels == channels
                && same_rate(frame.rate_hz, rate_hz)
                && frame.samples.len().is_multiple_of(channels);
            ensure!(
                is_alike,
                "{} values of {} channels at {} Hz; expected {channels} channels at {rate_hz} Hz, as before",
                frame.samples.len(),
                frame.channels,
                frame.rate_hz
            );
            let arrival =
                self.sequencer.accept(frame.first_sample, frame.samples.len() / channels, frame.stamp_ns, rate_hz);
            Ok((arrival != Arrival::Stale).then_some((time, frame)))
        })?;
        let (their_end, our_end) = self
            .ends
            .unwrap_or((next.as_ref().map_or(0, |(_, frame)| frame.first_sample), 0));
        let mark = |start: u64, text: String| Mark {
            start,
            end: None,
            text,
            repetition: None,
        };
        let Some((time, frame)) = next else {
            let marks = self
                .cues
                .drain(..)
                .map(|(_, text)| mark(our_end, text))
                .collect();
            return Ok(
                (!std::mem::replace(&mut self.has_ended, true)).then_some(Block {
                    first_sample: our_end,
                    marks,
                    ..Block::default()
                }),
            );
        };
        // A driver that started again leaves a gap of one.
        let first_sample = our_end
            .saturating_add(frame.first_sample.checked_sub(their_end).unwrap_or(1))
            .min(1 << 60);
        let count = (frame.samples.len() / channels) as u64;
        self.ends = Some((
            frame.first_sample.saturating_add(count),
            first_sample + count,
        ));
        let mut block = Block {
            first_sample,
            ..Block::default()
        };
        while let Some((cued, text)) = self.cues.front().filter(|(cued, _)| *cued <= time).cloned()
        {
            let since = ((time - cued) as f64 * 1e-9 * rate_hz).round() as u64;
            block
                .marks
                .push(mark(first_sample + count.saturating_sub(since), text));
            self.cues.pop_front();
        }
        block.samples = frame
            .samples
            .chunks_exact(channels)
            .flat_map(|sample| self.choice.signals.iter().map(|&at| sample[at]))
            .collect();
        Ok(Some(block))
    }
}
