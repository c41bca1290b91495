//! Results go to standard output or to a file, and messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use semg_base::error::{Context, Result, ensure};
use semg_base::{files, names};
use semg_decode::Model;

const MOST_NOTES: usize = 40;

/// A reader that has seen enough, such as `head`, is no failure.
pub fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.at("cannot write the result"),
    }
}

pub fn print(text: impl Display) -> Result<()> {
    let mut out = io::stdout().lock();
    written(write!(out, "{text}").and_then(|()| out.flush()))
}

pub fn say(message: impl Display) {
    let printable = message
        .to_string()
        .replace(|letter: char| letter.is_control() && letter != '\n', "?");
    _ = writeln!(io::stderr(), "{printable}");
}

pub fn warn<'a>(notes: impl IntoIterator<Item = &'a String>) {
    let notes = names::distinct(notes);
    for note in notes.iter().take(MOST_NOTES) {
        say(format_args!("warning: {note}"));
    }
    if notes.len() > MOST_NOTES {
        let more = notes.len() - MOST_NOTES;
        say(format_args!("and {more} more warnings"));
    }
}

/// Refuses to write `what` over a file of another kind: a slip in a path must not cost a recording.
pub fn check_replaceable(
    path: &Path,
    what: &str,
    starts_alike: impl Fn(&str) -> bool,
) -> Result<()> {
    ensure!(
        !path.is_dir(),
        "{}: is a folder; expected a file name for {what}",
        path.display()
    );
    let head = files::read_head(path)
        .map(|head| files::decode(&head))
        .unwrap_or_default();
    ensure!(
        head.is_empty() || starts_alike(&head),
        "{}: exists and is not {what}, so it is not overwritten",
        path.display()
    );
    Ok(())
}

/// Refuses to write a model over a file that is something else.
pub fn check_model_path(path: &Path) -> Result<()> {
    /// A shorter file only holds a place, and is no loss.
    const PLACEHOLDER_BYTES: usize = 16;
    check_replaceable(path, "a model", |head| {
        Model::is_at(path) || head.len() < PLACEHOLDER_BYTES
    })
}
