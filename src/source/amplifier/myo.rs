//! Thalmic's Myo through its BLED112 dongle, which speaks BGAPI. Samples are counts from -128 to
//! 127.

use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure, error};
use serialport::SerialPort;

use super::port::{Decoded, Wire, open_serial, serial_ports};
use super::{Connection, Decoder, Device, Kind, Samples, numbered_columns};
use crate::parameters::parameters;

const DONGLE_USB_ID: [u16; 2] = [0x2458, 0x0001];
/// The control service, as an armband advertises it.
const SERVICE: [u8; 16] = *b"\x42\x48\x12\x4A\x7F\x2C\x48\x47\xB9\xDE\x04\xA9\x01\x00\x06\xD5";
const COMMAND_HANDLE: u8 = 0x19;
/// They take turns, with two samples each.
const EMG_HANDLES: [u8; 4] = [0x2B, 0x2E, 0x31, 0x34];
const RAW_EMG: &[u8] = &[0x01, 0x03, 0x02, 0x00, 0x00];
const NEVER_SLEEP: &[u8] = &[0x09, 0x01, 0x01];
const PATIENCE: Duration = Duration::from_secs(2);

/// A packet's first byte, class and number.
type PacketKind = [u8; 3];
const DISCONNECT: PacketKind = [0, 3, 0];
const WRITE: PacketKind = [0, 4, 5];
const DISCOVER: PacketKind = [0, 6, 2];
const CONNECT: PacketKind = [0, 6, 3];
const END_PROCEDURE: PacketKind = [0, 6, 4];
const CONNECTED: PacketKind = [0x80, 3, 0];
const DISCONNECTED: PacketKind = [0x80, 3, 4];
const WRITTEN: PacketKind = [0x80, 4, 1];
const VALUE: PacketKind = [0x80, 4, 5];
const ADVERTISED: PacketKind = [0x80, 6, 0];

fn packet([first, class, number]: PacketKind, payload: &[u8]) -> Vec<u8> {
    [&[first, payload.len() as u8, class, number], payload].concat()
}

/// Takes the next packet off `bytes`. BGAPI has no framing, so whatever cannot start a known packet
/// is dropped.
fn next_packet(bytes: &mut Vec<u8>) -> Option<(PacketKind, Vec<u8>)> {
    let could_start = |rest: &[u8]| match *rest {
        [0x80, length, 4, 5, _, _, _, _, inner, ..] => {
            length <= 64 && length.checked_sub(5) == Some(inner)
        }
        [first, length, class, number, ..] => match [first, class, number] {
            VALUE | ADVERTISED => (5..=64).contains(&length),
            CONNECTED => length == 16,
            WRITTEN => length == 5,
            DISCONNECT | WRITE | CONNECT | DISCONNECTED => length == 3,
            DISCOVER | END_PROCEDURE => length == 2,
            _ => false,
        },
        _ => true,
    };
    bytes.drain(
        ..(0..bytes.len())
            .find(|&at| could_start(&bytes[at..]))
            .unwrap_or(bytes.len()),
    );
    let [first, length, class, number, ..] = bytes[..] else {
        return None;
    };
    let end = 4 + usize::from(length);
    (bytes.len() >= end).then(|| ([first, class, number], bytes.drain(..end).skip(4).collect()))
}

pub const AMPLIFIER: Kind = Kind::of::<Myo>();

parameters! {
    struct Myo in "myo" {
        /// The BLED112 dongle's serial port. Empty finds it.
        port: String = "";
        /// The armband's Bluetooth address. Empty takes the first that is heard.
        address: String = "";
    }
}

impl Myo {
    fn wanted_address(&self) -> Result<Option<[u8; 6]>> {
        if self.address.is_empty() {
            return Ok(None);
        }
        parse_address(&self.address).map(Some).at("myo.address")
    }
}

/// Reads `aa:bb:cc:dd:ee:ff`.
pub fn parse_address(text: &str) -> Result<[u8; 6]> {
    let bytes: Option<Vec<u8>> = text
        .rsplit(':')
        .map(|byte| u8::from_str_radix(byte, 16).ok())
        .collect();
    bytes
        .and_then(|bytes| bytes.try_into().ok())
        .ok_or_else(|| error!("`{text}` is no address; expected one like aa:bb:cc:dd:ee:ff"))
}

struct Dongle(Wire<Box<dyn SerialPort>>);

impl Dongle {
    fn expect(
        &mut self,
        wanted: PacketKind,
        is_it: impl Fn(&[u8]) -> bool,
        otherwise: &str,
    ) -> Result<Vec<u8>> {
        let find = |bytes: &mut Vec<u8>| {
            std::iter::from_fn(|| next_packet(bytes))
                .find(|(kind, payload)| *kind == wanted && is_it(payload))
        };
        self.0
            .wait_for(PATIENCE, find)?
            .map(|(_, payload)| payload)
            .ok_or_else(|| error!("{otherwise}"))
    }

    fn command(&mut self, kind: PacketKind, payload: &[u8]) -> Result<Vec<u8>> {
        self.0.send(&packet(kind, payload))?;
        self.expect(
            kind,
            |_| true,
            "the dongle does not answer; check that this port is a BLED112, and plug it in again",
        )
    }

    fn find_armband(&mut self, address: Option<[u8; 6]>) -> Result<Vec<u8>> {
        self.command(END_PROCEDURE, &[])?;
        (0..3).try_for_each(|connection| self.command(DISCONNECT, &[connection]).map(drop))?;
        self.command(DISCOVER, &[1])?;
        let is_wanted = |payload: &[u8]| {
            payload.len() > 11
                && memchr::memmem::find(payload, &SERVICE).is_some()
                && address.is_none_or(|address| payload[2..8] == address)
        };
        let advertised = self.expect(
            ADVERTISED,
            is_wanted,
            "no armband is heard; move it to wake it, or charge it",
        )?;
        self.command(END_PROCEDURE, &[])
            .map(|_| advertised[2..9].to_vec())
    }

    fn write(&mut self, connection: u8, handle: u8, value: &[u8]) -> Result<()> {
        self.command(
            WRITE,
            &[&[connection, handle, 0, value.len() as u8], value].concat(),
        )?;
        self.expect(
            WRITTEN,
            |_| true,
            "the armband does not answer; bring it nearer, or charge it",
        )
        .map(drop)
    }
}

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
        let found = || {
            serial_ports()
                .into_iter()
                .find(|(.., id)| *id == Some(DONGLE_USB_ID))
                .map(|(path, ..)| path)
        };
        let Some(port) = Some(self.port.clone())
            .filter(|port| !port.is_empty())
            .or_else(found)
        else {
            bail!("opening: no BLED112 dongle is plugged in; plug it in, or set `myo.port`");
        };
        let mut dongle = Dongle(open_serial(&port, 115_200)?);
        let address = dongle.find_armband(self.wanted_address()?).at("scanning")?;
        // The shortest connection interval, a timeout of 640 ms, and no latency.
        let connection = dongle
            .command(
                CONNECT,
                &[&address[..], &[6, 0, 6, 0, 64, 0, 0, 0]].concat(),
            )
            .at("connecting")?[2];
        dongle
            .expect(
                CONNECTED,
                |_| true,
                "the armband does not answer; disconnect it from other computers",
            )
            .at("connecting")?;
        let writes = EMG_HANDLES
            .map(|handle| (handle + 1, &[1, 0][..]))
            .into_iter()
            .chain([(COMMAND_HANDLE, NEVER_SLEEP), (COMMAND_HANDLE, RAW_EMG)]);
        writes
            .into_iter()
            .try_for_each(|(handle, value)| dongle.write(connection, handle, value))
            .at("setting up")?;
        let link = Box::new(Decoded {
            wire: dongle.0,
            decoder: Notifications::default(),
            farewell: packet(DISCONNECT, &[connection]),
        });
        Ok(Connection {
            link,
            columns: numbered_columns(8, 200.0),
            notes: Vec::new(),
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "move the armband to wake it, or charge it"
    }
}

#[derive(Default)]
pub struct Notifications {
    last_turn: Option<usize>,
}

impl Decoder for Notifications {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        while let Some((kind, payload)) = next_packet(bytes) {
            ensure!(
                kind != DISCONNECTED,
                "the armband has gone; move it to wake it, or bring it nearer"
            );
            if let (VALUE, [_, handle, 0, _, 16, values @ ..]) = (kind, &payload[..])
                && let Some(turn) = EMG_HANDLES.iter().position(|known| known == handle)
            {
                samples.lose(
                    self.last_turn
                        .replace(turn)
                        .map_or(0, |last| 2 * ((turn + 3 - last) % 4) as u64),
                );
                samples.push(values.iter().map(|value| f32::from(*value as i8)));
            }
        }
        Ok(())
    }
}
