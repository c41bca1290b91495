//! Biometrics' DataLOG export, which describes each channel in a title.

use semg_base::error::Result;

use super::vendor::Vendor;
use crate::columns::Role;
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "Biometrics export",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    layout
        .titles
        .iter()
        .any(|title| name_and_unit(title).is_some())
}

/// Reads a title such as `Channel 1: 'Flexor', 3000 values, engineering units: mV, no filters.`
fn name_and_unit(title: &str) -> Option<(&str, &str)> {
    let (_, quoted) = title
        .trim_start_matches('"')
        .strip_prefix("Channel ")?
        .split_once(": '")?;
    let (name, details) = quoted.rsplit_once("', ")?;
    let (_, units) = details.split_once("engineering units:").unwrap_or_default();
    details
        .contains(" values")
        .then_some((name, units.split(',').next()?.trim()))
}

fn describe(layout: &mut Layout) -> Result<()> {
    let mut channels = layout
        .titles
        .iter()
        .filter_map(|title| name_and_unit(title));
    for (number, column) in (1..).zip(&mut layout.columns) {
        column.name = format!("column{number}");
        match channels.next() {
            Some((name, unit)) => column.describe(name, unit),
            // The digital inputs come last.
            None => column.role = Role::Other,
        }
    }
    Ok(())
}
