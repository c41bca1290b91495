//! The recordings of the OpenBCI GUI: a counter, the channels, and then other columns.

use semg_base::error::Result;

use super::vendor::{Vendor, opens_with};
use crate::columns::{Column, Role};
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "OpenBCI GUI recording",
    recognises,
    describe,
};

const BOARD_CHANNELS: [usize; 3] = [16, 8, 4];
/// The counter and the accelerometer are always there.
const LEAST_OTHER_COLUMNS: usize = 4;

fn recognises(layout: &Layout) -> bool {
    opens_with(layout, "%OpenBCI")
}

fn describe(layout: &mut Layout) -> Result<()> {
    let channels = count_channels(layout);
    let has_names = layout.columns.iter().any(|column| column.role == Role::Emg);
    // A Ganglion may number its packets, which hold two samples each, but for every hundredth.
    let counts_packets =
        layout.readings(0).windows(2).any(|pair| pair[0] == pair[1]) && channels == 4;
    for (at, column) in layout.columns.iter_mut().enumerate() {
        if at == 0 {
            column.role = if counts_packets {
                Role::Other
            } else {
                Role::Counter
            };
        } else if at <= channels {
            if !has_names {
                column.name = format!("EXG Channel {}", at - 1);
            }
            *column = Column::new(&column.name, "µV", column.rate_hz);
        } else if column.role != Role::Label {
            column.role = Role::Other;
        }
    }
    Ok(())
}

/// The oldest versions do not say, so there it is the largest board that fits.
fn count_channels(layout: &Layout) -> usize {
    for title in &layout.titles {
        if let Some(stated) = title.strip_prefix("%Number of channels =")
            && let Ok(channels) = stated.trim().parse()
        {
            return channels;
        }
    }
    let room = layout.columns.len().saturating_sub(LEAST_OTHER_COLUMNS);
    let fitting = BOARD_CHANNELS.into_iter().find(|count| *count <= room);
    fitting.unwrap_or(0)
}
