//! NumPy's `.npy`: one array, of which the longer axis is time.

use npyz::{DType, Endianness, NpyHeader, TypeChar};

use super::bytes::{Order, Scalar, check_holds};
use super::grid::Grid;
use crate::base::error::{Context, Result, bail, ensure};
use crate::base::limits::MAX_CHANNELS;
use crate::recording::columns::Column;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// A plain array's is about 70 bytes. The parser of a longer one could nest without bound.
const MAX_HEADER_BYTES: f64 = 1024.0;

pub fn read(bytes: Vec<u8>) -> Result<Grid> {
    let length = Scalar::Unsigned(if bytes.get(6) == Some(&1) { 2 } else { 4 }).read(&bytes, 8, Order::Little);
    let brackets = bytes.iter().take(12 + length as usize).filter(|byte| b"([{".contains(byte)).count();
    ensure!(length <= MAX_HEADER_BYTES && brackets <= 8, "its header is not that of a plain array of numbers");
    let digits = bytes[..bytes.len().min(12 + length as usize)].split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len);
    ensure!(digits.sum::<usize>() <= 19, "its header claims more samples than any file holds");
    let mut rest = &bytes[..];
    let header = NpyHeader::from_reader(&mut rest).at("its header is damaged")?;
    let DType::Plain(kind) = header.dtype() else {
        bail!("it is an array of records; expected a plain array of numbers")
    };
    let scalar = match (kind.type_char(), kind.size_field() as usize) {
        (TypeChar::Int, size @ 1..=8) => Scalar::Signed(size),
        (TypeChar::Uint, size @ 1..=8) => Scalar::Unsigned(size),
        (TypeChar::Float, 4) => Scalar::Float32,
        (TypeChar::Float, 8) => Scalar::Float64,
        _ => bail!("its type is `{kind}`; expected integers, float32 or float64"),
    };
    let [rows, columns] = match *header.shape() {
        [rows] => [rows as usize, 1],
        [rows, columns] => [rows as usize, columns as usize],
        ref shape => bail!("its shape is {shape:?}; expected samples by channels"),
    };
    check_holds(&[rows, columns, scalar.size()], rest.len())?;
    let strides = if header.order() == npyz::Order::C { [columns, 1] } else { [1, rows] };
    let ([length, width], [sample_stride, channel_stride]) =
        if rows >= columns { ([rows, columns], strides) } else { ([columns, rows], [strides[1], strides[0]]) };
    ensure!((1..=MAX_CHANNELS).contains(&width), "{width} channels; expected 1 to {MAX_CHANNELS}");
    let (start, order) =
        (bytes.len() - rest.len(), if kind.endianness() == Endianness::Big { Order::Big } else { Order::Little });
    let names = (1..=width).map(|number| Column::new(&format!("column{number}"), "", None)).collect();
    let value = move |sample: usize, channel: usize| {
        scalar.read(&bytes, start + (sample * sample_stride + channel * channel_stride) * scalar.size(), order)
    };
    let mut grid = Grid::new("NumPy array", names, length, value);
    grid.notes
        .extend((rows < columns).then(|| "it has more columns than rows, so each row is taken for a channel".into()));
    grid.guess_roles(0..width);
    grid.take_rate_from_times();
    Ok(grid)
}
