//! A C3D file's parameters, and the three ways in which it can store numbers.

use std::collections::HashMap;

use semg_base::error::{Result, ensure};

use crate::bytes::{Cursor, Order, Scalar, text};

/// The type of a parameter that holds text. The others are the size of their numbers.
const TEXT_TYPE: i32 = -1;

#[derive(Clone, Copy, PartialEq)]
pub enum Processor {
    Intel,
    Dec,
    Mips,
}

impl Processor {
    pub fn of_code(code: u8) -> Option<Self> {
        match code {
            84 => Some(Self::Intel),
            85 => Some(Self::Dec),
            86 => Some(Self::Mips),
            _ => None,
        }
    }

    fn order(self) -> Order {
        match self {
            Self::Intel | Self::Dec => Order::Little,
            Self::Mips => Order::Big,
        }
    }

    pub fn read(self, scalar: Scalar, bytes: &[u8], at: usize) -> f64 {
        if self != Self::Dec || scalar != Scalar::Float32 {
            return scalar.read(bytes, at, self.order());
        }
        // DEC's floats have their halves swapped, and an exponent that is two higher.
        let bits = Scalar::Unsigned(4).read(bytes, at, self.order()) as u32;
        f64::from(f32::from_bits(bits.rotate_left(16))) / 4.0
    }

    /// The header is counted in words of two bytes, here from 0.
    pub fn word(self, bytes: &[u8], word: usize) -> usize {
        self.read(Scalar::Unsigned(2), bytes, 2 * word) as usize
    }

    pub fn float_at_word(self, bytes: &[u8], word: usize) -> f64 {
        self.read(Scalar::Float32, bytes, 2 * word)
    }
}

#[derive(Default)]
struct Parameter {
    group: i32,
    name: String,
    numbers: Vec<f64>,
    texts: Vec<String>,
}

impl Parameter {
    /// `length` is how far it is to the next entry, or 0 for the last.
    fn read_value(
        &mut self,
        mut cursor: Cursor,
        length: usize,
        processor: Processor,
    ) -> Result<()> {
        let name = &self.name;
        let kind = cursor.number(Scalar::Signed(1))? as i32;
        let rank = cursor.count(1)?;
        let dimensions = cursor.take(rank)?;
        let mut size = kind.unsigned_abs() as usize;
        for &dimension in dimensions {
            size = size.saturating_mul(dimension.into());
        }
        ensure!(
            size <= usize::from(u16::MAX),
            "the parameter `{name}` claims {size} bytes"
        );
        let data = cursor.take(size)?;
        ensure!(
            length == 0 || size <= length,
            "the parameter `{name}` claims more bytes than it has"
        );
        if kind == TEXT_TYPE {
            let letters = dimensions.first().map_or(1, |first| usize::from(*first));
            self.texts = data.chunks(letters.max(1)).map(text).collect();
            return Ok(());
        }
        let scalar = match kind {
            1 | 2 => Scalar::Signed(kind as usize),
            _ => Scalar::Float32,
        };
        for at in (0..size).step_by(scalar.size()) {
            self.numbers.push(processor.read(scalar, data, at));
        }
        Ok(())
    }
}

/// The parameters, each by its `GROUP:NAME`.
pub struct Parameters(HashMap<String, Parameter>);

impl Parameters {
    pub fn parse(section: &[u8], processor: Processor) -> Result<Self> {
        let mut groups = HashMap::new();
        let mut members = Vec::new();
        let mut cursor = Cursor::new(section, processor.order());
        loop {
            let name_length = cursor.number(Scalar::Signed(1))?.abs() as usize;
            let group = cursor.number(Scalar::Signed(1))? as i32;
            if name_length == 0 {
                break;
            }
            let name = cursor.text(name_length)?.to_uppercase();
            // The distance to the next entry counts its own two bytes.
            let mut entry = cursor;
            let length = entry.count(2)?;
            if group < 0 {
                groups.insert(-group, name);
            } else {
                let mut parameter = Parameter {
                    group,
                    name,
                    ..Parameter::default()
                };
                parameter.read_value(entry, length, processor)?;
                members.push(parameter);
            }
            if length == 0 || cursor.take(length).is_err() {
                break;
            }
        }
        let mut by_name = HashMap::new();
        for parameter in members {
            if let Some(group) = groups.get(&parameter.group) {
                by_name.insert(format!("{group}:{}", parameter.name), parameter);
            }
        }
        Ok(Self(by_name))
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let parts = self.parts(name).into_iter();
        parts.flat_map(|part| &part.numbers).copied().collect()
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        let parts = self.parts(name).into_iter();
        parts.flat_map(|part| &part.texts).cloned().collect()
    }

    /// A list of more than 255 goes on under the same name with a number, from 2.
    fn parts(&self, name: &str) -> Vec<&Parameter> {
        let mut parts = Vec::new();
        let mut next = self.0.get(name);
        while let Some(part) = next {
            parts.push(part);
            next = self.0.get(&format!("{name}{}", parts.len() + 1));
        }
        parts
    }
}
