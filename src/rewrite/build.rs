//! Shorthands for the core nodes that a rewrite makes.

use dashu_int::UBig;

use crate::diagnostic::Span;
use crate::lower::Emit;
use crate::program::{
    Amount, AmountKind, Argument, Call, Comparison, Condition, ConditionKind, Index, Range, Statement,
    StatementKind,
};

pub fn number(value: impl Into<UBig>) -> Amount {
    AmountKind::Number(value.into()).into()
}

pub fn sum(mut parts: Vec<Amount>) -> Amount {
    match parts.len() {
        0 => number(0u8),
        1 => parts.remove(0),
        _ => AmountKind::Sum(parts).into(),
    }
}

/// `coefficient` times the Hadamard product of `factors`.
pub fn product(coefficient: &UBig, factors: impl IntoIterator<Item = Amount>) -> Amount {
    let mut factors: Vec<_> = factors.into_iter().collect();
    if !coefficient.is_one() || factors.is_empty() {
        factors.insert(0, number(coefficient.clone()));
    }
    if factors.len() == 1 { factors.remove(0) } else { AmountKind::Hadamard(factors).into() }
}

pub fn quotient(dividend: Amount, divisor: &UBig) -> Amount {
    if divisor.is_one() { dividend } else { AmountKind::Quotient(dividend, divisor.clone()).into() }
}

pub fn compared(amount: Amount, comparison: Comparison, value: usize) -> Condition {
    ConditionKind::Value { amount, modulus: None, comparison, value: value.into() }.into()
}

/// What the statements emit.
pub fn block(body: Vec<Statement>) -> Amount {
    match &body[..] {
        [] => number(0u8),
        [Statement { kind: StatementKind::Emit(amount), .. }] => amount.clone(),
        _ => AmountKind::Block(body).into(),
    }
}

/// The amount, to be printed as a call of a new definition with a name like `name`.
pub fn named(name: &str, arguments: Vec<Argument>, amount: Amount) -> Amount {
    AmountKind::Call(Call { name: name.into(), arguments }, amount).into()
}

/// The same for a condition.
pub fn named_test(name: &str, arguments: Vec<Argument>, condition: Condition) -> Condition {
    ConditionKind::Call(Call { name: name.into(), arguments }, condition).into()
}

fn statement(kind: StatementKind) -> Statement {
    Statement { kind, span: Span::NOWHERE }
}

pub fn emit(amount: Amount) -> Vec<Statement> {
    vec![statement(StatementKind::Emit(amount))]
}

pub fn when(condition: &Condition, body: Vec<Statement>) -> Vec<Statement> {
    if condition.is(true) {
        return body;
    }
    vec![statement(StatementKind::If { branches: vec![(condition.clone(), body)], otherwise: Vec::new() })]
}

pub fn repeat(blind: bool, index: &Index, range: Range, body: Vec<Statement>) -> Vec<Statement> {
    vec![statement(StatementKind::For { blind, index: index.clone(), range, body })]
}

/// The loops, the test and the `emit` of one emit.
pub fn nest(Emit { loops, guards, amount }: &Emit) -> Vec<Statement> {
    let innermost = when(&Condition::all(guards.clone()), emit(amount.clone()));
    loops.iter().rfold(innermost, |body, each| repeat(false, &each.index, each.range.clone(), body))
}
