//! Formulas for the pairs of hits that are at least `gap` letters apart.
//!
//! Descent would need a table of all that a window of that width can hold. Here a position adds a
//! number that a test can count in a slice, with one `if` for each of its binary digits.

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::program::{
    Amount, AmountKind, Argument, Comparison, Condition, ConditionKind, Index, Node, Point, Range,
};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Counter, Factor, LetterLoops, Term};
use crate::rewrite::write::{total, variables};

/// For two hits of one counter.
///
/// Number the hits. Two whose numbers differ by `gap` or more are far enough apart, and there are
/// `(n − gap + 1)(n − gap) / 2` such pairs. Each hit has fewer than `gap` other partners after it.
pub fn among(counter: &Rc<Counter>, gap: usize, letters: &LetterLoops) -> Vec<Term> {
    let arguments = variables(&counter.hit(), letters);
    let (at, later, [behind, ahead]) = (Point::at(&counter.index), Index::fresh("j"), sight(counter));
    let between = on(total(counter, letters), Point::ZERO, Point::at(&later).plus(ahead));
    let test = Condition::all([
        counter.hit().renamed(&counter.index, &later),
        build::compared(between, Comparison::Less, gap - 1),
    ]);
    let range = Range { start: Point::ZERO.plus(gap as i64 - 1 + behind), end: Point::LEN };
    let count = build::block(build::repeat(
        false,
        &later,
        range,
        build::when(&test, build::emit(build::number(1u8))),
    ));
    let after = on(build::named("far_hits", arguments.clone(), count), at.plus(1 - behind), Point::LEN);
    let partners = build::named("partners", [vec![Argument::Point(at)], arguments].concat(), after);
    let factors = [gap - 1, gap].map(|skip| Factor { counter: counter.clone(), skip });
    let always = Condition::all([]);
    let most = Term::new(RBig::ONE / RBig::from(2), always.clone(), factors.into());
    let terms = [most].into_iter().chain(at_hits(counter, always, digits(&partners, gap - 1)));
    terms.map(|term| Term { letters: letters.clone(), ..term }).collect()
}

/// For a hit of each of two counters that have none in common, in either order.
///
/// A hit of the first has `k` places near it. If the second has `k` hits or more, those partners are all
/// but `k` of them, and one more for each near place that is no hit. If it has fewer, they are few enough to count.
pub fn across(first: &Rc<Counter>, second: &Rc<Counter>, gap: usize) -> Vec<Term> {
    let (at, near, [behind, ahead]) = (Point::at(&first.index), 2 * (gap - 1), sight(second));
    let (gap, count) = (gap as i64, total(second, &Vec::new()));
    let factors =
        [(first, 0), (second, near)].map(|(counter, skip)| Factor { counter: counter.clone(), skip });
    let misses = (1 - gap..gap).filter(|&distance| distance != 0).map(|distance| {
        let there = at.plus(distance);
        let hit = second.hit().substituted(&second.index, &there);
        let needs_no_bounds = matches!(*hit.kind, ConditionKind::Letter(ref point, _) if *point == there);
        (
            UBig::ONE,
            Condition::all(
                [hit].into_iter().chain(there.is_inside().into_iter().filter(|_| !needs_no_bounds)),
            )
            .negated(),
        )
    });
    let sides = [
        on(count.clone(), Point::ZERO, at.plus(1 - gap + ahead)),
        on(count.clone(), at.plus(gap - behind), Point::LEN),
    ];
    let few = sides.iter().flat_map(|side| digits(side, near.saturating_sub(1)));
    let has_enough = build::compared(count.clone(), Comparison::GreaterOrEqual, near);
    let rests = [at_hits(first, has_enough.clone(), misses), at_hits(first, has_enough.negated(), few)];
    [Term::new(RBig::ONE, Condition::all([]), factors.into())]
        .into_iter()
        .chain(rests.into_iter().flatten())
        .collect()
}

/// How many letters before and after its position a counter's test seems to read.
fn sight(counter: &Counter) -> [i64; 2] {
    let (test, mut sight) = (counter.hit(), [0, 0]);
    for node in Node::all_under([Node::Condition(&test)]) {
        // Of the two ends of a slice, the second is left out.
        for (place, point) in
            node.points().into_iter().enumerate().filter(|(_, point)| point.index() == Some(&counter.index))
        {
            let is_end = place == 1
                && !matches!(node, Node::Condition(test) if matches!(*test.kind, ConditionKind::Letters(..)));
            sight = [sight[0].max(-point.offset), sight[1].max(point.offset - i64::from(is_end))];
        }
    }
    sight
}

fn on(series: Amount, start: Point, end: Point) -> Amount {
    AmountKind::On(series, Range { start, end }).into()
}

/// For an amount up to `most`, the value of each binary digit and the test that it is 1.
fn digits(amount: &Amount, most: usize) -> impl Iterator<Item = (UBig, Condition)> {
    (0..usize::BITS - most.leading_zeros()).map(move |place| {
        let value = UBig::ONE << place as usize;
        let modulus = (2 << place <= most).then(|| &value * 2u8);
        let comparison =
            if place == 0 && modulus.is_some() { Comparison::Equal } else { Comparison::GreaterOrEqual };
        (value.clone(), ConditionKind::Value { amount: amount.clone(), modulus, comparison, value }.into())
    })
}

/// Under a guard, the sum of some cases over the hits of a counter, unless there are none.
fn at_hits(
    counter: &Counter,
    guard: Condition,
    cases: impl Iterator<Item = (UBig, Condition)>,
) -> Option<Term> {
    let cases: Vec<_> = cases.map(|(weight, test)| (weight, Condition::all([counter.hit(), test]))).collect();
    (!cases.is_empty()).then(|| {
        let counter = Counter { index: counter.index.clone(), cases }.into();
        Term::new(RBig::ONE, guard, vec![Factor { counter, skip: 0 }])
    })
}
