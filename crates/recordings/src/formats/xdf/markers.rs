//! Chooses the stream of markers that labels the signal.

use semg_base::names::{self, REST};
use semg_base::provenance::{doubt, typed};
use semg_base::selection::ColumnRef;

use super::streams::Stream;
use crate::grid::Grid;

const CUE_WORDS: [&str; 7] = [
    "cue", "label", "gesture", "movement", "stim", "class", "prompt",
];
const DEVICE_WORDS: [&str; 5] = ["key", "mouse", "log", "debug", "status"];

/// An earlier sign outweighs all later ones.
fn merit(stream: &Stream, file: &[u8], wanted: Option<&str>) -> [bool; 4] {
    let name = stream.name.to_lowercase();
    let mut texts = (0..stream.stamps.len()).map(|at| stream.marker(at, file));
    [
        wanted == Some(&stream.name),
        texts.any(|text| text.eq_ignore_ascii_case(REST)),
        CUE_WORDS.iter().any(|word| name.contains(word)),
        !DEVICE_WORDS.iter().any(|word| name.contains(word)),
    ]
}

pub struct Markers<'a> {
    pub chosen: &'a Stream,
    others: Vec<&'a String>,
    is_in_doubt: bool,
}

impl<'a> Markers<'a> {
    /// `label_column` may name the stream, and is then taken.
    pub fn choose(
        streams: &'a [Stream],
        file: &[u8],
        label_column: &mut Option<ColumnRef>,
    ) -> Option<Self> {
        let wanted = label_column.as_ref().and_then(ColumnRef::name);
        let mut ranked = Vec::new();
        for stream in streams
            .iter()
            .filter(|one| one.holds_markers() && !one.stamps.is_empty())
        {
            ranked.push((merit(stream, file, wanted), stream));
        }
        ranked.sort_by_key(|(merit, _)| std::cmp::Reverse(*merit));
        let (&(best, chosen), rest) = ranked.split_first()?;
        let [is_wanted, ..] = best;
        if is_wanted {
            *label_column = None;
        }
        Some(Self {
            chosen,
            others: rest.iter().map(|(_, stream)| &stream.name).collect(),
            is_in_doubt: label_column.is_none()
                && !is_wanted
                && rest.iter().any(|(merit, _)| *merit == best),
        })
    }

    pub fn give_account(&self, grid: &mut Grid) {
        let name = &self.chosen.name;
        let others = names::list(&self.others);
        grid.provenance.labels_from = Some(format!("the marker stream `{name}`"));
        if self.is_in_doubt {
            let what = format!("the labels could come from `{name}`, or from: {others}");
            grid.label_doubt = Some(doubt(what, format!("label_column: {}", typed(name))));
        } else if !self.others.is_empty() {
            grid.notes.push(format!(
                "the labels come from the marker stream `{name}`, and not from: {others}; \
                 `label_column` can name another"
            ));
        }
    }
}
