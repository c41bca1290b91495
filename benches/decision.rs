//! Prints the median time of one live decision in microseconds, for a model and a recording of
//! comma-separated numbers.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use semg_hand::{Decoder, Model};

const FRAME_S: f64 = 0.05;
const PASSES: usize = 15;

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    let [model, recording] = &paths[..] else {
        eprintln!(
            "usage: cargo bench --bench decision -- MODEL RECORDING.csv; \
             `make bench` does it for you"
        );
        return Ok(());
    };
    let model = Model::load(model)?;
    let text = std::fs::read_to_string(recording)?;
    let samples: Vec<f32> = text
        .lines()
        .flat_map(|line| line.split(','))
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let mut decoder = Decoder::new(&model);
    let frame_samples = (FRAME_S * model.sample_rate_hz()) as usize;
    let mut times = Vec::new();
    for _ in 0..PASSES {
        let started = Instant::now();
        let mut decisions = 0.0;
        for (index, frame) in samples.chunks(frame_samples * model.channels()).enumerate() {
            let first_sample = (index * frame_samples) as u64;
            decoder.push(first_sample, frame, |decision| {
                decisions += f64::from(black_box(decision).confidence > 0.0);
            })?;
        }
        times.push(started.elapsed().as_secs_f64() * 1e6 / decisions);
    }
    times.sort_by(f64::total_cmp);
    println!("{:.3}", times[PASSES / 2]);
    Ok(())
}
