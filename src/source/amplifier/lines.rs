//! A line of numbers for each sample on a serial port, as an Arduino with a MyoWare sends them.

use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_SAMPLE_RATE_HZ;

use super::device::{Connection, Decoder, Device, numbered_columns};
use super::kind::Kind;
use super::port::{SerialWire, WireLink, open_serial, require_port};
use super::samples::Samples;
use crate::parameters::parameters;

pub const AMPLIFIER: Kind = Kind::of::<SerialLines>();

/// An Arduino resets when its port is opened.
const PATIENCE: Duration = Duration::from_secs(4);
/// This many lines in a row with the same count of numbers show the channels.
const LINES_TO_AGREE: usize = 5;
const LONGEST_LINE: usize = 1 << 14;

parameters! {
    struct SerialLines in "serial" {
        /// The board's serial port, such as /dev/ttyACM0.
        port: String = "";
        /// Its speed.
        baud: u32 = 115_200, range(300, 12_000_000);
        /// How many lines it prints in a second.
        sample_rate_hz: f64 = 0.0, range(0.0, MAX_SAMPLE_RATE_HZ);
    }
}

impl Device for SerialLines {
    fn place(&self) -> String {
        format!("serial port {}", self.port)
    }

    fn check(&self) -> Result<()> {
        require_port("serial.port", &self.port)?;
        ensure!(
            self.sample_rate_hz > 0.0,
            "set `serial.sample_rate_hz` to how many lines the board prints in a second"
        );
        Ok(())
    }

    fn connect(&self) -> Result<Connection> {
        let mut wire = open_serial(&self.port, self.baud)?;
        let Some(channels) = listen_for_channels(&mut wire).at("listening")? else {
            bail!(
                "listening: no lines of numbers came; check `serial.baud`, which is {}, and that \
                 the board prints a line for each sample",
                self.baud
            );
        };
        let link = WireLink::new(wire, Lines::new(channels));
        let columns = numbered_columns(channels, self.sample_rate_hz);
        Ok(Connection::new(link, columns))
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the board still runs and prints the same count of numbers in each line"
    }
}

fn listen_for_channels(wire: &mut SerialWire) -> Result<Option<usize>> {
    if wire.wait_for(PATIENCE, skip_first_line)?.is_none() {
        return Ok(None);
    }
    wire.wait_for(PATIENCE, |bytes| agreed_channels(bytes))
}

/// The first line may have begun before the port was open.
fn skip_first_line(bytes: &mut Vec<u8>) -> Option<()> {
    let end = memchr::memchr2(b'\n', b'\r', bytes)?;
    bytes.drain(..end);
    Some(())
}

fn agreed_channels(bytes: &[u8]) -> Option<usize> {
    let mut counts = Vec::new();
    for line in whole_lines(bytes) {
        counts.push(numbers(line).unwrap_or_default().len());
    }
    for in_a_row in counts.windows(LINES_TO_AGREE) {
        let first = in_a_row[0];
        if first > 0 && in_a_row.iter().all(|count| *count == first) {
            return Some(first);
        }
    }
    None
}

/// The numbers of a line such as `512,498` or `flexor:512 extensor:498`. None if anything else
/// stands in it.
fn numbers(line: &[u8]) -> Option<Vec<f32>> {
    let text = std::str::from_utf8(line).ok()?;
    let mut numbers = Vec::new();
    for cell in text.split([',', ';', ' ', '\t']) {
        let after_label = cell.rsplit(':').next()?;
        if !after_label.is_empty() {
            numbers.push(after_label.parse().ok()?);
        }
    }
    Some(numbers)
}

fn last_line_end(bytes: &[u8]) -> Option<usize> {
    memchr::memrchr2(b'\n', b'\r', bytes)
}

fn whole_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let end = last_line_end(bytes).unwrap_or(0);
    bytes[..end]
        .split(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.is_empty())
}

pub struct Lines {
    channels: usize,
    /// Until then, other lines are a greeting and no loss.
    has_begun: bool,
}

impl Lines {
    pub fn new(channels: usize) -> Self {
        Self {
            channels,
            has_begun: false,
        }
    }
}

impl Decoder for Lines {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        for line in whole_lines(bytes) {
            match numbers(line) {
                Some(values) if values.len() == self.channels => {
                    samples.push(values);
                    self.has_begun = true;
                }
                _ if self.has_begun => samples.lose(1),
                _ => {}
            }
        }
        if let Some(end) = last_line_end(bytes) {
            bytes.drain(..=end);
        }
        if bytes.len() > LONGEST_LINE {
            // The mark keeps the rest of this line from passing for a sample.
            *bytes = b"?".into();
        }
        Ok(())
    }
}
