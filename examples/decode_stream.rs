//! Decodes a signal as it arrives, and prints each decision.
//!
//! The signal comes on standard input: a line for each sample, with commas between the channels.
//!
//! ```sh
//! cargo run --release --example decode_stream -- arm.model < recording.csv
//! ```

use std::error::Error;
use std::io::{self, Write};
use std::num::ParseFloatError;
use std::process::ExitCode;

use semg_hand::{Decision, Decoder, Model};

fn main() -> ExitCode {
    let Some(model_path) = std::env::args().nth(1) else {
        eprintln!("usage: decode_stream MODEL < RECORDING.csv");
        return ExitCode::FAILURE;
    };
    if let Err(error) = decode(&model_path) {
        eprintln!("decode_stream: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn decode(model_path: &str) -> Result<(), Box<dyn Error>> {
    let model = Model::load(model_path)?;
    let mut decoder = Decoder::new(&model);
    let mut output = io::stdout();
    writeln!(output, "last_sample,command,effort")?;
    // Here each frame is one sample. Longer frames are quicker, and give the same decisions.
    for (number, line) in io::stdin().lines().enumerate() {
        let sample = parse_sample(&line?)?;
        let mut text = String::new();
        decoder.push(number as u64, &sample, |decision| {
            text += &to_line(decision)
        })?;
        output.write_all(text.as_bytes())?;
    }
    Ok(())
}

fn parse_sample(line: &str) -> Result<Vec<f32>, ParseFloatError> {
    line.split(',').map(|cell| cell.trim().parse()).collect()
}

fn to_line(decision: Decision) -> String {
    format!(
        "{},{},{:.3}\n",
        decision.last_sample, decision.command, decision.effort
    )
}
