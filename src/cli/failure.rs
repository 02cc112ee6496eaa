//! Why a command ends without an answer.

use std::fmt::Display;
use std::io;

use crate::budget::Stop;

/// The exit code for an error in the program, the input or the command line.
pub const ERROR: u8 = 2;
/// The exit code when a stated limit is reached.
pub const LIMIT: u8 = 3;

#[derive(Debug)]
pub enum Failure {
    /// An error in the program, the input or the command line.
    Error(String),
    Limit(String),
    /// All has been said, and this is the exit code.
    Silent(u8),
}

impl Failure {
    pub fn error(message: impl Display) -> Self {
        Failure::Error(message.to_string())
    }

    /// An error of the system about a file, as in `Failure::file("read", path.display(), &error)`.
    pub fn file(action: &str, name: impl Display, error: &io::Error) -> Self {
        Failure::Error(format!("cannot {action} {name}: {}", reason(error)))
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Failure::Error(_) => ERROR,
            Failure::Limit(_) => LIMIT,
            Failure::Silent(code) => *code,
        }
    }
}

/// The system's words without its error number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Exhausted { .. } => Failure::Limit(stop.to_string()),
            Stop::Internal(_) => Failure::Error(stop.to_string()),
        }
    }
}

/// For errors in writing standard output. Its reader may leave at any time, and that is no error.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::Silent(0),
            _ => Failure::file("write", "the output", &error),
        }
    }
}
