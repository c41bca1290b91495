//! The error that every fallible function gives.
//!
//! Most errors are only shown to the user, and are made with [`error!`], [`bail!`] or [`ensure!`].
//! One that a caller acts on is a variant of an enum beside the code that raises it. That enum
//! implements [`Evidence`], and the caller gets it back with [`Error::evidence`].

use std::any::Any;
use std::fmt::{self, Debug, Display};
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

/// Bad input, or a file or device that failed.
///
/// The message names the place, what was found and what was expected.
#[derive(Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    evidence: Option<Arc<dyn Evidence>>,
}

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A typed cause, which travels inside an [`Error`] whatever places are put before its message.
pub trait Evidence: Display + Any + Send + Sync + RefUnwindSafe {}

#[doc(hidden)]
impl Error {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            evidence: None,
        }
    }

    /// Puts `prefix` in front of the message.
    pub fn after(self, prefix: &str) -> Self {
        Self {
            message: format!("{prefix}{}", self.message),
            ..self
        }
    }

    /// The cause, if it is of this type.
    pub fn evidence<E: Evidence>(&self) -> Option<&E> {
        let evidence: &dyn Any = self.evidence.as_deref()?;
        evidence.downcast_ref()
    }
}

#[doc(hidden)]
impl<E: Evidence> From<E> for Error {
    fn from(evidence: E) -> Self {
        Self {
            message: evidence.to_string(),
            evidence: Some(Arc::new(evidence)),
        }
    }
}

impl Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Error")
            .field("message", &self.message)
            .finish()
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

impl<T, E: Display + 'static> Context<T> for std::result::Result<T, E> {
    fn at_with<P: Display>(self, place: impl FnOnce() -> P) -> Result<T> {
        self.map_err(|cause| placed(&place(), &cause, &cause))
    }
}

/// This is not generic, so that it is compiled once and not for each of its many callers.
fn placed(place: &dyn Display, cause: &dyn Display, typed_cause: &dyn Any) -> Error {
    let inner = typed_cause.downcast_ref::<Error>();
    Error {
        message: format!("{place}: {cause}"),
        evidence: inner.and_then(|inner| inner.evidence.clone()),
    }
}

/// Makes an [`Error`] with a message that is formatted as by `format!`.
#[macro_export]
macro_rules! make_error {
    ($($message:tt)+) => {
        $crate::error::Error::new(format_args!($($message)+))
    };
}

/// Returns such an error.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => {
        return Err($crate::make_error!($($message)+))
    };
}

/// Returns such an error unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::bail!($($message)+);
        }
    };
}

pub use bail;
pub use ensure;
pub use make_error as error;

/// Refuses a value outside `low..=high`, and so NaN too.
pub fn within<T: PartialOrd + Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    ensure!(
        value >= low && value <= high,
        "`{name}` is {value}; expected {low} to {high}"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, thiserror::Error)]
    #[error("{0} channels")]
    struct Channels(usize);

    impl Evidence for Channels {}

    #[test]
    fn evidence_outlasts_the_places_that_are_put_before_it() {
        let raised: Result<()> = Err(Channels(3).into());
        let error = raised.at("line 2").at("a.csv").unwrap_err();
        assert_eq!(error.to_string(), "a.csv: line 2: 3 channels");
        assert_eq!(error.evidence(), Some(&Channels(3)));
        assert_eq!(error!("3 channels").evidence::<Channels>(), None);
    }
}
