//! The header of a NumPy array, which is a Python dictionary with three keys.

use regex_lite::Regex;
use semg_base::error::{Context, Result, bail, ensure, error};

use crate::bytes::{Order, Scalar};

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The header's length follows the magic and two bytes of version.
const LENGTH_AT: usize = MAGIC.len() + 2;
/// A plain array's header is about 70 bytes long, and NumPy itself reads none longer than this.
const MAX_HEADER_BYTES: usize = 10_000;

pub enum Kind {
    Number(Scalar),
    Text {
        letter_bytes: usize,
        letters: usize,
    },
    /// This says what it is instead.
    Other(String),
}

pub struct Header {
    pub kind: Kind,
    pub order: Order,
    pub is_by_columns: bool,
    pub shape: Vec<usize>,
    /// Where the values start in the file.
    pub start: usize,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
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
            Err(_) if text.contains('[') => "",
            kind => kind?,
        };
        Ok(Self {
            kind: kind_of(kind),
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

fn kind_of(kind: &str) -> Kind {
    let without_order = kind.trim_start_matches(['<', '>', '|', '=']);
    let letters = without_order
        .get(1..)
        .and_then(|digits| digits.parse().ok());
    match (without_order.as_bytes(), letters) {
        ([b'i', _], Some(size @ 1..=8)) => Kind::Number(Scalar::Signed(size)),
        ([b'u' | b'b', _], Some(size @ 1..=8)) => Kind::Number(Scalar::Unsigned(size)),
        (b"f4", _) => Kind::Number(Scalar::Float32),
        (b"f8", _) => Kind::Number(Scalar::Float64),
        ([b'U', ..], Some(letters)) => Kind::Text {
            letter_bytes: 4,
            letters,
        },
        ([b'S', ..], Some(letters)) => Kind::Text {
            letter_bytes: 1,
            letters,
        },
        (b"", _) => Kind::Other("an array of records".into()),
        (b"O", _) => Kind::Other("an array of pickled objects".into()),
        _ => Kind::Other(format!("of the type `{kind}`")),
    }
}

fn shape_of(tuple: &str) -> Result<Vec<usize>> {
    // Python 2 wrote an L after each number.
    let numbers = tuple.split([',', ' ', 'L']).filter(|word| !word.is_empty());
    let shape: Option<Vec<usize>> = numbers.map(|number| number.parse().ok()).collect();
    shape.ok_or_else(|| error!("its header claims more samples than any file holds"))
}
