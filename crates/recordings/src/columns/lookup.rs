//! Finds the columns that a user names or numbers.

use semg_base::error::{Error, Evidence, Result, error};
use semg_base::names;
use semg_base::selection::{ColumnRef, is_member};

use super::column::Column;

/// The user has named a column that the file lacks.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct NoSuchColumn {
    pub wanted: ColumnRef,
    message: Error,
}

impl Evidence for NoSuchColumn {}

/// A number counts along `numbered`, and a name may be that of any column.
pub fn find(
    wanted: &ColumnRef,
    columns: &[Column],
    numbered: &[usize],
    kind: &str,
) -> Result<usize> {
    let found = match wanted {
        ColumnRef::Number(number) => by_number(*number, numbered, kind),
        ColumnRef::Name(name) => match (by_name(name, columns), name.parse()) {
            (Some(at), _) => Ok(at),
            // People put numbers in quotes.
            (None, Ok(number)) => by_number(number, numbered, kind),
            (None, Err(_)) => {
                let known = columns.iter().map(|column| &column.name);
                Err(names::unknown(kind, name, known))
            }
        },
    };
    found.map_err(|message| {
        let wanted = wanted.clone();
        NoSuchColumn { wanted, message }.into()
    })
}

/// As [`find`], but a name such as `glove` also stands for `glove_1`, `glove_2` and so on.
pub fn find_group(
    wanted: &ColumnRef,
    columns: &[Column],
    numbered: &[usize],
    kind: &str,
) -> Result<Vec<usize>> {
    let error = match find(wanted, columns, numbered, kind) {
        Ok(at) => return Ok(vec![at]),
        Err(error) => error,
    };
    let group = wanted.name().unwrap_or_default();
    let mut members = Vec::from_iter(0..columns.len());
    members.retain(|&at| {
        is_member(&columns[at].name, group) || is_member(&columns[at].other_name, group)
    });
    if members.is_empty() {
        return Err(error);
    }
    Ok(members)
}

fn by_number(number: usize, numbered: &[usize], kind: &str) -> Result<usize> {
    let count = numbered.len();
    let found = numbered.get(number.wrapping_sub(1)).copied();
    found.ok_or_else(|| error!("there is no {kind} {number}; expected 1 to {count}"))
}

fn by_name(name: &str, columns: &[Column]) -> Option<usize> {
    let lower = name.to_lowercase();
    let exact = columns.iter().position(|column| column.name == name);
    exact
        .or_else(|| {
            columns
                .iter()
                .position(|column| column.name.to_lowercase() == lower)
        })
        .or_else(|| {
            columns
                .iter()
                .position(|column| !name.is_empty() && column.other_name == name)
        })
}
