//! Some tests of two indices come apart once a little is known of one: its letter, its remainder,
//! or its distance from the other.

use std::cmp::Ordering;

use dashu_int::UBig;
use itertools::Itertools;

use crate::letters::LetterSet;
use crate::lower::{Emit, Loop};
use crate::program::{Base, Comparison, Condition, ConditionKind, Index, Node, Point, Range};

const MOST_DISTANCES: i64 = 300;
const FEW_LETTERS: usize = 4;
const MOST_LETTERS: usize = 64;
const MOST_REMAINDERS: u8 = 8;

/// Emits that add up to this one, and in which one test no longer joins two loops.
pub fn cases(emit: &Emit, letters: &LetterSet) -> Option<Vec<Emit>> {
    let is_loop = |base: &Base| emit.loops.iter().any(|each| *base == Base::Index(each.index.clone()));
    let split = |test: &ConditionKind| match test {
        ConditionKind::Letters(p, _, q) if p.base != q.base && letters.len() <= MOST_LETTERS => {
            // With many letters, a comparison inside a quantifier reads better as it stands.
            let loops = [p, q].into_iter().filter(|point| is_loop(&point.base)).collect_vec();
            let at = loops.first().filter(|_| loops.len() == 2 || letters.len() <= FEW_LETTERS)?;
            Some(by_letter(emit, at, letters))
        }
        ConditionKind::Remainder { terms, modulus, .. } => {
            let (first, _) = terms.iter().map(|(base, _)| base).filter(|base| is_loop(base)).next_tuple()?;
            u8::try_from(modulus)
                .ok()
                .filter(|&modulus| modulus <= MOST_REMAINDERS)
                .map(|modulus| by_remainder(emit, first, modulus))
        }
        _ => None,
    };
    if let Some(unrolled) =
        (0..emit.loops.len()).rev().filter(|_| emit.loops.len() > 1).find_map(|place| unrolled(emit, place))
    {
        return Some(unrolled);
    }
    if let Some(alternatives) = by_alternative(emit, |test| Node::Condition(test).free().len() <= 1) {
        return Some(alternatives);
    }
    let conjuncts = emit.guards.iter().flat_map(Condition::conjuncts).collect_vec();
    let nodes = Node::all_under(conjuncts.iter().map(Node::Condition).filter(|test| test.free().len() > 1));
    let found = nodes
        .into_iter()
        .find_map(|node| if let Node::Condition(test) = node { split(&test.kind) } else { None });
    // A `break` puts the tests of outer loops inside a quantifier.
    found.or_else(|| {
        by_inner_test(emit, |test| matches!(*test.negated().kind, ConditionKind::Quantified { .. }))
    })
}

/// The emit where `case` holds, with the tests that this simplifies.
pub fn assuming(
    emit: &Emit,
    case: Condition,
    simplify: &dyn Fn(&ConditionKind) -> Option<Condition>,
) -> Emit {
    let guards = emit.guards.iter().map(|guard| guard.with_tests(simplify).unwrap_or_else(|| guard.clone()));
    Emit { guards: [case].into_iter().chain(guards).collect(), ..emit.clone() }
}

/// A comparison with `w[at]` as its other point, and how that one's letter must compare with `w[at]`.
pub fn compared_with<'a>(test: &'a ConditionKind, at: &Point) -> Option<(&'a Point, Comparison)> {
    match test {
        ConditionKind::Letters(p, comparison, q) if q == at => Some((p, *comparison)),
        ConditionKind::Letters(p, comparison, q) if p == at => Some((q, comparison.mirrored())),
        _ => None,
    }
}

/// The emit in two, if an `||` in it has an operand that compares two indices.
pub fn by_order(emit: &Emit) -> Option<Vec<Emit>> {
    let is_order = |test: &Condition| matches!(*test.kind, ConditionKind::Order(..));
    by_alternative(emit, |test| is_order(test) || is_order(&test.negated()))
}

/// The emit in two, by a test of one loop that stands inside a test of two.
pub fn by_inner_test(emit: &Emit, may_enter: impl Fn(&Condition) -> bool) -> Option<Vec<Emit>> {
    let joint = emit
        .guards
        .iter()
        .flat_map(Condition::conjuncts)
        .filter(|test| may_enter(test) && Node::Condition(test).free().len() > 1)
        .collect_vec();
    let is_loop = |index: &&Index| emit.loops.iter().any(|each| each.index == **index);
    let inner = Node::all_under(joint.iter().map(Node::Condition)).into_iter().find_map(|node| {
        let (Node::Condition(test), free) = (node, node.free()) else { return None };
        let is_smallest = node.children().iter().all(|child| matches!(child, Node::Amount(_)));
        (is_smallest && free.len() == 1 && free.iter().all(is_loop)).then_some(test)
    })?;
    let case = |holds: bool| {
        let settled = |test: &ConditionKind| {
            std::ptr::eq(test, &*inner.kind).then(|| ConditionKind::Constant(holds).into())
        };
        assuming(emit, if holds { inner.clone() } else { inner.negated() }, &settled)
    };
    Some(vec![case(true), case(false)])
}

/// If an `||` that joins two loops has a plain operand: where that holds, and where it does not.
fn by_alternative(emit: &Emit, is_plain: impl Fn(&Condition) -> bool) -> Option<Vec<Emit>> {
    let indices = |test: &Condition| Node::Condition(test).free().len();
    let conjuncts = emit.guards.iter().flat_map(Condition::conjuncts).collect_vec();
    conjuncts.iter().enumerate().filter(|(_, test)| indices(test) > 1).find_map(|(place, test)| {
        let mut failures = test.negated().conjuncts();
        let failure = failures.remove(failures.iter().position(&is_plain).filter(|_| failures.len() > 1)?);
        let others = [&conjuncts[..place], &conjuncts[place + 1..]].concat();
        let cases = [vec![failure.negated()], vec![failure, Condition::all(failures).negated()]];
        Some(cases.map(|case| Emit { guards: [&others[..], &case].concat(), ..emit.clone() }).to_vec())
    })
}

/// One emit for each distance, if a loop stays near the index of another, or near an end of the word.
fn unrolled(emit: &Emit, place: usize) -> Option<Vec<Emit>> {
    let (index, conditions) = (&emit.loops[place].index, emit.conditions());
    let (mut lows, mut highs) = (vec![Point::ZERO], vec![Point::LEN.plus(-1)]);
    for (comparison, bound) in conditions.iter().filter_map(|test| bound_on(index, test)) {
        let passes = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|side| comparison.holds(side));
        lows.extend((!passes[0]).then(|| bound.plus(i64::from(!passes[1]))));
        highs.extend((!passes[2]).then(|| bound.plus(-i64::from(!passes[1]))));
    }
    let windows = lows.iter().cartesian_product(&highs).filter(|(low, high)| low.base == high.base);
    let (low, width) =
        windows.map(|(low, high)| (low, high.offset - low.offset)).min_by_key(|(_, width)| *width)?;
    let others = emit.loops.iter().filter(|each| each.index != *index);
    let loops = others.map(|each| Loop { index: each.index.clone(), range: Range::WHOLE }).collect_vec();
    let case = |distance: i64| {
        let at = low.plus(distance);
        let guards =
            conditions.iter().map(|test| test.substituted(index, &at)).chain(at.is_inside()).collect();
        Emit { loops: loops.clone(), guards, amount: emit.amount.substituted(index, &at) }
    };
    (width < MOST_DISTANCES).then(|| (0..=width).map(case).collect())
}

/// The test as `index` compared with a point that does not name it.
fn bound_on(index: &Index, test: &Condition) -> Option<(Comparison, Point)> {
    match &*test.kind {
        ConditionKind::Order(p, _, q) if p.base == q.base => None,
        ConditionKind::Order(p, comparison, q) if p.index() == Some(index) => {
            Some((*comparison, q.plus(-p.offset)))
        }
        ConditionKind::Order(p, comparison, q) if q.index() == Some(index) => {
            Some((comparison.mirrored(), p.plus(-q.offset)))
        }
        ConditionKind::Not(inner) => {
            bound_on(index, inner).map(|(comparison, bound)| (comparison.negated(), bound))
        }
        _ => None,
    }
}

fn by_letter(emit: &Emit, at: &Point, letters: &LetterSet) -> Vec<Emit> {
    let known = letters.iter().map(|letter| {
        assuming(emit, Condition::letter(at, LetterSet::single(letter)), &|test| {
            let (other, comparison) = compared_with(test, at)?;
            Some(Condition::letter(
                other,
                letters.iter().filter(|other| comparison.holds(other.cmp(&letter))).collect(),
            ))
        })
    });
    let outside = (at.offset != 0).then(|| {
        let is_outside = Condition::letter(at, letters.clone()).negated();
        assuming(emit, is_outside, &|test| compared_with(test, at).map(|_| Condition::any([])))
    });
    known.chain(outside).collect()
}

fn by_remainder(emit: &Emit, base: &Base, divisor: u8) -> Vec<Emit> {
    let case = |remainder: u8| {
        let (terms, constant, modulus, value) =
            (vec![(base.clone(), 1)], 0.into(), divisor.into(), remainder.into());
        let holds =
            ConditionKind::Remainder { terms, constant, modulus, comparison: Comparison::Equal, value };
        assuming(emit, holds.into(), &|test| {
            let ConditionKind::Remainder { terms, constant, modulus, comparison, value } = test else {
                return None;
            };
            let (_, times) =
                terms.iter().find(|(other, _)| other == base).filter(|_| *modulus == UBig::from(divisor))?;
            let terms = terms.iter().filter(|(other, _)| other != base).cloned().collect_vec();
            Some(Condition::remainder(
                terms,
                constant + times * i64::from(remainder),
                modulus,
                *comparison,
                value,
            ))
        })
    };
    (0..divisor).map(case).collect()
}
