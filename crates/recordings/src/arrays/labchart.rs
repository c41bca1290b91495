//! LabChart's export to MATLAB, which puts all channels and blocks end to end in one vector.
//!
//! `datastart`, `dataend` and `samplerate` have a row for each channel and a column for each block.

use semg_base::error::{Result, bail, ensure};
use semg_base::limits::{MAX_CHANNELS, check_sample_rate};

use super::array::Array;
use super::contents::Contents;
use crate::columns::{Column, Role};
use crate::grid::{Annotation, Break, Grid};

const NEEDED: [&str; 4] = ["data", "datastart", "dataend", "samplerate"];
/// The export does not keep the time between blocks to the sample, so this stands for it.
const PAUSE_S: f64 = 1.0;
/// A row of `com` has a comment's block, its tick and the number of its text in these columns.
const COMMENT_COLUMNS: [usize; 3] = [1, 2, 4];

pub fn recognises(contents: &Contents) -> bool {
    NEEDED.iter().all(|name| array(contents, name).is_some())
}

fn array<'a>(contents: &'a Contents, name: &str) -> Option<&'a Array> {
    let mut all = contents.arrays.iter().chain(&contents.scalars);
    all.find(|array| array.path == [name])
}

fn number(contents: &Contents, name: &str, position: usize) -> Option<f64> {
    let number = array(contents, name)?.numbers.at(position);
    number.is_finite().then_some(number)
}

/// The text of this number, from 1.
fn text<'a>(contents: &'a Contents, name: &str, number: f64) -> Option<&'a String> {
    let texts = contents.texts.get(&[name.to_owned()][..])?;
    texts.get((number as usize).checked_sub(1)?)
}

/// One channel's samples in one block.
#[derive(Clone, Copy, Default)]
struct Piece {
    /// The number of its first sample in the channel.
    first_sample: usize,
    /// Where it lies in `data`.
    start: usize,
    count: usize,
    rate_hz: f64,
    offset: f64,
    scale: f64,
}

impl Piece {
    /// A channel that was off in a block starts at -1.
    fn read(contents: &Contents, position: usize, held: usize) -> Result<Self> {
        let [start, end, rate_hz] = ["datastart", "dataend", "samplerate"]
            .map(|name| number(contents, name, position).unwrap_or(-1.0));
        if start < 1.0 {
            return Ok(Self::default());
        }
        ensure!(
            start <= end && end <= held as f64,
            "cut short: a channel lies from {start} to {end} in `data`, which has {held} values"
        );
        check_sample_rate(rate_hz)?;
        Ok(Self {
            first_sample: 0,
            start: start as usize - 1,
            count: (end - start) as usize + 1,
            rate_hz,
            offset: number(contents, "scaleoffset", position).unwrap_or(0.0),
            scale: number(contents, "scaleunits", position).unwrap_or(1.0),
        })
    }
}

pub fn grid(mut contents: Contents) -> Result<Grid> {
    let Some(at) = contents.arrays.iter().position(|one| one.path == ["data"]) else {
        bail!("this LabChart export holds no samples");
    };
    let data = contents.arrays.remove(at).numbers;
    let mut channels = read_pieces(&contents, data.count())?;
    let block_starts_s = block_starts_s(&channels);
    let mut columns = Vec::new();
    let mut lengths = Vec::new();
    for (at, pieces) in channels.iter_mut().enumerate() {
        let column = column(&contents, at, pieces)?;
        let rate_hz = column.rate_hz.unwrap_or(0.0);
        for (piece, start_s) in pieces.iter_mut().zip(&block_starts_s) {
            piece.first_sample = (start_s * rate_hz).round() as usize;
        }
        lengths.push((block_starts_s[pieces.len()] * rate_hz).round() as usize);
        columns.push(column);
    }
    let mut grid = Grid::with_lengths(
        "LabChart export",
        columns,
        lengths,
        move |sample, channel| {
            let pieces = &channels[channel];
            let piece = pieces[pieces.partition_point(|piece| piece.first_sample <= sample) - 1];
            match sample - piece.first_sample {
                at if at < piece.count => (data.at(piece.start + at) + piece.offset) * piece.scale,
                _ => f64::NAN,
            }
        },
    );
    for &stored_s in &block_starts_s[1..block_starts_s.len() - 1] {
        grid.breaks.push(Break {
            stored_s,
            lost_s: PAUSE_S,
        });
    }
    grid.annotations = comments(&contents, &block_starts_s);
    grid.provenance.labels_from = Some("its comments".into());
    Ok(grid)
}

/// Each channel's piece of each block.
fn read_pieces(contents: &Contents, held: usize) -> Result<Vec<Vec<Piece>>> {
    let shape = array(contents, "datastart").map_or(&[][..], |starts| &starts.shape);
    let (width, blocks) = match *shape {
        [width] => (width, 1),
        [width, blocks] => (width, blocks),
        _ => bail!("`datastart` is no matrix of channels by blocks"),
    };
    ensure!(
        width <= MAX_CHANNELS,
        "{width} channels; the limit is {MAX_CHANNELS}"
    );
    let mut channels = vec![Vec::new(); width];
    for position in 0..width * blocks {
        channels[position % width].push(Piece::read(contents, position, held)?);
    }
    Ok(channels)
}

/// How much signal is stored before each block, and then in all.
fn block_starts_s(channels: &[Vec<Piece>]) -> Vec<f64> {
    let mut starts_s = vec![0.0];
    for block in 0..channels[0].len() {
        let pieces = channels.iter().map(|pieces| pieces[block]);
        let fastest = pieces
            .max_by(|a, b| a.rate_hz.total_cmp(&b.rate_hz))
            .unwrap_or_default();
        starts_s.push(starts_s[block] + fastest.count as f64 / fastest.rate_hz.max(1.0));
    }
    starts_s
}

fn column(contents: &Contents, at: usize, pieces: &[Piece]) -> Result<Column> {
    let unnamed = format!("channel{}", at + 1);
    let name = text(contents, "titles", (at + 1) as f64).unwrap_or(&unnamed);
    let unit =
        number(contents, "unittextmap", at).and_then(|unit| text(contents, "unittext", unit));
    let mut rates_hz = pieces
        .iter()
        .filter(|piece| piece.count > 0)
        .map(|piece| piece.rate_hz);
    let Some(rate_hz) = rates_hz.next() else {
        return Ok(Column::new(name, "", None).with_role(Role::Empty));
    };
    ensure!(
        rates_hz.all(|other_hz| other_hz == rate_hz),
        "the rate of `{name}` changes between blocks; export them one by one"
    );
    Ok(Column::signal(
        name,
        unit.map_or("", String::as_str),
        Some(rate_hz),
    ))
}

fn comments(contents: &Contents, block_starts_s: &[f64]) -> Vec<Annotation> {
    let rows = array(contents, "com").and_then(|table| table.shape.first().copied());
    let rows = rows.unwrap_or(0);
    let comment = |row: usize| {
        let [block, tick, label] =
            COMMENT_COLUMNS.map(|column| number(contents, "com", column * rows + row));
        let block = (block? as usize).checked_sub(1)?;
        let start_s = block_starts_s.get(block)? + PAUSE_S * block as f64;
        Some(Annotation {
            onset_s: start_s + tick? / number(contents, "tickrate", block)?,
            duration_s: None,
            text: text(contents, "comtext", label?)?.clone(),
        })
    };
    (0..rows).filter_map(comment).collect()
}
