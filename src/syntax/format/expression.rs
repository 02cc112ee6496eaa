//! The layout of expressions.

use pretty::DocAllocator;

use super::INDENT;
use super::cursor::{Doc, Printer};
use crate::syntax::ast::{Entry, EntryKind, Expr, ExprKind, Link, Operator, Selection, Step, StepLabel};
use crate::syntax::lexer::Token;

/// A long condition with at most so many operators gets a line for each. Other chains fill their lines.
const MOST_STACKED_LINKS: usize = 7;

impl<'a> Printer<'a> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Doc<'a> {
        match &expr.kind {
            ExprKind::Name(_, Some(arguments)) => self.token() + self.arguments(arguments, Self::expr),
            ExprKind::Slice(_, selection) => {
                self.token() + self.token() + self.selection(selection) + self.token()
            }
            ExprKind::Parenthesized(inner) => self.token() + self.expr(inner) + self.token(),
            ExprKind::Negative(operand) => self.token() + self.expr(operand),
            ExprKind::Not { times, operand } => {
                self.arena.concat((0..*times).map(|_| self.token())) + self.expr(operand)
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Quantified { binder, body, .. } => {
                let head = self.token() + self.space() + self.binder(binder) + self.space();
                head + self
                    .braces(&[()], true, |printer, _, line| printer.gap(line) + printer.expr(body))
                    .group()
            }
            ExprKind::Block(block) => self.block(block, block.statements.len() == 1).group(),
            ExprKind::Automaton(entries) | ExprKind::Transducer(entries) => {
                self.token() + self.space() + self.entries(entries).group()
            }
            _ => self.token(),
        }
    }

    pub(super) fn selection(&mut self, selection: &Selection) -> Doc<'a> {
        match selection {
            Selection::One(expr) => self.expr(expr),
            Selection::Range { start, end, .. } => {
                let start = start.as_ref().map(|start| self.expr(start));
                self.arena.nil() + start + self.token() + end.as_ref().map(|end| self.expr(end))
            }
        }
    }

    /// A list in parentheses, if one comes next.
    pub(super) fn arguments<T>(
        &mut self,
        items: &[T],
        mut item: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        if self.peek() != Some(Token::OpenParenthesis) {
            return self.arena.nil();
        }
        let open = self.token();
        let edge = if items.len() > 1 { self.arena.line_() } else { self.arena.nil() };
        let mut inside = self.arena.nil();
        for (at, argument) in items.iter().enumerate() {
            inside += self.gap(if at == 0 { edge.clone() } else { self.arena.line() }) + item(self, argument);
            if self.peek() == Some(Token::Comma) {
                inside += self.token();
            }
        }
        let inside = (inside + self.comments()).nest(if items.len() > 1 { INDENT } else { 0 });
        (open + inside + self.gap(edge) + self.token()).group()
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Doc<'a> {
        let first = self.expr(first);
        let operator = links[0].operator;
        let is_stacked =
            matches!(operator, Operator::And | Operator::Or) && links.len() <= MOST_STACKED_LINKS;
        let wraps = |operator| {
            use Operator::*;
            matches!(operator, And | Or | Plus | Minus | Hadamard | Cauchy)
        };
        let mut rest = self.arena.nil();
        for link in links {
            let gap = if wraps(link.operator) { self.line() } else { self.space() };
            let link = gap + self.token() + self.space() + self.expr(&link.operand);
            rest += if is_stacked { link } else { link.group() };
        }
        (first + rest.nest(if links.iter().any(|link| wraps(link.operator)) { INDENT } else { 0 })).group()
    }

    /// The transitions from one state fill a line, unless the author gave them more lines.
    fn entries(&mut self, entries: &[Entry]) -> Doc<'a> {
        let kin = |at: usize| match &entries[at].kind {
            EntryKind::Initial(_) => Err(true),
            EntryKind::Final(_) => Err(false),
            EntryKind::Transition { source, .. } => Ok(&source.text),
            EntryKind::Step(step) => Ok(&step.source.text),
        };
        self.braces(entries, true, |printer, at, line| {
            if at > 0 && kin(at - 1) == kin(at) && !printer.starts_line() {
                (printer.paragraph(printer.arena.line()) + printer.entry(&entries[at])).group()
            } else {
                printer.paragraph(line) + printer.entry(&entries[at])
            }
        })
    }

    fn entry(&mut self, entry: &Entry) -> Doc<'a> {
        let mut doc = self.token() + self.space() + self.token();
        if let EntryKind::Transition { label, .. } = &entry.kind {
            doc +=
                self.space() + self.token() + self.space() + self.token() + self.space() + self.expr(label);
        }
        if let EntryKind::Step(step) = &entry.kind {
            doc += self.space() + self.token() + self.space() + self.token() + self.space() + self.step(step);
        }
        if let Some(weight) = &entry.weight {
            doc += self.space() + self.token() + self.space() + self.expr(weight);
        }
        doc + self.token()
    }

    /// What follows `on`.
    fn step(&mut self, step: &Step) -> Doc<'a> {
        let mut doc = match &step.label {
            StepLabel::Letters(letters) => self.expr(letters),
            StepLabel::Start | StepLabel::End => self.token(),
        };
        if step.pebble.is_some() {
            doc +=
                self.space() + self.token() + self.space() + self.tokens_before(Token::Name) + self.token();
        }
        doc += self.space() + self.token();
        if let Some(output) = &step.output {
            doc += self.space() + self.token() + self.space() + self.expr(&output.series);
        }
        doc
    }
}
