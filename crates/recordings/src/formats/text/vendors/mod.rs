//! Vendors' exports: delimited text whose titles say what the columns are.

mod vendor;

use semg_base::error::Result;
use vendor::Vendor;

use super::layout::Layout;

semg_base::registry! {
    /// The first of these that recognises the titles describes the columns.
    static VENDORS: [Vendor] = {
        openbci::VENDOR,
        opensignals::VENDOR,
        vicon::VENDOR,
        delsys::VENDOR,
    }
}

/// Sets the format and the columns if the titles are a vendor's, and says whether they are.
pub fn recognise(layout: &mut Layout) -> Result<bool> {
    let Some(vendor) = VENDORS
        .iter()
        .find(|vendor| (vendor.recognises)(&layout.titles))
    else {
        return Ok(false);
    };
    layout.format = vendor.format;
    (vendor.describe)(layout)?;
    Ok(true)
}
