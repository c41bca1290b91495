//! EDF and BDF (Kemp et al. 1992), with the annotations and interruptions of EDF+ and BDF+ (Kemp
//! and Olivan 2003).

use std::ops::Range;

use semg_base::error::{Result, bail, ensure, within};
use semg_base::limits::MAX_COLUMNS;

use super::format::{Format, Input};
use crate::bytes::{Cursor, Order, Scalar, check_holds, text};
use crate::columns::{Column, Role};
use crate::grid::{Annotation, Break, Grid};
use crate::packing::CUT_SHORT;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Edf;

const EDF_MAGIC: &[u8] = b"0       ";
const BDF_MAGIC: &[u8] = b"\xFFBIOSEMI";
/// The header has this many bytes for the file, and as many for each signal.
const HEADER_BYTES: usize = 256;
const START_DATE: Range<usize> = 168..176;
/// The version, the patient, the recording, its start and the header's size are not needed.
const UNUSED_BYTES: usize = 192;
const MAX_RECORD_SAMPLES: usize = 100_000_000;
/// A record that starts later than this after the last one's end follows a break.
const LEAST_BREAK_S: f64 = 1e-4;
const TEXT_SEPARATOR: u8 = 0x14;
const DURATION_SEPARATOR: u8 = 0x15;

struct Edf;

impl Format for Edf {
    fn recognises(&self, input: &Input) -> bool {
        let date = input.head.get(START_DATE);
        let has_date = matches!(date, Some([_, _, b'.', _, _, b'.', _, _]));
        input.head.starts_with(BDF_MAGIC) || (input.head.starts_with(EDF_MAGIC) && has_date)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(input.read_whole()?)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["edf", "bdf"]
    }
}

fn read(bytes: Vec<u8>) -> Result<Grid> {
    let is_bdf = bytes.starts_with(BDF_MAGIC);
    let format = if is_bdf { "BDF" } else { "EDF" };
    let scalar = Scalar::Signed(if is_bdf { 3 } else { 2 });
    let header = Header::parse(&bytes)?;
    let record = Record::lay_out(&header, scalar)?;

    let start = HEADER_BYTES * (header.names.len() + 1);
    let body = bytes.get(start..).unwrap_or_default();
    // A recorder that was never stopped leaves -1, and one that crashed more than it wrote.
    let whole = body.len() / record.bytes;
    let is_cut = header.records > whole as f64;
    let records = if header.records < 0.0 || is_cut {
        whole
    } else {
        header.records as usize
    };
    check_holds(&[records.max(1), record.bytes], body.len())?;
    let mut timeline = Timeline::default();
    for (number, stored) in body.chunks_exact(record.bytes).take(records).enumerate() {
        timeline.add_record(&header, number, record.annotation_lists(stored));
    }

    let lengths = record
        .signals
        .iter()
        .map(|signal| signal.count * records)
        .collect();
    let mut grid = Grid::with_lengths(format, record.columns, lengths, move |sample, column| {
        let signal = &record.signals[column];
        let record_start = start + sample / signal.count * record.bytes;
        let at = record_start + signal.start + sample % signal.count * scalar.size();
        if signal.holds_triggers {
            return trigger(Scalar::Unsigned(2).read(&bytes, at, Order::Little));
        }
        scalar.read(&bytes, at, Order::Little) * signal.gain + signal.offset
    });
    for name in &record.unscaled {
        grid.provenance.leave_out(name, "its range is empty");
        grid.notes.push(format!(
            "left out the signal `{name}`, whose range is empty"
        ));
    }
    if is_cut {
        grid.notes.push(CUT_SHORT.into());
    }
    grid.annotations = timeline.annotations;
    grid.breaks = timeline.breaks;
    Ok(grid)
}

/// BioSemi keeps the triggers in the low 16 bits of `Status`, where 0 is none.
fn trigger(low_bits: f64) -> f64 {
    if low_bits == 0.0 { f64::NAN } else { low_bits }
}

/// Each list has a text for every signal.
struct Header {
    is_interrupted: bool,
    records: f64,
    record_s: f64,
    names: Vec<String>,
    transducers: Vec<String>,
    units: Vec<String>,
    physical_minima: Vec<String>,
    physical_maxima: Vec<String>,
    digital_minima: Vec<String>,
    digital_maxima: Vec<String>,
    _prefiltering: Vec<String>,
    samples_in_record: Vec<String>,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let cursor = &mut Cursor::new(bytes, Order::Little);
        cursor.take(UNUSED_BYTES)?;
        let is_interrupted = cursor.text(44)?.contains("DF+D");
        let records = number(&cursor.text(8)?, "number of records")?;
        let record_s = number(&cursor.text(8)?, "duration of a record")?;
        let count = number(&cursor.text(4)?, "number of signals")? as usize;
        within("number of signals", count, 1, MAX_COLUMNS)?;
        within("duration of a record", record_s, 1e-6, 1e6)?;
        Ok(Self {
            is_interrupted,
            records,
            record_s,
            names: fields(cursor, count, 16)?,
            transducers: fields(cursor, count, 80)?,
            units: fields(cursor, count, 8)?,
            physical_minima: fields(cursor, count, 8)?,
            physical_maxima: fields(cursor, count, 8)?,
            digital_minima: fields(cursor, count, 8)?,
            digital_maxima: fields(cursor, count, 8)?,
            _prefiltering: fields(cursor, count, 80)?,
            samples_in_record: fields(cursor, count, 8)?,
        })
    }

    fn signal(&self, at: usize, start: usize, count: usize) -> Result<Signal> {
        const RANGE: &str = "range of a signal";
        let low = number(&self.physical_minima[at], RANGE)?;
        let high = number(&self.physical_maxima[at], RANGE)?;
        let digital_low = number(&self.digital_minima[at], RANGE)?;
        let digital_high = number(&self.digital_maxima[at], RANGE)?;
        ensure!(
            digital_low != digital_high,
            "the signal `{}` has an empty digital range",
            self.names[at]
        );
        let gain = (high - low) / (digital_high - digital_low);
        Ok(Signal {
            start,
            count,
            gain,
            offset: low - gain * digital_low,
            holds_triggers: false,
        })
    }

    fn column(&self, at: usize, count: usize) -> Column {
        let rate_hz = count as f64 / self.record_s;
        let mut column = Column::signal(&self.names[at], &self.units[at], Some(rate_hz));
        if column.role == Role::Signal && Role::of_name(&self.transducers[at]) == Role::Emg {
            column.role = Role::Emg;
        }
        column
    }
}

fn fields(cursor: &mut Cursor, count: usize, width: usize) -> Result<Vec<String>> {
    (0..count).map(|_| cursor.text(width)).collect()
}

fn number(field: &str, name: &str) -> Result<f64> {
    match field.replace(',', ".").parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => bail!("its header gives `{field}` for the {name}; expected a number"),
    }
}

struct Signal {
    /// Where its samples start in a record.
    start: usize,
    /// How many samples it has in a record.
    count: usize,
    gain: f64,
    offset: f64,
    holds_triggers: bool,
}

/// What stands where in every data record.
#[derive(Default)]
struct Record {
    bytes: usize,
    signals: Vec<Signal>,
    columns: Vec<Column>,
    annotations: Vec<Range<usize>>,
    /// The names of the signals that have no range.
    unscaled: Vec<String>,
}

impl Record {
    fn lay_out(header: &Header, scalar: Scalar) -> Result<Self> {
        let mut record = Self::default();
        for (at, name) in header.names.iter().enumerate() {
            let count = number(&header.samples_in_record[at], "samples in a record")? as usize;
            within("samples in a record", count, 1, MAX_RECORD_SAMPLES)?;
            let start = record.bytes;
            record.bytes += count * scalar.size();
            if name.ends_with("DF Annotations") {
                record.annotations.push(start..record.bytes);
            } else {
                let holds_triggers = name == "Status" && scalar == Scalar::Signed(3);
                let signal = header.signal(at, start, count);
                record.add(header.column(at, count), signal, holds_triggers)?;
            }
        }
        Ok(record)
    }

    /// A signal that is switched off may have no range, which matters only if it is EMG.
    fn add(
        &mut self,
        mut column: Column,
        signal: Result<Signal>,
        holds_triggers: bool,
    ) -> Result<()> {
        if signal.is_err() && column.role != Role::Emg {
            self.unscaled.push(column.name);
            return Ok(());
        }
        if holds_triggers {
            column.role = Role::Label;
        }
        self.signals.push(Signal {
            holds_triggers,
            ..signal?
        });
        self.columns.push(column);
        Ok(())
    }

    fn annotation_lists(&self, stored: &[u8]) -> Vec<AnnotationList> {
        let mut lists = Vec::new();
        for range in &self.annotations {
            let parts = stored[range.clone()].split(|byte| *byte == 0);
            lists.extend(parts.filter_map(AnnotationList::parse));
        }
        lists
    }
}

/// Texts that share a time.
struct AnnotationList {
    onset_s: f64,
    duration_s: Option<f64>,
    texts: Vec<String>,
}

impl AnnotationList {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut parts = bytes.split(|byte| *byte == TEXT_SEPARATOR);
        let mut times = parts.next()?.split(|byte| *byte == DURATION_SEPARATOR);
        Some(Self {
            onset_s: seconds(times.next()?)?,
            duration_s: times.next().and_then(seconds),
            texts: parts.map(text).filter(|text| !text.is_empty()).collect(),
        })
    }
}

fn seconds(bytes: &[u8]) -> Option<f64> {
    let seconds: f64 = text(bytes).parse().ok()?;
    seconds.is_finite().then_some(seconds)
}

#[derive(Default)]
struct Timeline {
    annotations: Vec<Annotation>,
    breaks: Vec<Break>,
    /// When the first record starts.
    first_s: f64,
    lost_s: f64,
}

impl Timeline {
    /// A record's first list says when the record starts.
    fn add_record(&mut self, header: &Header, number: usize, lists: Vec<AnnotationList>) {
        if let Some(first) = lists.first() {
            let stored_s = number as f64 * header.record_s;
            let late_s = first.onset_s - self.first_s - self.lost_s - stored_s;
            if number == 0 {
                self.first_s = late_s;
            } else if header.is_interrupted && late_s > LEAST_BREAK_S {
                self.breaks.push(Break {
                    stored_s,
                    lost_s: late_s,
                });
                self.lost_s += late_s;
            }
        }
        for list in lists {
            for text in list.texts {
                self.annotations.push(Annotation {
                    onset_s: list.onset_s - self.first_s,
                    duration_s: list.duration_s,
                    text,
                });
            }
        }
    }
}
