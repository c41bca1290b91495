//! Finds the real matrices in a MATLAB file.

use std::io::Read;
use std::ops::{Range, RangeInclusive};

use flate2::read::ZlibDecoder;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_BINARY_BYTES;

use crate::bytes::{Cursor, Order, Scalar, check_holds, text};

/// These two letters end the header.
const ENDIAN_INDICATOR: Range<usize> = 126..128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: RangeInclusive<usize> = 6..=15;
const CLASS_MASK: usize = 0xFF;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST_STRUCT: usize = 3;
/// An element's tag has this size, and its contents are padded to a multiple of it.
const TAG_BYTES: usize = 8;
/// Contents of up to this size can stand inside the tag.
const SMALL_BYTES: usize = 4;

/// A real matrix, column by column. Its longer axis is time.
pub struct Variable {
    pub name: String,
    rows: usize,
    columns: usize,
    scalar: Scalar,
    order: Order,
    data: Vec<u8>,
}

impl Variable {
    pub fn length(&self) -> usize {
        self.rows.max(self.columns)
    }

    pub fn width(&self) -> usize {
        self.rows.min(self.columns)
    }

    pub fn value(&self, sample: usize, channel: usize) -> f64 {
        let position = if self.rows >= self.columns {
            channel * self.rows + sample
        } else {
            sample * self.rows + channel
        };
        self.scalar
            .read(&self.data, position * self.scalar.size(), self.order)
    }
}

pub fn byte_order(bytes: &[u8]) -> Option<Order> {
    match bytes.get(ENDIAN_INDICATOR)? {
        b"IM" => Some(Order::Little),
        b"MI" => Some(Order::Big),
        _ => None,
    }
}

pub fn read(bytes: Vec<u8>) -> Result<Vec<Variable>> {
    let Some(order) = byte_order(&bytes) else {
        bail!("its header is damaged");
    };
    let mut file = Cursor::new(&bytes[ENDIAN_INDICATOR.end..], order);
    let mut found = Vec::new();
    let mut allowed_bytes = MAX_BINARY_BYTES;
    while !file.rest.is_empty() {
        let element = Element::read(&mut file)?;
        match element.kind {
            MATRIX => collect(element.contents, None, 0, &mut found)?,
            COMPRESSED => {
                let unpacked = unpack(element.contents, &mut allowed_bytes)?;
                collect(Cursor::new(&unpacked, order), None, 0, &mut found)?;
            }
            _ => {}
        }
    }
    Ok(found)
}

struct Element<'a> {
    kind: usize,
    contents: Cursor<'a>,
}

impl<'a> Element<'a> {
    fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let tag = cursor.count(4)?;
        // A small element has its length in the upper half of its type.
        let kind = tag & 0xFFFF;
        let small_length = tag >> 16;
        let is_small = small_length > 0;
        let length = if is_small {
            small_length
        } else {
            cursor.count(4)?
        };
        let padding = if is_small {
            SMALL_BYTES.saturating_sub(length)
        } else if kind == COMPRESSED {
            0
        } else {
            length.wrapping_neg() % TAG_BYTES
        };
        let contents = Cursor::new(cursor.take(length)?, cursor.order);
        cursor.take(padding.min(cursor.rest.len()))?;
        Ok(Self { kind, contents })
    }
}

fn next_contents<'a>(cursor: &mut Cursor<'a>) -> Result<Cursor<'a>> {
    Ok(Element::read(cursor)?.contents)
}

/// The contents of the element that is packed in a compressed one.
fn unpack(packed: Cursor, allowed_bytes: &mut u64) -> Result<Vec<u8>> {
    let mut unpacker = ZlibDecoder::new(packed.rest);
    let mut tag = [0; TAG_BYTES];
    unpacker.read_exact(&mut tag).at("a variable is damaged")?;
    let length = Scalar::Unsigned(4).read(&tag, 4, packed.order) as u64;
    ensure!(
        length <= *allowed_bytes,
        "its variables take more than {MAX_BINARY_BYTES} bytes, which is the limit"
    );
    *allowed_bytes -= length;
    let mut unpacked = Vec::new();
    // One byte more makes the unpacker reach its checksum.
    unpacker
        .take(length + 1)
        .read_to_end(&mut unpacked)
        .at("a variable is damaged")?;
    Ok(unpacked)
}

/// Adds the matrix, or those in a single struct. Inside a struct, its `field` names it.
fn collect(
    mut matrix: Cursor,
    field: Option<String>,
    depth: usize,
    found: &mut Vec<Variable>,
) -> Result<()> {
    if matrix.rest.is_empty() {
        return Ok(());
    }
    let flags = next_contents(&mut matrix)?.count(4)?;
    let class = flags & CLASS_MASK;
    let is_struct = class == STRUCT_CLASS;
    if flags & COMPLEX_FLAG != 0 || !(is_struct || NUMERIC_CLASSES.contains(&class)) {
        return Ok(());
    }
    let mut dimensions = next_contents(&mut matrix)?;
    let own_name = next_contents(&mut matrix)?;
    let rows = dimensions.count(4)?;
    let columns = dimensions.count(4)?;
    if is_struct {
        if rows == 1 && columns == 1 && depth < DEEPEST_STRUCT {
            collect_fields(matrix, depth + 1, found)?;
        }
    } else if dimensions.rest.is_empty() && rows > 0 && columns > 0 {
        let name = field.unwrap_or_else(|| text(own_name.rest));
        let Element { kind, contents } = Element::read(&mut matrix)?;
        let Some(scalar) = scalar_of(kind) else {
            bail!("`{name}` has the unknown type {kind}");
        };
        check_holds(&[rows, columns, scalar.size()], contents.rest.len()).at(&name)?;
        found.push(Variable {
            name,
            rows,
            columns,
            scalar,
            order: contents.order,
            data: contents.rest.to_vec(),
        });
    }
    Ok(())
}

fn collect_fields(mut structure: Cursor, depth: usize, found: &mut Vec<Variable>) -> Result<()> {
    let name_length = next_contents(&mut structure)?.count(4)?.max(1);
    let mut names = next_contents(&mut structure)?;
    while let Ok(name) = names.text(name_length) {
        collect(next_contents(&mut structure)?, Some(name), depth, found)?;
    }
    Ok(())
}

fn scalar_of(kind: usize) -> Option<Scalar> {
    Some(match kind {
        1 => Scalar::Signed(1),
        2 => Scalar::Unsigned(1),
        3 => Scalar::Signed(2),
        4 => Scalar::Unsigned(2),
        5 => Scalar::Signed(4),
        6 => Scalar::Unsigned(4),
        7 => Scalar::Float32,
        9 => Scalar::Float64,
        12 => Scalar::Signed(8),
        13 => Scalar::Unsigned(8),
        _ => return None,
    })
}
