//! MATLAB's level 5 files, which `save -v6` and `save -v7` write.

use std::io::Read;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_BINARY_BYTES, MAX_CHANNELS};
use semg_base::names;

use super::bytes::{Cursor, Order, Scalar, check_holds};
use super::grid::Grid;
use crate::columns::{Column, ColumnRef, Role, Selection};

const HEADER_BYTES: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST_STRUCT: usize = 3;
const RATE_NAMES: [&str; 9] = [
    "fs",
    "sfreq",
    "srate",
    "frequency",
    "samplerate",
    "sampleratehz",
    "samplingrate",
    "samplingfrequency",
    "fsamp",
];

pub fn is_at(head: &[u8]) -> bool {
    head.starts_with(b"MATLAB ") && matches!(head.get(126..128), Some(b"IM" | b"MI"))
}

/// A real matrix, column by column.
struct Variable {
    name: String,
    shape: [usize; 2],
    scalar: Scalar,
    data: Vec<u8>,
}

impl Variable {
    fn length(&self) -> usize {
        self.shape[0].max(self.shape[1])
    }

    fn width(&self) -> usize {
        self.shape[0].min(self.shape[1])
    }

    /// The longer axis is time.
    fn value(&self, sample: usize, channel: usize, order: Order) -> f64 {
        let [rows, columns] = self.shape;
        let at = if rows >= columns {
            channel * rows + sample
        } else {
            sample * rows + channel
        };
        self.scalar.read(&self.data, at * self.scalar.size(), order)
    }
}

/// The next element's type and contents.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<(usize, Cursor<'a>)> {
    let tag = cursor.count(4)?;
    let (kind, length, padding) = match tag >> 16 {
        0 => cursor.count(4).map(|length| {
            (
                tag,
                length,
                if tag == COMPRESSED {
                    0
                } else {
                    length.wrapping_neg() % 8
                },
            )
        })?,
        small => (tag & 0xFFFF, small, 4_usize.saturating_sub(small)),
    };
    let contents = Cursor::new(cursor.take(length)?, cursor.order);
    cursor
        .take(padding.min(cursor.rest.len()))
        .map(|_| (kind, contents))
}

/// Adds the matrix, or those in a single struct.
fn collect(
    mut matrix: Cursor,
    field: Option<&str>,
    depth: usize,
    found: &mut Vec<Variable>,
) -> Result<()> {
    if matrix.rest.is_empty() {
        return Ok(());
    }
    let flags = element(&mut matrix)?.1.count(4)?;
    let class = flags & 0xFF;
    if flags & COMPLEX_FLAG != 0 || !(class == STRUCT_CLASS || NUMERIC_CLASSES.contains(&class)) {
        return Ok(());
    }
    let (mut sizes, mut name) = (element(&mut matrix)?.1, element(&mut matrix)?.1);
    let (shape, name) = (
        [sizes.count(4)?, sizes.count(4)?],
        field.map_or_else(|| name.text(name.rest.len()), |field| Ok(field.into()))?,
    );
    if class == STRUCT_CLASS && shape == [1, 1] && depth < DEEPEST_STRUCT {
        let (name_length, mut fields) = (
            element(&mut matrix)?.1.count(4)?.max(1),
            element(&mut matrix)?.1,
        );
        while let Ok(field) = fields.text(name_length) {
            collect(element(&mut matrix)?.1, Some(&field), depth + 1, found)?;
        }
    } else if class != STRUCT_CLASS && sizes.rest.is_empty() && !shape.contains(&0) {
        let (kind, data) = element(&mut matrix)?;
        let scalar = match kind {
            1 | 3 | 5 | 12 => Scalar::Signed(1 << (kind / 2).min(3)),
            2 | 4 | 6 | 13 => Scalar::Unsigned(1 << (kind / 2 - 1).min(3)),
            7 => Scalar::Float32,
            9 => Scalar::Float64,
            _ => bail!("`{name}` has the unknown type {kind}"),
        };
        check_holds(&[shape[0], shape[1], scalar.size()], data.rest.len()).at(&name)?;
        found.push(Variable {
            name,
            shape,
            scalar,
            data: data.rest.to_vec(),
        });
    }
    Ok(())
}

fn variables(bytes: &[u8], order: Order) -> Result<Vec<Variable>> {
    let (mut file, mut found, mut allowed) = (
        Cursor::new(&bytes[HEADER_BYTES..], order),
        Vec::new(),
        MAX_BINARY_BYTES,
    );
    while !file.rest.is_empty() {
        match element(&mut file)? {
            (MATRIX, matrix) => collect(matrix, None, 0, &mut found)?,
            (COMPRESSED, packed) => {
                let (mut unpacker, mut tag, mut unpacked) = (
                    flate2::read::ZlibDecoder::new(packed.rest),
                    [0; 8],
                    Vec::new(),
                );
                unpacker.read_exact(&mut tag).at("a variable is damaged")?;
                let length = Scalar::Unsigned(4).read(&tag, 4, order) as u64;
                ensure!(
                    length <= allowed,
                    "its variables take more than {MAX_BINARY_BYTES} bytes, which is the limit"
                );
                allowed -= length;
                // One byte more makes the unpacker reach its checksum.
                unpacker
                    .take(length + 1)
                    .read_to_end(&mut unpacked)
                    .at("a variable is damaged")?;
                collect(Cursor::new(&unpacked, order), None, 0, &mut found)?;
            }
            _ => {}
        }
    }
    Ok(found)
}

/// The signal is the matrix called `emg`, or else the largest. Vectors as long as it become columns
/// beside it.
pub fn read(bytes: Vec<u8>, selection: &Selection) -> Result<Grid> {
    ensure!(
        !bytes.starts_with(b"MATLAB 7.3"),
        "this is MATLAB v7.3, which is HDF5; load it in MATLAB and save it again with: save('file.mat', '-v7')"
    );
    let order = if bytes[126] == b'I' {
        Order::Little
    } else {
        Order::Big
    };
    let mut found = variables(&bytes, order)?;
    let is_rate = |variable: &&Variable| {
        variable.shape == [1, 1]
            && RATE_NAMES.contains(&variable.name.to_lowercase().replace('_', "").as_str())
    };
    let rate_hz = found
        .iter()
        .find(is_rate)
        .map(|variable| variable.value(0, 0, order));
    found.retain(|variable| variable.length() > 1);
    let is_asked_for = |variable: &Variable| matches!(selection.channels.first(), Some(ColumnRef::Name(name)) if name.rsplit_once('_').is_some_and(|(stem, _)| stem == variable.name));
    let merit = |variable: &Variable| {
        let role = Role::of_name(&variable.name);
        (
            is_asked_for(variable),
            variable.name.eq_ignore_ascii_case("emg"),
            role == Role::Emg,
            role == Role::Signal,
            variable.length() * variable.width(),
        )
    };
    let Some(signal) = (0..found.len())
        .rev()
        .max_by_key(|&at| merit(&found[at]))
        .map(|at| found.remove(at))
    else {
        bail!("it holds no matrix of numbers; expected one of samples by channels, such as `emg`");
    };
    let (length, width, role) = (signal.length(), signal.width(), Role::of_name(&signal.name));
    ensure!(
        width <= MAX_CHANNELS,
        "`{}` has {width} channels; the limit is {MAX_CHANNELS}",
        signal.name
    );
    // Some of Ninapro's labels are a sample shorter than their signal.
    let (beside, others): (Vec<Variable>, Vec<Variable>) = found
        .into_iter()
        .partition(|other| other.width() == 1 && other.length().abs_diff(length) <= 2);
    let own_role = if role == Role::Emg {
        Role::Emg
    } else {
        Role::Signal
    };
    let own = (1..=width).map(|number| Column {
        role: own_role,
        ..Column::new(&format!("{}_{number}", signal.name), "", rate_hz)
    });
    let other = |variable: &Variable| match Column::new(&variable.name, "", rate_hz) {
        column if width > 1 && column.role.is_signal() => Column {
            role: Role::Other,
            ..column
        },
        column => column,
    };
    let columns = own.chain(beside.iter().map(other)).collect();
    let lengths = std::iter::repeat_n(length, width)
        .chain(beside.iter().map(Variable::length))
        .collect();
    let notes = Vec::from_iter((!others.is_empty()).then(|| {
        format!(
            "took `{}`, and not: {}",
            signal.name,
            names::list(others.iter().map(|other| &other.name))
        )
    }));
    let value = move |sample: usize, column: usize| match column.checked_sub(width) {
        None => signal.value(sample, column, order),
        Some(at) => beside[at].value(sample, 0, order),
    };
    let mut grid = Grid {
        lengths,
        notes,
        ..Grid::new("MATLAB", columns, 0, value)
    };
    if role != Role::Emg {
        grid.guess_roles(0..width);
    }
    grid.take_rate_from_times();
    Ok(grid)
}
