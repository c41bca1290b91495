//! BrainFlow's own files, which have no titles: a counter, the channels, other sensors, a stamp and
//! a
//! marker.

use semg_base::error::Result;

use super::vendor::Vendor;
use crate::columns::Role;
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "BrainFlow recording",
    recognises,
    describe,
};

/// How many columns a board has, and how many are EMG: the Ganglion, the Cyton and its Daisy.
const BOARDS: [(usize, usize); 3] = [(15, 4), (24, 8), (32, 16)];
const RATES_HZ: [f64; 7] = [125.0, 200.0, 250.0, 500.0, 1000.0, 1600.0, 2000.0];
/// The stamps are times of arrival, so they give a board's rate only to this share.
const RATE_LEEWAY: f64 = 0.12;
const LEAST_COLUMNS: usize = 7;

/// Older versions write six decimals. Without those, a spare column tells it from a home-made log.
fn recognises(layout: &Layout) -> bool {
    let width = layout.columns.len();
    if !layout.titles.is_empty() || width < LEAST_COLUMNS {
        return false;
    }
    let is_count = |count: &f64| (0.0..256.0).contains(count) && count.fract() == 0.0;
    let has_six_decimals = layout.cells(0).all(|count| count.ends_with(b".000000"));
    let is_spare = |at: usize| layout.readings(at).iter().all(|value| *value == 0.0);
    layout.readings(0).iter().all(is_count)
        && (1e9..4e9).contains(&layout.readings(width - 2)[0])
        && (has_six_decimals || (1..width - 2).any(is_spare))
}

fn describe(layout: &mut Layout) -> Result<()> {
    let width = layout.columns.len();
    let board = BOARDS.iter().find(|(columns, _)| *columns == width);
    let stamps = layout.readings(width - 2);
    let measured_hz = (stamps.len() - 1) as f64 / (stamps[stamps.len() - 1] - stamps[0]);
    let nearest_hz = RATES_HZ
        .into_iter()
        .min_by(|a, b| (a - measured_hz).abs().total_cmp(&(b - measured_hz).abs()));
    let rate_hz =
        nearest_hz.filter(|hz| board.is_some() && (measured_hz / hz - 1.0).abs() < RATE_LEEWAY);
    if rate_hz.is_some() {
        layout.rate_from =
            Some("its stamps, as the nearest rate that OpenBCI's boards have".into());
    }
    for (at, column) in layout.columns.iter_mut().enumerate() {
        column.rate_hz = rate_hz;
        column.role = match board {
            _ if at == width - 1 => Role::Label,
            _ if at == width - 2 && rate_hz.is_none() => Role::Time,
            _ if at == 0 || at == width - 2 => Role::Other,
            Some(&(_, channels)) if at <= channels => Role::Signal,
            Some(_) => Role::Other,
            None => Role::Doubtful,
        };
    }
    Ok(())
}
