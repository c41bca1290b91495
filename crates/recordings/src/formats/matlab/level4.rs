//! MATLAB's level 4: matrices one after another, each after five numbers and its name.

use semg_base::error::{Context, Result, bail, ensure};

use crate::arrays::{Array, Contents, Numbers};
use crate::bytes::{Cursor, Order, Scalar, check_holds};

/// The tens of a matrix's type count along this list.
const SCALARS: [Scalar; 6] = [
    Scalar::Float64,
    Scalar::Float32,
    Scalar::Signed(4),
    Scalar::Signed(2),
    Scalar::Unsigned(2),
    Scalar::Unsigned(1),
];
/// The units of a matrix's type are one of these, or else it is sparse.
const FULL: usize = 0;
const TEXT: usize = 1;
const SPARSE: usize = 2;
const MAX_NAME_BYTES: usize = 256;

/// The format has no mark, so a file is of it if its first header makes sense.
pub fn byte_order(bytes: &[u8]) -> Option<Order> {
    let mut orders = [Order::Little, Order::Big].into_iter();
    orders.find(|&order| Header::read(&mut Cursor::new(bytes, order)).is_ok())
}

pub fn read(bytes: &[u8], order: Order) -> Result<Contents> {
    let mut file = Cursor::new(bytes, order);
    let mut contents = Contents::default();
    while !file.rest.is_empty() {
        let Header {
            name,
            scalar,
            form,
            rows,
            columns,
            parts,
        } = Header::read(&mut file)?;
        check_holds(&[rows, columns, parts, scalar.size()], file.rest.len()).at(&name)?;
        let bytes = file.take(rows * columns * parts * scalar.size())?.to_vec();
        let numbers = Numbers {
            scalar,
            order,
            bytes,
        };
        let path = vec![name];
        match (form, parts) {
            (FULL, 1) => contents.add(Array::new(path, vec![rows, columns], true, numbers)?),
            (TEXT, 1) => contents.add_letters(&path, rows, &numbers.letters()),
            _ => contents.pass_over(&path, "complex or sparse", rows * columns),
        }
    }
    Ok(contents)
}

struct Header {
    name: String,
    scalar: Scalar,
    form: usize,
    rows: usize,
    columns: usize,
    /// A complex matrix has two.
    parts: usize,
}

impl Header {
    fn read(file: &mut Cursor) -> Result<Self> {
        const DAMAGED: &str = "the header of a matrix is damaged";
        let kind = file.count(4)?;
        let rows = file.count(4)?;
        let columns = file.count(4)?;
        let parts = 1 + file.count(4)?;
        let name_bytes = file.count(4)?;
        let form = kind % 10;
        let machine = usize::from(file.order == Order::Big);
        ensure!(
            kind / 100 == 10 * machine && form <= SPARSE && parts <= 2,
            "{DAMAGED}"
        );
        let (Some(&scalar), 2..=MAX_NAME_BYTES) = (SCALARS.get(kind / 10 % 10), name_bytes) else {
            bail!("{DAMAGED}");
        };
        let name = file.text(name_bytes)?;
        ensure!(
            name.starts_with(|first: char| first.is_ascii_graphic()),
            "{DAMAGED}"
        );
        Ok(Self {
            name,
            scalar,
            form,
            rows,
            columns,
            parts,
        })
    }
}
