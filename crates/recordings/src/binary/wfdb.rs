//! PhysioNet's WFDB: a header in text, and the signal files that it names.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use indexmap::IndexMap;
use regex_lite::Regex;
use semg_base::error::{Context, Result, bail, ensure, error, within};
use semg_base::files;
use semg_base::limits::{MAX_BINARY_BYTES, MAX_COLUMNS, MAX_SETTINGS_BYTES};

use super::bytes::{Order, Scalar, check_holds};
use super::grid::Grid;
use crate::columns::Column;

/// The file; the format with its samples in a frame, skew and offset; the gain with its baseline
/// and unit; and the rest.
static SIGNAL: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"^(\S*[A-Za-z]\S*)\s+(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?(?:\s+([-+.\deE]+)(?:\(([-+\d]+)\))?(?:/(\S+))?(?:\s+\d+(?:\s+([-+\d]+)(?:(?:\s+[-+\d]+){1,3}(?:\s+(.*))?)?)?)?)?$").ok()
});
const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_RATE_HZ: f64 = 250.0;

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn is_header(head: &[u8]) -> bool {
    let text = files::decode(head);
    let mut lines = lines(&text);
    let count = lines
        .next()
        .and_then(|line| line.split_whitespace().nth(1)?.parse::<usize>().ok());
    let names_file = |line: &str| {
        SIGNAL
            .as_ref()
            .and_then(|signal| signal.captures(line))
            .is_some_and(|found| found[1].contains('.'))
    };
    count.is_some() && lines.next().is_some_and(names_file)
}

/// The header of the record, if `path` is that or one of its signal files.
pub fn header_of(path: &Path, head: &[u8]) -> Option<PathBuf> {
    let (beside, name) = (path.with_extension("hea"), path.file_name()?.to_str()?);
    let names_it = |header: Vec<u8>| {
        is_header(&header)
            && lines(&files::decode(&header))
                .any(|line| line.split_whitespace().next() == Some(name))
    };
    if is_header(head) {
        Some(path.to_owned())
    } else {
        files::read_head(&beside)
            .is_ok_and(names_it)
            .then_some(beside)
    }
}

#[derive(Clone, Copy)]
struct Signal {
    file: usize,
    /// Where its samples start in its file's frame, and how many it has there.
    start: usize,
    count: usize,
    gain: f64,
    baseline: f64,
}

struct SignalFile {
    bytes: Vec<u8>,
    format: usize,
    bits: usize,
    offset: usize,
    frame_samples: usize,
}

impl SignalFile {
    fn open(header: &Path, name: &str, format: usize, offset: usize) -> Result<Self> {
        let bits = match format {
            80 => 8,
            212 => 12,
            16 | 61 | 160 => 16,
            24 | 32 => format,
            _ => bail!("signal format {format}; expected 16, 24, 32, 61, 80, 160 or 212"),
        };
        ensure!(
            !name.contains('/'),
            "the signal file `{name}` is not beside its header"
        );
        Ok(Self {
            bytes: files::read_bytes(&header.with_file_name(name), MAX_BINARY_BYTES)?,
            format,
            bits,
            offset,
            frame_samples: 0,
        })
    }

    /// The lowest value of each format means that there is none.
    fn sample(&self, number: usize) -> f64 {
        let (at, size, half) = (
            self.offset + number * self.bits / 8,
            self.bits / 8,
            f64::from(1_u32 << (self.bits - 1)),
        );
        let value = match self.format {
            80 | 160 => Scalar::Unsigned(size).read(&self.bytes, at, Order::Little) - half,
            212 => {
                let pair = Scalar::Unsigned(2).read(&self.bytes, at, Order::Little) as u16;
                let bits = if number.is_multiple_of(2) {
                    pair
                } else {
                    pair >> 8 | (pair & 0xF0) << 4
                };
                f64::from((bits << 4) as i16 >> 4)
            }
            format => Scalar::Signed(size).read(
                &self.bytes,
                at,
                if format == 61 {
                    Order::Big
                } else {
                    Order::Little
                },
            ),
        };
        if value == -half { f64::NAN } else { value }
    }
}

pub fn read(header: &Path) -> Result<Grid> {
    let text = files::read_text(header, MAX_SETTINGS_BYTES)?;
    let mut lines = lines(&text);
    let record: Vec<&str> = lines
        .next()
        .unwrap_or_default()
        .split_whitespace()
        .collect();
    let field = |at: usize, name: &str| {
        record
            .get(at)
            .map(|field| {
                field
                    .split('/')
                    .next()
                    .unwrap_or(field)
                    .parse::<f64>()
                    .at(name)
            })
            .transpose()
    };
    let (width, frame_hz) = (
        field(1, "the number of signals")?.unwrap_or(0.0) as usize,
        field(2, "the sample rate")?.unwrap_or(DEFAULT_RATE_HZ),
    );
    within("number of signals", width, 1, MAX_COLUMNS)?;
    let (mut files, mut signals, mut columns) = (
        IndexMap::<String, SignalFile>::new(),
        Vec::new(),
        Vec::new(),
    );
    for number in 1..=width {
        let found = lines
            .next()
            .and_then(|line| SIGNAL.as_ref()?.captures(line))
            .ok_or_else(|| error!("signal {number} of {width} is missing or garbled"))?;
        let value = |at: usize| {
            found
                .get(at)
                .and_then(|field| field.as_str().parse::<f64>().ok())
                .filter(|value| value.is_finite())
        };
        let whole = |at: usize| value(at).map(|value| value.min(1e9) as usize);
        ensure!(
            whole(4).unwrap_or(0) == 0,
            "signal {number} has a skew, which is not supported"
        );
        if !files.contains_key(&found[1]) {
            files.insert(
                found[1].into(),
                SignalFile::open(
                    header,
                    &found[1],
                    whole(2).unwrap_or(0),
                    whole(5).unwrap_or(0),
                )?,
            );
        }
        let (file, count) = (
            files.get_index_of(&found[1]).unwrap_or(0),
            whole(3).unwrap_or(1).max(1),
        );
        let (gain, baseline) = (
            value(6).filter(|gain| *gain != 0.0).unwrap_or(DEFAULT_GAIN),
            value(7).or(value(9)).unwrap_or(0.0),
        );
        signals.push(Signal {
            file,
            start: files[file].frame_samples,
            count,
            gain,
            baseline,
        });
        files[file].frame_samples += count;
        let name = found
            .get(10)
            .map_or(format!("signal{number}"), |name| name.as_str().into());
        columns.push(Column::signal(
            &name,
            found.get(8).map_or("mV", |unit| unit.as_str()),
            Some(frame_hz * count as f64),
        ));
    }
    let held = |file: &SignalFile| {
        file.bytes.len().saturating_sub(file.offset) * 8 / file.bits / file.frame_samples
    };
    let frames = field(3, "the number of samples")?
        .filter(|count| *count > 0.0)
        .map_or(files.values().map(held).min().unwrap_or(0), |count| {
            count as usize
        });
    for (name, file) in files.iter().filter(|(_, file)| held(file) < frames) {
        check_holds(
            &[frames, (file.frame_samples * file.bits).div_ceil(8)],
            file.bytes.len().saturating_sub(file.offset),
        )
        .at(name)?;
    }
    let lengths = signals.iter().map(|signal| signal.count * frames).collect();
    let value = move |sample: usize, column: usize| {
        let Signal {
            file,
            start,
            count,
            gain,
            baseline,
        } = signals[column];
        (files[file].sample(sample / count * files[file].frame_samples + start + sample % count)
            - baseline)
            / gain
    };
    Ok(Grid {
        lengths,
        ..Grid::new("WFDB", columns, 0, value)
    })
}
