//! Puts a stream's stamps on the recorder's clock, also where the sender's has started again.

/// A clock that steps back by more than this has been reset.
pub const MOST_STEP_BACK_S: f64 = 1.0;
/// The recorder measures an offset every 5 s, so a stamp may lie that far from one of its own run.
const LEEWAY_S: f64 = 10.0;

/// At `time` on a stream's own clock, adding `offset` gives the recorder's.
pub struct ClockOffset {
    pub time: f64,
    pub offset: f64,
}

pub fn synchronise(stamps: &mut [f64], offsets: &[ClockOffset]) {
    // The offsets of each run of the sender's clock.
    let runs = Vec::from_iter(offsets.chunk_by(|a, b| b.time >= a.time - MOST_STEP_BACK_S));
    let mut runs = &runs[..];
    let mut previous = f64::MIN;
    for stamp in stamps {
        let own = std::mem::replace(&mut previous, *stamp);
        let mut has_stepped_back = *stamp < own - MOST_STEP_BACK_S;
        while let [run, next, ..] = runs
            && (has_stepped_back || distance_s(next, *stamp) + LEEWAY_S < distance_s(run, *stamp))
        {
            runs = &runs[1..];
            has_stepped_back = false;
        }
        *stamp += runs.first().map_or(0.0, |run| nearest(run, *stamp).offset);
    }
}

fn distance_s(run: &[ClockOffset], stamp: f64) -> f64 {
    (nearest(run, stamp).time - stamp).abs()
}

/// `run` is not empty.
fn nearest(run: &[ClockOffset], stamp: f64) -> &ClockOffset {
    let at = run.partition_point(|known| known.time < stamp);
    let before = &run[at.saturating_sub(1)];
    match run.get(at) {
        Some(after) if after.time - stamp < stamp - before.time => after,
        _ => before,
    }
}
