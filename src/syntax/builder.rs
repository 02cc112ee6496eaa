//! What the grammar's actions call: it makes nodes, and words the syntax errors.

use dashu_int::UBig;
use itertools::Itertools;
use lalrpop_util::{ErrorRecovery, ParseError};

use super::ast::{EntryKind, Expr, ExprKind, Name, Operator};
use super::lexer::{Lexed, Token};
use super::{MAX_ERRORS, literal};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::program::{Comparison, Direction};

#[derive(Debug)]
pub struct TooManyErrors;

pub type SyntaxError = ParseError<u32, Token, TooManyErrors>;

pub struct Builder<'a> {
    text: &'a str,
    file: u32,
    lexed: &'a Lexed,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, file: u32, lexed: &'a Lexed) -> Self {
        Builder { text, file, lexed, errors: Vec::new() }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end: end.max(start) }
    }

    pub fn expr(&self, start: u32, kind: ExprKind, end: u32) -> Expr {
        let span = self.span(start, end);
        let is_broken = matches!(kind, ExprKind::Word(_))
            && self.errors.last().is_some_and(|error| (start..end).contains(&error.span().start));
        Expr { kind: if is_broken { ExprKind::Error } else { kind }, span }
    }

    pub fn name(&self, span: Span) -> Name {
        Name { text: self.text[span.bytes()].into(), span }
    }

    pub fn number(&self, span: Span) -> UBig {
        self.text[span.bytes()].replace('_', "").parse().expect("the lexer took only digits")
    }

    pub fn regex(&self, span: Span) -> ExprKind {
        match &self.text[span.bytes()] {
            text if text.starts_with("re\"") => ExprKind::Regex(literal::inside(text).1.into()),
            _typographic => ExprKind::Error,
        }
    }

    pub fn word(&mut self, span: Span) -> String {
        let (start, inside) = literal::inside(&self.text[span.bytes()]);
        literal::unescape(inside).unwrap_or_else(|bytes| {
            let error = Diagnostic::new(Code::BadLiteral, "this escape stands for no letter")
                .at(span.part(start + bytes.start..start + bytes.end), "not an escape")
                .because(r#"the escapes are \n \r \t \0 \\ \' \" and a scalar value, such as \u{1F600}"#)
                .help(r#"a backslash is written \\, and a regex is written re"…""#);
            self.errors.push(error);
            "?".into()
        })
    }

    pub fn letter(&mut self, span: Span) -> String {
        let word = self.word(span);
        let count = word.chars().count();
        if count != 1 {
            let error = Diagnostic::new(Code::BadLiteral, "single quotes hold exactly one letter")
                .at(span, format!("{count} letters"))
                .help(format!("a word stands in double quotes: {}", literal::quote_word(&word)));
            self.errors.push(error);
        }
        word
    }

    pub fn single_equals(&mut self, span: Span) -> Operator {
        let error = Diagnostic::new(Code::SingleEquals, "`=` does not compare")
            .at(span, "expected `==`")
            .because("`=` stands only in a `def`")
            .help("write `==`");
        self.errors.push(error);
        Operator::Compare(Comparison::Equal)
    }

    pub fn initial_or_final(&mut self, role: Name, state: Name) -> EntryKind {
        self.expect_keyword(&role, &["initial", "final"]);
        if &*role.text == "initial" { EntryKind::Initial(state) } else { EntryKind::Final(state) }
    }

    pub fn direction(&mut self, keyword: &Name) -> Direction {
        self.expect_keyword(keyword, &["left", "right", "stay"]);
        match &*keyword.text {
            "left" => Direction::Left,
            "right" => Direction::Right,
            _ => Direction::Stay,
        }
    }

    pub fn expect_keyword(&mut self, found: &Name, keywords: &[&str]) {
        if !keywords.contains(&&*found.text) {
            let expected = keywords.iter().map(|keyword| format!("`{keyword}`")).join(" or ");
            let message = format!("expected {expected}, found `{}`", found.text);
            self.errors.push(Diagnostic::new(Code::UnexpectedToken, message).at(found.span, "unexpected"));
        }
    }

    pub fn recover(&mut self, recovery: ErrorRecovery<u32, Token, TooManyErrors>) -> Result<(), SyntaxError> {
        self.report(recovery.error);
        if self.errors.len() < MAX_ERRORS { Ok(()) } else { Err(ParseError::User { error: TooManyErrors }) }
    }

    pub fn report(&mut self, error: SyntaxError) {
        let tokens = &self.lexed.tokens;
        let (at, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, ..), expected } => {
                (tokens.partition_point(|(_, span)| span.start < start), expected)
            }
            ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
            ParseError::InvalidToken { .. } | ParseError::ExtraToken { .. } | ParseError::User { .. } => {
                return;
            }
        };
        if !self.follows_gap(at) {
            let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
            let error = self.unexpected(at, &expected);
            self.errors.push(error);
        }
    }

    /// Whether the lexer dropped text just before the token `at`, or anywhere on its line.
    fn follows_gap(&self, at: usize) -> bool {
        let tokens = &self.lexed.tokens;
        let end = tokens.get(at).map_or(self.text.len(), |(_, span)| span.start as usize);
        let previous = at.checked_sub(1).map_or(0, |at| tokens[at].1.start as usize);
        let start = self.text[..previous].rfind('\n').unwrap_or(0);
        self.lexed.gaps.iter().any(|gap| (start..end).contains(&(gap.start as usize)))
    }

    fn unexpected(&self, at: usize, expected: &[&str]) -> Diagnostic {
        let tokens = &self.lexed.tokens;
        let previous = at.checked_sub(1).map_or(self.span(0, 0), |at| tokens[at].1);
        let found = tokens.get(at).copied();
        let ends_statement = found.is_none_or(|(token, span)| {
            let on_new_line = self.text[previous.end as usize..span.start as usize].contains('\n');
            token.starts_statement() || token == Token::CloseBrace || on_new_line && token == Token::Name
        });
        if expected.contains(&";") && ends_statement {
            return Diagnostic::new(Code::MissingSemicolon, "a `;` is missing")
                .at(previous, "expected `;` after this")
                .help("end the statement with `;`");
        }
        let wanted = describe(expected);
        let error = match found {
            Some((token, span)) => {
                let text = &self.text[span.bytes()];
                let shown = if text.len() <= 40 { format!("`{text}`") } else { "something else".into() };
                let error =
                    Diagnostic::new(Code::UnexpectedToken, format!("expected {wanted}, found {shown}"));
                Diagnostic { help: advice(token, text, expected), ..error.at(span, "unexpected") }
            }
            None => Diagnostic::new(Code::UnexpectedToken, format!("expected {wanted}, but the text ends"))
                .at(previous, "nothing follows this"),
        };
        match self.open_bracket(at) {
            Some(open) if ends_statement && !expected.contains(&"number") && open != previous => {
                error.at(open, "this is still open")
            }
            _ => error,
        }
    }

    /// The innermost bracket that is open before the token `at`.
    fn open_bracket(&self, at: usize) -> Option<Span> {
        let mut open: Vec<(Token, Span)> = Vec::new();
        for &(token, span) in &self.lexed.tokens[..at] {
            open.pop_if(|(closer, _)| *closer == token);
            open.extend(token.closer().map(|closer| (closer, span)));
        }
        open.pop().map(|(_, span)| span)
    }
}

/// Sums up the terminals that the parser could have taken.
fn describe(expected: &[&str]) -> String {
    let has = |terminal| expected.contains(&terminal);
    if has("emit") {
        return if has("}") { "a statement or `}`" } else { "a statement" }.into();
    }
    if has("regex") {
        return "an expression".into();
    }
    let closes = |terminal: &str| matches!(terminal, ";" | ")" | "]" | "}" | "{" | ",");
    let shown = expected.iter().filter(|&&terminal| terminal != "open .." && (!has("+") || closes(terminal)));
    let names = shown.map(|&terminal| match terminal {
        "name" | "number" | "word" => format!("a {terminal}"),
        _ => format!("`{terminal}`"),
    });
    names.chain(has("+").then(|| "an operator".into())).join(" or ")
}

fn advice(token: Token, text: &str, expected: &[&str]) -> Option<String> {
    let at_statement = expected.contains(&"emit");
    let advice = match text {
        "and" | "or" | "not" => "conditions are joined with `&&`, `||` and `!`",
        "let" | "fn" | "var" | "const" if at_statement => "a definition is written `def name = …;`",
        "elif" | "elsif" => "write `else if`",
        "return" | "print" | "yield" if at_statement => "`emit` adds an amount to the result",
        "while" | "loop" if at_statement => "the only loop is `for i in lo..hi { … }`",
        "import" | "include" if at_statement => "write `use std::words;` or `use \"file.nest\";`",
        ";" if expected == ["name", "if"] => "a step says where the head moves: `left`, `right` or `stay`",
        "blind" if at_statement => "write `blind for i { … }`",
        _ if expected.contains(&"name")
            && !expected.contains(&"regex")
            && Token::reserved(text).is_some() =>
        {
            return Some(format!("`{text}` is a keyword: choose another name"));
        }
        _ if at_statement && matches!(token, Token::Name | Token::Number | Token::Word | Token::Regex) => {
            "a statement starts with `for`, `if`, `emit` or `def`; a series counts only after `emit`"
        }
        _ => return None,
    };
    Some(advice.into())
}
