//! The command line. Only this module and `input` touch files, the terminal or the exit code.

mod analyze;
mod equiv;
mod inspect;
mod lower;
mod optimize;
mod run;

use std::process::ExitCode;

pub fn main() -> ExitCode {
    ExitCode::from(2)
}
