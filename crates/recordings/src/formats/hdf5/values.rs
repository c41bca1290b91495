//! Turns HDF5's datasets and attributes into arrays and texts.

use hdf5_reader::{Attribute, ByteOrder, CompoundField, Dataset, Datatype};
use semg_base::error::{Context, Result};

use crate::arrays::{Array, Contents, Numbers, below};
use crate::bytes::{Order, Scalar};

const NUMERIC_CLASSES: [&str; 4] = ["double", "single", "int", "logical"];

pub fn add_attribute(contents: &mut Contents, attribute: &Attribute, owner: &[String]) {
    let path = below(owner, &attribute.name);
    if let Ok(texts) = attribute.read_strings() {
        contents.add_texts(&path, texts);
    } else if let Some(numbers) = numbers(&attribute.datatype, attribute.raw_data.clone())
        && numbers.bytes.len() == numbers.scalar.size()
        && let Ok(scalar) = Array::new(path, Vec::new(), false, numbers)
    {
        contents.add(scalar);
    }
}

pub fn add_dataset(
    contents: &mut Contents,
    dataset: &Dataset,
    path: &[String],
    is_matlab: bool,
) -> Result<()> {
    let mut shape = Vec::from_iter(dataset.shape().iter().map(|&length| length as usize));
    let count = dataset.num_elements().at("its shape")? as usize;
    if count == 0 || dataset.attribute("MATLAB_empty").is_ok() {
        return Ok(());
    }
    if let Ok(texts) = dataset.read_strings() {
        contents.add_texts(path, texts);
        return Ok(());
    }
    let bytes = match dataset.read_raw_bytes() {
        Ok(bytes) => bytes,
        Err(cause) => {
            contents.pass_over(
                path,
                &format!("cut short, damaged or packed in an unknown way ({cause})"),
                count,
            );
            return Ok(());
        }
    };
    if let Datatype::Compound { size, fields } = dataset.dtype()
        && !is_matlab
    {
        for field in fields {
            add_field(
                contents,
                path,
                field,
                bytes.chunks_exact((*size as usize).max(1)),
            )?;
        }
        return Ok(());
    }
    let Some(numbers) = numbers(dataset.dtype(), bytes) else {
        contents.pass_over(path, "not of real numbers", count);
        return Ok(());
    };
    if !is_matlab {
        contents.add(Array::new(path.to_vec(), shape, false, numbers)?);
        return Ok(());
    }
    shape.reverse();
    let class = dataset
        .attribute("MATLAB_class")
        .and_then(|class| class.read_string());
    match class.as_deref().unwrap_or("double") {
        "char" => contents.add_letters(
            path,
            shape.first().copied().unwrap_or(1),
            &numbers.letters(),
        ),
        class if NUMERIC_CLASSES.iter().any(|known| class.contains(known)) => {
            contents.add(Array::new(path.to_vec(), shape, true, numbers)?);
        }
        class => contents.pass_over(path, &format!("a MATLAB {class}"), usize::MAX),
    }
    Ok(())
}

/// A field of a table becomes an array of its own, with a row for each record.
fn add_field<'a>(
    contents: &mut Contents,
    table: &[String],
    field: &CompoundField,
    records: impl ExactSizeIterator<Item = &'a [u8]>,
) -> Result<()> {
    let path = below(table, &field.name);
    let rows = records.len();
    let (datatype, width) = match &field.datatype {
        Datatype::Array { base, dims } if dims.len() == 1 => (&**base, dims[0] as usize),
        datatype => (datatype, 1),
    };
    let Some(mut numbers) = numbers(datatype, Vec::new()) else {
        contents.pass_over(&path, "not of real numbers", rows);
        return Ok(());
    };
    let start = field.byte_offset as usize;
    let end = start.saturating_add(width.saturating_mul(numbers.scalar.size()));
    for record in records {
        numbers
            .bytes
            .extend(record.get(start..end).unwrap_or_default());
    }
    contents.add(Array::new(path, vec![rows, width], false, numbers)?);
    Ok(())
}

fn numbers(datatype: &Datatype, bytes: Vec<u8>) -> Option<Numbers> {
    let (scalar, order) = match *datatype {
        Datatype::FixedPoint {
            size: size @ 1..=8,
            signed,
            byte_order,
        } => {
            let integer = if signed {
                Scalar::Signed
            } else {
                Scalar::Unsigned
            };
            (integer(size.into()), byte_order)
        }
        Datatype::FloatingPoint {
            size: 4,
            byte_order,
        } => (Scalar::Float32, byte_order),
        Datatype::FloatingPoint {
            size: 8,
            byte_order,
        } => (Scalar::Float64, byte_order),
        Datatype::Enum { ref base, .. } => return numbers(base, bytes),
        _ => return None,
    };
    let order = match order {
        ByteOrder::LittleEndian => Order::Little,
        ByteOrder::BigEndian => Order::Big,
    };
    Some(Numbers {
        scalar,
        order,
        bytes,
    })
}
