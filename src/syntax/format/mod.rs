//! The formatter.
//!
//! The tree chooses the layout, but every piece of text comes from a cursor over the source's own
//! tokens and comments. So only white space can change, and no comment can be lost. A block that
//! the author broke after its `{` stays broken.

mod cursor;
mod expression;
#[cfg(test)]
mod tests;

use pretty::{Arena, DocAllocator};

use super::ast::{Binder, Block, Statement, StatementKind};
use super::lexer::{self, Token};
use crate::diagnostic::Diagnostic;
use cursor::{Doc, Printer};

const WIDTH: usize = 100;
const INDENT: isize = 4;

/// Lays out a program, or gives its syntax errors, whose spans are in file 0.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let parsed = super::parse(text, 0);
    if !parsed.errors.is_empty() {
        return Err(parsed.errors);
    }
    let (arena, lexed) = (Arena::new(), lexer::lex(text, 0));
    let mut printer = Printer::new(&arena, text, &lexed);
    let mut doc = arena.nil();
    for statement in &parsed.statements {
        doc += printer.paragraph(arena.hardline()) + printer.statement(statement);
    }
    let laid_out = (doc + printer.comments()).pretty(WIDTH).to_string();
    Ok(if laid_out.is_empty() { laid_out } else { laid_out + "\n" })
}

/// Whether the body of a loop or a branch may share a line with its head.
fn is_short(block: &Block) -> bool {
    match &block.statements[..] {
        [] => true,
        [Statement { kind: StatementKind::If { branches, otherwise: None }, .. }] => {
            matches!(&branches[..], [(_, body)] if is_short(body))
        }
        [Statement { kind: StatementKind::For { .. } | StatementKind::If { .. }, .. }] => false,
        [_] => true,
        _ => false,
    }
}

impl<'a> Printer<'a> {
    fn statement(&mut self, statement: &Statement) -> Doc<'a> {
        match &statement.kind {
            StatementKind::Alphabet(expr) | StatementKind::Emit(expr) => {
                self.token() + self.space() + self.expr(expr) + self.token()
            }
            StatementKind::Use(_) => {
                self.token() + self.space() + self.tokens_before(Token::Semicolon) + self.token()
            }
            StatementKind::Def(definition) => {
                let head = self.token() + self.space() + self.token();
                let parameters = self.arguments(&definition.parameters, |printer, _| printer.token());
                head + parameters
                    + self.space()
                    + self.token()
                    + self.space()
                    + self.expr(&definition.body)
                    + self.token()
            }
            StatementKind::For { blind, binder, body, .. } => {
                let blind = if *blind { self.token() + self.space() } else { self.arena.nil() };
                let head = blind + self.token() + self.space() + self.binder(binder) + self.space();
                head + self.block(body, is_short(body)).group()
            }
            StatementKind::If { branches, otherwise } => {
                let bodies = || branches.iter().map(|(_, body)| body).chain(otherwise);
                let may_join = branches.len() == 1 && bodies().all(is_short);
                let mut doc = self.arena.nil();
                for (at, body) in bodies().enumerate() {
                    if at > 0 {
                        doc += self.space() + self.token() + self.space();
                    }
                    if let Some((condition, _)) = branches.get(at) {
                        doc += (self.token() + self.space() + self.expr(condition) + self.line()).group();
                    }
                    doc += self.block(body, may_join);
                }
                doc.group()
            }
            StatementKind::Break | StatementKind::Continue => self.token() + self.token(),
            StatementKind::Error => unreachable!("only text without errors is formatted"),
        }
    }

    fn binder(&mut self, binder: &Binder) -> Doc<'a> {
        match &binder.domain {
            Some(domain) => {
                self.token() + self.space() + self.token() + self.space() + self.selection(domain)
            }
            None => self.token(),
        }
    }

    fn block(&mut self, block: &Block, may_join: bool) -> Doc<'a> {
        self.braces(&block.statements, may_join, |printer, at, line| {
            printer.paragraph(line) + printer.statement(&block.statements[at])
        })
    }

    /// `{ … }`, for the caller to group. `item` is given a number, and the break that goes before it.
    fn braces<T>(
        &mut self,
        items: &[T],
        may_join: bool,
        mut item: impl FnMut(&mut Self, usize, Doc<'a>) -> Doc<'a>,
    ) -> Doc<'a> {
        let open = self.token();
        let line = match items {
            [] => self.arena.nil(),
            _ if may_join && !self.starts_line() => self.arena.line(),
            _ => self.arena.hardline(),
        };
        let mut inside = self.arena.nil();
        for at in 0..items.len() {
            inside += item(self, at, line.clone());
        }
        open + (inside + self.comments()).nest(INDENT) + self.gap(line) + self.token()
    }
}
