//! Taking emits apart into summands and into factors, by their text alone.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::lower::{Emit, flatten};
use crate::program::{Amount, AmountKind, Condition, ConditionKind, Node};
use crate::rewrite::build;

/// A sum or a product is taken apart into at most this many pieces.
pub const MOST_PIECES: usize = 400;

/// The same sum, with each amount that is a sum or a block taken apart.
pub fn summands(emits: &[Emit]) -> Option<Vec<Emit>> {
    let (mut todo, mut found) = (emits.iter().rev().cloned().collect_vec(), Vec::new());
    while let Some(emit) = todo.pop() {
        match &*emit.amount.unwrapped().kind {
            AmountKind::Sum(parts) => {
                todo.extend(parts.iter().rev().map(|part| Emit { amount: part.clone(), ..emit.clone() }))
            }
            AmountKind::Block(body) => todo.extend(flatten(body).into_iter().rev().map(|inner| Emit {
                loops: [emit.loops.clone(), inner.loops].concat(),
                guards: [emit.guards.clone(), inner.guards].concat(),
                amount: inner.amount,
            })),
            _ => found.push(Emit {
                guards: settled(emit.guards.iter().flat_map(opened).collect()),
                ..emit.clone()
            }),
        }
        if todo.len() + found.len() > MOST_PIECES {
            return None;
        }
    }
    Some(found)
}

/// The conjuncts of a test, with each definition that joins two indices written out.
fn opened(test: &Condition) -> Vec<Condition> {
    let open = |test: Condition| match (&*test.kind, &*test.negated().kind) {
        _ if Node::Condition(&test).free().len() < 2 => vec![test],
        (ConditionKind::Call(_, body), _) => opened(body),
        (_, ConditionKind::Call(_, body)) => opened(&body.negated()),
        _ => vec![test],
    };
    test.conjuncts().into_iter().flat_map(open).collect()
}

/// The same conjunction. A test that stands in it by itself is not made again inside another, as a `break` makes it.
fn settled(tests: Vec<Condition>) -> Vec<Condition> {
    let facts = tests.iter().flat_map(|test| [(test.clone(), true), (test.negated(), false)]).collect_vec();
    let known = |kind: &ConditionKind| {
        let (_, holds) = facts.iter().find(|(fact, _)| std::ptr::eq(&*fact.kind, kind))?;
        Some(ConditionKind::Constant(*holds).into())
    };
    let settle = |test: &Condition| {
        let is_quantified = matches!(*test.negated().kind, ConditionKind::Quantified { .. });
        is_quantified.then(|| test.with_tests(&known)).flatten().unwrap_or_else(|| test.clone())
    };
    tests.iter().map(settle).collect()
}

fn factors_of(amount: &Amount, factors: &mut Vec<Amount>) {
    match &*amount.unwrapped().kind {
        AmountKind::Hadamard(parts) if factors.len() < MOST_PIECES => {
            parts.iter().for_each(|part| factors_of(part, factors))
        }
        AmountKind::Power(base, exponent) if factors.len() + (*exponent as usize) < MOST_PIECES => {
            (0..*exponent).for_each(|_| factors_of(base, factors));
        }
        AmountKind::Number(value) if value.is_one() => {}
        _ => factors.push(amount.clone()),
    }
}

/// Emits whose product is this one, and of which no two share an index. There is at least one.
pub fn independent(emit: &Emit) -> Vec<Emit> {
    let (conditions, mut amounts) = (emit.conditions(), Vec::new());
    factors_of(&emit.amount, &mut amounts);
    let nodes = conditions.iter().map(Node::Condition).chain(amounts.iter().map(Node::Amount)).collect_vec();
    // The loops are numbered first, then the nodes.
    let loops = emit.loops.len();
    let mut groups = UnionFind::new(loops + nodes.len());
    for (place, node) in (loops..).zip(&nodes) {
        let free = node.free();
        emit.loops
            .iter()
            .positions(|each| free.contains(&each.index))
            .for_each(|at| _ = groups.union(at, place));
    }
    let labels = groups.into_labeling();
    let factor = |label: &usize| {
        let own = |first: usize, count: usize| {
            labels[first..first + count].iter().positions(move |other| other == label)
        };
        let guards = emit.guards.iter().flat_map(Condition::conjuncts).count();
        Emit {
            loops: own(0, loops).map(|at| emit.loops[at].clone()).collect(),
            guards: own(loops, guards).map(|at| conditions[at].clone()).collect(),
            amount: build::product(
                &1u8.into(),
                own(loops + conditions.len(), amounts.len()).map(|at| amounts[at].clone()),
            ),
        }
    };
    if labels.is_empty() { vec![emit.clone()] } else { labels.iter().unique().map(factor).collect() }
}

/// The product of emits that share no index.
pub fn joined(factors: impl Iterator<Item = Emit>) -> Emit {
    let (loops, guards, amounts): (Vec<_>, Vec<_>, Vec<_>) =
        factors.map(|emit| (emit.loops, emit.guards, emit.amount)).multiunzip();
    let mut parts = Vec::new();
    amounts.iter().for_each(|amount| factors_of(amount, &mut parts));
    Emit { loops: loops.concat(), guards: guards.concat(), amount: build::product(&1u8.into(), parts) }
}
