//! The warnings that need automata.
//!
//! Each asks whether some word and some values of the indices reach a condition and make it true.
//! A question that a small budget does not settle gives no warning.

use std::time::Duration;

use dashu_int::UBig;

use crate::budget::{Budget, Limits};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::hash::Map;
use crate::lower::{self, Emit, FailedRun, Loop, Lowering};
use crate::program::*;
use crate::syntax::quote_word;

const LIMITS: Limits = Limits { states: 2000, memory: 256 << 20, time: Duration::from_secs(2) };
/// A transducer is lowered as a whole, which takes more states than one condition does.
const RUN_LIMITS: Limits = Limits { states: 50_000, ..LIMITS };
/// A program with more places to visit is not linted: a warning must hold of every copy of its place.
const MAX_VISITS: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Only the warnings that cost nothing on a program that does not come near them.
    Quick,
    Thorough,
}

pub fn lint(program: &Program, effort: Effort) -> Vec<Diagnostic> {
    let failed_runs = lower::failed_runs(program, &Budget::new(RUN_LIMITS)).unwrap_or_default();
    failed_runs.iter().map(failed_run).chain(conditions(program, effort)).collect()
}

fn conditions(program: &Program, effort: Effort) -> Vec<Diagnostic> {
    let nodes = Node::all_in(&program.body);
    let has_neighbours =
        |node: &Node| matches!(node, Node::Condition(test) if unequal_neighbours(test).is_some());
    if nodes.len() > MAX_VISITS || effort == Effort::Quick && !nodes.iter().any(has_neighbours) {
        return Vec::new();
    }
    let budget = Budget::new(LIMITS);
    let Ok(lowering) = Lowering::new(program, &budget) else { return Vec::new() };
    let place = Emit { loops: Vec::new(), guards: Vec::new(), amount: AmountKind::Number(UBig::ONE).into() };
    let mut walk =
        Walk { lowering, effort, place, visits: 0, may_hold: Map::default(), edges: Map::default() };
    walk.block(&program.body);
    for node in nodes {
        if let Node::Amount(amount) = node
            && let AmountKind::Block(body) = &*amount.kind
        {
            walk.block(body);
        }
    }
    let never = walk.may_hold.into_iter().filter(|&(_, may_hold)| !may_hold && walk.visits <= MAX_VISITS);
    never.map(|(span, _)| never_holds(span)).chain(walk.edges.into_values()).collect()
}

struct Walk<'a> {
    lowering: Lowering<'a>,
    effort: Effort,
    /// The loops and the conditions around the current place.
    place: Emit,
    visits: usize,
    /// For the condition of each `if`, whether one of its copies may hold.
    may_hold: Map<Span, bool>,
    edges: Map<Span, Diagnostic>,
}

impl Walk<'_> {
    /// Whether the condition is ever true at the current place. `None` if that is too hard to tell.
    fn is_possible(&mut self, condition: &Condition) -> Option<bool> {
        let mut question = self.place.clone();
        question.guards.push(condition.clone());
        self.lowering.emits(&[question]).ok().map(|automaton| !automaton.is_empty())
    }

    fn is_spent(&mut self) -> bool {
        self.visits += 1 + self.place.guards.len();
        self.visits > MAX_VISITS
    }

    /// Visits something under more guards, or in one more loop.
    fn under(
        &mut self,
        guards: impl IntoIterator<Item = Condition>,
        each: Option<Loop>,
        visit: impl FnOnce(&mut Self),
    ) {
        let (outer_guards, outer_loops) = (self.place.guards.len(), self.place.loops.len());
        self.place.guards.extend(guards);
        self.place.loops.extend(each);
        if !self.is_spent() {
            visit(self);
        }
        self.place.guards.truncate(outer_guards);
        self.place.loops.truncate(outer_loops);
    }

    fn block(&mut self, body: &[Statement]) {
        self.under(None, None, |walk| {
            for statement in body {
                walk.statement(statement);
                walk.place.guards.extend(skips_the_rest(statement).map(not));
            }
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::For { index, range, body, .. } => {
                self.under(None, Some(Loop { index: index.clone(), range: range.clone() }), |walk| {
                    walk.block(body)
                });
            }
            StatementKind::Letters(copies) => copies.iter().for_each(|(_, body)| self.block(body)),
            StatementKind::If { branches, otherwise } => self.under(None, None, |walk| {
                for (condition, body) in branches {
                    if walk.branch(condition) {
                        walk.under([condition.clone()], None, |walk| walk.block(body));
                    }
                    walk.place.guards.push(not(condition));
                }
                walk.block(otherwise);
            }),
            StatementKind::Emit(_) | StatementKind::Break | StatementKind::Continue => {}
        }
    }

    /// Tells whether the branch may be taken. A plain `false` is meant.
    fn branch(&mut self, condition: &Condition) -> bool {
        if matches!(*condition.kind, ConditionKind::Constant(false)) || self.is_spent() {
            return false;
        }
        self.condition(condition);
        if self.effort == Effort::Quick || condition.span.file != 0 {
            return true;
        }
        let may_hold = self.is_possible(condition) != Some(false);
        *self.may_hold.entry(condition.span).or_default() |= may_hold;
        may_hold
    }

    /// Each operand of `&&` or `||` is judged where the others leave the result to it.
    fn condition(&mut self, condition: &Condition) {
        if let Some((earlier, later)) = unequal_neighbours(condition) {
            return self.neighbours(condition.span, earlier, later);
        }
        match &*condition.kind {
            ConditionKind::Not(inner) | ConditionKind::Call(_, inner) => self.condition(inner),
            ConditionKind::All(parts) | ConditionKind::Any(parts) => {
                let guard =
                    if matches!(*condition.kind, ConditionKind::All(_)) { Condition::clone } else { not };
                for (at, part) in parts.iter().enumerate() {
                    if self.is_spent() {
                        return;
                    }
                    let others = parts[..at].iter().chain(&parts[at + 1..]);
                    self.under(others.map(guard), None, |walk| walk.condition(part));
                }
            }
            ConditionKind::Quantified { index, range, body, .. } => {
                self.under(None, Some(Loop { index: index.clone(), range: range.clone() }), |walk| {
                    walk.condition(body)
                });
            }
            _ => {}
        }
    }

    fn neighbours(&mut self, span: Span, earlier: &Point, later: &Point) {
        let edges = [
            (
                "last",
                ConditionKind::Order(later.clone(), Comparison::GreaterOrEqual, Point::LEN),
                "..len - 1",
            ),
            ("first", ConditionKind::Order(earlier.clone(), Comparison::Less, Point::ZERO), "1.."),
        ];
        for (edge, outside, range) in edges {
            if !self.edges.contains_key(&span) && self.is_possible(&outside.into()) == Some(true) {
                let warning =
                    Diagnostic::new(Code::TrueAtTheEdge, format!("this `!=` is true at the {edge} position"))
                        .at(span, "one of these letters may lie outside the word")
                        .because("`==` is false when a slice is invalid, and `!=` is its negation")
                        .help(format!(
                            "narrow the range, as in `for i in {range}`; or if it is meant, write `!(… == …)`"
                        ));
                self.edges.insert(span, warning);
            }
        }
    }
}

fn not(condition: &Condition) -> Condition {
    ConditionKind::Not(condition.clone()).into()
}

/// The condition of `if … { …; continue; }`, or of the same with `break`.
fn skips_the_rest(statement: &Statement) -> Option<&Condition> {
    let StatementKind::If { branches, .. } = &statement.kind else { return None };
    let (condition, body) = branches.first()?;
    matches!(body.last()?.kind, StatementKind::Break | StatementKind::Continue).then_some(condition)
}

/// The two places of `w[i] != w[i + 1]` in the program's own file. A `!` that was written has a wider span.
fn unequal_neighbours(condition: &Condition) -> Option<(&Point, &Point)> {
    let ConditionKind::Not(equal) = &*condition.kind else { return None };
    let ConditionKind::Letters(one, Comparison::Equal, other) = &*equal.kind else { return None };
    let is_written = equal.span == condition.span && condition.span.file == 0;
    let are_neighbours = one.index().is_some() && one.base == other.base && one.offset != other.offset;
    (is_written && are_neighbours).then_some(if one.offset < other.offset {
        (one, other)
    } else {
        (other, one)
    })
}

fn failed_run(FailedRun { span, word, endless, in_callee }: &FailedRun) -> Diagnostic {
    let subject = if *in_callee { "a transducer that this one calls" } else { "this transducer" };
    let (verb, help) = match endless {
        true => ("never ends", "look for steps that bring the head back to one place in one state"),
        false => (
            "rejects",
            "add the missing step or `final` state; a run accepts if it stops on `$` in a final state",
        ),
    };
    Diagnostic::new(Code::FailedRun, format!("the run of {subject} {verb} on {}", quote_word(word)))
        .at(span.part(0.."transducer".len()), "such a run has the value 0")
        .help(help)
}

fn never_holds(span: Span) -> Diagnostic {
    Diagnostic::new(Code::NeverHolds, "this condition never holds")
        .at(span, "false on every word, whenever it is reached")
        .help("check it against the ranges and the conditions around it, or remove the branch")
}

#[cfg(test)]
mod tests;
