//! Any board of BrainFlow's, through its library, in microvolts.

mod library;

use library::{Library, Session};
use semg_base::error::{Context, Result, ensure};
use semg_base::limits::MAX_COLUMNS;
use serde::Deserialize;
use serde_json::json;

use super::device::{Connection, Device, Link, numbered_columns};
use super::kind::Kind;
use super::samples::Samples;
use crate::parameters::parameters;

pub const AMPLIFIER: Kind = Kind::of::<BrainFlow>();

const NO_BOARD: i32 = -100;
/// These two pass on another board's data.
const PLAYBACK_BOARD: i32 = -3;
const STREAMING_BOARD: i32 = -2;
const MOST_SAMPLES_A_READ: usize = 1024;
/// The library cannot wait for samples, so it is asked again after this.
const PAUSE: std::time::Duration = std::time::Duration::from_millis(2);

parameters! {
    struct BrainFlow in "brainflow" {
        /// The board's number in BrainFlow's list. -1 is synthetic, and -3 plays a file back.
        board: i32 = NO_BOARD;
        /// The board that a played file or a stream comes from.
        master_board: i32 = NO_BOARD;
        /// The path of libBoardController.so. Empty finds the system's, or that of pip.
        library: String = "";
        /// As in BrainFlow's manual for the board.
        serial_port: String = "";
        /// As in BrainFlow's manual for the board.
        mac_address: String = "";
        /// As in BrainFlow's manual for the board.
        serial_number: String = "";
        /// As in BrainFlow's manual for the board.
        ip_address: String = "";
        /// As in BrainFlow's manual for the board.
        ip_port: u16 = 0;
        /// As in BrainFlow's manual for the board.
        other_info: String = "";
        /// The file to play back.
        file: String = "";
    }
}

/// What the library says of a board. Its rows are what we call columns.
#[derive(Deserialize)]
struct Description {
    name: String,
    num_rows: usize,
    sampling_rate: f64,
    #[serde(default)]
    emg_channels: Vec<usize>,
    package_num_channel: Option<usize>,
}

impl Device for BrainFlow {
    fn place(&self) -> String {
        format!("BrainFlow's board {}", self.board)
    }

    fn check(&self) -> Result<()> {
        ensure!(
            self.board != NO_BOARD,
            "set `brainflow.board` to the board's number in BrainFlow's list"
        );
        self.describe(Library::load(&self.library)?).map(|_| ())
    }

    fn connect(&self) -> Result<Connection> {
        let library = Library::load(&self.library)?;
        let board = self.describe(library)?;
        let session = Session::start(library, self.board, &self.settings())?;
        let columns = numbered_columns(board.emg_channels.len(), board.sampling_rate);
        let notes = vec![format!(
            "it is the board `{}`, set up as BrainFlow does",
            board.name
        )];
        let link = BoardLink {
            session,
            board,
            losses: LossFinder::default(),
        };
        Ok(Connection {
            notes,
            ..Connection::new(link, columns)
        })
    }

    fn cure_for_silence(&self) -> &'static str {
        "check that the board is switched on and in reach"
    }
}

impl BrainFlow {
    fn describe(&self, library: Library) -> Result<Description> {
        let mut board = self.board;
        if [PLAYBACK_BOARD, STREAMING_BOARD].contains(&board) {
            board = self.master_board;
            ensure!(
                board != NO_BOARD,
                "set `brainflow.master_board` to the board that gave the data"
            );
        }
        let place = format!("BrainFlow's description of the board {board}");
        let found: Description =
            serde_json::from_str(&library.describe(board).at(&place)?).at(&place)?;
        ensure!(
            !found.emg_channels.is_empty(),
            "BrainFlow gives the board `{}` no EMG channels",
            found.name
        );
        let mut rows = found.emg_channels.iter().chain(&found.package_num_channel);
        ensure!(
            found.num_rows <= MAX_COLUMNS && rows.all(|row| *row < found.num_rows),
            "{place} makes no sense"
        );
        Ok(found)
    }

    /// The library wants every key.
    fn settings(&self) -> String {
        json!({
            "master_board": self.master_board,
            "serial_port": self.serial_port,
            "mac_address": self.mac_address,
            "serial_number": self.serial_number,
            "ip_address": self.ip_address,
            "ip_port": self.ip_port,
            "other_info": self.other_info,
            "file": self.file,
            "ip_protocol": 0,
            "timeout": 0,
            "ip_address_aux": "",
            "ip_address_anc": "",
            "ip_port_aux": 0,
            "ip_port_anc": 0,
            "file_aux": "",
            "file_anc": "",
        })
        .to_string()
    }
}

struct BoardLink {
    session: Session,
    board: Description,
    losses: LossFinder,
}

impl Link for BoardLink {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let rows = self.board.num_rows;
        let values = self
            .session
            .take(rows, MOST_SAMPLES_A_READ)
            .at("streaming")?;
        let count = values.len() / rows;
        if count == 0 {
            std::thread::sleep(PAUSE);
        }
        for sample in 0..count {
            if let Some(row) = self.board.package_num_channel {
                samples.lose(self.losses.lost_before(values[row * count + sample]));
            }
            let channels = self.board.emg_channels.iter();
            samples.push(channels.map(|row| values[row * count + sample] as f32));
        }
        Ok(count == MOST_SAMPLES_A_READ)
    }
}

/// Boards count their packets in their own steps and wrap at their own points. So a loss is a rise
/// by several steps, of a counter that has risen evenly before.
#[derive(Default)]
struct LossFinder {
    previous: f64,
    step: f64,
    even_steps: usize,
}

impl LossFinder {
    fn lost_before(&mut self, counter: f64) -> u64 {
        const LEAST_EVEN_STEPS: usize = 16;
        let rise = counter - std::mem::replace(&mut self.previous, counter);
        if rise == self.step {
            self.even_steps += 1;
        } else if self.even_steps < LEAST_EVEN_STEPS {
            self.step = rise;
            self.even_steps = 0;
        } else if self.step > 0.0 && rise > self.step {
            return (rise / self.step - 1.0).round() as u64;
        }
        0
    }
}
