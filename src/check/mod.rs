//! From source text to the checked core.
//!
//! Three passes: `modules` parses the program and all that it uses, `resolve` checks what can be
//! seen from names alone, and `expand` writes out definitions and letter loops while it finds the
//! kind of each expression. A definition's arguments have no declared kind, so its body is judged
//! at each call.

mod amount;
mod automaton;
mod call;
mod comparison;
mod expand;
mod library;
mod linear;
mod modules;
mod regex;
mod resolve;
mod standalone;
mod statement;
#[cfg(test)]
mod tests;
mod transducer;
mod value;

pub use modules::{Loader, NoFiles};
pub use regex::class;
pub use standalone::{Links, Outline};

use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::hash::Set;
use crate::letters::LetterSet;
use crate::program::Program;
use crate::syntax::MAX_ERRORS;
use modules::Modules;

pub struct Checked {
    pub sources: Sources,
    pub links: Links,
    /// `None` if there is an error.
    pub program: Option<Program>,
    /// The alphabet that the source itself declares. It may be known in spite of errors.
    pub declared_alphabet: Option<LetterSet>,
    /// The errors, or if there is none, the warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks a program. It takes `default_alphabet` if it declares none.
pub fn check(source: SourceFile, default_alphabet: Option<&LetterSet>, loader: &dyn Loader) -> Checked {
    let mut report = Report::default();
    let mut modules = Modules::load(source, loader, &mut report);
    let names = resolve::resolve(&modules, &mut report);
    let (program, declared_alphabet) = expand::expand(&modules, &names, default_alphabet, &mut report);
    let program = report.errors.is_empty().then_some(program);
    let sources = std::mem::take(&mut modules.sources);
    Checked {
        sources,
        links: Links { modules, names },
        program,
        declared_alphabet,
        diagnostics: report.finish(),
    }
}

/// Stands for an error that is already in the report.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Checking<T> = Result<T, Reported>;

#[derive(Default)]
struct Report {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// A letter loop or a definition meets one mistake many times.
    seen: Set<(Option<Code>, Span)>,
    reached_limit: bool,
}

impl Report {
    fn add(&mut self, diagnostic: Diagnostic) -> Reported {
        self.reached_limit |= diagnostic.is_limit();
        let list = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if list.len() < MAX_ERRORS && self.seen.insert((diagnostic.code, diagnostic.span())) {
            list.push(diagnostic);
        }
        Reported
    }

    fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.add(diagnostic);
        }
    }

    /// Whether checking should stop.
    fn is_full(&self) -> bool {
        self.reached_limit || self.errors.len() == MAX_ERRORS
    }

    fn finish(self) -> Vec<Diagnostic> {
        let mut all = if self.errors.is_empty() { self.warnings } else { self.errors };
        all.sort_by_key(|diagnostic| (diagnostic.span().file, diagnostic.span().start));
        all
    }
}

/// The candidate that `name` is most likely a slip for.
fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let slips = |candidate: &str| strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase());
    let plausible = candidates.into_iter().filter(|candidate| length.max(candidate.len()) <= 64);
    let (distance, best) =
        plausible.map(|candidate| (slips(candidate), candidate)).min_by_key(|pair| pair.0)?;
    (distance <= (length + 1) / 3).then_some(best)
}
