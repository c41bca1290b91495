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
/// This holds at a gain of 1.
const VOLTS_PER_COUNT: f64 = 4.5 / 8_388_607.0;
/// A gain's code is its position here. A reset leaves the last.
const GAINS: [u8; 7] = [1, 2, 4, 6, 8, 12, 24];
const RESET_GAIN: u8 = 24;
const CHANNEL_CODES: &str = "12345678QWERTYUI";
/// The first firmware, which does not name itself, needs this pause after each byte.
const OLD_FIRMWARE_PAUSE: Duration = Duration::from_millis(12);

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
        /// `bipolar` measures between a channel's two pins, and `common` against SRB2.
        montage: Montage = Montage::Bipolar;
        /// 1, 2, 4, 6, 8, 12 or 24. Lower it if the signal clips.
        gain: u8 = RESET_GAIN, range(1, RESET_GAIN);
    }
}

#[derive(PartialEq)]
enum Montage {
    Bipolar,
    Common,
}

choices!(Montage {
    Bipolar: "bipolar",
    Common: "common"
});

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
        self.gain_code()?;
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
        let columns = if has_daisy {
            numbered_columns(2 * PACKET_CHANNELS, PACKETS_HZ / 2.0)
        } else {
            numbered_columns(PACKET_CHANNELS, PACKETS_HZ)
        };
        for channel in CHANNEL_CODES.chars().take(columns.len()) {
            let does_reply = greeting.contains("Firmware");
            self.set_up(&mut wire, channel, does_reply)
                .at("setting the montage and the gain")?;
        }
        wire.bytes.clear();
        wire.send(START).at("starting")?;
        let packets = Packets {
            gain: self.gain,
            ..Packets::new(has_daisy)
        };
        let mut connection =
            Connection::new(WireLink::new(wire, packets).stopped_by(STOP), columns);
        let montage = match self.montage {
            Montage::Bipolar => "between its two pins",
            Montage::Common => "against SRB2",
        };
        connection.notes.push(format!(
            "each channel is measured {montage}, at a gain of {}",
            self.gain
        ));
        if let Some(note) = latency_note(&self.port) {
            connection.notes.push(note);
        }
        Ok(connection)
    }

    fn cure_for_silence(&self) -> &'static str {
        "check the battery, and bring the board nearer to the dongle"
    }
}

impl Cyton {
    fn gain_code(&self) -> Result<usize> {
        match GAINS.iter().position(|known| *known == self.gain) {
            Some(code) => Ok(code),
            None => bail!("`cyton.gain` is {}; expected one of {GAINS:?}", self.gain),
        }
    }

    /// The command's digits are: powered down, gain, kind of input, in the bias, on SRB2, on SRB1.
    fn set_up(&self, wire: &mut SerialWire, channel: char, does_reply: bool) -> Result<()> {
        let common = u8::from(self.montage == Montage::Common);
        let command = format!("x{channel}0{}0{common}{common}0X", self.gain_code()?);
        if !does_reply {
            for byte in command.bytes() {
                wire.send(&[byte])?;
                std::thread::sleep(OLD_FIRMWARE_PAUSE);
            }
            return Ok(());
        }
        wire.send(command.as_bytes())?;
        let reply = wire
            .text_until(END_OF_REPLY, GREETING_WAIT)?
            .unwrap_or_default();
        ensure!(
            reply.contains("Success"),
            "the board answers `{command}` with `{reply}`; bring it nearer to the dongle"
        );
        Ok(())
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
    fn read(bytes: &[u8], gain: u8) -> Self {
        let (counts, _) = bytes[HEADER_BYTES..].as_chunks();
        Self {
            counter: bytes[1],
            volts: std::array::from_fn(|channel| volts(counts[channel], gain)),
        }
    }
}

fn volts([high, middle, low]: [u8; 3], gain: u8) -> f32 {
    // The shift keeps the sign.
    let count = i32::from_be_bytes([high, middle, low, 0]) >> 8;
    (f64::from(count) * (VOLTS_PER_COUNT / f64::from(gain))) as f32
}

pub struct Packets {
    has_daisy: bool,
    gain: u8,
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
            gain: RESET_GAIN,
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
                self.take(Packet::read(packet, self.gain), samples);
                rest = after;
            } else {
                rest = &rest[1..];
            }
        }
        bytes.drain(..bytes.len() - rest.len());
        Ok(())
    }
}
