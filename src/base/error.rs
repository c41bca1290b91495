//! The crate's one error type.

use std::fmt::Display;
use std::path::Path;

/// Bad input, or a file or device that failed. The message names the place, what was found and what was expected.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
}

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { message: message.to_string() }
    }

    pub(crate) fn after(self, prefix: &str) -> Self {
        Self::new(format_args!("{prefix}{self}"))
    }
}

/// Puts the place where an error arose in front of its message.
pub trait Context<T>: Sized {
    fn at_with<P: Display>(self, place: impl FnOnce() -> P) -> Result<T>;

    fn at(self, place: impl Display) -> Result<T> {
        self.at_with(|| place)
    }

    fn in_file(self, path: &Path) -> Result<T> {
        self.at(path.display())
    }
}

impl<T, E: Display> Context<T> for std::result::Result<T, E> {
    fn at_with<P: Display>(self, place: impl FnOnce() -> P) -> Result<T> {
        self.map_err(|cause| Error::new(format_args!("{}: {cause}", place())))
    }
}

macro_rules! error {
    ($($message:tt)+) => { $crate::base::error::Error::new(format_args!($($message)+)) };
}

macro_rules! bail {
    ($($message:tt)+) => { return Err($crate::base::error::error!($($message)+)) };
}

macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::base::error::bail!($($message)+);
        }
    };
}

pub(crate) use {bail, ensure, error};

/// Refuses a value outside `low..=high`, and so NaN too.
pub fn within<T: PartialOrd + Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    ensure!(value >= low && value <= high, "`{name}` is {value}; expected {low} to {high}");
    Ok(())
}
