//! The source's tokens and comments, handed out in order.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::INDENT;
use crate::diagnostic::Span;
use crate::syntax::lexer::{Lexed, Token};

pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

pub struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    text: &'a str,
    tokens: &'a [(Token, Span)],
    comments: &'a [Span],
    /// The last token or comment that was handed out.
    last: Option<Span>,
    /// A comment has ended its line.
    must_break: bool,
}

impl<'a> Printer<'a> {
    pub fn new(arena: &'a Arena<'a>, text: &'a str, lexed: &'a Lexed) -> Self {
        Printer {
            arena,
            text,
            tokens: &lexed.tokens,
            comments: &lexed.comments,
            last: None,
            must_break: false,
        }
    }

    pub fn peek(&self) -> Option<Token> {
        self.tokens.first().map(|&(token, _)| token)
    }

    fn next_token_start(&self) -> u32 {
        self.tokens.first().map_or(self.text.len() as u32, |(_, span)| span.start)
    }

    /// The white space between the last thing handed out and the next.
    fn white_space(&self) -> &'a str {
        let next =
            self.comments.first().map_or(u32::MAX, |comment| comment.start).min(self.next_token_start());
        self.last.map_or("", |last| &self.text[last.end as usize..next as usize])
    }

    /// Whether the source ends a line before the next token or comment.
    pub fn starts_line(&self) -> bool {
        self.white_space().contains('\n')
    }

    /// Whether the source has an empty line here, other than just inside a `{`.
    fn has_blank_line(&self) -> bool {
        let follows_brace = self.last.is_some_and(|last| &self.text[last.bytes()] == "{");
        self.white_space().matches('\n').count() > 1 && !follows_brace
    }

    fn line_ends(&self) -> Doc<'a> {
        // The empty line is text, so that it is not indented.
        self.arena.text(if self.has_blank_line() { "\n" } else { "" }) + self.arena.hardline()
    }

    /// The comments before the next token.
    pub fn comments(&mut self) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let Some(&comment) =
            self.comments.first().filter(|comment| comment.start < self.next_token_start())
        {
            let on_own_line = self.starts_line() || self.last.is_none();
            if self.last.is_some() {
                doc += if on_own_line { self.line_ends() } else { self.arena.space() };
            }
            (self.comments, self.last) = (&self.comments[1..], Some(comment));
            let text = self.text[comment.bytes()].trim_end();
            let ends_line = text.starts_with("//");
            self.must_break = ends_line || on_own_line && self.starts_line();
            // A comment at the end of a line has no width, so it never makes the code before it wrap.
            let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
            let width = if ends_line { 0 } else { self.text[comment.bytes()].chars().count() };
            doc += pretty::Doc::RenderLen(width, text);
        }
        doc
    }

    /// The comments before the next token, and then `separator`, or a line end if they need one.
    pub fn gap(&mut self, separator: Doc<'a>) -> Doc<'a> {
        self.comments() + if std::mem::take(&mut self.must_break) { self.arena.hardline() } else { separator }
    }

    /// The gap before a statement, which keeps an empty line.
    pub fn paragraph(&mut self, separator: Doc<'a>) -> Doc<'a> {
        let comments = self.comments();
        if std::mem::take(&mut self.must_break) || self.has_blank_line() {
            return comments + self.line_ends();
        }
        if self.last.is_some() { comments + separator } else { comments }
    }

    pub fn space(&mut self) -> Doc<'a> {
        self.gap(self.arena.space())
    }

    /// A space, or a line end if its group does not fit.
    pub fn line(&mut self) -> Doc<'a> {
        self.gap(self.arena.line())
    }

    pub fn token(&mut self) -> Doc<'a> {
        let gap = self.gap(self.arena.nil()).nest(INDENT);
        let (&(_, span), rest) = self.tokens.split_first().expect("the tree was parsed from these tokens");
        (self.tokens, self.last) = (rest, Some(span));
        gap + self.arena.text(&self.text[span.bytes()])
    }

    pub fn tokens_before(&mut self, stop: Token) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while self.peek() != Some(stop) {
            doc += self.token();
        }
        doc
    }
}
