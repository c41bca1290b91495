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
        discover::VENDOR,
        delsys::VENDOR,
        labchart::VENDOR,
        biopac::VENDOR,
        biometrics::VENDOR,
        noraxon::VENDOR,
        biosppy::VENDOR,
        brainflow::VENDOR,
    }
}

/// Sets the format and the columns if the titles are a vendor's, and says whether they are.
pub fn recognise(layout: &mut Layout) -> Result<bool> {
    let Some(vendor) = VENDORS.iter().find(|vendor| (vendor.recognises)(layout)) else {
        return Ok(false);
    };
    layout.format = vendor.format;
    (vendor.describe)(layout)?;
    Ok(true)
}
