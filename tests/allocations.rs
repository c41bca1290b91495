//! Once warm, the streaming decoder allocates nothing, whatever the pipeline and however the signal
//! is cut.

#![allow(clippy::unwrap_used, reason = "the helpers of a test may panic too")]

use semg_hand::{Decoder, Model};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");

/// Decodes the signal from its start, in frames of this many samples, and counts the allocations.
fn allocations(decoder: &mut Decoder, signal: &[f32], channels: usize, frame: usize) -> u64 {
    let mut decisions = 0;
    let counted = allocation_counter::measure(|| {
        for (index, samples) in signal.chunks(frame * channels).enumerate() {
            let first_sample = (index * frame) as u64;
            decoder
                .push(first_sample, samples, |_| decisions += 1)
                .unwrap();
        }
    });
    assert!(decisions > 5);
    counted.count_total
}

#[test]
fn a_warm_decoder_allocates_nothing_for_a_frame_or_a_gap() {
    let text = std::fs::read_to_string(format!("{FIXTURES}/simulated.csv")).unwrap();
    let signal: Vec<f32> = text
        .lines()
        .take(750)
        .flat_map(|line| line.split(','))
        .map(|cell| cell.parse().unwrap())
        .collect();
    for name in [
        "default",
        "yu",
        "nagata-iemg",
        "amezquita",
        "every_part",
        "knn",
        "naive_bayes",
    ] {
        let model = Model::load(format!("{FIXTURES}/{name}.model")).unwrap();
        let mut decoder = Decoder::new(&model);
        let warming = allocations(&mut decoder, &signal, model.channels(), 1000);
        assert!(warming > 0, "the counter counts nothing");
        for frame in [1, 37, 1000] {
            let warm = allocations(&mut decoder, &signal, model.channels(), frame);
            assert_eq!(warm, 0, "{name}, {frame}");
        }
    }
}
