//! From text to a syntax tree, and back.

pub mod ast;
mod builder;
mod format;
mod fragment;
mod lexer;
mod literal;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    #[rustfmt::skip]
    grammar,
    "/nest.rs"
);

pub use format::format;
pub use fragment::*;
pub use lexer::lex;
pub use literal::{quote_class, quote_letters, quote_word};

use crate::diagnostic::{Code, Diagnostic, Span};
use builder::Builder;

pub const MAX_SOURCE_BYTES: usize = 16 << 20;
pub const MAX_NESTING: usize = 1000;
/// After so many errors, more would only be noise.
pub const MAX_ERRORS: usize = 25;

pub struct Parsed {
    /// All that could be read, also when there are errors.
    pub statements: Vec<ast::Statement>,
    pub errors: Vec<Diagnostic>,
    /// Whether an error made the parser skip text.
    pub lost_text: bool,
}

pub fn parse(text: &str, file: u32) -> Parsed {
    if text.len() > MAX_SOURCE_BYTES {
        let error = Diagnostic::limit(MAX_SOURCE_BYTES >> 20, "MB of source in one file", Span::NOWHERE);
        return Parsed { statements: Vec::new(), errors: vec![error], lost_text: true };
    }
    let lexed = lexer::lex(text, file);
    if lexed.errors.len() >= MAX_ERRORS || lexed.errors.iter().any(Diagnostic::is_limit) {
        return Parsed { statements: Vec::new(), errors: lexed.errors, lost_text: true };
    }
    let mut builder = Builder::new(text, file, &lexed);
    let tokens = lexed.tokens.iter().map(|&(token, span)| (span.start, token, span.end));
    let statements = grammar::FileParser::new().parse(&mut builder, tokens).unwrap_or_else(|error| {
        builder.report(error);
        Vec::new()
    });
    let mut errors = builder.errors;
    let lost_text = !lexed.gaps.is_empty()
        || errors.len() >= MAX_ERRORS
        || errors.iter().any(|error| error.code == Some(Code::UnexpectedToken));
    errors.extend(lexed.errors);
    errors.sort_by_key(|error| error.span().start);
    errors.dedup_by_key(|error| error.span());
    errors.truncate(MAX_ERRORS);
    Parsed { statements, errors, lost_text }
}
