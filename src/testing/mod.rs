//! What the unit tests share.

pub mod cases;
pub mod mutate;
pub mod random;

use std::time::Duration;

use crate::automata::Function;
use crate::budget::{Budget, Limits};
use crate::check::{self, Checked, NoFiles};
use crate::diagnostic::{SourceFile, Style};
use crate::program::Program;

/// The default limits, but with time to spare on a busy machine. Tests share one process, and so its memory.
pub fn budget() -> Budget {
    Budget::new(Limits { time: Duration::from_secs(300), memory: 4096 << 20, ..Limits::default() })
}

pub fn check(source: &str) -> Checked {
    check::check(SourceFile::new("test.nest", source), None, &NoFiles)
}

pub fn rendered(checked: &Checked) -> String {
    checked.diagnostics.iter().map(|diagnostic| diagnostic.render(&checked.sources, Style::Plain)).collect()
}

/// Panics with the errors, if there are any.
pub fn program(source: &str) -> Program {
    let mut checked = check(source);
    checked.program.take().unwrap_or_else(|| panic!("{source}\n{}", rendered(&checked)))
}

pub fn function(source: &str) -> Function {
    crate::lower::lower(&program(source), &budget()).unwrap_or_else(|stop| panic!("{source}\n{stop}"))
}
