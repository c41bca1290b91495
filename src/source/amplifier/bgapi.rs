//! BGAPI, in which a BLED112 dongle speaks Bluetooth Low Energy over a serial port.
//!
//! A packet has a type, the length of its payload, a class, a number, and then the payload.

use std::ops::Range;
use std::time::Duration;

use semg_base::error::{Result, bail};

use super::port::SerialWire;

const PATIENCE: Duration = Duration::from_secs(2);
const HEADER_BYTES: usize = 4;
const LONGEST_PAYLOAD: u8 = 64;
/// Before a value stand its connection, its handle in two bytes, its type and its length.
const VALUE_HEADER_BYTES: u8 = 5;
const MOST_CONNECTIONS: u8 = 3;
const DISCOVER_GENERIC: u8 = 1;
/// These are the shortest connection interval, a timeout of 640 ms, and no latency.
const CONNECTION_SETTINGS: [u8; 8] = [6, 0, 6, 0, 64, 0, 0, 0];

/// The bytes of an advertisement that come before the device's own data.
const ADVERTISEMENT_HEADER_BYTES: usize = 11;
const SENDER: Range<usize> = 2..8;
const SENDER_WITH_TYPE: Range<usize> = 2..9;

/// A Bluetooth address, with its last byte first.
pub type Address = [u8; 6];

/// A packet's type, class and number. A command's reply has those of the command.
type PacketId = [u8; 3];
const EVENT: u8 = 0x80;
const DISCONNECT: PacketId = [0, 3, 0];
const WRITE: PacketId = [0, 4, 5];
const DISCOVER: PacketId = [0, 6, 2];
const CONNECT: PacketId = [0, 6, 3];
const END_PROCEDURE: PacketId = [0, 6, 4];
const CONNECTED: PacketId = [EVENT, 3, 0];
pub const DISCONNECTED: PacketId = [EVENT, 3, 4];
const WRITTEN: PacketId = [EVENT, 4, 1];
pub const VALUE: PacketId = [EVENT, 4, 5];
const ADVERTISED: PacketId = [EVENT, 6, 0];

pub struct Packet {
    pub id: PacketId,
    pub payload: Vec<u8>,
}

fn encode([first, class, number]: PacketId, payload: &[u8]) -> Vec<u8> {
    [&[first, payload.len() as u8, class, number], payload].concat()
}

pub fn disconnect_command(connection: u8) -> Vec<u8> {
    encode(DISCONNECT, &[connection])
}

/// Takes the next packet off `bytes`. BGAPI has no framing, so whatever cannot start a known packet
/// is dropped.
pub fn next_packet(bytes: &mut Vec<u8>) -> Option<Packet> {
    let start = (0..bytes.len()).find(|&at| could_start_packet(&bytes[at..]));
    bytes.drain(..start.unwrap_or(bytes.len()));
    let [first, length, class, number, ..] = bytes[..] else {
        return None;
    };
    let end = HEADER_BYTES + usize::from(length);
    let payload = bytes.get(HEADER_BYTES..end)?.to_vec();
    bytes.drain(..end);
    Some(Packet {
        id: [first, class, number],
        payload,
    })
}

/// Too few bytes to tell count as a start.
fn could_start_packet(bytes: &[u8]) -> bool {
    let [first, length, class, number, payload @ ..] = bytes else {
        return true;
    };
    let id = [*first, *class, *number];
    if id == VALUE
        && let [_, _, _, _, value_length, ..] = payload
        && length.checked_sub(VALUE_HEADER_BYTES) != Some(*value_length)
    {
        return false;
    }
    match id {
        VALUE | ADVERTISED => (VALUE_HEADER_BYTES..=LONGEST_PAYLOAD).contains(length),
        CONNECTED => *length == 16,
        WRITTEN => *length == 5,
        DISCONNECT | WRITE | CONNECT | DISCONNECTED => *length == 3,
        DISCOVER | END_PROCEDURE => *length == 2,
        _ => false,
    }
}

pub struct Dongle {
    pub wire: SerialWire,
}

impl Dongle {
    /// Drops all connections, and listens for an armband that advertises `service`.
    ///
    /// Gives what [`Self::connect`] needs.
    pub fn scan(&mut self, service: &[u8], address: Option<Address>) -> Result<Vec<u8>> {
        self.command(END_PROCEDURE, &[])?;
        for connection in 0..MOST_CONNECTIONS {
            self.command(DISCONNECT, &[connection])?;
        }
        self.command(DISCOVER, &[DISCOVER_GENERIC])?;
        let heard = self.wait_for(ADVERTISED, |payload| advertises(payload, service, address))?;
        let Some(advertisement) = heard else {
            bail!("no armband is heard; move it to wake it, or charge it");
        };
        self.command(END_PROCEDURE, &[])?;
        Ok(advertisement[SENDER_WITH_TYPE].to_vec())
    }

    /// Gives the connection's number.
    pub fn connect(&mut self, found: &[u8]) -> Result<u8> {
        let reply = self.command(CONNECT, &[found, &CONNECTION_SETTINGS].concat())?;
        if self.wait_for(CONNECTED, |_| true)?.is_none() {
            bail!("the armband does not answer; disconnect it from other computers");
        }
        // It follows a result code of two bytes.
        Ok(reply[2])
    }

    pub fn write(&mut self, connection: u8, handle: u8, value: &[u8]) -> Result<()> {
        let header = [connection, handle, 0, value.len() as u8];
        self.command(WRITE, &[&header, value].concat())?;
        if self.wait_for(WRITTEN, |_| true)?.is_none() {
            bail!("the armband does not answer; bring it nearer, or charge it");
        }
        Ok(())
    }

    /// Gives the reply's payload.
    fn command(&mut self, id: PacketId, payload: &[u8]) -> Result<Vec<u8>> {
        self.wire.send(&encode(id, payload))?;
        match self.wait_for(id, |_| true)? {
            Some(reply) => Ok(reply),
            None => bail!(
                "the dongle does not answer; check that this port is a BLED112, and plug it in \
                 again"
            ),
        }
    }

    /// The payload of the next such packet. Those before it are dropped.
    fn wait_for(
        &mut self,
        id: PacketId,
        is_wanted: impl Fn(&[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>> {
        self.wire.wait_for(PATIENCE, |bytes| {
            while let Some(packet) = next_packet(bytes) {
                if packet.id == id && is_wanted(&packet.payload) {
                    return Some(packet.payload);
                }
            }
            None
        })
    }
}

fn advertises(advertisement: &[u8], service: &[u8], address: Option<Address>) -> bool {
    advertisement.len() > ADVERTISEMENT_HEADER_BYTES
        && memchr::memmem::find(advertisement, service).is_some()
        && address.is_none_or(|address| advertisement[SENDER] == address)
}
