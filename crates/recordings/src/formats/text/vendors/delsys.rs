//! The exports of Delsys EMGworks and Trigno Discover.

use semg_base::error::Result;

use super::vendor::{Vendor, opens_with};
use crate::columns::{Column, Role};
use crate::formats::text::layout::Layout;
use crate::formats::text::titles::stated_rate_hz;

pub const VENDOR: Vendor = Vendor {
    format: "Delsys export",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "Label:")
        || layout
            .titles
            .iter()
            .any(|title| title.contains("Trigno Discover"))
}

fn describe(layout: &mut Layout) -> Result<()> {
    for stated in layout.titles.iter().filter_map(|title| column_of(title)) {
        let mut columns = layout.columns.iter_mut();
        if let Some(column) = columns.find(|column| is_named(column, &stated.name)) {
            *column = stated;
        }
    }
    // Each signal has its own column of times.
    for column in &mut layout.columns {
        if column.name.starts_with('X') && column.unit == "s" {
            column.role = Role::Time;
        } else if column.role == Role::Signal && !layout.has_names {
            column.role = Role::Doubtful;
        }
    }
    Ok(())
}

/// Reads a title such as `Label: EMG 1 Sampling frequency: 2e3 Unit: V Domain Unit: s`.
fn column_of(title: &str) -> Option<Column> {
    let title = title.trim_matches(['"', ',', ';']).strip_prefix("Label:")?;
    let (name, details) = title.split_at(title.find("Sampling frequency")?);
    let (_, units) = details.split_once(" Unit:").unwrap_or_default();
    let unit = units.split("Domain").next().unwrap_or(units);
    Some(Column::new(name, unit, stated_rate_hz(details)))
}

fn is_named(column: &Column, name: &str) -> bool {
    column.name.split(" [").next() == Some(name)
}
