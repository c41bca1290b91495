//! LabChart's text export, whose titles are such as `ChannelTitle=`.

use semg_base::error::Result;

use super::vendor::{Vendor, name_channels, opens_with, rate_of_period};
use crate::columns::Role;
use crate::formats::text::first_row::{filled_width, usual_value};
use crate::formats::text::headings::cell;
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "LabChart export",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "Interval=") && !setting(layout, "ChannelTitle=").is_empty()
}

/// The cells after a title's key.
fn setting(layout: &Layout, key: &str) -> Vec<String> {
    let mut titles = layout.titles.iter().map(|title| layout.title_cells(title));
    let cells = titles
        .find(|cells| cell(cells, 0) == key)
        .unwrap_or_default();
    cells[..filled_width(&cells)]
        .iter()
        .skip(1)
        .cloned()
        .collect()
}

fn describe(layout: &mut Layout) -> Result<()> {
    let units = setting(layout, "UnitName=");
    let ranges = setting(layout, "Range=");
    let mut channels = Vec::new();
    for (at, name) in setting(layout, "ChannelTitle=").into_iter().enumerate() {
        // A channel that is not converted has a star for its unit, and then that of its range.
        let unit = match cell(&units, at) {
            "" | "*" => cell(&ranges, at).rsplit(' ').next().unwrap_or(""),
            unit => unit,
        };
        channels.push((name, unit.to_owned()));
    }
    let rate_hz = rate_of_period(cell(&setting(layout, "Interval="), 0));
    // The last title may have passed for a row of names, and is wider where there are no times.
    let width = usual_value(layout.rows.iter().map(|row| filled_width(row)));
    layout.columns.truncate(width.max(channels.len()));
    for column in name_channels(layout, &channels, rate_hz)? {
        column.name = "time".into();
        column.role = Role::Time;
    }
    layout.has_comments_and_blocks = true;
    Ok(())
}
