//! `EmgFrame` and `String` as ROS 2 serialises them, in which each number starts at a multiple of
//! its size.

use semg_base::error::{Result, bail};

use crate::bytes::{Cursor, Order, Scalar, check_holds};

pub const FRAME_TYPE: &str = "semg_hand/msg/EmgFrame";
pub const TEXT_TYPE: &str = "std_msgs/msg/String";

/// Sizes are counted from the end of this header.
const LITTLE_ENDIAN_HEADER: [u8; 4] = [0, 1, 0, 0];
const NANOSECONDS_PER_SECOND: i64 = 1_000_000_000;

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

impl RawFrame {
    /// Whatever follows the samples is passed over.
    pub fn read(message: &[u8]) -> Result<Self> {
        let mut fields = Fields::new(message)?;
        let seconds = fields.number(Scalar::Signed(4))? as i64;
        let nanoseconds = fields.number(Scalar::Unsigned(4))? as i64;
        Ok(Self {
            stamp_ns: seconds * NANOSECONDS_PER_SECOND + nanoseconds,
            frame_id: fields.text()?,
            first_sample: fields.number(Scalar::Unsigned(8))? as u64,
            rate_hz: fields.number(Scalar::Float64)?,
            channels: fields.count()?,
            samples: fields.last_floats()?,
        })
    }

    pub fn write(&self) -> Vec<u8> {
        let seconds = self.stamp_ns.div_euclid(NANOSECONDS_PER_SECOND) as i32;
        let nanoseconds = self.stamp_ns.rem_euclid(NANOSECONDS_PER_SECOND) as u32;
        let mut message = LITTLE_ENDIAN_HEADER.to_vec();
        put(&mut message, &seconds.to_le_bytes());
        put(&mut message, &nanoseconds.to_le_bytes());
        put_text(&mut message, &self.frame_id);
        put(&mut message, &self.first_sample.to_le_bytes());
        put(&mut message, &self.rate_hz.to_le_bytes());
        put(&mut message, &(self.channels as u32).to_le_bytes());
        put(&mut message, &(self.samples.len() as u32).to_le_bytes());
        message.extend(self.samples.iter().flat_map(|value| value.to_le_bytes()));
        // The preprocessor's three fields stay empty.
        put(&mut message, &[0; 4]);
        put(&mut message, &[0; 8]);
        put(&mut message, &[0; 8]);
        message
    }
}

pub fn read_text(message: &[u8]) -> Result<String> {
    Fields::new(message)?.text()
}

pub fn write_text(text: &str) -> Vec<u8> {
    let mut message = LITTLE_ENDIAN_HEADER.to_vec();
    put_text(&mut message, text);
    message
}

fn put(message: &mut Vec<u8>, number: &[u8]) {
    let header = LITTLE_ENDIAN_HEADER.len();
    let start = (message.len() - header).next_multiple_of(number.len());
    message.resize(header + start, 0);
    message.extend_from_slice(number);
}

fn put_text(message: &mut Vec<u8>, text: &str) {
    put(message, &(text.len() as u32 + 1).to_le_bytes());
    message.extend_from_slice(text.as_bytes());
    message.push(0);
}

struct Fields<'a> {
    cursor: Cursor<'a>,
    length: usize,
}

impl<'a> Fields<'a> {
    fn new(message: &'a [u8]) -> Result<Self> {
        let cursor = match message {
            [0, 0, _, _, body @ ..] => Cursor::new(body, Order::Big),
            [0, 1, _, _, body @ ..] => Cursor::new(body, Order::Little),
            _ => bail!("it is not in plain CDR"),
        };
        let length = cursor.rest.len();
        Ok(Self { cursor, length })
    }

    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        let position = self.length - self.cursor.rest.len();
        self.cursor.take(position.wrapping_neg() % scalar.size())?;
        self.cursor.number(scalar)
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.number(Scalar::Unsigned(4))? as usize)
    }

    fn text(&mut self) -> Result<String> {
        let length = self.count()?;
        self.cursor.text(length)
    }

    fn last_floats(mut self) -> Result<Vec<f32>> {
        let count = self.count()?;
        let size = Scalar::Float32.size();
        let Cursor { rest, order } = self.cursor;
        check_holds(&[count, size], rest.len())?;
        let floats = (0..count).map(|at| Scalar::Float32.read(rest, size * at, order) as f32);
        Ok(floats.collect())
    }
}
