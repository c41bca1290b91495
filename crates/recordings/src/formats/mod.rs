//! The file formats, and the choice of one by a file's content.
//!
//! Each has a file, which is listed here. `docs/datasets.md` names them for users.

mod format;
mod temporary;
pub mod text;

use std::path::Path;

use format::{Format, Input};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::files;
use semg_base::limits::{check_channels, check_sample_rate};
use semg_base::selection::Selection;

use crate::bag;
use crate::reader::Reader;

semg_base::registry! {
    /// The first of these that recognises a file opens it.
    ///
    /// WFDB leads because its signal files are bare numbers, which could pass for anything.
    static FORMATS: [&dyn Format] = {
        wfdb::FORMAT,
        npy::FORMAT,
        npz::FORMAT,
        xlsx::FORMAT,
        xdf::FORMAT,
        hdf5::FORMAT,
        matlab::FORMAT,
        wav::FORMAT,
        edf::FORMAT,
        c3d::FORMAT,
        rosbag::FORMAT,
        compressed::FORMAT,
        text_in_rows::FORMAT,
    }
}

/// Delimited text has no mark of its own, so it comes after all that have.
fn all() -> impl Iterator<Item = &'static dyn Format> {
    FORMATS.iter().copied().chain([text::FORMAT])
}

/// The endings of the names that recordings have.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    all().flat_map(|format| format.extensions()).copied()
}

/// Opens a recording of any format. The reader's own errors will not name the file.
pub fn open(path: &Path, selection: &Selection) -> Result<Box<dyn Reader>> {
    let bag_files = bag::files_in(path);
    let first_file = bag_files.first().map_or(path, |file| file);
    let head = &files::read_head(first_file)?;
    open_input(&Input {
        path,
        head,
        selection,
    })
    .in_file(path)
}

fn open_input(input: &Input) -> Result<Box<dyn Reader>> {
    ensure!(
        !input.head.is_empty(),
        "the file is empty; expected a recording"
    );
    let Some(format) = all().find(|format| format.recognises(input)) else {
        bail!("neither text nor a recording of a known format; docs/datasets.md lists them");
    };
    let reader = format.open(input)?;
    check_channels(reader.header().channels.len())?;
    if let Some(rate_hz) = reader.header().rate_hz {
        check_sample_rate(rate_hz)?;
    }
    Ok(reader)
}
