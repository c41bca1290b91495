//! PhysioNet's WFDB: a header in text, and the signal files that it names.

mod header;

use std::path::{Path, PathBuf};

use header::{RecordLine, SignalLine};
use indexmap::IndexMap;
use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::files;
use semg_base::limits::{MAX_BINARY_BYTES, MAX_COLUMNS, MAX_SETTINGS_BYTES};

use super::format::{Format, Input};
use crate::bytes::{Order, Scalar, check_holds};
use crate::columns::Column;
use crate::grid::Grid;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Wfdb;

struct Wfdb;

impl Format for Wfdb {
    fn recognises(&self, input: &Input) -> bool {
        header::is_header(input.head) || is_named_by_header(input.path)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let grid = if header::is_header(input.head) {
            read(input.path)?
        } else {
            read(&header_beside(input.path))?
        };
        grid.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["hea", "dat"]
    }
}

fn header_beside(signal_file: &Path) -> PathBuf {
    signal_file.with_extension("hea")
}

fn is_named_by_header(path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()) else {
        return false;
    };
    let Ok(head) = files::read_head(&header_beside(path)) else {
        return false;
    };
    header::is_header(&head) && header::names_file(&head, name)
}

fn read(header_path: &Path) -> Result<Grid> {
    let text = files::read_text(header_path, MAX_SETTINGS_BYTES)?;
    let mut lines = header::lines(&text);
    let record = RecordLine(lines.next().unwrap_or_default());
    let width = record.signals()?;
    let frame_hz = record.frame_hz()?;
    within("number of signals", width, 1, MAX_COLUMNS)?;

    let mut files = IndexMap::<&str, SignalFile>::new();
    let mut signals = Vec::new();
    let mut columns = Vec::new();
    for number in 1..=width {
        let Some(line) = lines.next().and_then(SignalLine::parse) else {
            bail!("signal {number} of {width} is missing or garbled");
        };
        ensure!(
            line.skew == 0,
            "signal {number} has a skew, which is not supported"
        );
        let file = match files.get_index_of(line.file) {
            Some(known) => known,
            None => {
                files.insert(line.file, SignalFile::open(header_path, &line)?);
                files.len() - 1
            }
        };
        signals.push(Signal {
            file,
            start: files[file].frame_samples,
            count: line.frame_samples,
            gain: line.gain,
            baseline: line.baseline,
        });
        files[file].frame_samples += line.frame_samples;
        let name = line.name.map_or(format!("signal{number}"), String::from);
        let rate_hz = frame_hz * line.frame_samples as f64;
        columns.push(Column::signal(&name, line.unit, Some(rate_hz)));
    }

    let frames = count_frames(record.frames()?, &files)?;
    let lengths = signals.iter().map(|signal| signal.count * frames).collect();
    let files = Vec::from_iter(files.into_values());
    Ok(Grid::with_lengths(
        "WFDB",
        columns,
        lengths,
        move |sample, column| signals[column].value(&files, sample),
    ))
}

/// The `stated` number of frames, if every file holds them, or else as many as all hold.
fn count_frames(stated: Option<usize>, files: &IndexMap<&str, SignalFile>) -> Result<usize> {
    let Some(frames) = stated else {
        return Ok(files.values().map(SignalFile::frames).min().unwrap_or(0));
    };
    for (name, file) in files {
        if file.frames() < frames {
            let frame_bytes = (file.frame_samples * file.bits).div_ceil(8);
            check_holds(&[frames, frame_bytes], file.held_bytes()).at(name)?;
        }
    }
    Ok(frames)
}

struct Signal {
    file: usize,
    /// Where its samples start in its file's frame.
    start: usize,
    /// How many samples it has in a frame.
    count: usize,
    gain: f64,
    baseline: f64,
}

impl Signal {
    fn value(&self, files: &[SignalFile], sample: usize) -> f64 {
        let file = &files[self.file];
        let frame_start = sample / self.count * file.frame_samples;
        let stored = file.sample(frame_start + self.start + sample % self.count);
        (stored - self.baseline) / self.gain
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    TwosComplement(Order),
    OffsetBinary,
    /// Two samples of twelve bits share three bytes.
    Packed,
}

struct SignalFile {
    bytes: Vec<u8>,
    encoding: Encoding,
    bits: usize,
    offset: usize,
    frame_samples: usize,
}

impl SignalFile {
    fn open(header: &Path, line: &SignalLine) -> Result<Self> {
        let (encoding, bits) = match line.format {
            bits @ (16 | 24 | 32) => (Encoding::TwosComplement(Order::Little), bits),
            61 => (Encoding::TwosComplement(Order::Big), 16),
            80 => (Encoding::OffsetBinary, 8),
            160 => (Encoding::OffsetBinary, 16),
            212 => (Encoding::Packed, 12),
            format => bail!("signal format {format}; expected 16, 24, 32, 61, 80, 160 or 212"),
        };
        let name = line.file;
        ensure!(
            !name.contains('/'),
            "the signal file `{name}` is not beside its header"
        );
        Ok(Self {
            bytes: files::read_bytes(&header.with_file_name(name), MAX_BINARY_BYTES)?,
            encoding,
            bits,
            offset: line.offset,
            frame_samples: 0,
        })
    }

    fn held_bytes(&self) -> usize {
        self.bytes.len().saturating_sub(self.offset)
    }

    fn frames(&self) -> usize {
        self.held_bytes() * 8 / self.bits / self.frame_samples
    }

    /// The lowest value of each format means that there is none.
    fn sample(&self, number: usize) -> f64 {
        let at = self.offset + number * self.bits / 8;
        let size = self.bits / 8;
        let half = f64::from(1_u32 << (self.bits - 1));
        let value = match self.encoding {
            Encoding::TwosComplement(order) => Scalar::Signed(size).read(&self.bytes, at, order),
            Encoding::OffsetBinary => {
                Scalar::Unsigned(size).read(&self.bytes, at, Order::Little) - half
            }
            Encoding::Packed => {
                let pair = Scalar::Unsigned(2).read(&self.bytes, at, Order::Little) as u16;
                let bits = if number.is_multiple_of(2) {
                    pair
                } else {
                    pair >> 8 | (pair & 0xF0) << 4
                };
                f64::from((bits << 4) as i16 >> 4)
            }
        };
        if value == -half { f64::NAN } else { value }
    }
}
