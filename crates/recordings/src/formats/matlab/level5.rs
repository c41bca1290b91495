//! MATLAB's level 5: matrices, cells and structs, which may be compressed.

use std::io::Read;
use std::ops::{Range, RangeInclusive};

use flate2::read::ZlibDecoder;
use semg_base::error::{Context, Result, bail};

use crate::arrays::{Array, Contents, Numbers, below};
use crate::bytes::{Cursor, Order, Scalar, text};
use crate::packing::Allowance;

/// These two letters end the header.
const ENDIAN_INDICATOR: Range<usize> = 126..128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF8: usize = 16;
const CELL_CLASS: usize = 1;
const STRUCT_CLASS: usize = 2;
const CHAR_CLASS: usize = 4;
/// Tables, timetables and strings have this class, whose layout MathWorks does not publish.
const OPAQUE_CLASS: usize = 17;
const NUMERIC_CLASSES: RangeInclusive<usize> = 6..=15;
const CLASS_MASK: usize = 0xFF;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST: usize = 8;
/// An element's tag has this size, and its contents are padded to a multiple of it.
const TAG_BYTES: usize = 8;
/// Contents of up to this size can stand inside the tag.
const SMALL_BYTES: usize = 4;

pub fn byte_order(bytes: &[u8]) -> Option<Order> {
    match bytes.get(ENDIAN_INDICATOR)? {
        _ if !bytes.starts_with(b"MATLAB ") => None,
        b"IM" => Some(Order::Little),
        b"MI" => Some(Order::Big),
        _ => None,
    }
}

pub fn read(bytes: &[u8]) -> Result<Contents> {
    let Some(order) = byte_order(bytes) else {
        bail!("its header is damaged");
    };
    let mut file = Cursor::new(&bytes[ENDIAN_INDICATOR.end..], order);
    let mut found = Contents::default();
    let mut allowance = Allowance::new(bytes.len());
    while !file.rest.is_empty() {
        let element = Element::read(&mut file)?;
        match element.kind {
            MATRIX => collect(element.contents, &[], 0, &mut found)?,
            COMPRESSED => {
                let unpacked = unpack(element.contents, &mut allowance)?;
                collect(Cursor::new(&unpacked, order), &[], 0, &mut found)?;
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
fn unpack(packed: Cursor, allowance: &mut Allowance) -> Result<Vec<u8>> {
    let mut unpacker = ZlibDecoder::new(packed.rest);
    let mut tag = [0; TAG_BYTES];
    unpacker.read_exact(&mut tag).at("a variable is damaged")?;
    let length = Scalar::Unsigned(4).read(&tag, 4, packed.order) as u64;
    allowance.take(length)?;
    let mut unpacked = Vec::new();
    // One byte more makes the unpacker reach its checksum.
    unpacker
        .take(length + 1)
        .read_to_end(&mut unpacked)
        .at("a variable is damaged")?;
    Ok(unpacked)
}

/// Adds a matrix, or all that a cell or a struct holds. Only a variable of the file has no `path`
/// yet, and a name of its own.
fn collect(mut matrix: Cursor, path: &[String], depth: usize, found: &mut Contents) -> Result<()> {
    if matrix.rest.is_empty() || depth > DEEPEST {
        return Ok(());
    }
    let flags = next_contents(&mut matrix)?.count(4)?;
    let class = flags & CLASS_MASK;
    let mut shape = Vec::new();
    if class != OPAQUE_CLASS {
        let mut dimensions = next_contents(&mut matrix)?;
        while let Ok(length) = dimensions.count(4) {
            shape.push(length);
        }
    }
    let own_name = [text(next_contents(&mut matrix)?.rest)];
    let path = if path.is_empty() { &own_name } else { path };
    let count = shape
        .iter()
        .fold(1, |count: usize, &length| count.saturating_mul(length));
    match class {
        // MATLAB keeps the insides of its objects in a variable with no name.
        _ if path[0].is_empty() => {}
        OPAQUE_CLASS => found.pass_over(path, "a MATLAB table or object", usize::MAX),
        CELL_CLASS => {
            for number in 1..=count {
                let cell = next_contents(&mut matrix)?;
                collect(cell, &element_path(path, number, count), depth + 1, found)?;
            }
        }
        STRUCT_CLASS => collect_fields(matrix, path, count, depth, found)?,
        CHAR_CLASS => {
            let rows = shape.first().copied().unwrap_or(1);
            found.add_letters(path, rows, &letters(matrix).unwrap_or_default());
        }
        _ if count == 0 => {}
        _ if NUMERIC_CLASSES.contains(&class) && flags & COMPLEX_FLAG == 0 => {
            let name = path.join(".");
            let numbers = numbers(Element::read(&mut matrix)?).at(&name)?;
            found.add(Array::new(path.to_vec(), shape, true, numbers).at(&name)?);
        }
        _ => found.pass_over(path, "not of real numbers", 0),
    }
    Ok(())
}

/// The only element of a cell or a struct needs no number.
fn element_path(path: &[String], number: usize, count: usize) -> Vec<String> {
    if count == 1 {
        path.to_vec()
    } else {
        below(path, number)
    }
}

fn collect_fields(
    mut structure: Cursor,
    path: &[String],
    count: usize,
    depth: usize,
    found: &mut Contents,
) -> Result<()> {
    let name_length = next_contents(&mut structure)?.count(4)?.max(1);
    let names = next_contents(&mut structure)?
        .rest
        .chunks_exact(name_length);
    if names.len() == 0 {
        return Ok(());
    }
    for number in 1..=count {
        let element = element_path(path, number, count);
        for name in names.clone() {
            let field = next_contents(&mut structure)?;
            collect(field, &below(&element, text(name)), depth + 1, found)?;
        }
    }
    Ok(())
}

fn letters(mut matrix: Cursor) -> Result<Vec<char>> {
    let element = Element::read(&mut matrix)?;
    if element.kind == UTF8 {
        return Ok(String::from_utf8_lossy(element.contents.rest)
            .chars()
            .collect());
    }
    Ok(numbers(element)?.letters())
}

fn numbers(Element { kind, contents }: Element) -> Result<Numbers> {
    let Some(scalar) = scalar_of(kind) else {
        bail!("it has the unknown type {kind}");
    };
    Ok(Numbers {
        scalar,
        order: contents.order,
        bytes: contents.rest.to_vec(),
    })
}

fn scalar_of(kind: usize) -> Option<Scalar> {
    Some(match kind {
        1 => Scalar::Signed(1),
        2 => Scalar::Unsigned(1),
        3 => Scalar::Signed(2),
        4 | 17 => Scalar::Unsigned(2),
        5 => Scalar::Signed(4),
        6 | 18 => Scalar::Unsigned(4),
        7 => Scalar::Float32,
        9 => Scalar::Float64,
        12 => Scalar::Signed(8),
        13 => Scalar::Unsigned(8),
        _ => return None,
    })
}
