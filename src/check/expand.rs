//! Expressions to values, and the limits on how far they may expand.

use std::mem;
use std::sync::Arc;

use dashu_int::UBig;

use super::modules::{DefinitionId, Modules};
use super::resolve::Names;
use super::value::{Facts, Value, ValueKind, condition_at};
use super::{Checking, Report, Reported, regex};
use crate::budget::{Budget, Limit, Limits, Stop};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::naive::EmptyWord;
use crate::program::*;
use crate::syntax;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Selection};

/// The most nodes in a program, with its definitions and letter loops written out.
const MAX_NODES: usize = 4_000_000;
/// The greatest height of its tree. Every later stage recurs on that tree.
const MAX_DEPTH: usize = 3000;

/// Gives the program, which is sound only if nothing was reported, and the alphabet that it declares.
pub(super) fn expand(
    modules: &Modules,
    names: &Names,
    default_alphabet: Option<&LetterSet>,
    report: &mut Report,
) -> (Program, Option<LetterSet>) {
    let budget = Budget::new(Limits::default());
    let mut expander = Expander {
        modules,
        names,
        report,
        alphabet: Ok(None),
        locals: Vec::new(),
        binders: 0,
        facts: Facts::default(),
        calls: Vec::new(),
        expanded: Map::default(),
        nodes: 0,
        depth: 0,
        empty_word: EmptyWord::new(&budget),
    };
    let statements = &modules.module(0).statements;
    let declared = expander.declared_alphabet(statements);
    expander.alphabet = declared.clone().map(|declared| declared.or(default_alphabet.cloned()));
    let body = expander.statements(statements);
    for &id in modules.module(0).definitions.values() {
        if modules.definition(id).parameters.is_empty() {
            // Only its errors matter, and those are in the report.
            expander.body_of(id, Vec::new()).ok();
        }
    }
    (Program { alphabet: expander.alphabet.unwrap_or_default(), body }, declared.unwrap_or_default())
}

pub struct Expander<'a> {
    pub(super) modules: &'a Modules,
    pub(super) names: &'a Names,
    pub(super) report: &'a mut Report,
    pub(super) alphabet: Checking<Option<LetterSet>>,
    /// The parameters, indices and letters in scope, innermost last.
    pub(super) locals: Vec<(Arc<str>, Value)>,
    /// How many indices are bound around this place, those of the callers too.
    pub(super) binders: usize,
    /// Of the parts of the current expression that have been expanded so far.
    pub(super) facts: Facts,
    pub(super) calls: Vec<(Arc<str>, Span)>,
    /// The definitions without parameters. All their uses share one node.
    pub(super) expanded: Map<DefinitionId, Checking<Value>>,
    nodes: usize,
    depth: usize,
    empty_word: EmptyWord<'a>,
}

impl Expander<'_> {
    /// Reports an error, with the calls that led to it.
    pub(super) fn error(&mut self, mut error: Diagnostic) -> Reported {
        let shown = if error.is_limit() { 0 } else { 3 };
        for (at, (name, span)) in self.calls.iter().rev().enumerate() {
            if at < shown || at + 1 == self.calls.len() {
                error = error.at(*span, format!("in this use of `{name}`"));
            }
        }
        self.report.add(error)
    }

    pub(super) fn spend(&mut self, nodes: usize, span: Span) -> Checking<()> {
        self.nodes += nodes;
        if self.report.is_full() {
            return Err(Reported);
        }
        if self.nodes > MAX_NODES {
            let what = "nodes, with definitions and letter loops written out";
            return Err(self.error(Diagnostic::limit(MAX_NODES, what, span)));
        }
        if self.depth + self.facts.depth > MAX_DEPTH {
            let what = "levels of nesting, with definitions written out";
            return Err(self.error(Diagnostic::limit(MAX_DEPTH, what, span)));
        }
        Ok(())
    }

    /// Builds one node, and gives the facts of its parts.
    pub(super) fn node<T>(
        &mut self,
        span: Span,
        build: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(T, Facts)> {
        self.spend(1, span)?;
        let siblings = mem::take(&mut self.facts);
        self.depth += 1;
        let built = build(self);
        self.depth -= 1;
        let mut facts = mem::replace(&mut self.facts, siblings);
        facts.depth += 1;
        self.facts.absorb(&facts);
        self.spend(0, span)?;
        Ok((built?, facts))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Checking<Value> {
        let (kind, facts) = self.node(expr.span, |expander| expander.kind(expr))?;
        Ok(Value { kind, span: expr.span, facts })
    }

    /// Goes on after an error, to find the others.
    pub(super) fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut expand: impl FnMut(&mut Self, I) -> Checking<T>,
    ) -> Checking<Vec<T>> {
        let results: Vec<_> = items.into_iter().map(|item| expand(self, item)).collect();
        results.into_iter().collect()
    }

    pub(super) fn on_empty_word(&mut self, series: &Amount) -> Checking<UBig> {
        self.empty_word.value(series).map_err(|stop| {
            let (most, what) = match stop {
                Stop::Exhausted { limit: Limit::Fixed(most, what), .. } => (most, what),
                Stop::Exhausted { limit: Limit::Memory(most), .. } => (most >> 20, "MB for checking"),
                _ => (Limits::default().time.as_secs() as usize, "s for checking"),
            };
            self.error(Diagnostic::limit(most, what, series.span))
        })
    }

    fn kind(&mut self, expr: &Expr) -> Checking<ValueKind> {
        let span = expr.span;
        self.facts.varies = !matches!(
            expr.kind,
            ExprKind::Number(_)
                | ExprKind::Name(..)
                | ExprKind::Parenthesized(_)
                | ExprKind::Negative(_)
                | ExprKind::Chain(..)
        );
        match &expr.kind {
            ExprKind::Number(number) => Ok(ValueKind::number(number.clone(), span)),
            ExprKind::Word(word) => self.word(word, span),
            ExprKind::Regex(text) => self.regex(text, span),
            ExprKind::Boolean(truth) => Ok(ValueKind::condition(ConditionKind::Constant(*truth), span)),
            ExprKind::Name(name, arguments) => {
                self.name(name, arguments.as_deref().unwrap_or_default(), span)
            }
            ExprKind::Slice(name, selection) => self.slice(name, selection),
            ExprKind::Parenthesized(inner) => Ok(self.value(inner)?.kind),
            ExprKind::Negative(operand) => self.negative(operand, span),
            ExprKind::Not { times, operand } => {
                let operand = self.condition(operand)?;
                let is_negated = times % 2 == 1;
                Ok(ValueKind::Condition(if is_negated {
                    condition_at(ConditionKind::Not(operand), span)
                } else {
                    operand
                }))
            }
            ExprKind::Chain(first, links) => match links[0].operator {
                Operator::Or | Operator::And => self.connective(first, links, span),
                Operator::Compare(_) | Operator::Matches | Operator::In => self.relation(first, links, span),
                Operator::Plus | Operator::Minus => self.sum(first, links, span),
                _ => self.product(first, links),
            },
            ExprKind::Quantified { quantifier, binder, body } => {
                self.quantified(*quantifier, binder, body, span)
            }
            ExprKind::Block(block) => self.block_series(block),
            ExprKind::Automaton(entries) => self.automaton(entries, span),
            ExprKind::Transducer(entries) => self.transducer(entries, span),
            ExprKind::Error => Err(Reported),
        }
    }

    fn word(&mut self, word: &str, span: Span) -> Checking<ValueKind> {
        self.spend(word.len() / 32, span)?;
        if let Ok(Some(alphabet)) = &self.alphabet
            && self.report.warnings.len() < syntax::MAX_ERRORS
            && let Some(letter) = word.chars().find(|&letter| span.file == 0 && !alphabet.contains(letter))
        {
            let warning = Diagnostic::new(Code::ForeignLetter, format!("{letter:?} is not in the alphabet"))
                .at(span, "no input holds this letter");
            let is_short = alphabet.ranges().len() <= 32;
            let cause = is_short.then(|| format!("the alphabet is {}", syntax::quote_letters(alphabet)));
            self.report.add(Diagnostic { cause, ..warning });
        }
        Ok(ValueKind::amount(AmountKind::Word(word.into()), span))
    }

    pub(super) fn regex(&mut self, text: &str, span: Span) -> Checking<ValueKind> {
        self.spend(regex::cost(text), span)?;
        let regex = regex::parse(text, span).map_err(|error| self.report.add(*error))?;
        Ok(ValueKind::amount(AmountKind::Regex(regex), span))
    }

    fn slice(&mut self, name: &Name, selection: &Selection) -> Checking<ValueKind> {
        let sliced =
            Value { kind: self.name(name, &[], name.span)?, span: name.span, facts: self.facts.clone() };
        if !matches!(&sliced.kind, ValueKind::Slice(range) if *range == Range::WHOLE) {
            return Err(self.error(sliced.is_not("`w`").because("only the whole word `w` can be sliced")));
        }
        self.range(selection).map(ValueKind::Slice)
    }

    pub(super) fn range(&mut self, selection: &Selection) -> Checking<Range> {
        match selection {
            Selection::One(position) => Ok(Range::letter(&self.point(position)?)),
            Selection::Range { start, end, inclusive } => {
                let start = start.as_ref().map_or(Ok(Point::ZERO), |start| self.point(start));
                let end =
                    end.as_ref().map_or(Ok(Point::LEN), |end| Ok(self.point(end)?.plus((*inclusive).into())));
                Ok(Range { start: start?, end: end? })
            }
        }
    }
}
