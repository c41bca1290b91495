//! C3D's analog channels and events.

mod parameters;

use parameters::{Parameters, Processor};
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::limits::MAX_COLUMNS;

use super::format::{Format, Input};
use crate::bytes::{Scalar, check_holds};
use crate::columns::{Column, Role};
use crate::grid::{Annotation, Grid};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &C3d;

const BLOCK_BYTES: usize = 512;
/// This is the file's second byte.
const KEY: u8 = 0x50;
/// A header has more zeros than this, and text has none.
const FEW_ZEROS: usize = 32;
const MAX_PARAMETER_BLOCKS: usize = 256;
/// The parameters follow this many bytes, of which the last names the processor.
const PARAMETER_HEADER_BYTES: usize = 4;
/// A point is three coordinates and a residual.
const POINT_VALUES: usize = 4;
/// How many values a word of 16 bits can have.
const WORD_VALUES: f64 = 65_536.0;
const FORCE_UNITS: [&str; 3] = ["N", "Nmm", "Nm"];

struct C3d;

impl Format for C3d {
    fn recognises(&self, input: &Input) -> bool {
        let header = input.head.iter().take(BLOCK_BYTES);
        input.head.get(1) == Some(&KEY)
            && find_parameters(input.head).is_some()
            && header.filter(|byte| **byte == 0).count() > FEW_ZEROS
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(input.read_whole()?)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["c3d"]
    }
}

/// The section of parameters, and the processor that wrote the file.
fn find_parameters(bytes: &[u8]) -> Option<(&[u8], Processor)> {
    let block = usize::from(*bytes.first()?).checked_sub(1)?;
    let rest = bytes.get(block * BLOCK_BYTES..)?;
    let section = &rest[..rest.len().min(MAX_PARAMETER_BLOCKS * BLOCK_BYTES)];
    let (header, parameters) = section.split_at_checked(PARAMETER_HEADER_BYTES)?;
    Some((parameters, Processor::of_code(*header.last()?)?))
}

fn read(bytes: Vec<u8>) -> Result<Grid> {
    let Some((section, processor)) = find_parameters(&bytes) else {
        bail!("it has no parameters");
    };
    let parameters = Parameters::parse(section, processor).at("its parameters")?;
    let header = Header::parse(&bytes, processor);
    let per_frame = header.samples_per_frame;
    let width = header.analog_values.checked_div(per_frame).unwrap_or(0);
    ensure!(width > 0, "it has no analog channels, where EMG would be");
    within("analog channels", width, 1, MAX_COLUMNS)?;

    let is_unsigned = parameters.texts("ANALOG:FORMAT").concat() == "UNSIGNED";
    let scalar = if header.has_floats {
        Scalar::Float32
    } else if is_unsigned {
        Scalar::Unsigned(2)
    } else {
        Scalar::Signed(2)
    };
    let start = header.data_block.saturating_sub(1) * BLOCK_BYTES;
    let point_values = POINT_VALUES * header.points;
    let frame_bytes = (point_values + header.analog_values) * scalar.size();
    let held = bytes.len().saturating_sub(start);
    let Frames {
        first,
        count: frames,
    } = header.frames(&parameters, held / frame_bytes);
    check_holds(&[frames, frame_bytes], held)?;

    let columns = columns(&parameters, width, header.frame_hz * per_frame as f64);
    let scaling = Scaling::new(&parameters, is_unsigned);
    let mut grid = Grid::new(
        "C3D",
        columns,
        frames * per_frame,
        move |sample, channel| {
            let frame_start = start + sample / per_frame * frame_bytes;
            let position = point_values + sample % per_frame * width + channel;
            let stored = processor.read(scalar, &bytes, frame_start + position * scalar.size());
            scaling.apply(stored, channel)
        },
    );
    grid.annotations = events(&parameters, (first as f64 - 1.0) / header.frame_hz);
    grid.provenance.labels_from = Some("its events".into());
    Ok(grid)
}

struct Header {
    points: usize,
    /// How many analog values a frame has, over all channels.
    analog_values: usize,
    first_frame: usize,
    last_frame: usize,
    has_floats: bool,
    data_block: usize,
    samples_per_frame: usize,
    frame_hz: f64,
}

impl Header {
    fn parse(bytes: &[u8], processor: Processor) -> Self {
        Self {
            points: processor.word(bytes, 1),
            analog_values: processor.word(bytes, 2),
            first_frame: processor.word(bytes, 3),
            last_frame: processor.word(bytes, 4),
            has_floats: processor.float_at_word(bytes, 6) < 0.0,
            data_block: processor.word(bytes, 8),
            samples_per_frame: processor.word(bytes, 9),
            frame_hz: processor.float_at_word(bytes, 10),
        }
    }

    /// The header's numbers have 16 bits, and then stop or wrap. Parameters may give the true ones,
    /// but a program that crops a file can leave them stale, so they must agree with the header.
    fn frames(&self, parameters: &Parameters, held: usize) -> Frames {
        const WRAP: usize = 1 << 16;
        let has_stopped = self.last_frame == WRAP - 1;
        let wrapped = (WRAP + self.last_frame + 1 - self.first_frame) % WRAP;
        let first = long_number(parameters, "TRIAL:ACTUAL_START_FIELD")
            .filter(|first| self.first_frame == WRAP - 1 || first % WRAP == self.first_frame)
            .unwrap_or(self.first_frame);
        let last = long_number(parameters, "TRIAL:ACTUAL_END_FIELD");
        let counts = [
            last.and_then(|last| (last + 1).checked_sub(first)),
            parameters
                .numbers("POINT:LONG_FRAMES")
                .first()
                .map(|count| *count as usize),
        ];
        let stated = counts
            .into_iter()
            .flatten()
            .find(|count| has_stopped || count % WRAP == wrapped);
        let count = match stated {
            Some(count) => count,
            None if has_stopped => held,
            None => wrapped + held.saturating_sub(wrapped) / WRAP * WRAP,
        };
        Frames { first, count }
    }
}

struct Frames {
    first: usize,
    count: usize,
}

/// A number that is stored as two words, the low one first.
fn long_number(parameters: &Parameters, name: &str) -> Option<usize> {
    let [low, high] = parameters.numbers(name)[..] else {
        return None;
    };
    Some((low.rem_euclid(WORD_VALUES) + high.rem_euclid(WORD_VALUES) * WORD_VALUES) as usize)
}

fn columns(parameters: &Parameters, width: usize, rate_hz: f64) -> Vec<Column> {
    let names = parameters.texts("ANALOG:LABELS");
    let descriptions = parameters.texts("ANALOG:DESCRIPTIONS");
    let units = parameters.texts("ANALOG:UNITS");
    let of_force_plates = parameters.numbers("FORCE_PLATFORM:CHANNEL");
    let names_say_emg = names.iter().any(|name| Role::of_name(name) == Role::Emg);
    let mut columns = Vec::new();
    for at in 0..width {
        let number = at + 1;
        let name = match names.get(at) {
            Some(name) if !name.is_empty() => name.clone(),
            _ => format!("analog{number}"),
        };
        let unit = units.get(at).map_or("", String::as_str);
        let mut column = Column::signal(&name, unit, Some(rate_hz));
        let described = descriptions.get(at).map(|text| Role::of_name(text));
        let is_force = FORCE_UNITS.contains(&column.unit.as_str());
        if is_force || of_force_plates.contains(&(number as f64)) {
            column.role = Role::Other;
        } else if described == Some(Role::Emg) && !names_say_emg {
            column.role = Role::Emg;
        }
        columns.push(column);
    }
    columns
}

fn events(parameters: &Parameters, start_s: f64) -> Vec<Annotation> {
    let times = parameters.numbers("EVENT:TIMES");
    let mut events = Vec::new();
    for (time, text) in times.chunks_exact(2).zip(parameters.texts("EVENT:LABELS")) {
        let minutes = time[0];
        let seconds = time[1];
        events.push(Annotation {
            onset_s: minutes * 60.0 + seconds - start_s,
            duration_s: None,
            text,
        });
    }
    events
}

/// A value is (stored − offset) × scale × general scale.
struct Scaling {
    offsets: Vec<f64>,
    scales: Vec<f64>,
    general: f64,
}

impl Scaling {
    fn new(parameters: &Parameters, is_unsigned: bool) -> Self {
        let mut offsets = parameters.numbers("ANALOG:OFFSET");
        if is_unsigned {
            for offset in &mut offsets {
                *offset = offset.rem_euclid(WORD_VALUES);
            }
        }
        let general = parameters.numbers("ANALOG:GEN_SCALE");
        Self {
            offsets,
            scales: parameters.numbers("ANALOG:SCALE"),
            general: general.first().copied().unwrap_or(1.0),
        }
    }

    fn apply(&self, stored: f64, channel: usize) -> f64 {
        let offset = self.offsets.get(channel).unwrap_or(&0.0);
        let scale = self.scales.get(channel).unwrap_or(&1.0);
        (stored - offset) * scale * self.general
    }
}
