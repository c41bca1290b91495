//! WAV, as sound cards and Backyard Brains' recorder write it. Whole numbers stay in counts.

use hound::{Sample, SampleFormat, WavReader};
use semg_base::error::{Context, Result};
use semg_base::limits::check_channels;

use super::format::{Format, Input};
use crate::columns::Column;
use crate::grid::Grid;
use crate::packing::CUT_SHORT;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Wav;

struct Wav;

impl Format for Wav {
    fn recognises(&self, input: &Input) -> bool {
        input.head.starts_with(b"RIFF") && input.head.get(8..12) == Some(b"WAVE")
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        read(&input.read_whole()?)?.into_reader(input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["wav"]
    }
}

fn read(bytes: &[u8]) -> Result<Grid> {
    let wav = WavReader::new(bytes).at("its WAV header")?;
    let spec = wav.spec();
    let width = usize::from(spec.channels);
    check_channels(width)?;
    let stated = wav.len() as usize;
    let (values, unit) = match spec.sample_format {
        SampleFormat::Float => (values(wav, |value: f32| value)?, ""),
        SampleFormat::Int => (values(wav, |count: i32| count as f32)?, "counts"),
    };
    let is_cut = values.len() < stated;
    let rate_hz = Some(spec.sample_rate.into());
    let names = (1..=width).map(|number| format!("channel{number}"));
    let columns = names
        .map(|name| Column::new(&name, unit, rate_hz))
        .collect();
    let length = values.len() / width;
    let mut grid = Grid::new("WAV", columns, length, move |sample, channel| {
        values[sample * width + channel].into()
    });
    if is_cut {
        grid.notes.push(CUT_SHORT.into());
    }
    Ok(grid)
}

/// All values up to the end of the file.
fn values<S: Sample>(wav: WavReader<&[u8]>, convert: fn(S) -> f32) -> Result<Vec<f32>> {
    let mut values = Vec::new();
    for sample in wav.into_samples() {
        match sample {
            Err(hound::Error::IoError(_)) => break,
            sample => values.push(convert(sample.at("its samples")?)),
        }
    }
    Ok(values)
}
