//! Once warm, the streaming decoder allocates nothing, whatever the pipeline and however the signal
//! is cut.

use semg_hand::{Decoder, Model};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");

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
        let (mut decoder, channels) = (Decoder::new(&model), model.channels());
        let mut decide = |frame: usize| {
            let mut decisions = 0;
            for (samples, first) in signal.chunks(frame * channels).zip((0..).step_by(frame)) {
                decoder.push(first, samples, |_| decisions += 1).unwrap();
            }
            assert!(decisions > 5);
        };
        assert!(
            allocation_counter::measure(|| decide(1000)).count_total > 0,
            "the counter counts nothing"
        );
        for frame in [1, 37, 1000] {
            assert_eq!(
                allocation_counter::measure(|| decide(frame)).count_total,
                0,
                "{name}, {frame}"
            );
        }
    }
}
