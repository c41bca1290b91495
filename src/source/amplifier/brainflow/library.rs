//! BrainFlow's C interface, which is loaded only when it is needed.

use std::ffi::{CString, c_char, c_int};
use std::process::Command;

use semg_base::error::{Context, Result, bail};

const FILE_NAME: &str = "libBoardController.so";
const FIND_PACKAGE: &str =
    "import importlib.util as u; print(u.find_spec('brainflow').submodule_search_locations[0])";
const DEFAULT_PRESET: c_int = 0;
const LOG_ONLY_ERRORS: c_int = 4;
const BUFFER_SAMPLES: c_int = 45_000;
const DESCRIPTION_BYTES: usize = 16_000;

/// A session is known to the library by its board and its settings, which end each call.
type Settings = *const c_char;
type SessionCall = unsafe extern "C" fn(c_int, Settings) -> c_int;

#[derive(Clone, Copy)]
pub struct Library {
    get_board_descr: unsafe extern "C" fn(c_int, c_int, *mut u8, *mut c_int, c_int) -> c_int,
    prepare_session: SessionCall,
    start_stream: unsafe extern "C" fn(c_int, *const c_char, c_int, Settings) -> c_int,
    get_board_data_count: unsafe extern "C" fn(c_int, *mut c_int, c_int, Settings) -> c_int,
    get_board_data: unsafe extern "C" fn(c_int, c_int, *mut f64, c_int, Settings) -> c_int,
    release_session: SessionCall,
}

impl Library {
    pub fn load(path: &str) -> Result<Self> {
        let loaded = match path {
            "" => Self::open(FILE_NAME)
                .or_else(|error| Self::open(&in_python_package().ok_or(error)?)),
            path => Self::open(path),
        };
        loaded
            .at("cannot load BrainFlow 5; run `pip install brainflow`, or set `brainflow.library`")
    }

    fn open(path: &str) -> std::result::Result<Self, libloading::Error> {
        // SAFETY: these are the signatures of BrainFlow's board_controller.h. The library is never
        // unloaded, since its threads may outlast a session.
        unsafe {
            let library = std::mem::ManuallyDrop::new(libloading::Library::new(path)?);
            // This came with the presets, before which the signatures were others.
            library.get::<*const ()>(b"get_board_presets")?;
            library
                .get::<unsafe extern "C" fn(c_int) -> c_int>(b"set_log_level_board_controller")?(
                LOG_ONLY_ERRORS,
            );
            Ok(Self {
                get_board_descr: *library.get(b"get_board_descr")?,
                prepare_session: *library.get(b"prepare_session")?,
                start_stream: *library.get(b"start_stream")?,
                get_board_data_count: *library.get(b"get_board_data_count")?,
                get_board_data: *library.get(b"get_board_data")?,
                release_session: *library.get(b"release_session")?,
            })
        }
    }

    /// The board's description in JSON.
    pub fn describe(self, board: c_int) -> Result<String> {
        let mut text = vec![0; DESCRIPTION_BYTES];
        let mut length = 0;
        let room = DESCRIPTION_BYTES as c_int;
        // SAFETY: the buffer is as long as is said, and as BrainFlow's own bindings make it.
        check(unsafe {
            (self.get_board_descr)(board, DEFAULT_PRESET, text.as_mut_ptr(), &mut length, room)
        })?;
        text.truncate(length.max(0) as usize);
        Ok(String::from_utf8_lossy(&text).into_owned())
    }
}

fn in_python_package() -> Option<String> {
    let output = Command::new("python3")
        .args(["-c", FIND_PACKAGE])
        .output()
        .ok()?;
    let folder = String::from_utf8(output.stdout).ok()?;
    output
        .status
        .success()
        .then(|| format!("{}/lib/{FILE_NAME}", folder.trim()))
}

fn check(code: c_int) -> Result<()> {
    let cause = match code {
        0 => return Ok(()),
        1..=3 => "it cannot open the port; plug it in, and close other programs that use it",
        13 => "it refuses the parameters under `brainflow`; see its manual for the board",
        14 => "it knows no such board",
        _ => "switch the board on, and see BrainFlow's own message in the log",
    };
    bail!("BrainFlow's error {code}: {cause}");
}

/// A board that is streaming. Dropping it stops the board.
pub struct Session {
    library: Library,
    board: c_int,
    settings: CString,
}

impl Session {
    pub fn start(library: Library, board: c_int, settings: &str) -> Result<Self> {
        let settings = CString::new(settings).at("its parameters")?;
        // SAFETY: here and below, each pointer is to a string that outlives the call.
        check(unsafe { (library.prepare_session)(board, settings.as_ptr()) }).at("connecting")?;
        let session = Self {
            library,
            board,
            settings,
        };
        let settings = session.settings.as_ptr();
        // SAFETY: as above.
        check(unsafe { (library.start_stream)(BUFFER_SAMPLES, c"".as_ptr(), board, settings) })
            .at("starting")?;
        Ok(session)
    }

    /// Up to `most` samples, row after row. `rows` must be the number that the board has.
    pub fn take(&mut self, rows: usize, most: usize) -> Result<Vec<f64>> {
        let settings = self.settings.as_ptr();
        let mut waiting = 0;
        // SAFETY: it writes one number.
        check(unsafe {
            (self.library.get_board_data_count)(DEFAULT_PRESET, &mut waiting, self.board, settings)
        })?;
        let count = waiting.clamp(0, most as c_int);
        let mut values = vec![0.0; rows * count as usize];
        if count > 0 {
            // SAFETY: it writes `count` values for each of the board's rows.
            check(unsafe {
                (self.library.get_board_data)(
                    count,
                    DEFAULT_PRESET,
                    values.as_mut_ptr(),
                    self.board,
                    settings,
                )
            })?;
        }
        Ok(values)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: the settings are still alive. This also stops the stream.
        unsafe { (self.library.release_session)(self.board, self.settings.as_ptr()) };
    }
}
