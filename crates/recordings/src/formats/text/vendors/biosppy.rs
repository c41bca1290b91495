//! BioSPPy's text format, which names its channels in a title such as `# Labels:= EMG`.

use semg_base::error::Result;

use super::vendor::{Vendor, name_channels, opens_with};
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "BioSPPy text",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "# Simple Text Format")
}

fn describe(layout: &mut Layout) -> Result<()> {
    let labels = layout
        .titles
        .iter()
        .find_map(|title| title.strip_prefix("# Labels:="));
    let names = labels.into_iter().flat_map(|labels| labels.split('\t'));
    let channels = Vec::from_iter(names.map(|name| (name.trim().to_owned(), String::new())));
    if channels.len() == layout.columns.len() {
        name_channels(layout, &channels, None)?;
    }
    Ok(())
}
