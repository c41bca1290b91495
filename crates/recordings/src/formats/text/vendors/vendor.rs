//! What must be known of a vendor's export.

use semg_base::error::{Result, bail};

use crate::columns::{Column, Role};
use crate::formats::text::layout::Layout;

pub struct Vendor {
    /// The format's name, as `semg inspect` shows it.
    pub format: &'static str,
    pub recognises: fn(&Layout) -> bool,
    /// This corrects the columns' names, units, rates and roles. No role is guessed after it.
    pub describe: fn(&mut Layout) -> Result<()>,
}

/// Whether the first title starts with `words`, even after a spreadsheet has quoted it.
pub fn opens_with(layout: &Layout, words: &str) -> bool {
    layout
        .titles
        .first()
        .is_some_and(|first| first.trim_start_matches('"').starts_with(words))
}

/// Names the last columns, which are the channels, and gives back those before them.
pub fn name_channels<'a>(
    layout: &'a mut Layout,
    channels: &[(String, String)],
    rate_hz: Option<f64>,
) -> Result<&'a mut [Column]> {
    let found = layout.columns.len();
    let Some(first) = found.checked_sub(channels.len()) else {
        bail!(
            "its header lists {} channels, but the rows have {found} columns",
            channels.len()
        );
    };
    for (at, column) in layout.columns.iter_mut().enumerate() {
        column.rate_hz = rate_hz.or(column.rate_hz);
        match at.checked_sub(first) {
            Some(channel) => column.describe(&channels[channel].0, &channels[channel].1),
            None => column.role = Role::Other,
        }
    }
    Ok(&mut layout.columns[..first])
}

/// The rate of a period such as `0.5 ms`.
pub fn rate_of_period(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(['s', 'm', 'µ', 'u'])?);
    let period: f64 = number.trim().replace(',', ".").parse().ok()?;
    let per_second = match unit.chars().next()? {
        's' => 1.0,
        'm' if !unit.starts_with("micro") => 1e3,
        _ => 1e6,
    };
    Some((per_second / period * 1e4).round() / 1e4)
}
