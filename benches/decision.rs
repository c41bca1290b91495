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
            "usage: cargo bench --bench decision -- MODEL RECORDING.csv; `make bench` does it for you"
        );
        return Ok(());
    };
    let (model, text) = (Model::load(model)?, std::fs::read_to_string(recording)?);
    let samples: Vec<f32> = text
        .lines()
        .flat_map(|line| line.split(','))
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let (mut decoder, frame_samples, mut times) = (
        Decoder::new(&model),
        (FRAME_S * model.sample_rate_hz()) as usize,
        Vec::new(),
    );
    for _ in 0..PASSES {
        let (started, mut decisions) = (Instant::now(), 0.0);
        for (frame, first) in samples
            .chunks(frame_samples * model.channels())
            .zip((0..).step_by(frame_samples))
        {
            decoder.push(first, frame, |decision| {
                decisions += f64::from(black_box(decision).confidence > 0.0)
            })?;
        }
        times.push(started.elapsed().as_secs_f64() * 1e6 / decisions);
    }
    times.sort_by(f64::total_cmp);
    println!("{:.3}", times[PASSES / 2]);
    Ok(())
}
