//! A statement that is blind with the loops around it, in a nest that is not, moves out of the nest.

use super::{Edit, Editor, MOST_PAIRED, STEPS_FOR_A_PART};
use crate::budget::Bounded;
use crate::diagnostic::Span;
use crate::lower::flatten;
use crate::program::{Node, Shape, Statement, StatementKind};
use crate::rewrite::blind::Goal;
use crate::rewrite::write::Form;

impl Editor<'_, '_> {
    /// Moves each such statement after this top-level one. What has been edited stays where it is.
    pub(super) fn lift(&mut self, nest: &Statement) -> Bounded<()> {
        let is_jump = |node: &Node| matches!(node, Node::Statement(inner) if inner.jumps());
        if Node::all_under([Node::Statement(nest)]).iter().any(is_jump) {
            return Ok(());
        }
        let budget = self.shop.budget;
        for (span, alone) in summands(nest).into_iter().take(MOST_PAIRED) {
            let alone = std::slice::from_ref(&alone);
            let (emits, written) = (flatten(alone), Shape::of(alone));
            let is_edited =
                self.edits.iter().any(|edit| edit.span.start < span.end && span.start <= edit.span.end);
            if is_edited || written.is_none_or(|shape| shape.depth < 2 || shape.blind) {
                continue;
            }
            let found = budget.attempt(STEPS_FOR_A_PART, || match self.shop.judge(&emits)? {
                (function, Some(Shape { depth: degree, blind: true })) => {
                    self.shop.polynomial(Goal { emits: &emits, function: &function, degree }).map(Some)
                }
                _ => Ok(None),
            })?;
            if let Some(terms) = found.flatten() {
                let text = self.shop.draft(&terms, Form::Loops)?.print(&mut self.printer);
                self.move_out(span, nest.span, &text);
            }
        }
        Ok(())
    }

    /// Drops a statement, and writes `text` after the nest, under the comment that stood above the statement.
    fn move_out(&mut self, span: Span, nest: Span, text: &str) {
        let before = self.text[..span.start as usize].trim_end_matches([' ', '\t']);
        let lines = before.split_inclusive('\n').rev().take_while(|line| line.trim_start().starts_with("//"));
        let (kept, comment) = before.split_at(before.len() - lines.map(str::len).sum::<usize>());
        let is_last_on_line = self.text[span.end as usize..].starts_with(['\n', '\r']);
        let start = if is_last_on_line {
            kept.trim_end()
        } else if kept.ends_with('\n') && comment.is_empty() {
            &self.text[..span.start as usize]
        } else {
            kept
        };
        self.edits.push(Edit { span: Span { start: start.len() as u32, ..span }, text: String::new() });
        let after = self.text[nest.end as usize..].lines().next().unwrap_or_default();
        let end = nest.end + if after.trim_start().starts_with("//") { after.len() as u32 } else { 0 };
        self.edits.push(Edit { span: Span { start: end, end, ..nest }, text: format!("\n{comment}{text}") });
    }
}

/// The statements that share the body of a loop with others, each with its span and alone in the loops around it.
fn summands(nest: &Statement) -> Vec<(Span, Statement)> {
    let StatementKind::For { blind, index, range, body } = &nest.kind else { return Vec::new() };
    let inner = body.iter().flat_map(|statement| {
        let own = (body.len() > 1).then(|| (statement.span, statement.clone()));
        own.into_iter().chain(summands(statement))
    });
    let around = |only| StatementKind::For {
        blind: *blind,
        index: index.clone(),
        range: range.clone(),
        body: vec![only],
    };
    inner.map(|(span, only)| (span, Statement { kind: around(only), span: nest.span })).collect()
}
