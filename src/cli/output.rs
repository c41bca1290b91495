//! Results to standard output, messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use semg_base::error::{Context, Result};
use semg_base::names;

const MOST_NOTES: usize = 40;

/// A reader that has seen enough, such as `head`, is no failure.
pub fn written(result: io::Result<()>) -> Result<()> {
    result
        .or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe {
                Ok(())
            } else {
                Err(error)
            }
        })
        .at("cannot write the result")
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
    notes
        .iter()
        .take(MOST_NOTES)
        .for_each(|note| say(format_args!("warning: {note}")));
    if notes.len() > MOST_NOTES {
        say(format_args!(
            "and {} more warnings",
            notes.len() - MOST_NOTES
        ));
    }
}
