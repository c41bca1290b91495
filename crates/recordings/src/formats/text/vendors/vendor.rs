//! What must be known of a vendor's export.

use semg_base::error::Result;

use crate::formats::text::layout::Layout;

pub struct Vendor {
    /// The format's name, as `semg inspect` shows it.
    pub format: &'static str,
    /// This is given the lines above the samples.
    pub recognises: fn(&[String]) -> bool,
    /// This corrects the columns' names, units, rates and roles. No role is guessed after it.
    pub describe: fn(&mut Layout) -> Result<()>,
}

/// Whether the first title starts with `words`, even after a spreadsheet has quoted it.
pub fn opens_with(titles: &[String], words: &str) -> bool {
    titles
        .first()
        .is_some_and(|first| first.trim_start_matches('"').starts_with(words))
}
