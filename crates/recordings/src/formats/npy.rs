//! NumPy's `.npy`: one array, of which the longer axis is time.

use regex_lite::Regex;
use semg_base::error::{Context, Result, bail, ensure, error};
use semg_base::limits::MAX_CHANNELS;

use super::format::{Format, Input};
use crate::bytes::{Order, Scalar, check_holds};
use crate::columns::Column;
use crate::grid::Grid;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Npy;

const MAGIC: &[u8] = b"\x93NUMPY";
/// The header's length follows the magic and two bytes of version.
const LENGTH_AT: usize = MAGIC.len() + 2;
/// A plain array's header is about 70 bytes long.
const MAX_HEADER_BYTES: usize = 1024;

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

/// What the header says, which is a Python dictionary with three keys.
struct Header {
    scalar: Scalar,
    order: Order,
    is_by_columns: bool,
    shape: Vec<usize>,
    /// Where the values start in the file.
    start: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let is_version_1 = bytes.get(MAGIC.len()) == Some(&1);
        let length_size = if is_version_1 { 2 } else { 4 };
        let length = Scalar::Unsigned(length_size).read(bytes, LENGTH_AT, Order::Little) as usize;
        ensure!(
            length <= MAX_HEADER_BYTES,
            "its header is not that of a plain array of numbers"
        );
        let start = LENGTH_AT + length_size + length;
        let Some(text) = bytes.get(LENGTH_AT + length_size..start) else {
            bail!("its header is damaged: the file ends inside it");
        };
        let text = String::from_utf8_lossy(text);
        let kind = match entry(&text, "descr", r#"['"]([^'"]*)"#) {
            Err(_) if text.contains('[') => {
                bail!("it is an array of records; expected a plain array of numbers")
            }
            kind => kind?,
        };
        Ok(Self {
            scalar: scalar_of(kind)?,
            order: if kind.starts_with('>') {
                Order::Big
            } else {
                Order::Little
            },
            is_by_columns: entry(&text, "fortran_order", "(True|False)")? == "True",
            shape: shape_of(entry(&text, "shape", r"\(([\dL, ]*)\)")?)?,
            start,
        })
    }
}

/// What the one group of `pattern` matches in the value of `key`.
fn entry<'a>(header: &'a str, key: &str, pattern: &str) -> Result<&'a str> {
    let regex = Regex::new(&format!(r#"['"]{key}['"]\s*:\s*{pattern}"#)).at(key)?;
    let found = regex.captures(header).and_then(|groups| groups.get(1));
    let value = found.ok_or_else(|| error!("its header is damaged: it has no `{key}`"))?;
    Ok(value.as_str())
}

fn scalar_of(kind: &str) -> Result<Scalar> {
    let without_order = kind.trim_start_matches(['<', '>', '|', '=']);
    Ok(match without_order.as_bytes() {
        [b'i', size @ b'1'..=b'8'] => Scalar::Signed(usize::from(size - b'0')),
        [b'u', size @ b'1'..=b'8'] => Scalar::Unsigned(usize::from(size - b'0')),
        b"f4" => Scalar::Float32,
        b"f8" => Scalar::Float64,
        _ => bail!("its type is `{kind}`; expected integers, float32 or float64"),
    })
}

fn shape_of(tuple: &str) -> Result<Vec<usize>> {
    // Python 2 wrote an L after each number.
    let numbers = tuple.split([',', ' ', 'L']).filter(|word| !word.is_empty());
    let shape: Option<Vec<usize>> = numbers.map(|number| number.parse().ok()).collect();
    shape.ok_or_else(|| error!("its header claims more samples than any file holds"))
}

fn read(bytes: Vec<u8>) -> Result<Grid> {
    let Header {
        scalar,
        order,
        is_by_columns,
        shape,
        start,
    } = Header::parse(&bytes)?;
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
