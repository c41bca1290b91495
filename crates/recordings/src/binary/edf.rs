//! EDF and BDF, with the annotations and interruptions of EDF+ and BDF+.

use semg_base::error::{Result, ensure, error, within};
use semg_base::limits::MAX_COLUMNS;

use super::bytes::{Cursor, Order, Scalar, check_holds, text};
use super::grid::{Annotation, Grid};
use crate::columns::{Column, Role};

const BLOCK: usize = 256;

pub fn is_at(head: &[u8]) -> bool {
    let has_date = matches!(head.get(168..176), Some([_, _, b'.', _, _, b'.', _, _]));
    head.starts_with(b"\xFFBIOSEMI") || (head.starts_with(b"0       ") && has_date)
}

fn number(field: &str, name: &str) -> Result<f64> {
    let parsed = field
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .filter(|number| number.is_finite());
    parsed.ok_or_else(|| error!("its header gives `{field}` for the {name}; expected a number"))
}

#[derive(Clone, Copy)]
struct Signal {
    /// Where its samples start in a record, and how many it has there.
    start: usize,
    count: usize,
    gain: f64,
    offset: f64,
}

pub fn read(bytes: Vec<u8>) -> Result<Grid> {
    let (mut header, is_bdf) = (Cursor::new(&bytes, Order::Little), bytes[0] == 0xFF);
    let scalar = Scalar::Signed(if is_bdf { 3 } else { 2 });
    header.take(192)?;
    let is_interrupted = header.text(44)?.contains("DF+D");
    let (claimed, record_s) = (
        number(&header.text(8)?, "number of records")?,
        number(&header.text(8)?, "duration of a record")?,
    );
    let count = number(&header.text(4)?, "number of signals")? as usize;
    within("number of signals", count, 1, MAX_COLUMNS).and(within(
        "duration of a record",
        record_s,
        1e-6,
        1e6,
    ))?;
    let mut fields = |width: usize| {
        (0..count)
            .map(|_| header.text(width))
            .collect::<Result<Vec<String>>>()
    };
    let (names, transducers, units) = (fields(16)?, fields(80)?, fields(8)?);
    let (ranges, _, counts) = (
        [fields(8)?, fields(8)?, fields(8)?, fields(8)?],
        fields(80)?,
        fields(8)?,
    );

    let (mut columns, mut signals, mut notes_at, mut record_bytes) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    for at in 0..count {
        let samples = number(&counts[at], "samples in a record")? as usize;
        within("samples in a record", samples, 1, 100_000_000)?;
        let start = record_bytes;
        record_bytes += samples * scalar.size();
        if names[at].ends_with("DF Annotations") {
            notes_at.push(start..record_bytes);
            continue;
        }
        let limit = |which: usize| number(&ranges[which][at], "range of a signal");
        let (low, high, digital_low, digital_high) = (limit(0)?, limit(1)?, limit(2)?, limit(3)?);
        ensure!(
            digital_low != digital_high,
            "the signal `{}` has an empty digital range",
            names[at]
        );
        let gain = (high - low) / (digital_high - digital_low);
        signals.push(Signal {
            start,
            count: samples,
            gain,
            offset: low - gain * digital_low,
        });
        let column = Column::signal(&names[at], &units[at], Some(samples as f64 / record_s));
        let is_emg = column.role == Role::Signal && Role::of_name(&transducers[at]) == Role::Emg;
        columns.push(if is_emg {
            Column {
                role: Role::Emg,
                ..column
            }
        } else {
            column
        });
    }
    let start = BLOCK * (count + 1);
    let held = bytes.len().saturating_sub(start);
    // A recorder that was never stopped leaves -1.
    let records = if claimed < 0.0 {
        held / record_bytes
    } else {
        claimed as usize
    };
    check_holds(&[records, record_bytes], held)?;

    let (mut annotations, mut breaks, mut first_s, mut lost_s) = (Vec::new(), Vec::new(), 0.0, 0.0);
    for (number, record) in bytes[bytes.len() - held..]
        .chunks_exact(record_bytes)
        .take(records)
        .enumerate()
    {
        let mut lists = notes_at
            .iter()
            .flat_map(|range| record[range.clone()].split(|byte| *byte == 0))
            .filter_map(annotation_list)
            .peekable();
        let stored_s = number as f64 * record_s;
        match lists
            .peek()
            .map(|(onset_s, ..)| onset_s - first_s - lost_s - stored_s)
        {
            Some(onset_s) if number == 0 => first_s = onset_s,
            Some(late_s) if is_interrupted && late_s > 1e-4 => {
                breaks.push([stored_s, late_s]);
                lost_s += late_s;
            }
            _ => {}
        }
        for (onset_s, duration_s, texts) in lists {
            annotations.extend(texts.into_iter().map(|text| Annotation {
                onset_s: onset_s - first_s,
                duration_s,
                text,
            }));
        }
    }
    let lengths = signals
        .iter()
        .map(|signal| signal.count * records)
        .collect();
    let value = move |sample: usize, column: usize| {
        let Signal {
            start: own,
            count,
            gain,
            offset,
        } = signals[column];
        scalar.read(
            &bytes,
            start + sample / count * record_bytes + own + sample % count * scalar.size(),
            Order::Little,
        ) * gain
            + offset
    };
    Ok(Grid {
        lengths,
        annotations,
        breaks,
        ..Grid::new(if is_bdf { "BDF" } else { "EDF" }, columns, 0, value)
    })
}

/// An onset, perhaps a duration, and texts.
fn annotation_list(bytes: &[u8]) -> Option<(f64, Option<f64>, Vec<String>)> {
    let mut parts = bytes.split(|byte| *byte == 0x14);
    let mut times = parts.next()?.split(|byte| *byte == 0x15).map(|time| {
        text(time)
            .parse::<f64>()
            .ok()
            .filter(|time| time.is_finite())
    });
    Some((
        times.next()??,
        times.next().flatten(),
        parts.map(text).filter(|text| !text.is_empty()).collect(),
    ))
}
