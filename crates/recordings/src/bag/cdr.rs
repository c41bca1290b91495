//! `EmgFrame` and `String` as ROS 2 serialises them.

use semg_base::error::{Result, ensure};

use crate::binary::bytes::{Cursor, Order, Scalar, check_holds};

const LITTLE_ENDIAN_CDR: [u8; 4] = [0, 1, 0, 0];

/// The fields of `EmgFrame` that a driver fills.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RawFrame {
    pub stamp_ns: i64,
    pub frame_id: String,
    pub first_sample: u64,
    pub rate_hz: f64,
    pub channels: usize,
    pub samples: Vec<f32>,
}

/// Each number starts at a multiple of its size.
struct Fields<'a> {
    cursor: Cursor<'a>,
    length: usize,
}

impl<'a> Fields<'a> {
    fn new(message: &'a [u8]) -> Result<Self> {
        ensure!(
            matches!(message, [0, 0 | 1, _, _, ..]),
            "it is not in plain CDR"
        );
        Ok(Self {
            cursor: Cursor::new(
                &message[4..],
                if message[1] == 1 {
                    Order::Little
                } else {
                    Order::Big
                },
            ),
            length: message.len() - 4,
        })
    }

    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        self.cursor
            .take((self.cursor.rest.len().wrapping_sub(self.length)) % scalar.size())?;
        self.cursor.number(scalar)
    }

    fn text(&mut self) -> Result<String> {
        let length = self.number(Scalar::Unsigned(4))?;
        self.cursor.text(length as usize)
    }
}

pub fn read_text(message: &[u8]) -> Result<String> {
    Fields::new(message)?.text()
}

fn put(message: &mut Vec<u8>, bytes: &[u8]) {
    message.resize(4 + (message.len() - 4).next_multiple_of(bytes.len()), 0);
    message.extend_from_slice(bytes);
}

fn put_text(message: &mut Vec<u8>, text: &str) {
    put(message, &(text.len() as u32 + 1).to_le_bytes());
    message.extend(text.bytes().chain([0]));
}

pub fn write_text(text: &str) -> Vec<u8> {
    let mut message = LITTLE_ENDIAN_CDR.to_vec();
    put_text(&mut message, text);
    message
}

impl RawFrame {
    /// Whatever follows the samples is passed over.
    pub fn read(message: &[u8]) -> Result<Self> {
        let mut fields = Fields::new(message)?;
        let stamp_ns = fields.number(Scalar::Signed(4))? as i64 * 1_000_000_000
            + fields.number(Scalar::Unsigned(4))? as i64;
        let (frame_id, first_sample, rate_hz) = (
            fields.text()?,
            fields.number(Scalar::Unsigned(8))? as u64,
            fields.number(Scalar::Float64)?,
        );
        let (channels, count) = (
            fields.number(Scalar::Unsigned(4))? as usize,
            fields.number(Scalar::Unsigned(4))? as usize,
        );
        let Cursor { rest, order } = fields.cursor;
        check_holds(&[count, 4], rest.len())?;
        let samples = (0..count)
            .map(|at| Scalar::Float32.read(rest, 4 * at, order) as f32)
            .collect();
        Ok(Self {
            stamp_ns,
            frame_id,
            first_sample,
            rate_hz,
            channels,
            samples,
        })
    }

    pub fn write(&self) -> Vec<u8> {
        let mut message = LITTLE_ENDIAN_CDR.to_vec();
        put(
            &mut message,
            &(self.stamp_ns.div_euclid(1_000_000_000) as i32).to_le_bytes(),
        );
        put(
            &mut message,
            &(self.stamp_ns.rem_euclid(1_000_000_000) as u32).to_le_bytes(),
        );
        put_text(&mut message, &self.frame_id);
        put(&mut message, &self.first_sample.to_le_bytes());
        put(&mut message, &self.rate_hz.to_le_bytes());
        put(&mut message, &(self.channels as u32).to_le_bytes());
        put(&mut message, &(self.samples.len() as u32).to_le_bytes());
        message.extend(self.samples.iter().flat_map(|value| value.to_le_bytes()));
        // The preprocessor's fields, all empty.
        [4, 8, 8]
            .into_iter()
            .for_each(|size| put(&mut message, &[0; 8][..size]));
        message
    }
}
