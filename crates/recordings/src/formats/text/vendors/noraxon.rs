//! Noraxon's CSV, which starts with a table of one row about the recording.

use semg_base::error::Result;

use super::vendor::Vendor;
use crate::columns::Role;
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "Noraxon export",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    setting(layout, "begin_time").is_some() && setting(layout, "frequency").is_some()
}

fn setting(layout: &Layout, key: &str) -> Option<String> {
    layout.titles.windows(2).find_map(|pair| {
        let keys = layout.title_cells(&pair[0]);
        let at = keys
            .iter()
            .position(|cell| cell.eq_ignore_ascii_case(key))?;
        layout.title_cells(&pair[1]).get(at).cloned()
    })
}

fn describe(layout: &mut Layout) -> Result<()> {
    let frequency = setting(layout, "frequency").unwrap_or_default();
    let rate_hz = frequency.replace(',', ".").parse().ok();
    let has_volts = layout
        .columns
        .iter()
        .any(|column| column.unit.ends_with('V'));
    for column in &mut layout.columns {
        column.rate_hz = rate_hz;
        if column.name == "Activity" {
            column.role = Role::Label;
        } else if column.role == Role::Signal && has_volts && !column.unit.ends_with('V') {
            column.role = Role::Other;
        }
    }
    Ok(())
}
