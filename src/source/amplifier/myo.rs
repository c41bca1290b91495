//! Thalmic's Myo through its BLED112 dongle. Samples are counts from -128 to 127.

use semg_base::error::{Context, Result, bail, ensure};

use super::bgapi::{self, Address, DISCONNECTED, Dongle, Packet, VALUE};
use super::device::{Connection, Decoder, Device, numbered_columns};
use super::kind::Kind;
use super::port::{WireLink, open_serial, serial_ports};
use super::samples::Samples;
use crate::parameters::{choices, parameters};

pub const AMPLIFIER: Kind = Kind::of::<Myo>();

const DONGLE_USB_ID: [u16; 2] = [0x2458, 0x0001];
const BAUD: u32 = 115_200;
const CHANNELS: usize = 8;
const RATE_HZ: f64 = 200.0;
/// The control service, as an armband advertises it.
const SERVICE: &[u8] = b"\x42\x48\x12\x4A\x7F\x2C\x48\x47\xB9\xDE\x04\xA9\x01\x00\x06\xD5";
const COMMAND_HANDLE: u8 = 0x19;
/// They take turns to send.
const EMG_HANDLES: [u8; 4] = [0x2B, 0x2E, 0x31, 0x34];
const SAMPLES_PER_TURN: usize = 2;
const TURN_BYTES: u8 = (SAMPLES_PER_TURN * CHANNELS) as u8;
/// This is written to the handle after the one whose values are wanted.
const NOTIFY: &[u8] = &[0x01, 0x00];
const FILTERED_EMG: &[u8] = &[0x01, 0x03, 0x02, 0x00, 0x00];
const RAW_EMG: &[u8] = &[0x01, 0x03, 0x03, 0x00, 0x00];
const NEVER_SLEEP: &[u8] = &[0x09, 0x01, 0x01];

parameters! {
    struct Myo in "myo" {
        /// The BLED112 dongle's serial port. Empty finds it.
        port: String = "";
        /// The armband's Bluetooth address. Empty takes the first that is heard.
        address: String = "";
        /// `filtered` has the armband's own filter against mains hum, and `raw` has not.
        mode: Mode = Mode::Filtered;
    }
}

enum Mode {
    Filtered,
    Raw,
}

choices!(Mode {
    Filtered: "filtered",
    Raw: "raw"
});

impl Device for Myo {
    fn place(&self) -> String {
        if self.port.is_empty() {
            "Myo".into()
        } else {
            format!("Myo on {}", self.port)
        }
    }

    fn check(&self) -> Result<()> {
        self.wanted_address()?;
        Ok(())
    }

    fn connect(&self) -> Result<Connection> {
        let wire = open_serial(&self.find_port()?, BAUD)?;
        let mut dongle = Dongle { wire };
        let address = self.wanted_address()?;
        let armband = dongle.scan(SERVICE, address).at("scanning")?;
        let connection = dongle.connect(&armband).at("connecting")?;
        let (command, note) = match self.mode {
            Mode::Filtered => (
                FILTERED_EMG,
                "the armband filters its signal; see `myo.mode`",
            ),
            Mode::Raw => (RAW_EMG, "the armband sends its raw signal"),
        };
        start_emg(&mut dongle, connection, command).at("setting up")?;
        let link = WireLink::new(dongle.wire, Notifications::default())
            .stopped_by(&bgapi::disconnect_command(connection));
        Ok(Connection {
            notes: vec![note.into()],
            ..Connection::new(link, numbered_columns(CHANNELS, RATE_HZ))
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "move the armband to wake it, or charge it"
    }
}

impl Myo {
    fn wanted_address(&self) -> Result<Option<Address>> {
        let text = &self.address;
        if text.is_empty() {
            return Ok(None);
        }
        let Some(address) = parse_address(text) else {
            bail!("myo.address: `{text}` is no address; expected one like aa:bb:cc:dd:ee:ff");
        };
        Ok(Some(address))
    }

    fn find_port(&self) -> Result<String> {
        if !self.port.is_empty() {
            return Ok(self.port.clone());
        }
        for port in serial_ports() {
            if port.usb_id == Some(DONGLE_USB_ID) {
                return Ok(port.path);
            }
        }
        bail!("opening: no BLED112 dongle is plugged in; plug it in, or set `myo.port`");
    }
}

fn parse_address(text: &str) -> Option<Address> {
    let mut bytes = Vec::new();
    for digits in text.rsplit(':') {
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
    }
    bytes.try_into().ok()
}

fn start_emg(dongle: &mut Dongle, connection: u8, mode: &[u8]) -> Result<()> {
    for handle in EMG_HANDLES {
        dongle.write(connection, handle + 1, NOTIFY)?;
    }
    dongle.write(connection, COMMAND_HANDLE, NEVER_SLEEP)?;
    dongle.write(connection, COMMAND_HANDLE, mode)
}

#[derive(Default)]
pub struct Notifications {
    last_turn: Option<usize>,
}

impl Notifications {
    fn take(&mut self, packet: &Packet, samples: &mut Samples) {
        let [_connection, handle, 0, _type, TURN_BYTES, values @ ..] = &packet.payload[..] else {
            return;
        };
        let Some(turn) = EMG_HANDLES.iter().position(|known| known == handle) else {
            return;
        };
        if let Some(last) = self.last_turn {
            let turns = EMG_HANDLES.len();
            let missed_turns = (turn + turns - 1 - last) % turns;
            samples.lose((missed_turns * SAMPLES_PER_TURN) as u64);
        }
        self.last_turn = Some(turn);
        samples.push(values.iter().map(|value| f32::from(*value as i8)));
    }
}

impl Decoder for Notifications {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        while let Some(packet) = bgapi::next_packet(bytes) {
            ensure!(
                packet.id != DISCONNECTED,
                "the armband has gone; move it to wake it, or bring it nearer"
            );
            if packet.id == VALUE {
                self.take(&packet, samples);
            }
        }
        Ok(())
    }
}
