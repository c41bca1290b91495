//! NumPy's `.npz`: a zip archive of named arrays.

use std::io::Read;

use semg_base::error::{Context, Result};

use super::format::{Format, Input};
use super::npy::header::{Header, Kind};
use crate::arrays::{Array, Contents, Numbers};
use crate::bytes::{Order, Scalar};
use crate::packing::{ZIP_MAGIC, open_zip};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Npz;

/// The length of the first member's name stands here, and the name itself there.
const NAME_LENGTH_AT: usize = 26;
const NAME_AT: usize = 30;
const ENDING: &str = ".npy";

struct Npz;

impl Format for Npz {
    fn recognises(&self, input: &Input) -> bool {
        let length = Scalar::Unsigned(2).read(input.head, NAME_LENGTH_AT, Order::Little) as usize;
        let name = input
            .head
            .get(NAME_AT..NAME_AT + length)
            .unwrap_or_default();
        input.head.starts_with(ZIP_MAGIC) && name.ends_with(ENDING.as_bytes())
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(&input.read_whole()?)?.into_reader("NumPy archive", input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["npz"]
    }
}

fn read(bytes: &[u8]) -> Result<Contents> {
    let mut archive = open_zip(bytes)?;
    let mut contents = Contents::default();
    for at in 0..archive.len() {
        let mut member = archive.by_index(at).at("damaged")?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if let Some(name) = name.strip_suffix(ENDING) {
            let mut bytes = Vec::new();
            member.read_to_end(&mut bytes).at(name)?;
            add(&mut contents, name, bytes).at(name)?;
        }
    }
    Ok(contents)
}

fn add(contents: &mut Contents, name: &str, mut bytes: Vec<u8>) -> Result<()> {
    let header = Header::parse(&bytes)?;
    let path = vec![name.to_owned()];
    bytes.drain(..header.start);
    match header.kind {
        Kind::Number(scalar) => {
            let order = header.order;
            let numbers = Numbers {
                scalar,
                order,
                bytes,
            };
            contents.add(Array::new(
                path,
                header.shape,
                header.is_by_columns,
                numbers,
            )?);
        }
        Kind::Text {
            letter_bytes,
            letters,
        } => {
            let items = bytes.chunks_exact(letter_bytes.saturating_mul(letters).max(1));
            contents.add_texts(
                &path,
                items.map(|item| text(item, letter_bytes, header.order)),
            );
        }
        Kind::Other(what) => contents.pass_over(&path, &what, bytes.len() / size_of::<f64>()),
    }
    Ok(())
}

fn text(bytes: &[u8], letter_bytes: usize, order: Order) -> String {
    let codes = bytes.chunks_exact(letter_bytes);
    let codes = codes.map(|code| Scalar::Unsigned(letter_bytes).read(code, 0, order) as u32);
    codes
        .take_while(|code| *code != 0)
        .filter_map(char::from_u32)
        .collect()
}
