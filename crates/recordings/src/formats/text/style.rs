//! What a home-made log may have round its numbers, and how a line looks without that.

use super::numbers::{is_missing, looks_like_number};

const STAMP_END: &[u8] = b" -> ";
const NAMED_SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];
/// A style is that of at least this share of the lines that are looked at.
const USUAL_SHARE: f64 = 0.75;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Style {
    /// Arduino's Serial Monitor starts each line with its time of arrival, as `09:00:00.123 -> `.
    pub has_stamps: bool,
    /// The names in a line for Arduino's Serial Plotter, as `emg1:512,emg2:498`.
    pub names: Vec<String>,
    lists: Option<Lists>,
}

/// Cells that hold lists, as Python prints them.
#[derive(Debug, Clone, PartialEq)]
struct Lists {
    separator: u8,
    /// How long each cell's list is. A plain cell has 0.
    lengths: Vec<usize>,
}

impl Style {
    pub fn of(lines: &[Vec<u8>]) -> Self {
        let has_stamps = usual(lines.iter().map(|line| after_stamp(line).map(|_| ()))).is_some();
        let bare = lines.iter().map(|line| after_stamp(line).unwrap_or(line));
        let names = usual(bare.clone().map(|line| Some(named_values(line)?.0)));
        Self {
            has_stamps,
            names: names.into_iter().flatten().map(String::from).collect(),
            lists: usual(bare.map(Lists::of)),
        }
    }

    pub fn is_plain(&self) -> bool {
        !self.has_stamps && self.names.is_empty() && self.lists.is_none()
    }

    /// A line of another style stays as it is, so that its fault is reported.
    pub fn tidy(&self, line: &[u8]) -> Vec<u8> {
        let line = after_stamp(line).unwrap_or(line);
        if let Some(lists) = &self.lists {
            return lists.spread(line);
        }
        match named_values(line) {
            Some((names, values)) if names == self.names => values.join("\t").into_bytes(),
            _ => line.to_vec(),
        }
    }
}

/// What most of the items are, if that is something.
fn usual<T: PartialEq>(items: impl Iterator<Item = Option<T>>) -> Option<T> {
    let mut items = Vec::from_iter(items);
    let middle = items.len() / 2;
    let alike = items.iter().filter(|item| **item == items[middle]).count();
    let is_usual = alike as f64 > USUAL_SHARE * items.len() as f64;
    is_usual.then(|| items.swap_remove(middle))?
}

/// Other terminals put the stamp in brackets.
fn after_stamp(line: &[u8]) -> Option<&[u8]> {
    let bracketed = line.strip_prefix(b"[");
    let text = bracketed.unwrap_or(line);
    let is_in_stamp = |byte: &&u8| b"0123456789:.".contains(byte);
    let (stamp, rest) = text.split_at(text.iter().take_while(is_in_stamp).count());
    match bracketed {
        Some(_) if stamp.contains(&b':') => rest.strip_prefix(b"] "),
        _ => rest.strip_prefix(STAMP_END),
    }
}

fn named_values(line: &[u8]) -> Option<(Vec<&str>, Vec<&str>)> {
    let mut pieces = std::str::from_utf8(line).ok()?.split([':', '=']);
    let mut name = pieces.next()?.trim_matches(['>', ' ']);
    let mut names = Vec::new();
    let mut values = Vec::new();
    for piece in pieces.map(str::trim_start) {
        let (value, next_name) = piece.split_once(NAMED_SEPARATORS).unwrap_or((piece, ""));
        let is_number = looks_like_number(value.as_bytes()) || is_missing(value.as_bytes());
        if !name.starts_with(char::is_alphabetic) || !is_number {
            return None;
        }
        names.push(name);
        values.push(value);
        name = next_name.trim_matches(NAMED_SEPARATORS);
    }
    (name.is_empty() && !names.is_empty()).then_some((names, values))
}

impl Lists {
    fn of(line: &[u8]) -> Option<Self> {
        // A comma may be a decimal mark, so any other separator goes first.
        let mut bytes = outside_brackets(line).map(|at| line[at]);
        let separator = bytes.find(|byte| b";\t|".contains(byte)).unwrap_or(b',');
        let lists = cells(line, separator).into_iter().map(items);
        let lengths = Vec::from_iter(lists.map(|list| list.map_or(0, |items| items.len())));
        lengths
            .iter()
            .any(|length| *length > 0)
            .then_some(Self { separator, lengths })
    }

    /// Gives each item a cell of its own. A heading is repeated with a number for each.
    fn spread(&self, line: &[u8]) -> Vec<u8> {
        let mut spread = Vec::new();
        for (at, cell) in cells(line, self.separator).into_iter().enumerate() {
            let length = self.lengths.get(at).copied().unwrap_or(0);
            let heading = String::from_utf8_lossy(unquoted(cell));
            match items(cell) {
                Some(items) if items.len() == length => {
                    spread.extend(items.iter().map(|item| item.to_vec()))
                }
                None if length > 0 && heading.is_empty() => {
                    spread.resize(spread.len() + length, Vec::new())
                }
                None if length > 0 && heading.starts_with(char::is_alphabetic) => {
                    spread.extend(
                        (1..=length).map(|number| format!("{heading}_{number}").into_bytes()),
                    );
                }
                _ => spread.push(cell.to_vec()),
            }
        }
        spread.join(&self.separator)
    }
}

/// The positions of the bytes that stand in no brackets and no quotes.
fn outside_brackets(line: &[u8]) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    let mut is_quoted = false;
    (0..line.len()).filter(move |&at| {
        match line[at] {
            b'[' | b'(' => depth += 1,
            b']' | b')' => depth = depth.saturating_sub(1),
            b'"' => is_quoted = !is_quoted,
            _ => {}
        }
        depth == 0 && !is_quoted
    })
}

fn cells(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    let mut start = 0;
    for end in outside_brackets(line).filter(|&at| line[at] == separator) {
        cells.push(&line[start..end]);
        start = end + 1;
    }
    cells.push(&line[start..]);
    cells
}

fn unquoted(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner,
        bare => bare,
    }
}

/// The numbers in a cell such as `"[2, -5]"`, `(2, -5)` or `[ 2 -5]`.
fn items(cell: &[u8]) -> Option<Vec<&[u8]>> {
    let ([b'[', inner @ .., b']'] | [b'(', inner @ .., b')']) = unquoted(cell) else {
        return None;
    };
    let items = inner
        .split(|byte| b", ".contains(byte))
        .filter(|item| !item.is_empty());
    let items = Vec::from_iter(items);
    items
        .iter()
        .all(|item| looks_like_number(item) || is_missing(item))
        .then_some(items)
}
