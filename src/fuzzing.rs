//! Hands arbitrary bytes to each parser of our own. Any error is fine; a panic, a hang or much
//! memory is a fault.

use std::path::Path;

use semg_decode::{Decoder, Model};
use semg_recordings::{Selection, Stream};

use crate::source::amplifier::{self, Samples, cyton, lines, myo, trigno};

/// `target` is one of the names in `fuzz/seeds.py`.
pub fn run(target: &str, bytes: &[u8], scratch: &Path) {
    let file = |name: &str, bytes: &[u8]| {
        _ = std::fs::write(scratch.join(name), bytes);
        scratch.join(name)
    };
    let (&first, rest) = bytes.split_first().unwrap_or((&0, &[]));
    let text = String::from_utf8_lossy(bytes);
    match target {
        "wfdb" => {
            let (header, signal) =
                bytes.split_at(bytes.iter().position(|byte| *byte == 0xFF).unwrap_or(0));
            file("record.dat", signal.get(1..).unwrap_or_default());
            recording(&file("record.hea", header));
        }
        "events" => semg_recordings::fuzz_events(&text),
        "pattern" => semg_recordings::fuzz_pattern(&text),
        "model" => model(&text),
        "cyton" => device(cyton::Packets::new(first % 2 == 1), first, rest),
        "myo" => device(myo::Notifications::default(), first, rest),
        "trigno" => device(trigno::Frames, first, rest),
        "lines" => device(lines::Lines::new(1 + usize::from(first % 4)), first, rest),
        // A file is recognised by its content, so these differ only in their seeds.
        _ => recording(&file("recording", bytes)),
    }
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
    let (mut waiting, mut samples) = (Vec::new(), Samples::default());
    for piece in bytes.chunks(1 + usize::from(piece)) {
        waiting.extend_from_slice(piece);
        _ = decoder.decode(&mut waiting, &mut samples);
    }
}

fn model(text: &str) {
    let Ok(model) = Model::from_json(text) else {
        return;
    };
    let signal =
        Vec::from_iter((0..400 * model.channels()).map(|at| (at * 7919 % 257) as f32 - 128.0));
    _ = Decoder::new(&model).push(0, &signal, |decision| {
        assert!(decision.confidence.is_finite())
    });
}
