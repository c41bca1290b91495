//! A serial port or a socket, read through a decoder.

use std::io::ErrorKind::{Interrupted, PermissionDenied, TimedOut, WouldBlock};
use std::io::{Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use semg_base::error::{Context, Result, bail, ensure};
use serialport::{SerialPort, SerialPortInfo, SerialPortType};

use super::device::{Decoder, Link, READ_WAIT};
use super::samples::Samples;

const READ_BUFFER_BYTES: usize = 1 << 14;
/// This is nearly all that Linux gives from a serial port in one read.
const FULL_READ_BYTES: usize = 4000;
/// While a reply is awaited, older bytes than these are dropped.
const MOST_KEPT_BYTES: usize = 1 << 16;
const CURE_FOR_LINK: &str = "check the cable, and that the other end still runs";

pub struct FoundPort {
    pub path: String,
    /// The maker and the name of what is plugged in there.
    pub device: String,
    /// Its USB vendor and product.
    pub usb_id: Option<[u16; 2]>,
}

pub fn serial_ports() -> Vec<FoundPort> {
    // The library panics where there is no such folder.
    if !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let ports = serialport::available_ports().unwrap_or_default();
    ports.into_iter().map(describe).collect()
}

fn describe(port: SerialPortInfo) -> FoundPort {
    let mut found = FoundPort {
        path: port.port_name,
        device: String::new(),
        usb_id: None,
    };
    if let SerialPortType::UsbPort(usb) = port.port_type {
        let maker = usb.manufacturer.unwrap_or_default();
        let product = usb.product.unwrap_or_default();
        found.device = format!("{maker} {product}");
        found.usb_id = Some([usb.vid, usb.pid]);
    }
    found
}

/// Refuses a `port` that is not set. `parameter` is its name, such as `cyton.port`.
pub fn require_port(parameter: &str, port: &str) -> Result<()> {
    ensure!(
        !port.is_empty(),
        "set `{parameter}`; `semg devices` lists what is connected"
    );
    Ok(())
}

pub type SerialWire = Wire<Box<dyn SerialPort>>;

pub fn open_serial(path: &str, baud: u32) -> Result<SerialWire> {
    match serialport::new(path, baud).timeout(READ_WAIT).open() {
        Ok(port) => Ok(Wire::new(port)),
        Err(cause) if cause.kind() == serialport::ErrorKind::Io(PermissionDenied) => {
            bail!("opening: {cause}; add yourself to the group dialout, and log in again")
        }
        Err(cause) => bail!(
            "opening: {cause}; plug it in, close other programs that use it, and see `semg devices`"
        ),
    }
}

/// Bytes to and from a device.
pub struct Wire<T> {
    channel: T,
    /// These have been received, and not yet used.
    pub bytes: Vec<u8>,
}

impl<T: Read + Write> Wire<T> {
    /// Reads of `channel` must time out after [`READ_WAIT`].
    pub fn new(channel: T) -> Self {
        Self {
            channel,
            bytes: Vec::new(),
        }
    }

    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.channel.write_all(bytes).at("cannot send")
    }

    /// Adds to [`Self::bytes`] what comes in one wait, and says how many bytes did.
    pub fn receive(&mut self) -> Result<usize> {
        let mut buffer = [0; READ_BUFFER_BYTES];
        match self.channel.read(&mut buffer) {
            Ok(0) => bail!("the link was closed; {CURE_FOR_LINK}"),
            Ok(count) => {
                self.bytes.extend_from_slice(&buffer[..count]);
                Ok(count)
            }
            Err(cause) if matches!(cause.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
            Err(cause) => bail!("the link broke ({cause}); {CURE_FOR_LINK}"),
        }
    }

    /// Receives until `find` takes something out of the bytes. None if that takes longer than
    /// `patience`.
    pub fn wait_for<F>(
        &mut self,
        patience: Duration,
        mut find: impl FnMut(&mut Vec<u8>) -> Option<F>,
    ) -> Result<Option<F>> {
        let deadline = Instant::now() + patience;
        loop {
            let found = find(&mut self.bytes);
            if found.is_some() || Instant::now() > deadline {
                return Ok(found);
            }
            let excess = self.bytes.len().saturating_sub(MOST_KEPT_BYTES);
            self.bytes.drain(..excess);
            self.receive()?;
        }
    }

    /// The text before `end`, which is taken off too.
    pub fn text_until(&mut self, end: &[u8], patience: Duration) -> Result<Option<String>> {
        self.wait_for(patience, |bytes| take_text(bytes, end))
    }
}

fn take_text(bytes: &mut Vec<u8>, end: &[u8]) -> Option<String> {
    let length = memchr::memmem::find(bytes, end)?;
    let text = String::from_utf8_lossy(&bytes[..length]).trim().to_owned();
    bytes.drain(..length + end.len());
    Some(text)
}

/// The link of a device whose samples come as bytes on a wire.
pub struct WireLink<T: Read + Write, D> {
    wire: Wire<T>,
    decoder: D,
    stop_command: Vec<u8>,
}

impl<T: Read + Write, D> WireLink<T, D> {
    pub fn new(wire: Wire<T>, decoder: D) -> Self {
        Self {
            wire,
            decoder,
            stop_command: Vec::new(),
        }
    }

    /// Has `command` sent when the link is given up.
    pub fn stopped_by(mut self, command: &[u8]) -> Self {
        self.stop_command = command.into();
        self
    }
}

impl<T: Read + Write + Send, D: Decoder> Link for WireLink<T, D> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let count = self.wire.receive().at("streaming")?;
        self.decoder
            .decode(&mut self.wire.bytes, samples)
            .at("streaming")?;
        Ok(count >= FULL_READ_BYTES)
    }
}

impl<T: Read + Write, D> Drop for WireLink<T, D> {
    fn drop(&mut self) {
        _ = self.wire.send(&self.stop_command);
    }
}
