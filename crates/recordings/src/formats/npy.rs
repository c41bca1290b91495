//! NumPy's `.npy`: one array, of which the longer axis is time.

pub mod header;

use header::{Header, Kind, MAGIC};
use semg_base::error::{Result, bail, ensure};
use semg_base::limits::MAX_CHANNELS;

use super::format::{Format, Input};
use crate::bytes::check_holds;
use crate::columns::Column;
use crate::grid::Grid;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Npy;

struct Npy;

impl Format for Npy {
    fn recognises(&self, input: &Input) -> bool {
        input.head.starts_with(MAGIC)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(input.read_whole()?)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["npy"]
    }
}

fn read(bytes: Vec<u8>) -> Result<Grid> {
    let Header {
        kind,
        order,
        is_by_columns,
        shape,
        start,
    } = Header::parse(&bytes)?;
    let scalar = match kind {
        Kind::Number(scalar) => scalar,
        Kind::Text { .. } => bail!("it holds text; expected a plain array of numbers"),
        Kind::Other(what) => bail!("it is {what}; expected integers, float32 or float64"),
    };
    let [rows, columns] = match shape[..] {
        [rows] => [rows, 1],
        [rows, columns] => [rows, columns],
        _ => bail!("its shape is {shape:?}; expected samples by channels"),
    };
    check_holds(&[rows, columns, scalar.size()], bytes.len() - start)?;
    let mut strides = if is_by_columns {
        [1, rows]
    } else {
        [columns, 1]
    };
    if rows < columns {
        strides.reverse();
    }
    let [sample_stride, channel_stride] = strides;
    let width = rows.min(columns);
    ensure!(
        (1..=MAX_CHANNELS).contains(&width),
        "{width} channels; expected 1 to {MAX_CHANNELS}"
    );
    let names = (1..=width)
        .map(|number| Column::new(&format!("column{number}"), "", None))
        .collect();
    let length = rows.max(columns);
    let mut grid = Grid::new("NumPy array", names, length, move |sample, channel| {
        let position = sample * sample_stride + channel * channel_stride;
        scalar.read(&bytes, start + position * scalar.size(), order)
    });
    if rows < columns {
        let note = "it has more columns than rows, so each row is taken for a channel";
        grid.notes.push(note.into());
    }
    grid.guess_roles(width);
    grid.take_rate_from_times();
    Ok(grid)
}
