//! The `Devices` table of a Vicon Nexus export.

use semg_base::error::Result;

use super::vendor::{Vendor, opens_with};
use crate::columns::{Column, Role};
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "Vicon Nexus export",
    recognises,
    describe,
};

const RATE_TITLE: usize = 1;
const DEVICES_TITLE: usize = 2;
const NAMES_TITLE: usize = 3;
const UNITS_TITLE: usize = 4;
/// A row starts with its frame and its sub-frame.
const FRAME_COLUMNS: usize = 2;

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "Devices") && layout.titles.len() > NAMES_TITLE
}

fn describe(layout: &mut Layout) -> Result<()> {
    let rate = cells(layout, RATE_TITLE);
    let devices = cells(layout, DEVICES_TITLE);
    let names = cells(layout, NAMES_TITLE);
    let units = cells(layout, UNITS_TITLE);
    let rate_hz = rate
        .first()
        .and_then(|cell| cell.replace(',', ".").parse().ok());
    let names_say_emg = names.iter().any(|name| Role::of_name(name) == Role::Emg);
    // A device is named only above its first column.
    let mut device = "";
    for (at, column) in layout.columns.iter_mut().enumerate().take(names.len()) {
        if let Some(next) = devices.get(at)
            && !next.is_empty()
        {
            device = next;
        }
        let unit = units.get(at).map_or("", String::as_str);
        *column = Column::new(&names[at], unit, rate_hz);
        if at < FRAME_COLUMNS || !column.unit.ends_with('V') {
            column.role = Role::Other;
        } else if !names_say_emg && Role::of_name(device) == Role::Emg {
            column.role = Role::Emg;
        }
    }
    Ok(())
}

fn cells(layout: &Layout, title: usize) -> Vec<String> {
    let title = layout.titles.get(title);
    title.map_or_else(Vec::new, |title| layout.title_cells(title))
}
