//! OpenBCI's Cyton, with or without the Daisy, in volts.
//!
//! A packet has a start byte, a counter, eight big-endian counts of 24 bits, six bytes of other
//! data and a stop byte. With the Daisy, two packets make a sample.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};

use super::device::{Connection, Decoder, Device, numbered_columns};
use super::kind::Kind;
use super::port::{SerialWire, WireLink, open_serial, require_port};
use super::samples::Samples;
use crate::parameters::{choices, parameters};

pub const AMPLIFIER: Kind = Kind::of::<Cyton>();

const BAUD: u32 = 115_200;
const PACKET_BYTES: usize = 33;
const START_BYTE: u8 = 0xA0;
const STOP_BYTES: RangeInclusive<u8> = 0xC0..=0xC6;
/// The start byte and the counter.
const HEADER_BYTES: usize = 2;
const PACKET_CHANNELS: usize = 8;
const PACKETS_HZ: f64 = 250.0;
/// This holds at the gain of 24 that a reset leaves.
const VOLTS_PER_COUNT: f64 = 4.5 / 24.0 / 8_388_607.0;

const RESET: &[u8] = b"v";
const START: &[u8] = b"b";
const STOP: &[u8] = b"s";
const USE_DAISY: &[u8] = b"C";
const IGNORE_DAISY: &[u8] = b"c";
const END_OF_REPLY: &[u8] = b"$$$";
const GREETING_WAIT: Duration = Duration::from_secs(3);
const REPLY_WAIT: Duration = Duration::from_millis(500);
const LONGEST_LATENCY_TIMER_MS: u32 = 2;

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
    fn place(&self) -> String {
        format!("Cyton on {}", self.port)
    }

    fn check(&self) -> Result<()> {
        require_port("cyton.port", &self.port)
    }

    fn connect(&self) -> Result<Connection> {
        let mut wire = open_serial(&self.port, BAUD)?;
        let greeting = reset(&mut wire).at("resetting")?;
        let found_daisy = greeting.contains("Daisy");
        let has_daisy = match self.channels {
            Channels::Auto => found_daisy,
            Channels::Eight => false,
            Channels::Sixteen => true,
        };
        if has_daisy != found_daisy {
            switch_daisy(&mut wire, has_daisy).at("setting the channels")?;
        }
        wire.bytes.clear();
        wire.send(START).at("starting")?;
        let columns = if has_daisy {
            numbered_columns(2 * PACKET_CHANNELS, PACKETS_HZ / 2.0)
        } else {
            numbered_columns(PACKET_CHANNELS, PACKETS_HZ)
        };
        let link = WireLink::new(wire, Packets::new(has_daisy)).stopped_by(STOP);
        let mut connection = Connection::new(link, columns);
        if let Some(note) = latency_note(&self.port) {
            connection.notes.push(note);
        }
        Ok(connection)
    }

    fn cure_for_silence(&self) -> &'static str {
        "check the battery, and bring the board nearer to the dongle"
    }
}

/// Gives the board's greeting.
fn reset(wire: &mut SerialWire) -> Result<String> {
    wire.send(STOP)?;
    wire.send(RESET)?;
    match wire.text_until(END_OF_REPLY, GREETING_WAIT)? {
        Some(greeting) if !greeting.contains("Failure") => Ok(greeting),
        _ => bail!(
            "the board does not answer; switch it to PC, set the dongle to GPIO 6, and check the \
             battery"
        ),
    }
}

fn switch_daisy(wire: &mut SerialWire, is_wanted: bool) -> Result<()> {
    wire.send(if is_wanted { USE_DAISY } else { IGNORE_DAISY })?;
    let reply = wire.text_until(END_OF_REPLY, REPLY_WAIT)?;
    let is_missing = reply.is_some_and(|reply| reply.contains("no daisy"));
    ensure!(
        !(is_wanted && is_missing),
        "no Daisy is attached; set `cyton.channels` to 8"
    );
    Ok(())
}

/// The dongle's FTDI chip holds bytes back for as long as its latency timer says.
fn latency_note(port: &str) -> Option<String> {
    let device = Path::new(port).canonicalize().ok()?;
    let timer = Path::new("/sys/bus/usb-serial/devices")
        .join(device.file_name()?)
        .join("latency_timer");
    let text = std::fs::read_to_string(&timer).ok()?;
    let milliseconds: u32 = text.trim().parse().ok()?;
    if milliseconds <= LONGEST_LATENCY_TIMER_MS {
        return None;
    }
    Some(format!(
        "a latency timer of {milliseconds} ms makes the signal choppy; write 1 to {}",
        timer.display()
    ))
}

struct Packet {
    counter: u8,
    volts: [f32; PACKET_CHANNELS],
}

impl Packet {
    fn read(bytes: &[u8]) -> Self {
        let (counts, _) = bytes[HEADER_BYTES..].as_chunks();
        Self {
            counter: bytes[1],
            volts: std::array::from_fn(|channel| volts(counts[channel])),
        }
    }
}

fn volts([high, middle, low]: [u8; 3]) -> f32 {
    // The shift keeps the sign.
    let count = i32::from_be_bytes([high, middle, low, 0]) >> 8;
    (f64::from(count) * VOLTS_PER_COUNT) as f32
}

pub struct Packets {
    has_daisy: bool,
    is_in_step: bool,
    /// The Daisy's half of a sample, which comes first, in an even packet.
    daisy: Option<Packet>,
    /// The counter of the packet that ended the last sample.
    last_counter: Option<u8>,
}

impl Packets {
    pub fn new(has_daisy: bool) -> Self {
        Self {
            has_daisy,
            is_in_step: false,
            daisy: None,
            last_counter: None,
        }
    }

    fn packets_per_sample(&self) -> u8 {
        if self.has_daisy { 2 } else { 1 }
    }

    /// Whether a packet with this counter belongs to the sample that is due.
    fn expects(&self, counter: u8) -> bool {
        let Some(last) = self.last_counter else {
            return false;
        };
        self.is_in_step && (1..=self.packets_per_sample()).contains(&counter.wrapping_sub(last))
    }

    fn take(&mut self, packet: Packet, samples: &mut Samples) {
        if !self.has_daisy {
            self.count_losses(packet.counter, samples);
            samples.push(packet.volts);
        } else if packet.counter.is_multiple_of(2) {
            self.daisy = Some(packet);
        } else if let Some(daisy) = self.daisy.take()
            && daisy.counter + 1 == packet.counter
        {
            self.count_losses(packet.counter, samples);
            samples.push(packet.volts.into_iter().chain(daisy.volts));
        }
    }

    fn count_losses(&mut self, counter: u8, samples: &mut Samples) {
        let step = self.packets_per_sample();
        if let Some(last) = self.last_counter {
            let missed_packets = counter.wrapping_sub(last).wrapping_sub(step);
            samples.lose(u64::from(missed_packets / step));
        }
        self.last_counter = Some(counter);
    }
}

impl Decoder for Packets {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        let mut rest = &bytes[..];
        while let Some((packet, after)) = rest.split_at_checked(PACKET_BYTES) {
            let counter = packet[1];
            if packet[0] != START_BYTE || !STOP_BYTES.contains(&packet[PACKET_BYTES - 1]) {
                self.is_in_step = false;
            } else if !self.expects(counter) {
                // Samples can look like a packet, so after any fault the next one must bear this
                // one out.
                let Some(next_header) = after.get(..HEADER_BYTES) else {
                    break;
                };
                self.is_in_step = next_header == [START_BYTE, counter.wrapping_add(1)];
            }
            if self.is_in_step {
                self.take(Packet::read(packet), samples);
                rest = after;
            } else {
                rest = &rest[1..];
            }
        }
        bytes.drain(..bytes.len() - rest.len());
        Ok(())
    }
}
