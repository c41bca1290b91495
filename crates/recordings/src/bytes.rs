//! Reads numbers out of bytes, and says so when the bytes run out.

use semg_base::error::{Result, bail, ensure};

/// How a number is stored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scalar {
    /// An integer has this many bytes, from one to eight.
    Signed(usize),
    Unsigned(usize),
    Float32,
    Float64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Order {
    Little,
    Big,
}

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// The number that starts at byte `at`, or NaN past the end.
    #[inline]
    pub fn read(self, bytes: &[u8], at: usize, order: Order) -> f64 {
        let Some(bytes) = bytes.get(at..).and_then(|rest| rest.get(..self.size())) else {
            return f64::NAN;
        };
        let bits = match order {
            Order::Big => bytes.iter().fold(0, append_byte),
            Order::Little => bytes.iter().rev().fold(0, append_byte),
        };
        match self {
            Self::Signed(size) => {
                // Shifting up and back down spreads the sign.
                let unused_bits = 64 - 8 * size;
                ((bits << unused_bits) as i64 >> unused_bits) as f64
            }
            Self::Unsigned(_) => bits as f64,
            Self::Float32 => f32::from_bits(bits as u32).into(),
            Self::Float64 => f64::from_bits(bits),
        }
    }
}

#[inline]
fn append_byte(bits: u64, byte: &u8) -> u64 {
    bits << 8 | u64::from(*byte)
}

/// Reads through bytes from their start.
#[derive(Debug, Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub order: Order,
}

impl<'a> Cursor<'a> {
    pub fn new(rest: &'a [u8], order: Order) -> Self {
        Self { rest, order }
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.rest.split_at_checked(count) else {
            bail!(
                "cut short: {count} more bytes are claimed, and {} are left",
                self.rest.len()
            );
        };
        self.rest = rest;
        Ok(taken)
    }

    pub fn number(&mut self, scalar: Scalar) -> Result<f64> {
        Ok(scalar.read(self.take(scalar.size())?, 0, self.order))
    }

    /// An unsigned number of `size` bytes.
    pub fn count(&mut self, size: usize) -> Result<usize> {
        Ok(self.number(Scalar::Unsigned(size))? as usize)
    }

    /// `length` bytes as text, without the padding.
    pub fn text(&mut self, length: usize) -> Result<String> {
        Ok(text(self.take(length)?))
    }
}

/// UTF-8 or else Latin-1, without padding.
pub fn text(bytes: &[u8]) -> String {
    let text = String::from_utf8(bytes.to_vec())
        .unwrap_or_else(|_| bytes.iter().map(|byte| char::from(*byte)).collect());
    text.trim_matches(['\0', ' ']).to_owned()
}

/// Refuses a header that claims more bytes, the product of `factors`, than there are.
pub fn check_holds(factors: &[usize], available: usize) -> Result<()> {
    let claimed: f64 = factors.iter().map(|factor| *factor as f64).product();
    ensure!(
        claimed <= available as f64,
        "cut short: its header claims {claimed} bytes of samples, and it holds {available}"
    );
    Ok(())
}
