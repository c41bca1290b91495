//! All that a file of named arrays holds.

use indexmap::IndexMap;
use semg_base::error::Result;
use semg_base::selection::Selection;

use super::array::Array;
use super::{labchart, table};
use crate::reader::Reader;

/// Time, channels and trials.
const MOST_DIMENSIONS: usize = 3;

/// Something that cannot be read, and might have been the EMG.
pub struct Unread {
    pub name: String,
    pub what: String,
    pub values: usize,
}

#[derive(Default)]
pub struct Contents {
    pub(super) arrays: Vec<Array>,
    pub(super) scalars: Vec<Array>,
    /// By their paths without numbers, so that the texts in a cell make one list.
    pub(super) texts: IndexMap<Vec<String>, Vec<String>>,
    pub(super) unread: Vec<Unread>,
}

impl Contents {
    pub fn add(&mut self, array: Array) {
        match array.dimensions() {
            _ if array.shape.contains(&0) => {}
            0 => self.scalars.push(array),
            1..=MOST_DIMENSIONS => self.arrays.push(array),
            more => {
                let what = format!("an array of {more} dimensions");
                self.pass_over(&array.path, &what, array.numbers.count());
            }
        }
    }

    pub fn add_texts(&mut self, path: &[String], texts: impl IntoIterator<Item = String>) {
        let list = self.texts.entry(without_numbers(path)).or_default();
        list.extend(texts.into_iter().map(|text| text.trim().to_owned()));
    }

    /// Adds each row of a matrix of letters, which is stored column by column.
    pub fn add_letters(&mut self, path: &[String], rows: usize, letters: &[char]) {
        let rows = rows.clamp(1, letters.len().max(1));
        let texts = (0..rows).map(|row| letters.iter().skip(row).step_by(rows).collect());
        self.add_texts(path, texts);
    }

    /// Notes something of this many `values` that cannot be read. `usize::MAX` is for unknown.
    pub fn pass_over(&mut self, path: &[String], what: &str, values: usize) {
        self.unread.push(Unread {
            name: path.join("."),
            what: what.to_owned(),
            values,
        });
    }

    pub fn into_reader(
        self,
        format: &'static str,
        selection: &Selection,
    ) -> Result<Box<dyn Reader>> {
        let grid = if labchart::recognises(&self) {
            labchart::grid(self)?
        } else {
            table::grid(self, format, selection)?
        };
        grid.into_reader(selection)
    }
}

pub fn below(path: &[String], name: impl ToString) -> Vec<String> {
    [path, &[name.to_string()]].concat()
}

/// The path that all elements of a cell share. A name that is just a number stays.
pub fn without_numbers(path: &[String]) -> Vec<String> {
    let mut names = path.to_vec();
    names.retain(|name| name.parse::<usize>().is_err());
    if names.is_empty() {
        path.to_vec()
    } else {
        names
    }
}

/// An array's own name, in lower case and with only its letters and digits.
pub fn plain_name(path: &[String]) -> String {
    let name = path.last().map_or("", String::as_str).to_lowercase();
    name.replace(|letter: char| !letter.is_alphanumeric(), "")
}

/// How many structs or groups two paths start with alike.
pub fn closeness(a: &[String], b: &[String]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
