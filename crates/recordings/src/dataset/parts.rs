//! Cuts the paths of a family of files into parts that stand at the same place in each.

use semg_base::names;

const SEPARATORS: [char; 3] = ['_', ' ', '.'];

/// A stretch of the files' paths, as each file spells it.
pub struct Part {
    pub values: Vec<String>,
    /// Whether it is in the files' own names, and not in their folders'.
    pub is_in_name: bool,
    pub field: Option<String>,
}

impl Part {
    fn new(values: Vec<&str>, is_in_name: bool) -> Self {
        Self {
            values: values.into_iter().map(String::from).collect(),
            is_in_name,
            field: None,
        }
    }

    pub fn distinct(&self) -> usize {
        names::distinct(&self.values).len()
    }

    pub fn varies(&self) -> bool {
        self.distinct() > 1
    }

    pub fn is_number(&self) -> bool {
        self.values.iter().all(|value| value.parse::<u64>().is_ok())
    }

    pub fn is_field(&self, name: &str) -> bool {
        self.field.as_deref() == Some(name)
    }
}

/// Each path is given as its levels. There is at least one, and all are equally deep.
pub fn cut(paths: &[Vec<String>]) -> Vec<Part> {
    let depth = paths[0].len();
    let mut parts = Vec::new();
    for level in 0..depth {
        if level > 0 {
            parts.push(Part::new(vec!["/"; paths.len()], false));
        }
        let names = Vec::from_iter(paths.iter().map(|path| path[level].as_str()));
        for piece in aligned_pieces(&names) {
            parts.extend(words_and_numbers(piece, level + 1 == depth));
        }
    }
    parts.retain(|part| part.values.iter().any(|value| !value.is_empty()));
    parts
}

/// Cuts the names at their separators. Each piece has a value for every name.
fn aligned_pieces<'a>(names: &[&'a str]) -> Vec<Vec<&'a str>> {
    let rows = Vec::from_iter(names.iter().map(|name| at_separators(name)));
    let shortest = rows.iter().map(Vec::len).min().unwrap_or(0);
    let mut pieces = Vec::new();
    for at in 0..shortest {
        pieces.push(Vec::from_iter(rows.iter().map(|row| row[at])));
    }
    if rows.iter().all(|row| row.len() == shortest) {
        return pieces;
    }
    // Some values have separators in them, so only the start and the end that all share are cut.
    let front = pieces.iter().take_while(|piece| is_alike(piece)).count();
    pieces.truncate(front);
    let mut endings = Vec::new();
    for from_end in 1..shortest - front {
        let piece = Vec::from_iter(rows.iter().map(|row| row[row.len() - from_end]));
        if !is_alike(&piece) {
            break;
        }
        endings.insert(0, piece);
    }
    let mut middle = Vec::new();
    for (name, row) in names.iter().zip(&rows) {
        let start = row[..front].concat().len();
        let end = row[..row.len() - endings.len()].concat().len();
        middle.push(&name[start..end]);
    }
    pieces.push(middle);
    pieces.extend(endings);
    pieces
}

/// Gives a word and the separator after it in turn. Either may be empty.
fn at_separators(name: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    for piece in name.split_inclusive(SEPARATORS) {
        let word = piece.trim_end_matches(SEPARATORS);
        pieces.push(word);
        pieces.push(&piece[word.len()..]);
    }
    pieces
}

/// Whether the values differ only in their digits.
fn is_alike(piece: &[&str]) -> bool {
    let words = piece
        .iter()
        .map(|value| value.replace(char::is_numeric, ""));
    names::distinct(words).len() == 1
}

/// Cuts a piece between its words and the numbers that end them, where it has both.
fn words_and_numbers(piece: Vec<&str>, is_in_name: bool) -> Vec<Part> {
    if let Some(runs) = lettered_numbers(&piece) {
        return runs
            .into_iter()
            .map(|run| Part::new(run, is_in_name))
            .collect();
    }
    let mut words = Vec::new();
    let mut numbers = Vec::new();
    for value in &piece {
        let word = value.trim_end_matches(|letter: char| letter.is_ascii_digit());
        words.push(word);
        numbers.push(&value[word.len()..]);
    }
    let is_two = names::distinct(&piece).len() > 1
        && !numbers.contains(&"")
        && (is_in_name || names::distinct(&words).len() == 1);
    if is_two {
        vec![Part::new(words, is_in_name), Part::new(numbers, is_in_name)]
    } else {
        vec![Part::new(piece, is_in_name)]
    }
}

/// Cuts values such as `M10T1`, in which the same letters stand before each of several numbers.
fn lettered_numbers<'a>(piece: &[&'a str]) -> Option<Vec<Vec<&'a str>>> {
    let rows = Vec::from_iter(piece.iter().map(|value| letters_and_digits(value)));
    let count = rows[0].len();
    if count < 4 || !is_alike(piece) || rows.iter().any(|row| row.len() != count) {
        return None;
    }
    Some(
        (0..count)
            .map(|at| rows.iter().map(|row| row[at]).collect())
            .collect(),
    )
}

fn letters_and_digits(value: &str) -> Vec<&str> {
    let runs = value
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.filter_map(|run| std::str::from_utf8(run).ok())
        .collect()
}
