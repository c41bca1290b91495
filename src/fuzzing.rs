//! Hands arbitrary bytes to each parser of our own. Any error is fine; a panic, a hang or much
//! memory is a fault.

use std::path::{Path, PathBuf};

use semg_decode::{Decoder, Model};
use semg_recordings::{Selection, Stream};

use crate::source::amplifier::{self, Samples, cyton, lines, myo, trigno};

/// This byte parts a WFDB header from its signal file in one input.
const WFDB_SEPARATOR: u8 = 0xFF;
/// A model that loads is given this many samples to decode.
const DECODED_SAMPLES: usize = 400;

/// `target` is one of the names in `fuzz/seeds.py`.
pub fn run(target: &str, bytes: &[u8], scratch: &Path) {
    // A device's first byte sets it up, and says how the rest is split.
    let (&first, rest) = bytes.split_first().unwrap_or((&0, &[]));
    let text = String::from_utf8_lossy(bytes);
    match target {
        "wfdb" => wfdb(bytes, scratch),
        "events" => semg_recordings::fuzz_events(&text),
        "pattern" => semg_recordings::fuzz_pattern(&text),
        "model" => model(&text),
        "cyton" => device(cyton::Packets::new(first % 2 == 1), first, rest),
        "myo" => device(myo::Notifications::default(), first, rest),
        "trigno" => device(trigno::Frames, first, rest),
        "lines" => device(lines::Lines::new(1 + usize::from(first % 4)), first, rest),
        // A file is recognised by its content, so these differ only in their seeds.
        _ => recording(&write(scratch, "recording", bytes)),
    }
}

fn write(scratch: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let path = scratch.join(name);
    _ = std::fs::write(&path, bytes);
    path
}

fn wfdb(bytes: &[u8], scratch: &Path) {
    let separator = bytes.iter().position(|byte| *byte == WFDB_SEPARATOR);
    let (header, signal) = bytes.split_at(separator.unwrap_or(0));
    write(scratch, "record.dat", signal.get(1..).unwrap_or_default());
    recording(&write(scratch, "record.hea", header));
}

fn recording(path: &Path) {
    let Ok(mut stream) = Stream::open(path, &Selection::default()) else {
        return;
    };
    let channels = stream.header().channels.len();
    stream.marks = Some(Vec::new());
    while let Ok(Some((_, samples))) = stream.next_run() {
        assert!(samples.len().is_multiple_of(channels));
    }
}

fn device(mut decoder: impl amplifier::Decoder, piece: u8, bytes: &[u8]) {
    let mut waiting = Vec::new();
    let mut samples = Samples::default();
    for piece in bytes.chunks(1 + usize::from(piece)) {
        waiting.extend_from_slice(piece);
        _ = decoder.decode(&mut waiting, &mut samples);
    }
}

fn model(text: &str) {
    let Ok(model) = Model::from_json(text) else {
        return;
    };
    let values = DECODED_SAMPLES * model.channels();
    let signal = Vec::from_iter((0..values).map(noise));
    _ = Decoder::new(&model).push(0, &signal, |decision| {
        assert!(decision.confidence.is_finite())
    });
}

/// A fixed sequence that jumps about between -128 and 128.
fn noise(at: usize) -> f32 {
    (at * 7919 % 257) as f32 - 128.0
}
