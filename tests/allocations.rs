//! Once warm, the streaming decoder allocates nothing, whatever the pipeline and however the signal is cut.

use semg_hand::{Decoder, Model};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");

#[test]
fn a_warm_decoder_allocates_nothing_for_a_frame_a_gap_or_a_dead_channel() {
    let text = std::fs::read_to_string(format!("{FIXTURES}/simulated.csv")).unwrap();
    let good: Vec<f32> = text.lines().flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap()).collect();
    for name in ["default", "yu", "nagata-iemg", "amezquita", "every_part", "knn", "naive_bayes"] {
        let model = Model::load(format!("{FIXTURES}/{name}.model")).unwrap();
        let (mut decoder, channels) = (Decoder::new(&model), model.channels());
        let mut dead = good.clone();
        dead.iter_mut().step_by(channels).for_each(|value| *value = 0.0);
        let mut decide = |samples: &[f32], frame: usize| {
            let mut decisions = 0;
            for (samples, first) in samples.chunks(frame * channels).zip((0..).step_by(frame)) {
                decoder.push(first, samples, |_| decisions += 1).unwrap();
            }
            assert!(decisions > 5);
        };
        assert!(allocation_counter::measure(|| decide(&good, 1000)).count_total > 0, "the counter counts nothing");
        for (samples, frame) in [(&good, 1), (&good, 37), (&good, 1000), (&dead, 10), (&good, 10)] {
            assert_eq!(allocation_counter::measure(|| decide(samples, frame)).count_total, 0, "{name}, {frame}");
        }
    }
}
