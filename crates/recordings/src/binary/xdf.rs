//! XDF, as LabRecorder writes it: one stream of numbers, labelled by the streams of markers.

use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure, error, within};
use semg_base::limits::MAX_COLUMNS;
use semg_base::{names, xml};

use super::bytes::{Cursor, Order, Scalar, text};
use super::grid::{Annotation, Grid};
use crate::columns::{Column, ColumnRef, Role, Selection};

pub const MAGIC: &[u8] = b"XDF:";
const MAX_STREAMS: usize = 256;
/// Stamps come in bunches, so only a pause of this many seconds, and ten samples, shows that
/// samples were lost.
const LEAST_BREAK_S: f64 = 0.5;

struct Stream {
    name: String,
    is_emg: bool,
    rate_hz: f64,
    /// None for text.
    scalar: Option<Scalar>,
    columns: Vec<Column>,
    /// For each sample, its stamp, and where its values start or its first text.
    stamps: Vec<f64>,
    starts: Vec<usize>,
    texts: Vec<String>,
    /// Times on its own clock, each with what to add there to have the recorder's.
    offsets: Vec<[f64; 2]>,
}

fn length(cursor: &mut Cursor) -> Result<usize> {
    let size = cursor.count(1)?;
    ensure!(
        [1, 4, 8].contains(&size),
        "a length of {size} bytes; expected 1, 4 or 8"
    );
    cursor.count(size)
}

impl Stream {
    fn new(header: &str) -> Result<Self> {
        let document = xml::parse(header)?;
        let field = |name: &str| xml::child_text(document.root_element(), name);
        let scalar = match field("channel_format") {
            "string" => None,
            "float32" => Some(Scalar::Float32),
            "double64" => Some(Scalar::Float64),
            other => Some(Scalar::Signed(
                ["int8", "int16", "int32", "int64"]
                    .iter()
                    .position(|name| *name == other)
                    .map(|at| 1 << at)
                    .ok_or_else(|| error!("unknown channel format `{other}`"))?,
            )),
        };
        let (width, rate_hz): (usize, f64) = (
            field("channel_count").parse().at("channel_count")?,
            field("nominal_srate").parse().at("nominal_srate")?,
        );
        within("channel_count", width, 1, MAX_COLUMNS).and(within(
            "nominal_srate",
            rate_hz,
            0.0,
            1e9,
        ))?;
        let mut described = document
            .descendants()
            .filter(|node| node.has_tag_name("channel"));
        let column = |number: usize| {
            let node = described.next();
            let [label, unit, kind] = ["label", "unit", "type"]
                .map(|name| node.map_or("", |node| xml::child_text(node, name)));
            let column = Column::signal(
                &if label.is_empty() {
                    format!("channel{number}")
                } else {
                    label.into()
                },
                unit,
                Some(rate_hz).filter(|hz| *hz > 0.0),
            );
            if kind.eq_ignore_ascii_case("emg") {
                Column {
                    role: Role::Emg,
                    ..column
                }
            } else {
                column
            }
        };
        let columns: Vec<Column> = (1..=width).map(column).collect();
        let is_emg = Role::of_name(&format!("{} {}", field("type"), field("name"))) == Role::Emg
            || columns.iter().any(|column| column.role == Role::Emg);
        Ok(Self {
            name: field("name").into(),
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
            let following = self.stamps.last().unwrap_or(&0.0)
                + if self.rate_hz > 0.0 {
                    self.rate_hz.recip()
                } else {
                    0.0
                };
            self.stamps.push(if chunk.count(1)? == 8 {
                chunk.number(Scalar::Float64)?
            } else {
                following
            });
            if let Some(scalar) = self.scalar {
                self.starts.push(end - chunk.rest.len());
                chunk.take(scalar.size() * self.columns.len())?;
                continue;
            }
            for channel in 0..self.columns.len() {
                let value = length(chunk).and_then(|length| chunk.take(length))?;
                self.texts.extend((channel == 0).then(|| text(value)));
            }
        }
        Ok(())
    }

    fn on_recorders_clock(&self, stamp: f64) -> f64 {
        let after = self.offsets.partition_point(|[at, _]| *at < stamp);
        stamp
            + self
                .offsets
                .get(after)
                .or(self.offsets.last())
                .map_or(0.0, |[_, offset]| *offset)
    }
}

fn streams(bytes: &[u8]) -> Result<Vec<Stream>> {
    let (mut file, mut streams) = (
        Cursor::new(&bytes[MAGIC.len()..], Order::Little),
        IndexMap::<usize, Stream>::new(),
    );
    while !file.rest.is_empty() {
        let mut chunk = Cursor::new(
            length(&mut file).and_then(|length| file.take(length))?,
            Order::Little,
        );
        let tag = chunk.count(2)?;
        let id = if (2..=4).contains(&tag) {
            chunk.count(4)?
        } else {
            continue;
        };
        ensure!(
            streams.len() <= MAX_STREAMS,
            "more than {MAX_STREAMS} streams, which is the limit"
        );
        match (tag, streams.get_mut(&id)) {
            (2, _) => {
                _ = streams.insert(
                    id,
                    Stream::new(&text(chunk.rest)).at(format_args!("the header of stream {id}"))?,
                )
            }
            (3, Some(stream)) => stream.take_samples(&mut chunk, bytes.len() - file.rest.len())?,
            (_, Some(stream)) => stream.offsets.push([
                chunk.number(Scalar::Float64)?,
                chunk.number(Scalar::Float64)?,
            ]),
            (_, None) => bail!("stream {id} has no header"),
        }
    }
    Ok(streams.into_values().collect())
}

/// The stream is the one with the first channel that is asked for by name; else that of EMG; else
/// the largest.
pub fn read(bytes: Vec<u8>, selection: &Selection) -> Result<Grid> {
    let streams = streams(&bytes)?;
    let is_asked_for = |stream: &Stream| {
        stream
            .columns
            .iter()
            .any(|column| selection.channels.first() == Some(&ColumnRef::Name(column.name.clone())))
    };
    let numeric = || streams.iter().filter(|stream| !stream.starts.is_empty());
    let merit = |stream: &&Stream| {
        (
            is_asked_for(stream),
            stream.is_emg,
            stream.rate_hz > 0.0,
            stream.starts.len() * stream.columns.len(),
        )
    };
    let Some((chosen, scalar)) = numeric()
        .rev()
        .max_by_key(merit)
        .and_then(|stream| Some((stream, stream.scalar?)))
    else {
        bail!(
            "none of its streams holds numbers, of: {}",
            names::list(streams.iter().map(|stream| &stream.name))
        );
    };
    let (period_s, stamps) = (
        chosen.rate_hz.recip(),
        Vec::from_iter(
            chosen
                .stamps
                .iter()
                .map(|stamp| chosen.on_recorders_clock(*stamp)),
        ),
    );
    let pauses = stamps
        .windows(2)
        .zip(1..)
        .map(|(pair, at): (_, u64)| [at as f64 * period_s, pair[1] - pair[0] - period_s]);
    let breaks: Vec<[f64; 2]> = pauses
        .filter(|[_, lost_s]| *lost_s > LEAST_BREAK_S.max(10.0 * period_s))
        .collect();
    let mut lost_by = vec![0.0];
    breaks
        .iter()
        .for_each(|[_, lost_s]| lost_by.push(lost_by[lost_by.len() - 1] + lost_s));
    let mut annotations = Vec::new();
    for markers in streams.iter().filter(|stream| {
        stream.scalar.is_none()
            || (stream.rate_hz == 0.0
                && stream.columns.len() == 1
                && !std::ptr::eq(*stream, chosen))
    }) {
        for (at, stamp) in markers.stamps.iter().enumerate() {
            let stored_s = stamps.partition_point(|taken| {
                *taken < markers.on_recorders_clock(*stamp) - period_s / 2.0
            }) as f64
                * period_s;
            let text = markers.scalar.map_or_else(
                || markers.texts[at].clone(),
                |scalar| {
                    scalar
                        .read(&bytes, markers.starts[at], Order::Little)
                        .to_string()
                },
            );
            annotations.push(Annotation {
                onset_s: stored_s + lost_by[breaks.partition_point(|[at, _]| *at <= stored_s)],
                duration_s: None,
                text,
            });
        }
    }
    let others: Vec<&String> = numeric()
        .filter(|stream| !std::ptr::eq(*stream, chosen))
        .map(|stream| &stream.name)
        .collect();
    let notes = Vec::from_iter((!others.is_empty()).then(|| {
        format!(
            "took the stream `{}`, and not: {}",
            chosen.name,
            names::list(others)
        )
    }));
    let starts = chosen.starts.clone();
    let value = move |sample: usize, channel: usize| {
        scalar.read(
            &bytes,
            starts[sample] + channel * scalar.size(),
            Order::Little,
        )
    };
    Ok(Grid {
        annotations,
        breaks,
        notes,
        ..Grid::new("XDF", chosen.columns.clone(), stamps.len(), value)
    })
}
