//! OpenBCI's Cyton, with or without the Daisy, in volts.

use std::path::Path;
use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};

use super::port::{Decoded, open_serial};
use super::{Connection, Decoder, Device, Kind, Samples, numbered_columns};
use crate::parameters::{choices, parameters};

const PACKET: usize = 33;
const START: u8 = 0xA0;
const PACKETS_HZ: f64 = 250.0;
/// At the gain of 24 that a reset leaves.
const VOLTS_PER_COUNT: f64 = 4.5 / 24.0 / 8_388_607.0;
const REPLY_WAIT: Duration = Duration::from_secs(3);

pub const AMPLIFIER: Kind = Kind::of::<Cyton>();

parameters! {
    struct Cyton in "cyton" {
        /// The dongle's serial port, such as /dev/ttyUSB0.
        port: String = "";
        /// 16 needs the Daisy. `auto` uses it if it is there.
        channels: Channels = Channels::Auto;
    }
}

enum Channels {
    Auto,
    Eight,
    Sixteen,
}

choices!(Channels {
    Auto: "auto",
    Eight: "8",
    Sixteen: "16"
});

impl Device for Cyton {
    fn check(&self) -> Result<()> {
        ensure!(
            !self.port.is_empty(),
            "set `cyton.port`; `semg devices` lists what is connected"
        );
        Ok(())
    }

    fn place(&self) -> String {
        format!("Cyton on {}", self.port)
    }

    fn connect(&self) -> Result<Connection> {
        let mut wire = open_serial(&self.port, 115_200)?;
        let greeting = wire
            .send(b"s")
            .and_then(|()| wire.send(b"v"))
            .and_then(|()| wire.text_until(b"$$$", REPLY_WAIT))
            .at("resetting")?;
        let Some(greeting) = greeting.filter(|greeting| !greeting.contains("Failure")) else {
            bail!(
                "resetting: the board does not answer; switch it to PC, set the dongle to GPIO 6, and check the battery"
            );
        };
        let has_daisy = match self.channels {
            Channels::Auto => greeting.contains("Daisy"),
            Channels::Eight => false,
            Channels::Sixteen => true,
        };
        if has_daisy != greeting.contains("Daisy") {
            let reply = wire
                .send(if has_daisy { b"C" } else { b"c" })
                .and_then(|()| wire.text_until(b"$$$", REPLY_WAIT / 6))
                .at("setting the channels")?;
            ensure!(
                !has_daisy || !reply.is_some_and(|reply| reply.contains("no daisy")),
                "setting the channels: no Daisy is attached; set `cyton.channels` to 8"
            );
        }
        wire.bytes.clear();
        wire.send(b"b").at("starting")?;
        let columns = if has_daisy {
            numbered_columns(16, PACKETS_HZ / 2.0)
        } else {
            numbered_columns(8, PACKETS_HZ)
        };
        let link = Box::new(Decoded {
            wire,
            decoder: Packets::new(has_daisy),
            farewell: b"s".into(),
        });
        Ok(Connection {
            link,
            columns,
            notes: Vec::from_iter(self.latency_note()),
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "check the battery, and bring the board nearer to the dongle"
    }
}

impl Cyton {
    fn latency_note(&self) -> Option<String> {
        let timer = Path::new("/sys/bus/usb-serial/devices")
            .join(Path::new(&self.port).canonicalize().ok()?.file_name()?)
            .join("latency_timer");
        let milliseconds: u32 = std::fs::read_to_string(&timer).ok()?.trim().parse().ok()?;
        (milliseconds > 2).then(|| {
            format!(
                "a latency timer of {milliseconds} ms makes the signal choppy; write 1 to {}",
                timer.display()
            )
        })
    }
}

pub struct Packets {
    has_daisy: bool,
    is_in_step: bool,
    /// The Daisy's half of a sample, which comes first, in an even packet.
    daisy: Option<(u8, [f32; 8])>,
    /// The counter of the packet that ended the last sample.
    last: Option<u8>,
}

impl Packets {
    pub fn new(has_daisy: bool) -> Self {
        Self {
            has_daisy,
            is_in_step: false,
            daisy: None,
            last: None,
        }
    }

    fn take(&mut self, packet: &[u8], samples: &mut Samples) {
        let volts = |at: usize| {
            (f64::from(
                i32::from_be_bytes([
                    packet[2 + 3 * at],
                    packet[3 + 3 * at],
                    packet[4 + 3 * at],
                    0,
                ]) >> 8,
            ) * VOLTS_PER_COUNT) as f32
        };
        let (counter, values) = (packet[1], std::array::from_fn(volts));
        if self.has_daisy && counter.is_multiple_of(2) {
            return self.daisy = Some((counter, values));
        }
        let daisy = self
            .daisy
            .take()
            .filter(|(before, _)| before + 1 == counter)
            .map(|(_, values)| values);
        if self.has_daisy == daisy.is_some() {
            let step = if self.has_daisy { 2 } else { 1 };
            samples.lose(self.last.replace(counter).map_or(0, |last| {
                u64::from(counter.wrapping_sub(last).wrapping_sub(step) / step)
            }));
            samples.push(values.into_iter().chain(daisy.into_iter().flatten()));
        }
    }
}

impl Decoder for Packets {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        let mut rest = &bytes[..];
        while rest.len() >= PACKET {
            let is_framed = rest[0] == START && (0xC0..=0xC6).contains(&rest[PACKET - 1]);
            // Samples can look like a frame, so after any fault the next packet must bear this one
            // out.
            let is_expected = self.is_in_step
                && self.last.is_some_and(|last| {
                    rest[1].wrapping_sub(last).wrapping_sub(1) <= u8::from(self.has_daisy)
                });
            if is_framed && !is_expected && rest.len() < PACKET + 2 {
                break;
            }
            self.is_in_step = is_framed
                && (is_expected || rest[PACKET..PACKET + 2] == [START, rest[1].wrapping_add(1)]);
            if self.is_in_step {
                self.take(&rest[..PACKET], samples);
            }
            rest = &rest[if self.is_in_step { PACKET } else { 1 }..];
        }
        bytes.drain(..bytes.len() - rest.len());
        Ok(())
    }
}
