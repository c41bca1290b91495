//! Runs designed filters over a stream, eight channels at a time.

use super::design::Biquad;
use super::lanes::{HALF, LANES, Lanes, Wide, vectorised};

/// One step of a designed filter.
#[derive(Debug, Clone, PartialEq)]
pub enum Stage {
    Biquads(Vec<Biquad>),
    Fir(Vec<f64>),
    Rectifier,
    /// The root mean square over this many samples.
    MovingRms(usize),
}

#[derive(Debug, Clone)]
struct RunningStage {
    stage: Stage,
    memory: Vec<Lanes>,
}

/// Stages in series, with their memory for up to eight channels.
///
/// The chain starts as if its first sample had always been there, so an amplifier's offset causes
/// no transient.
#[derive(Debug, Clone)]
pub struct FilterChain {
    stages: Vec<RunningStage>,
    channels: usize,
    samples_seen: u64,
}

/// Memory that has decayed below this is zeroed, long before it turns denormal and slows some CPUs
/// a hundredfold.
pub const NEGLIGIBLE: f64 = 1e-150;
/// The state of this many sections fits into the registers. More would also wait for each other.
const SECTIONS_AT_ONCE: usize = 3;
/// So many outputs of a FIR filter at a time keep the adder busy.
const OUTPUTS_AT_ONCE: usize = 4;

impl FilterChain {
    pub fn new(stages: &[Stage], channels: usize) -> Self {
        let mut merged: Vec<RunningStage> = Vec::new();
        for stage in stages {
            let last = merged.last_mut().map(|last| &mut last.stage);
            match (last, stage) {
                (Some(Stage::Biquads(earlier)), Stage::Biquads(more)) => earlier.extend(more),
                _ => merged.push(RunningStage {
                    stage: stage.clone(),
                    memory: Vec::new(),
                }),
            }
        }
        Self {
            stages: merged,
            channels,
            samples_seen: 0,
        }
    }

    pub fn reset(&mut self) {
        self.samples_seen = 0;
    }

    pub fn run(&mut self, rows: &mut [Lanes]) {
        for RunningStage { stage, memory } in &mut self.stages {
            if self.samples_seen == 0
                && let Some(&first) = rows.first()
            {
                settle(stage, first, memory);
            }
            match stage {
                Stage::Biquads(sections) => run_biquads(sections, memory, rows, self.channels),
                Stage::Fir(taps) => run_fir(taps, memory, rows),
                Stage::Rectifier => rectify(rows),
                Stage::MovingRms(length) => {
                    run_moving_rms(*length, self.samples_seen, memory, rows)
                }
            }
        }
        self.samples_seen += rows.len() as u64;
    }

    /// To be called at fixed sample counts, so that the output does not depend on how the stream
    /// was cut.
    pub fn forget_negligible(&mut self) {
        for RunningStage { stage, memory } in &mut self.stages {
            if matches!(stage, Stage::Biquads(_)) {
                for state in memory {
                    *state = state.map(|x| if x.abs() < NEGLIGIBLE { 0.0 } else { x });
                }
            }
        }
    }
}

fn rectify(rows: &mut [Lanes]) {
    for row in rows {
        *row = row.abs();
    }
}

/// The memory of a section that has always had this `signal`, which is replaced by its output.
pub fn settled(section: &Biquad, signal: &mut Lanes) -> [Lanes; 2] {
    let Biquad { b, a } = section;
    let input = *signal;
    *signal = input * section.response(0.0).re;
    [*signal - input * b[0], input * b[2] - *signal * a[1]]
}

/// Fills the memory as if `input` had always been there.
fn settle(stage: &Stage, mut input: Lanes, memory: &mut Vec<Lanes>) {
    memory.clear();
    match stage {
        Stage::Biquads(sections) => {
            for section in sections {
                memory.extend(settled(section, &mut input));
            }
        }
        Stage::Fir(taps) => memory.resize(taps.len() - 1, input),
        Stage::Rectifier => {}
        // It holds the squares, and then their sum.
        Stage::MovingRms(length) => memory.resize(length + 1, input * input),
    }
}

/// `K` sections in transposed direct form II, on the first `N` lanes, with all their state in
/// registers.
#[inline(always)]
fn cascade<const K: usize, const N: usize>(
    sections: &[Biquad],
    memory: &mut [Lanes],
    rows: &mut [Lanes],
) {
    let sections = &sections[..K];
    let mut states = [[Wide::<N>::ZERO; 2]; K];
    let memory = &mut memory[..2 * K];
    for (state, kept) in states.as_flattened_mut().iter_mut().zip(&*memory) {
        *state = kept.part(0);
    }
    for row in rows {
        let mut signal = row.part::<N>(0);
        for at in 0..K {
            let Biquad { b, a } = &sections[at];
            let state = states[at];
            let output = signal * b[0] + state[0];
            states[at] = [
                signal * b[1] + state[1] - output * a[0],
                signal * b[2] - output * a[1],
            ];
            signal = output;
        }
        row.set_part(0, signal);
    }
    for (kept, state) in memory.iter_mut().zip(states.as_flattened()) {
        kept.set_part(0, *state);
    }
}

#[inline(always)]
fn cascade_all<const N: usize>(sections: &[Biquad], memory: &mut [Lanes], rows: &mut [Lanes]) {
    let memories = memory.chunks_mut(2 * SECTIONS_AT_ONCE);
    for (sections, memory) in sections.chunks(SECTIONS_AT_ONCE).zip(memories) {
        match sections.len() {
            1 => cascade::<1, N>(sections, memory, rows),
            2 => cascade::<2, N>(sections, memory, rows),
            _ => cascade::<SECTIONS_AT_ONCE, N>(sections, memory, rows),
        }
    }
}

vectorised! {
    fn run_biquads(sections: &[Biquad], memory: &mut [Lanes], rows: &mut [Lanes], channels: usize) {
        if channels > HALF {
            cascade_all::<LANES>(sections, memory, rows);
        } else {
            cascade_all::<HALF>(sections, memory, rows);
        }
    }
}

vectorised! {
    fn run_fir(taps: &[f64], inputs: &mut Vec<Lanes>, rows: &mut [Lanes]) {
        inputs.extend_from_slice(rows);
        // Each output of a block is summed in the same order as one alone.
        let (blocks, rest) = rows.as_chunks_mut::<OUTPUTS_AT_ONCE>();
        let spans = inputs.windows(taps.len() + OUTPUTS_AT_ONCE - 1);
        for (block, recent) in blocks.iter_mut().zip(spans.step_by(OUTPUTS_AT_ONCE)) {
            let mut sums = [Lanes::ZERO; OUTPUTS_AT_ONCE];
            for (inputs, tap) in recent.windows(OUTPUTS_AT_ONCE).zip(taps.iter().rev()) {
                for at in 0..OUTPUTS_AT_ONCE {
                    sums[at] += inputs[at] * *tap;
                }
            }
            *block = sums;
        }
        let spans = inputs[OUTPUTS_AT_ONCE * blocks.len()..].windows(taps.len());
        for (row, recent) in rest.iter_mut().zip(spans) {
            let mut sum = Lanes::ZERO;
            for (input, tap) in recent.iter().zip(taps.iter().rev()) {
                sum += *input * *tap;
            }
            *row = sum;
        }
        inputs.drain(..rows.len());
    }
}

vectorised! {
    fn run_moving_rms(length: usize, samples_seen: u64, memory: &mut [Lanes], rows: &mut [Lanes]) {
        let Some((sum, squares)) = memory.split_last_mut() else { return };
        let mut oldest = (samples_seen % length as u64) as usize;
        for row in rows {
            // The squares are summed afresh on each lap, so that rounding does not build up.
            if oldest == 0 {
                *sum = squares.iter().fold(Lanes::ZERO, |sum, square| sum + *square);
            }
            let square = *row * *row;
            *sum += square - squares[oldest];
            squares[oldest] = square;
            oldest = if oldest + 1 == length { 0 } else { oldest + 1 };
            *row = (sum.larger(Lanes::ZERO) / length as f64).sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use semg_base::yaml::{self, Part};
    use semg_testing::{assert_close, assert_refused, numbers, reference};

    use super::*;
    use crate::signal::filter_settings::{Filter, Sampling};

    fn design(
        settings: &str,
        rate_hz: f64,
        notes: &mut Vec<String>,
    ) -> semg_base::error::Result<Vec<Stage>> {
        let Part(filter) = yaml::parse::<Part<Filter>>(settings)?;
        let sampling = Sampling {
            rate_hz,
            mains_hz: Some(60.0),
        };
        filter.design(sampling, notes)
    }

    /// Filters `input` on six channels, in pieces of this length, and gives the last channel.
    fn filtered(stages: &[Stage], input: &[f64], offset: f64, piece: usize) -> Vec<f64> {
        let mut rows: Vec<Lanes> = input.iter().map(|x| Lanes::splat(x + offset)).collect();
        let mut chain = FilterChain::new(stages, 6);
        for rows in rows.chunks_mut(piece) {
            chain.run(rows);
        }
        rows.iter().map(|row| row.0[5]).collect()
    }

    #[test]
    fn every_filter_agrees_with_scipy_however_the_stream_is_cut() {
        let reference = reference("filters");
        for case in reference["cases"].as_array().unwrap() {
            let settings = case["settings"].as_str().unwrap();
            let stages =
                design(settings, case["rate_hz"].as_f64().unwrap(), &mut Vec::new()).unwrap();
            let input = numbers(&reference["input"]);
            let offset = case["offset"].as_f64().unwrap();
            let output = filtered(&stages, &input, offset, 1);
            assert_close(settings, &output, &numbers(&case["output"]), 1e-8);
            for piece in [7, 1000] {
                assert!(
                    filtered(&stages, &input, offset, piece) == output,
                    "{settings}"
                );
            }
        }
    }

    #[test]
    fn an_edge_past_half_the_rate_is_dropped_with_a_note() {
        let mut notes = Vec::new();
        let band = design(
            "butterworth: {high_pass_hz: 20, low_pass_hz: 450}",
            200.0,
            &mut notes,
        )
        .unwrap();
        assert_eq!(
            band,
            design("butterworth: {high_pass_hz: 20}", 200.0, &mut notes).unwrap()
        );
        assert_eq!(notes.len(), 1);
        assert!(notes[0].contains("450 Hz"));
    }

    #[test]
    fn bad_settings_are_named() {
        for (settings, expected) in [
            ("butterworth", "expected `high_pass_hz`"),
            (
                "butterworth: {high_pass_hz: 400, low_pass_hz: 20}",
                "less than `low_pass_hz`",
            ),
            ("butterworth: {high_pass_hz: 20, order: 0}", "`order` is 0"),
            ("notch: {hertz: 50}", "hertz"),
            ("moving_rms: {length_ms: -1}", "`length_ms` is -1"),
            ("wiener", "wiener"),
        ] {
            assert_refused(design(settings, 1000.0, &mut Vec::new()), expected);
        }
    }
}
