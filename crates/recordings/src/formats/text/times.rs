//! Finds a text file's clock, and takes the sample rate from it.

use semg_base::error::Result;

use super::dialect::is_remark;
use super::layout::Layout;
use super::lines::{Lines, Source};
use super::rows::ClockColumn;
use crate::columns::{Clock, Role};
use crate::reader::Header;

/// An Arduino's sketch names its column of times after the unit.
const NAMES_THAT_ARE_UNITS: [&str; 3] = ["millis", "micros", "ms"];

/// Times go before counters. Where each signal has its own times, they stand just before it.
pub fn find_clock(layout: &Layout, first_signal: usize) -> Option<ClockColumn> {
    let columns = &layout.columns;
    let mut clocks = Vec::from_iter((0..columns.len()).filter(|&at| columns[at].role.is_clock()));
    clocks.sort_by_key(|&at| (columns[at].role != Role::Time, at + 1 != first_signal));
    clocks.into_iter().find_map(|column| {
        let clock = Clock::recognise(&layout.readings(column))?;
        Some(ClockColumn { column, clock })
    })
}

/// Takes the rate from a column of times, if the file states none.
pub fn take_rate(
    header: &mut Header,
    layout: &Layout,
    source: &Source,
    found: &ClockColumn,
) -> Result<()> {
    let at = found.column;
    let name = layout.columns[at].name.as_str();
    if layout.columns[at].role != Role::Time || header.rate_hz.is_some() {
        return Ok(());
    }
    let mut clock = found.clock.clone();
    if clock.is_uneven() {
        let mut lines = Lines::open(source)?;
        clock.measure_on(std::iter::from_fn(|| next_reading(&mut lines, layout, at)));
    }
    let Some(rate) = clock.rate(unit_of(layout, at)) else {
        return Ok(());
    };
    if rate.assumed_unit.is_some() && clock.counts_by_one() {
        let note = format!("`{name}` counts by one and names no unit, so it gives no sample rate");
        header.notes.push(note);
        return Ok(());
    }
    if let Some(hz) = rate.hz {
        if let Some(unit) = rate.assumed_unit {
            header
                .notes
                .push(format!("`{name}` is taken to be in {unit}: {hz} Hz"));
        }
        header.provenance.rate_from = Some(rate.source(name));
        let first = layout.readings(at).first().copied();
        header.timing.start_s = first.map(|reading| reading / rate.units_per_second);
    }
    header.rate_hz = rate.hz;
    header.rate_trust = rate.trust;
    Ok(())
}

fn unit_of(layout: &Layout, at: usize) -> &str {
    let column = &layout.columns[at];
    if layout.cells(at).any(|cell| cell.contains(&b':')) {
        "s"
    } else if NAMES_THAT_ARE_UNITS.contains(&column.name.as_str()) {
        &column.name
    } else {
        &column.unit
    }
}

/// A fault is passed over here, and reported when the samples are read.
fn next_reading(lines: &mut Lines, layout: &Layout, column: usize) -> Option<f64> {
    loop {
        let (number, line) = lines.next_line().ok()??;
        if number >= layout.first_line && !is_remark(line) {
            let cell = layout.dialect.cells(line).nth(column).unwrap_or_default();
            return Some(layout.dialect.time(cell).unwrap_or(f64::NAN));
        }
    }
}
