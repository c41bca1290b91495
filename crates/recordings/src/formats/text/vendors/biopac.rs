//! AcqKnowledge's text export: the period, the count of channels, and each one's name and unit.

use semg_base::error::{Result, ensure};

use super::vendor::{Vendor, name_channels, rate_of_period};
use crate::formats::text::headings::cell;
use crate::formats::text::layout::Layout;

pub const VENDOR: Vendor = Vendor {
    format: "Biopac export",
    recognises,
    describe,
};

fn recognises(layout: &Layout) -> bool {
    title_of_period(layout).is_some()
}

fn title_of_period(layout: &Layout) -> Option<usize> {
    let mut pairs = layout.titles.windows(2);
    pairs.position(|pair| pair[0].contains("sec/sample") && pair[1].contains(" channel"))
}

fn describe(layout: &mut Layout) -> Result<()> {
    let first = title_of_period(layout).unwrap_or(0);
    let titles = Vec::from_iter(
        layout.titles[first..]
            .iter()
            .map(|title| title.trim_matches(['"', ',', ';', '\t'])),
    );
    let count: usize = titles[1]
        .split(' ')
        .next()
        .and_then(|count| count.parse().ok())
        .unwrap_or(0);
    let pairs = titles[2..].chunks_exact(2).take(count);
    let channels = Vec::from_iter(pairs.map(|pair| (pair[0].to_owned(), pair[1].to_owned())));
    ensure!(
        channels.len() == count,
        "its header lacks the name or the unit of a channel"
    );
    let rate_hz = rate_of_period(titles[0]);
    // The times have too few digits to show a gap.
    let has_times = !name_channels(layout, &channels, rate_hz)?.is_empty();
    if counts_samples(&layout.rows[0], has_times, layout.rows.len()) {
        layout.drop_first_row();
    }
    Ok(())
}

/// Under the headings stands how many samples each channel has, and no time.
fn counts_samples(row: &[String], has_times: bool, rows_seen: usize) -> bool {
    if has_times {
        return cell(row, 0).is_empty();
    }
    let mut cells = row.iter().filter(|cell| !cell.is_empty());
    cells.all(|cell| {
        cell.parse()
            .is_ok_and(|count: usize| count + 1 >= rows_seen)
    })
}
