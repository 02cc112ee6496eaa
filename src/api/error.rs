//! The one error type of the public interface.

use std::fmt;

use crate::budget::Stop;

/// Why there is no answer. It displays as a message for people, with the source's lines if there are any.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program is wrong.
    Program,
    /// A word or a modulus is wrong.
    Input,
    /// A limit was reached. This says nothing about the answer.
    Limit,
    /// An answer failed its own check, which is a fault in nestc.
    Internal,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error { kind, message: message.into() }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        let kind = if matches!(stop, Stop::Internal(_)) { ErrorKind::Internal } else { ErrorKind::Limit };
        Error::new(kind, stop.to_string())
    }
}
