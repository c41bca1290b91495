//! Delsys Trigno through the Trigno Control Utility's TCP server, in volts.

use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use semg_base::error::{Context, Result, bail, ensure, error};
use semg_base::limits::{MAX_SAMPLE_RATE_HZ, check_sample_rate};

use super::port::{Decoded, Wire};
use super::{Connection, Decoder, Device, Kind, Link, READ_WAIT, Samples, numbered_columns};
use crate::parameters::parameters;

const CHANNELS: usize = 16;
const PATIENCE: Duration = Duration::from_secs(2);
/// A frame has no marks, so a value that no sensor can give is the only sign that the step is lost.
const MOST_VOLTS: f32 = 100.0;

pub const AMPLIFIER: Kind = Kind::of::<Trigno>();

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

struct Commands(Wire<TcpStream>);

impl Commands {
    fn reply(&mut self) -> Result<Option<String>> {
        self.0.text_until(b"\r\n\r\n", PATIENCE)
    }

    fn ask(&mut self, question: &str) -> Result<String> {
        self.0.send(format!("{question}\r\n\r\n").as_bytes())?;
        self.reply()?
            .ok_or_else(|| error!("no reply to {question}; start the Trigno Control Utility again"))
    }

    fn number(&mut self, question: &str) -> Result<Option<f64>> {
        Ok(self.ask(question)?.replace(',', ".").parse().ok())
    }

    fn rate_hz(&mut self) -> Result<f64> {
        let of_frames = self
            .number("MAX SAMPLES EMG?")?
            .zip(self.number("FRAME INTERVAL?")?)
            .map(|(samples, seconds)| samples / seconds);
        let found = match of_frames {
            Some(rate_hz) => Some(rate_hz),
            None => self.number("SENSOR 1 CHANNEL 1 RATE?")?,
        };
        let found = found
            .filter(|rate_hz| check_sample_rate(*rate_hz).is_ok())
            .map(|rate_hz| (rate_hz * 1e3).round() / 1e3);
        found.ok_or_else(|| {
            error!("the server does not tell it; pair a sensor, or set `trigno.sample_rate_hz`")
        })
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        _ = self.0.send(b"STOP\r\n\r\n");
    }
}

/// The server streams for as long as the command connection stays open.
struct Session {
    _commands: Commands,
    data: Decoded<TcpStream, Frames>,
}

impl Link for Session {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        self.data.read(samples)
    }
}

impl Trigno {
    fn open(&self, port: u16) -> Result<Wire<TcpStream>> {
        let connect = || {
            let addresses = (self.host.as_str(), port).to_socket_addrs()?;
            let mut socket = Err(std::io::ErrorKind::NotFound.into());
            for address in addresses {
                socket = socket.or_else(|_| TcpStream::connect_timeout(&address, PATIENCE));
            }
            let socket = socket?;
            socket
                .set_read_timeout(Some(READ_WAIT))
                .and(socket.set_write_timeout(Some(PATIENCE)))
                .map(|()| Wire::new(socket))
        };
        connect().map_err(|cause| error!("connecting to port {port}: {cause}; start the Trigno Control Utility there, and let it through the firewall"))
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
        if commands.reply().at("greeting")?.is_none() {
            bail!(
                "greeting: none came from port {}; check `trigno.command_port`",
                self.command_port
            );
        }
        let rate_hz = if self.sample_rate_hz > 0.0 {
            self.sample_rate_hz
        } else {
            commands.rate_hz().at("asking the sample rate")?
        };
        let data = Decoded {
            wire: self.open(self.data_port)?,
            decoder: Frames,
            farewell: Vec::new(),
        };
        let reply = commands.ask("START").at("starting")?;
        ensure!(
            reply.contains("OK"),
            "starting: the server says `{reply}`; pair a sensor, and stop other programs that use it"
        );
        Ok(Connection {
            link: Box::new(Session {
                _commands: commands,
                data,
            }),
            columns: numbered_columns(CHANNELS, rate_hz),
            notes: Vec::new(),
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the server is not waiting for a trigger, and `trigno.data_port`"
    }

    fn cure_for_zeros(&self) -> &'static str {
        "switch the sensors on; new ones stream on `trigno.data_port` 50043 and old ones on 50041"
    }
}

pub struct Frames;

impl Decoder for Frames {
    fn decode(&mut self, bytes: &mut Vec<u8>, samples: &mut Samples) -> Result<()> {
        let whole: Vec<u8> = bytes
            .drain(..bytes.len() - bytes.len() % (4 * CHANNELS))
            .collect();
        for frame in whole.as_chunks::<4>().0.chunks_exact(CHANNELS) {
            let values = frame.iter().map(|value| f32::from_le_bytes(*value));
            ensure!(
                values.clone().all(|volts| volts.abs() <= MOST_VOLTS),
                "the data are out of step or not EMG; connecting again; check `trigno.data_port`"
            );
            samples.push(values);
        }
        Ok(())
    }
}
