//! A serial port or a socket, read through a decoder.

use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use semg_base::error::{Context, Result, bail, error};
use serialport::{SerialPort, SerialPortType};

use super::{Decoder, Link, READ_WAIT, Samples};

/// Nearly all that Linux gives from a serial port in one read.
const FULL_READ_BYTES: usize = 4000;

/// Each serial port's path, with what is plugged in there and its USB vendor and product.
pub fn serial_ports() -> Vec<(String, String, Option<[u16; 2]>)> {
    let describe = |port: serialport::SerialPortInfo| match port.port_type {
        SerialPortType::UsbPort(usb) => (
            port.port_name,
            [usb.manufacturer, usb.product]
                .map(Option::unwrap_or_default)
                .join(" "),
            Some([usb.vid, usb.pid]),
        ),
        _ => (port.port_name, String::new(), None),
    };
    // The library panics where there is no such folder.
    let ports = std::path::Path::new("/sys/class/tty")
        .is_dir()
        .then(serialport::available_ports);
    ports
        .and_then(std::result::Result::ok)
        .unwrap_or_default()
        .into_iter()
        .map(describe)
        .collect()
}

pub fn open_serial(path: &str, baud: u32) -> Result<Wire<Box<dyn SerialPort>>> {
    let port = serialport::new(path, baud).timeout(READ_WAIT).open().map_err(|cause| match cause.kind() {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            error!("opening: {cause}; add yourself to the group dialout, and log in again")
        }
        _ => error!("opening: {cause}; plug it in, close other programs that use it, and see `semg devices`"),
    })?;
    Ok(Wire::new(port))
}

pub struct Wire<T> {
    channel: T,
    /// Received and not yet used.
    pub bytes: Vec<u8>,
}

impl<T: Read + Write> Wire<T> {
    /// Reads of `channel` time out after [`READ_WAIT`].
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
        let mut buffer = [0; 1 << 14];
        match self.channel.read(&mut buffer) {
            Ok(0) => {
                bail!("the link was closed; check the cable, and that the other end still runs")
            }
            Ok(count) => {
                self.bytes.extend_from_slice(&buffer[..count]);
                Ok(count)
            }
            Err(cause)
                if [
                    ErrorKind::TimedOut,
                    ErrorKind::WouldBlock,
                    ErrorKind::Interrupted,
                ]
                .contains(&cause.kind()) =>
            {
                Ok(0)
            }
            Err(cause) => bail!(
                "the link broke ({cause}); check the cable, and that the other end still runs"
            ),
        }
    }

    /// Receives until `find` takes something out of the bytes. None if that takes longer than
    /// `patience`.
    pub fn wait_for<F>(
        &mut self,
        patience: Duration,
        mut find: impl FnMut(&mut Vec<u8>) -> Option<F>,
    ) -> Result<Option<F>> {
        const MOST_KEPT: usize = 1 << 16;
        let deadline = Instant::now() + patience;
        loop {
            let found = find(&mut self.bytes);
            if found.is_some() || Instant::now() > deadline {
                return Ok(found);
            }
            self.bytes
                .drain(..self.bytes.len().saturating_sub(MOST_KEPT));
            self.receive()?;
        }
    }

    /// The text before `end`, which is taken off too.
    pub fn text_until(&mut self, end: &[u8], patience: Duration) -> Result<Option<String>> {
        self.wait_for(patience, |bytes| {
            let at = memchr::memmem::find(bytes, end)?;
            Some(
                String::from_utf8_lossy(&Vec::from_iter(bytes.drain(..at + end.len()))[..at])
                    .trim()
                    .to_owned(),
            )
        })
    }
}

pub struct Decoded<T: Read + Write, D> {
    pub wire: Wire<T>,
    pub decoder: D,
    /// Sent when the link is given up, to stop the device.
    pub farewell: Vec<u8>,
}

impl<T: Read + Write + Send, D: Decoder> Link for Decoded<T, D> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let count = self.wire.receive().at("streaming")?;
        self.decoder
            .decode(&mut self.wire.bytes, samples)
            .at("streaming")?;
        Ok(count >= FULL_READ_BYTES)
    }
}

impl<T: Read + Write, D> Drop for Decoded<T, D> {
    fn drop(&mut self) {
        _ = self.wire.send(&self.farewell);
    }
}
