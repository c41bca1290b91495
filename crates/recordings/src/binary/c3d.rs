//! C3D's analog channels and events.

use std::collections::HashMap;

use semg_base::error::{Context, Result, bail, ensure, within};
use semg_base::limits::MAX_COLUMNS;

use super::bytes::{Cursor, Order, Scalar, check_holds, text};
use super::grid::{Annotation, Grid};
use crate::columns::{Column, Role};

const BLOCK: usize = 512;

pub fn is_at(head: &[u8]) -> bool {
    let processor = || head.get((usize::from(*head.first()?).checked_sub(1)?) * BLOCK + 3);
    head.get(1) == Some(&0x50)
        && matches!(processor(), Some(84..=86))
        && head.iter().take(BLOCK).filter(|byte| **byte == 0).count() > 32
}

#[derive(Clone, Copy)]
struct Processor {
    order: Order,
    is_dec: bool,
}

impl Processor {
    fn read(self, scalar: Scalar, bytes: &[u8], at: usize) -> f64 {
        if !self.is_dec || scalar != Scalar::Float32 {
            return scalar.read(bytes, at, self.order);
        }
        // DEC's floats have their halves swapped, and an exponent that is two higher.
        f64::from(f32::from_bits(
            (Scalar::Unsigned(4).read(bytes, at, self.order) as u32).rotate_left(16),
        )) / 4.0
    }
}

#[derive(Default)]
struct Parameter {
    numbers: Vec<f64>,
    texts: Vec<String>,
}

/// Each by `GROUP:NAME`.
fn parameters(section: &[u8], processor: Processor) -> Result<HashMap<String, Parameter>> {
    let (mut groups, mut members, mut cursor) = (
        HashMap::new(),
        Vec::new(),
        Cursor::new(section, processor.order),
    );
    loop {
        let (name_length, group) = (
            cursor.number(Scalar::Signed(1))?.abs() as usize,
            cursor.number(Scalar::Signed(1))? as i32,
        );
        if name_length == 0 {
            break;
        }
        let name = cursor.text(name_length)?.to_uppercase();
        let (mut next, length) = (cursor, cursor.count(2)?);
        if group < 0 {
            groups.insert(-group, name);
        } else {
            let (kind, rank) = (cursor.number(Scalar::Signed(1))? as i32, cursor.count(1)?);
            let sizes = cursor.take(rank)?;
            let size = sizes
                .iter()
                .fold(kind.unsigned_abs() as usize, |all, size| {
                    all.saturating_mul((*size).into())
                });
            ensure!(
                size <= usize::from(u16::MAX),
                "the parameter `{name}` claims {size} bytes"
            );
            let data = cursor.take(size)?;
            let numbers = |scalar: Scalar| {
                (0..size)
                    .step_by(scalar.size())
                    .map(|at| processor.read(scalar, data, at))
                    .collect()
            };
            let parameter = match kind {
                -1 => Parameter {
                    texts: data
                        .chunks(sizes.first().map_or(1, |size| usize::from(*size).max(1)))
                        .map(text)
                        .collect(),
                    ..Parameter::default()
                },
                1 | 2 => Parameter {
                    numbers: numbers(Scalar::Signed(kind as usize)),
                    ..Parameter::default()
                },
                _ => Parameter {
                    numbers: numbers(Scalar::Float32),
                    ..Parameter::default()
                },
            };
            ensure!(
                length == 0 || size <= length,
                "the parameter `{name}` claims more bytes than it has"
            );
            members.push((group, name, parameter));
        }
        if length == 0 || next.take(length).is_err() {
            break;
        }
        cursor = next;
    }
    Ok(members
        .into_iter()
        .filter_map(|(group, name, parameter)| {
            Some((format!("{}:{name}", groups.get(&group)?), parameter))
        })
        .collect())
}

pub fn read(bytes: Vec<u8>) -> Result<Grid> {
    let section = (usize::from(bytes[0]) - 1) * BLOCK;
    let processor = Processor {
        order: if bytes[section + 3] == 86 {
            Order::Big
        } else {
            Order::Little
        },
        is_dec: bytes[section + 3] == 85,
    };
    let found = parameters(
        &bytes[section + 4..bytes.len().min(section + 256 * BLOCK)],
        processor,
    )
    .at("its parameters")?;
    // A list of more than 255 goes on under the same name with a number.
    let parts = |name: &str| {
        Vec::from_iter(
            [String::new()]
                .into_iter()
                .chain((2..).map(|part| part.to_string()))
                .map_while(|part| found.get(&format!("{name}{part}"))),
        )
    };
    let numbers = |name: &str| {
        Vec::from_iter(
            parts(name)
                .into_iter()
                .flat_map(|part| part.numbers.iter().copied()),
        )
    };
    let texts = |name: &str| {
        Vec::from_iter(
            parts(name)
                .into_iter()
                .flat_map(|part| part.texts.iter().cloned()),
        )
    };
    let (word, float) = (
        |at: usize| processor.read(Scalar::Unsigned(2), &bytes, 2 * at) as usize,
        |at: usize| processor.read(Scalar::Float32, &bytes, 2 * at),
    );

    let (points, analog_values, first_frame, per_frame, frame_hz) =
        (word(1), word(2), word(3), word(9), float(10));
    let Some(width) = analog_values
        .checked_div(per_frame)
        .filter(|width| *width > 0)
    else {
        bail!("it has no analog channels, where EMG would be")
    };
    within("analog channels", width, 1, MAX_COLUMNS)?;
    let is_unsigned = texts("ANALOG:FORMAT").concat() == "UNSIGNED";
    let scalar = if float(6) < 0.0 {
        Scalar::Float32
    } else if is_unsigned {
        Scalar::Unsigned(2)
    } else {
        Scalar::Signed(2)
    };
    let (start, frame_bytes) = (
        word(8).saturating_sub(1) * BLOCK,
        (4 * points + analog_values) * scalar.size(),
    );
    let held = bytes.len().saturating_sub(start);
    let frames = match numbers("TRIAL:ACTUAL_END_FIELD")[..] {
        // The header's count stops at 16 bits.
        [low, high] if word(4) == 0xFFFF => {
            (low.rem_euclid(65_536.0) + high * 65_536.0 + 1.0 - first_frame as f64) as usize
        }
        _ if word(4) == 0xFFFF => held / frame_bytes,
        _ => (word(4) + 1).saturating_sub(first_frame),
    };
    check_holds(&[frames, frame_bytes], held)?;

    let (names, descriptions, units, of_plates) = (
        texts("ANALOG:LABELS"),
        texts("ANALOG:DESCRIPTIONS"),
        texts("ANALOG:UNITS"),
        numbers("FORCE_PLATFORM:CHANNEL"),
    );
    let names_say_emg = names.iter().any(|name| Role::of_name(name) == Role::Emg);
    let column = |at: usize| {
        let name = names
            .get(at)
            .filter(|name| !name.is_empty())
            .cloned()
            .unwrap_or(format!("analog{}", at + 1));
        let column = Column::signal(
            &name,
            units.get(at).map_or("", |unit| unit),
            Some(frame_hz * per_frame as f64),
        );
        match descriptions
            .get(at)
            .map(|description| Role::of_name(description))
        {
            _ if of_plates.contains(&(at as f64 + 1.0))
                || ["N", "Nmm", "Nm"].contains(&column.unit.as_str()) =>
            {
                Column {
                    role: Role::Other,
                    ..column
                }
            }
            Some(Role::Emg) if !names_say_emg => Column {
                role: Role::Emg,
                ..column
            },
            _ => column,
        }
    };
    let event = |(time, text): (&[f64], String)| Annotation {
        onset_s: time[0] * 60.0 + time[1] - (first_frame as f64 - 1.0) / frame_hz,
        duration_s: None,
        text,
    };
    let annotations = numbers("EVENT:TIMES")
        .chunks_exact(2)
        .zip(texts("EVENT:LABELS"))
        .map(event)
        .collect();
    let (columns, general) = (
        (0..width).map(column).collect(),
        numbers("ANALOG:GEN_SCALE").first().copied().unwrap_or(1.0),
    );
    let (scales, mut offsets) = (numbers("ANALOG:SCALE"), numbers("ANALOG:OFFSET"));
    offsets
        .iter_mut()
        .filter(|_| is_unsigned)
        .for_each(|offset| *offset = offset.rem_euclid(65_536.0));
    let value = move |sample: usize, channel: usize| {
        let at = start
            + sample / per_frame * frame_bytes
            + (4 * points + sample % per_frame * width + channel) * scalar.size();
        (processor.read(scalar, &bytes, at) - offsets.get(channel).unwrap_or(&0.0))
            * scales.get(channel).unwrap_or(&1.0)
            * general
    };
    Ok(Grid {
        annotations,
        ..Grid::new("C3D", columns, frames * per_frame, value)
    })
}
