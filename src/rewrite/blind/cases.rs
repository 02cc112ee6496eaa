//! Some tests of two indices come apart once a little is known of one: its letter, or its remainder.

use dashu_int::UBig;
use itertools::Itertools;

use crate::letters::LetterSet;
use crate::lower::Emit;
use crate::program::{Base, Comparison, Condition, ConditionKind, Node, Point};

const MOST_LETTERS: usize = 64;
const MOST_REMAINDERS: u8 = 8;

/// Emits that add up to this one, and in which one test no longer joins two loops.
pub fn cases(emit: &Emit, letters: &LetterSet) -> Option<Vec<Emit>> {
    let is_loop = |base: &Base| emit.loops.iter().any(|each| *base == Base::Index(each.index.clone()));
    let split = |test: &ConditionKind| match test {
        ConditionKind::Letters(p, _, q) if p.base != q.base && is_loop(&p.base) && is_loop(&q.base) => {
            (letters.len() <= MOST_LETTERS).then(|| by_letter(emit, p, letters))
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
    let nodes = Node::all_under(emit.guards.iter().map(Node::Condition));
    nodes.into_iter().find_map(|node| if let Node::Condition(test) = node { split(&test.kind) } else { None })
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
