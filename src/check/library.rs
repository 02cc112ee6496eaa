//! The standard library, which is part of the binary.

use crate::diagnostic::SourceFile;

pub const PRELUDE: &str = "prelude";

pub const MODULES: &[(&str, &str)] = &[
    (PRELUDE, include_str!("../../std/prelude.nest")),
    ("words", include_str!("../../std/words.nest")),
    ("text", include_str!("../../std/text.nest")),
    ("dna", include_str!("../../std/dna.nest")),
    ("numbers", include_str!("../../std/numbers.nest")),
    ("paper", include_str!("../../std/paper.nest")),
];

pub fn source(module: &str) -> Option<SourceFile> {
    let (_, text) = MODULES.iter().find(|(name, _)| *name == module)?;
    Some(SourceFile::new(format!("std::{module}"), text))
}

pub fn module_that_defines(name: &str) -> Option<&'static str> {
    let defines = |line: &str| {
        let rest = line.strip_prefix("def ").and_then(|rest| rest.strip_prefix(name));
        rest.is_some_and(|rest| rest.starts_with([' ', '(']))
    };
    MODULES.iter().find(|(_, text)| text.lines().any(defines)).map(|&(module, _)| module)
}
