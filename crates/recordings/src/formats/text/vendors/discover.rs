//! The export of Delsys Trigno Discover: rows of sensors, their modes, their signals and the rates.

use semg_base::error::Result;
use semg_base::names;

use super::vendor::Vendor;
use crate::columns::{Column, Role};
use crate::formats::text::headings::cell;
use crate::formats::text::layout::Layout;
use crate::formats::text::titles::{hertz, name_and_unit};

pub const VENDOR: Vendor = Vendor {
    format: "Delsys export",
    recognises,
    describe,
};

/// Every rate is a whole number of samples in a frame of this length.
const FRAME_S: f64 = 0.0135;

fn recognises(layout: &Layout) -> bool {
    row_of_modes(layout).is_some()
}

fn row_of_modes(layout: &Layout) -> Option<usize> {
    let at = layout
        .titles
        .iter()
        .position(|title| title.contains("sensor mode:"))?;
    (at > 0 && layout.titles.get(at + 1)?.contains("EMG")).then_some(at)
}

fn describe(layout: &mut Layout) -> Result<()> {
    let first = row_of_modes(layout).unwrap_or(1) - 1;
    let mut rows = layout.titles[first..]
        .iter()
        .map(|title| layout.title_cells(title));
    let [sensors, _modes, headings, rates] =
        std::array::from_fn(|_| rows.next().unwrap_or_default());
    let mut columns = Vec::new();
    for (at, heading) in headings.iter().enumerate() {
        columns.push(column(heading, hertz(cell(&rates, at))));
    }
    // Each sensor calls its channel `EMG 1`, and is itself named only above its first column.
    if names::repeated(columns.iter().map(|column| &column.name)).is_some() {
        let mut sensor = "";
        for (at, column) in columns.iter_mut().enumerate() {
            if !cell(&sensors, at).is_empty() {
                sensor = cell(&sensors, at);
            }
            column.other_name = std::mem::take(&mut column.name);
            column.name = format!("{sensor}: {}", column.other_name);
        }
    }
    layout.columns = columns;
    Ok(())
}

/// Version 1.4 has a rounded rate in the heading, as `EMG 1 (1259Hz)`.
fn column(heading: &str, rate_hz: Option<f64>) -> Column {
    let in_brackets = heading
        .strip_suffix(')')
        .and_then(|open| open.rsplit_once('('));
    if let Some((name, rate)) = in_brackets
        && let Some(rounded_hz) = hertz(rate)
    {
        let exact_hz = (rounded_hz * FRAME_S).round() / FRAME_S;
        let is_near = (exact_hz - rounded_hz).abs() < 1.0;
        let rate_hz = if is_near {
            (exact_hz * 1e4).round() / 1e4
        } else {
            rounded_hz
        };
        return Column::new(name, "", Some(rate_hz));
    }
    let (name, unit) = name_and_unit(heading);
    let column = Column::new(name, unit, rate_hz);
    if name.is_empty() {
        column.with_role(Role::Empty)
    } else {
        column
    }
}
