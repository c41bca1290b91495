//! A line of numbers for each sample on a serial port, as an Arduino with a MyoWare sends them.

use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_SAMPLE_RATE_HZ;

use super::port::{Decoded, open_serial};
use super::{Connection, Decoder, Device, Kind, Samples, numbered_columns};
use crate::parameters::parameters;

/// An Arduino resets when its port is opened.
const PATIENCE: Duration = Duration::from_secs(4);
/// This many lines in a row with the same count of numbers show the channels.
const LINES_TO_AGREE: usize = 5;
const LONGEST_LINE: usize = 1 << 14;

pub const AMPLIFIER: Kind = Kind::of::<SerialLines>();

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

/// The numbers of a line such as `512,498` or `flexor:512 extensor:498`. None if anything else
/// stands in it.
fn numbers(line: &[u8]) -> Option<Vec<f32>> {
    let cells = std::str::from_utf8(line)
        .ok()?
        .split([',', ';', ' ', '\t'])
        .filter(|cell| !cell.is_empty() && !cell.ends_with(':'));
    cells
        .map(|cell| cell.rsplit(':').next()?.parse().ok())
        .collect()
}

fn whole_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let end = memchr::memrchr2(b'\n', b'\r', bytes).unwrap_or(0);
    bytes[..end]
        .split(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.is_empty())
}

impl Device for SerialLines {
    fn place(&self) -> String {
        format!("serial port {}", self.port)
    }

    fn check(&self) -> Result<()> {
        ensure!(
            !self.port.is_empty(),
            "set `serial.port`; `semg devices` lists what is connected"
        );
        ensure!(
            self.sample_rate_hz > 0.0,
            "set `serial.sample_rate_hz` to how many lines the board prints in a second"
        );
        Ok(())
    }

    fn connect(&self) -> Result<Connection> {
        let mut wire = open_serial(&self.port, self.baud)?;
        // The first line may have begun before the port was open.
        let skip_first = |bytes: &mut Vec<u8>| {
            memchr::memchr2(b'\n', b'\r', bytes).map(|end| _ = bytes.drain(..end))
        };
        let agreed = |bytes: &mut Vec<u8>| {
            let counts: Vec<usize> = whole_lines(bytes)
                .map(|line| numbers(line).map_or(0, |values| values.len()))
                .collect();
            counts
                .windows(LINES_TO_AGREE)
                .find(|counts| counts.iter().all(|count| *count > 0 && *count == counts[0]))
                .map(|counts| counts[0])
        };
        let channels = wire
            .wait_for(PATIENCE, skip_first)
            .and_then(|begun| begun.map_or(Ok(None), |()| wire.wait_for(PATIENCE, agreed)))
            .at("listening")?;
        let Some(channels) = channels else {
            bail!(
                "listening: no lines of numbers came; check `serial.baud`, which is {}, and that the board prints a line for each sample",
                self.baud
            );
        };
        let link = Box::new(Decoded {
            wire,
            decoder: Lines {
                channels,
                has_begun: false,
            },
            farewell: Vec::new(),
        });
        Ok(Connection {
            link,
            columns: numbered_columns(channels, self.sample_rate_hz),
            notes: Vec::new(),
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the board still runs and prints the same count of numbers in each line"
    }
}

pub struct Lines {
    pub channels: usize,
    /// Until then, other lines are a greeting and no loss.
    pub has_begun: bool,
}

impl Decoder for Lines {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        for line in whole_lines(bytes) {
            match numbers(line).filter(|values| values.len() == self.channels) {
                Some(values) => {
                    samples.push(values);
                    self.has_begun = true;
                }
                None => samples.lose(self.has_begun.into()),
            }
        }
        bytes.drain(..memchr::memrchr2(b'\n', b'\r', bytes).map_or(0, |end| end + 1));
        if bytes.len() > LONGEST_LINE {
            *bytes = b"?".into();
        }
        Ok(())
    }
}
