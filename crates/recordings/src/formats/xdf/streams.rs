//! Sorts the chunks of an XDF file into its streams.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::limits::MAX_COLUMNS;
use semg_base::xml;

use super::clock::{ClockOffset, synchronise};
use crate::bytes::{Cursor, Order, Scalar, text};
use crate::columns::{Column, Role};

pub const MAGIC: &[u8] = b"XDF:";
const MAX_STREAMS: usize = 256;
const MAX_NOMINAL_RATE_HZ: f64 = 1e9;
const ZEROS_OF_A_CUT: usize = 16;
const STREAM_HEADER: usize = 2;
const SAMPLES: usize = 3;
const CLOCK_OFFSET: usize = 4;

pub struct Stream {
    pub name: String,
    pub is_emg: bool,
    /// This is 0 for an irregular stream.
    pub rate_hz: f64,
    /// This is None for a stream of text.
    pub scalar: Option<Scalar>,
    pub columns: Vec<Column>,
    /// Once the file is read, these are on the recorder's clock.
    pub stamps: Vec<f64>,
    /// Where each sample of numbers starts in the file.
    pub starts: Vec<usize>,
    /// The first channel of each sample of text.
    texts: Vec<String>,
    offsets: Vec<ClockOffset>,
}

/// Also says whether the file is cut short. Its whole chunks are then kept.
pub fn read(bytes: &[u8]) -> Result<(Vec<Stream>, bool)> {
    let mut file = Cursor::new(&bytes[MAGIC.len()..], Order::Little);
    let mut streams = IndexMap::<usize, Stream>::new();
    let mut is_cut = false;
    while !file.rest.is_empty() {
        let Some(chunk) = take_whole_chunk(&mut file) else {
            is_cut = true;
            break;
        };
        let mut chunk = Cursor::new(chunk, Order::Little);
        let tag = chunk.count(2)?;
        if ![STREAM_HEADER, SAMPLES, CLOCK_OFFSET].contains(&tag) {
            continue;
        }
        let id = chunk.count(4)?;
        ensure!(
            streams.len() <= MAX_STREAMS,
            "more than {MAX_STREAMS} streams, which is the limit"
        );
        if tag == STREAM_HEADER {
            let stream = Stream::new(&text(chunk.rest));
            streams.insert(id, stream.at(format_args!("the header of stream {id}"))?);
            continue;
        }
        let Some(stream) = streams.get_mut(&id) else {
            bail!("stream {id} has no header");
        };
        if tag == SAMPLES {
            stream.take_samples(&mut chunk, bytes.len() - file.rest.len())?;
        } else {
            stream.offsets.push(ClockOffset {
                time: chunk.number(Scalar::Float64)?,
                offset: chunk.number(Scalar::Float64)?,
            });
        }
    }
    for stream in streams.values_mut() {
        synchronise(&mut stream.stamps, &stream.offsets);
    }
    Ok((streams.into_values().collect(), is_cut))
}

/// After a power cut a file ends in zeros, which may start inside a chunk.
fn take_whole_chunk<'a>(file: &mut Cursor<'a>) -> Option<&'a [u8]> {
    let chunk = take_counted(file).ok()?;
    let runs_into_zeros = chunk.ends_with(&[0; ZEROS_OF_A_CUT]) && file.rest.first() == Some(&0);
    (!runs_into_zeros).then_some(chunk)
}

/// A length is stored after a byte that gives its size.
fn length(cursor: &mut Cursor) -> Result<usize> {
    let size = cursor.count(1)?;
    ensure!(
        [1, 4, 8].contains(&size),
        "a length of {size} bytes; expected 1, 4 or 8"
    );
    cursor.count(size)
}

fn take_counted<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    let length = length(cursor)?;
    cursor.take(length)
}

fn scalar_of(channel_format: &str) -> Result<Option<Scalar>> {
    Ok(match channel_format {
        "string" => None,
        "float32" => Some(Scalar::Float32),
        "double64" => Some(Scalar::Float64),
        "int8" => Some(Scalar::Signed(1)),
        "int16" => Some(Scalar::Signed(2)),
        "int32" => Some(Scalar::Signed(4)),
        "int64" => Some(Scalar::Signed(8)),
        other => bail!("unknown channel format `{other}`"),
    })
}

fn column(number: usize, label: &str, unit: &str, kind: &str, rate_hz: f64) -> Column {
    let unnamed = format!("channel{number}");
    let name = if label.is_empty() { &unnamed } else { label };
    let mut column = Column::signal(name, unit, (rate_hz > 0.0).then_some(rate_hz));
    if kind.eq_ignore_ascii_case("emg") {
        column.role = Role::Emg;
    }
    column
}

impl Stream {
    fn new(header: &str) -> Result<Self> {
        let document = xml::parse(header)?;
        let [name, kind, format, width, rate_hz] = [
            "name",
            "type",
            "channel_format",
            "channel_count",
            "nominal_srate",
        ]
        .map(|tag| xml::child_text(document.root_element(), tag));
        let scalar = scalar_of(format)?;
        let width: usize = width.parse().at("channel_count")?;
        let rate_hz: f64 = rate_hz.parse().at("nominal_srate")?;
        within("channel_count", width, 1, MAX_COLUMNS)?;
        within("nominal_srate", rate_hz, 0.0, MAX_NOMINAL_RATE_HZ)?;

        let mut described = document
            .descendants()
            .filter(|node| node.has_tag_name("channel"));
        let mut columns = Vec::new();
        for number in 1..=width {
            let [label, unit, kind] = match described.next() {
                Some(node) => ["label", "unit", "type"].map(|tag| xml::child_text(node, tag)),
                None => [""; 3],
            };
            columns.push(column(number, label, unit, kind, rate_hz));
        }
        let is_emg = Role::of_name(&format!("{kind} {name}")) == Role::Emg
            || columns.iter().any(|column| column.role == Role::Emg);
        Ok(Self {
            name: name.into(),
            is_emg,
            rate_hz,
            scalar,
            columns,
            stamps: Vec::new(),
            starts: Vec::new(),
            texts: Vec::new(),
            offsets: Vec::new(),
        })
    }

    /// `end` is where the chunk ends in the file.
    fn take_samples(&mut self, chunk: &mut Cursor, end: usize) -> Result<()> {
        for _ in 0..length(chunk)? {
            let stamp = self.next_stamp(chunk)?;
            self.stamps.push(stamp);
            if let Some(scalar) = self.scalar {
                self.starts.push(end - chunk.rest.len());
                chunk.take(scalar.size() * self.columns.len())?;
            } else {
                self.texts.push(text(take_counted(chunk)?));
                for _ in 1..self.columns.len() {
                    take_counted(chunk)?;
                }
            }
        }
        Ok(())
    }

    /// A sample with no stamp follows the last at the nominal rate.
    fn next_stamp(&self, chunk: &mut Cursor) -> Result<f64> {
        if chunk.count(1)? == Scalar::Float64.size() {
            return chunk.number(Scalar::Float64);
        }
        let period_s = if self.rate_hz > 0.0 {
            self.rate_hz.recip()
        } else {
            0.0
        };
        Ok(self.stamps.last().unwrap_or(&0.0) + period_s)
    }

    pub fn has_numbers(&self) -> bool {
        !self.starts.is_empty()
    }

    /// Markers are texts, or single numbers that come at no regular rate.
    pub fn holds_markers(&self) -> bool {
        self.scalar.is_none() || (self.rate_hz == 0.0 && self.columns.len() == 1)
    }

    pub fn marker(&self, sample: usize, file: &[u8]) -> String {
        match self.scalar {
            Some(scalar) => scalar
                .read(file, self.starts[sample], Order::Little)
                .to_string(),
            None => self.texts[sample].clone(),
        }
    }
}
