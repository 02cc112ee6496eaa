//! Regex literals.

use regex_syntax::hir::{Class, Hir, HirKind};
use regex_syntax::{Error, ParserBuilder, ast};

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::letters::LetterSet;
use crate::program::Regex;

const MAX_NESTING: u32 = 1000;

/// `span` is that of the whole literal.
pub fn parse(text: &str, span: Span) -> Result<Regex, Box<Diagnostic>> {
    let mut parser = ParserBuilder::new().dot_matches_new_line(true).nest_limit(MAX_NESTING).build();
    let (reason, place) = match parser.parse(text) {
        Ok(hir) => return Ok(Regex { text: text.into(), hir }),
        Err(Error::Parse(error)) if matches!(error.kind(), ast::ErrorKind::NestLimitExceeded(_)) => {
            return Err(Diagnostic::limit(MAX_NESTING as usize, "levels in a regex", span).into());
        }
        Err(Error::Parse(error)) => (error.kind().to_string(), Some(*error.span())),
        Err(Error::Translate(error)) => (error.kind().to_string(), Some(*error.span())),
        Err(error) => (error.to_string(), None),
    };
    let opening = "re\"".len();
    let place =
        place.map_or(span, |place| span.part(opening + place.start.offset..opening + place.end.offset));
    let error = Diagnostic::new(Code::BadRegex, format!("bad regex: {reason}"))
        .at(place, "here")
        .help(r"to match one of \ . + * ? ( ) | [ ] { } ^ $ itself, put a backslash before it");
    Err(error.into())
}

/// Roughly how many nodes the regex is worth, told before it is parsed. A Unicode class holds
/// hundreds of ranges, and ignoring case in a wide class visits each of its letters.
pub fn cost(text: &str) -> usize {
    let escapes = |kinds: &[char]| text.split('\\').skip(1).filter(|rest| rest.starts_with(kinds)).count();
    let sets_flag = |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'i');
    let folds_wide = text.split("(?").skip(1).any(sets_flag) && (!text.is_ascii() || text.contains('\\'));
    let folded = if folds_wide { text.matches('[').count() + escapes(&['p', 'P']) } else { 0 };
    text.len() + 50 * escapes(&['w', 'W', 'p', 'P', 'd', 'D']) + 4000 * folded
}

/// The same as [`letters`], from the text between the quotes.
pub fn class(text: &str) -> Option<LetterSet> {
    letters(&parse(text, Span::NOWHERE).ok()?.hir)
}

/// The letters that the regex matches, if it matches nothing but single letters.
pub fn letters(hir: &Hir) -> Option<LetterSet> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class.into()),
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class().as_ref().map(LetterSet::from),
        HirKind::Literal(literal) => {
            let mut letters = str::from_utf8(&literal.0).ok()?.chars();
            letters.next().filter(|_| letters.next().is_none()).map(LetterSet::single)
        }
        HirKind::Capture(capture) => letters(&capture.sub),
        HirKind::Alternation(choices) => {
            let sets: Vec<_> = choices.iter().map(letters).collect::<Option<_>>()?;
            Some(LetterSet::from_ranges(sets.iter().flat_map(LetterSet::ranges).copied()))
        }
        HirKind::Empty | HirKind::Look(_) | HirKind::Repetition(_) | HirKind::Concat(_) => None,
    }
}
