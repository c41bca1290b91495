//! Delsys Trigno through the Trigno Control Utility's TCP server, in volts.
//!
//! One port takes commands as text. The other sends 16 little-endian floats for each sample.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::{MAX_SAMPLE_RATE_HZ, check_sample_rate};

use super::device::{Connection, Decoder, Device, Link, READ_WAIT, numbered_columns};
use super::kind::Kind;
use super::port::{Wire, WireLink};
use super::samples::Samples;
use crate::parameters::parameters;

pub const AMPLIFIER: Kind = Kind::of::<Trigno>();

const CHANNELS: usize = 16;
const FRAME_BYTES: usize = CHANNELS * size_of::<f32>();
const PATIENCE: Duration = Duration::from_secs(2);
const END_OF_MESSAGE: &str = "\r\n\r\n";
/// A frame has no marks, so a value that no sensor can give is the only sign that the step is lost.
const MOST_VOLTS: f32 = 100.0;
const OLD_SENSORS_PORT: u16 = 50041;
/// With backwards compatibility the server sends at one of these rates, whatever the sensors have.
const UPSAMPLED_HZ: f64 = 2000.0;
const OLD_SENSORS_HZ: f64 = 1925.926;
const NEW_SENSORS_HZ: f64 = 1111.111;

parameters! {
    struct Trigno in "trigno" {
        /// The computer that runs the Trigno Control Utility.
        host: String = "";
        /// Its port for commands.
        command_port: u16 = 50040, range(1, u16::MAX);
        /// Its port for EMG; 50041 for old sensors.
        data_port: u16 = 50043, range(1, u16::MAX);
        /// 0 asks the server.
        sample_rate_hz: f64 = 0.0, range(0.0, MAX_SAMPLE_RATE_HZ);
    }
}

impl Device for Trigno {
    fn place(&self) -> String {
        format!("Trigno at {}", self.host)
    }

    fn check(&self) -> Result<()> {
        ensure!(
            !self.host.is_empty(),
            "set `trigno.host` to the computer that runs the Trigno Control Utility"
        );
        Ok(())
    }

    fn connect(&self) -> Result<Connection> {
        let mut commands = Commands(self.open(self.command_port)?);
        ensure!(
            commands.reply().at("greeting")?.is_some(),
            "greeting: none came from port {}; check `trigno.command_port`",
            self.command_port
        );
        // Another program may have left it the other way.
        commands.ask("ENDIAN LITTLE").at("setting the byte order")?;
        let rate_hz = if self.sample_rate_hz > 0.0 {
            self.sample_rate_hz
        } else {
            commands
                .rate_hz(self.data_port)
                .at("asking the sample rate")?
        };
        let data = WireLink::new(self.open(self.data_port)?, Frames);
        commands.start().at("starting")?;
        let link = Session {
            _commands: commands,
            data,
        };
        Ok(Connection::new(link, numbered_columns(CHANNELS, rate_hz)))
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the server is not waiting for a trigger, and `trigno.data_port`"
    }

    fn cure_for_zeros(&self) -> &'static str {
        "switch the sensors on; new ones stream on `trigno.data_port` 50043 and old ones on 50041"
    }
}

impl Trigno {
    fn open(&self, port: u16) -> Result<Wire<TcpStream>> {
        match open_socket(&self.host, port) {
            Ok(socket) => Ok(Wire::new(socket)),
            Err(cause) => bail!(
                "connecting to port {port}: {cause}; start the Trigno Control Utility there, and \
                 let it through the firewall"
            ),
        }
    }
}

/// Tries each of the host's addresses in turn.
fn open_socket(host: &str, port: u16) -> io::Result<TcpStream> {
    let mut failure = io::Error::from(io::ErrorKind::NotFound);
    for address in (host, port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, PATIENCE) {
            Ok(socket) => {
                socket.set_read_timeout(Some(READ_WAIT))?;
                socket.set_write_timeout(Some(PATIENCE))?;
                return Ok(socket);
            }
            Err(cause) => failure = cause,
        }
    }
    Err(failure)
}

struct Commands(Wire<TcpStream>);

impl Commands {
    fn send(&mut self, command: &str) -> Result<()> {
        self.0.send(format!("{command}{END_OF_MESSAGE}").as_bytes())
    }

    fn reply(&mut self) -> Result<Option<String>> {
        self.0.text_until(END_OF_MESSAGE.as_bytes(), PATIENCE)
    }

    fn ask(&mut self, question: &str) -> Result<String> {
        self.send(question)?;
        match self.reply()? {
            Some(reply) => Ok(reply),
            None => bail!("no reply to {question}; start the Trigno Control Utility again"),
        }
    }

    /// The server may write a decimal comma.
    fn ask_number(&mut self, question: &str) -> Result<Option<f64>> {
        Ok(self.ask(question)?.replace(',', ".").parse().ok())
    }

    /// A server that does not know the question gives None.
    fn ask_whether(&mut self, question: &str) -> Result<Option<bool>> {
        let reply = self.ask(question)?.to_uppercase();
        Ok(match reply.split_whitespace().last() {
            Some("YES" | "ON") => Some(true),
            Some("NO" | "OFF") => Some(false),
            _ => None,
        })
    }

    fn rate_hz(&mut self, data_port: u16) -> Result<f64> {
        let is_locked = self.ask_whether("BACKWARDS COMPATIBILITY?")?;
        match (is_locked, self.ask_whether("UPSAMPLING?")?) {
            (Some(true) | None, Some(true)) => Ok(UPSAMPLED_HZ),
            (Some(true), _) if data_port == OLD_SENSORS_PORT => Ok(OLD_SENSORS_HZ),
            (Some(true), _) => Ok(NEW_SENSORS_HZ),
            _ => self.sensors_rate_hz(),
        }
    }

    /// The rate is rounded to three decimals.
    fn sensors_rate_hz(&mut self) -> Result<f64> {
        let frame_samples = self.ask_number("MAX SAMPLES EMG?")?;
        let frame_s = self.ask_number("FRAME INTERVAL?")?;
        let told_hz = match (frame_samples, frame_s) {
            (Some(samples), Some(seconds)) => Some(samples / seconds),
            _ => self.ask_number("SENSOR 1 CHANNEL 1 RATE?")?,
        };
        match told_hz {
            Some(hz) if check_sample_rate(hz).is_ok() => Ok((hz * 1e3).round() / 1e3),
            _ => {
                bail!("the server does not tell it; pair a sensor, or set `trigno.sample_rate_hz`")
            }
        }
    }

    fn start(&mut self) -> Result<()> {
        let reply = self.ask("START")?;
        ensure!(
            reply.contains("OK"),
            "the server says `{reply}`; pair a sensor, and stop other programs that use it"
        );
        Ok(())
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        _ = self.send("STOP");
    }
}

/// The server streams for as long as the command connection stays open.
struct Session {
    _commands: Commands,
    data: WireLink<TcpStream, Frames>,
}

impl Link for Session {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        self.data.read(samples)
    }
}

pub struct Frames;

impl Decoder for Frames {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        let whole_bytes = bytes.len() - bytes.len() % FRAME_BYTES;
        let whole: Vec<u8> = bytes.drain(..whole_bytes).collect();
        let (floats, _) = whole.as_chunks();
        for frame in floats.chunks_exact(CHANNELS) {
            let values = frame.iter().copied().map(f32::from_le_bytes);
            ensure!(
                values.clone().all(|volts| volts.abs() <= MOST_VOLTS),
                "the data are out of step or not EMG; connecting again; check `trigno.data_port`"
            );
            samples.push(values);
        }
        Ok(())
    }
}
