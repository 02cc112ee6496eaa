//! Formulas for the pairs and triples of hits that are at least `gap` letters apart.
//!
//! Descent would need a table of all that a window of that width can hold. Here a position adds a
//! small number of [hits](super::hits), which tests can count.

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::hits::{Hits, digits};
use crate::program::{AmountKind, Argument, Comparison, Condition, Index, Point, Range};
use crate::rewrite::build;
use crate::rewrite::describe::Cases;
use crate::rewrite::polynomial::{Counter, Factor, LetterLoops, Term};
use crate::rewrite::write::{total, variables};

/// For two hits of one counter.
///
/// Number the hits. Two whose numbers differ by `gap` or more are far enough apart, and there are
/// `(n − gap + 1)(n − gap) / 2` such pairs. The other partners of a hit are among the next `gap − 1`.
pub fn among(counter: &Rc<Counter>, gap: usize, letters: &LetterLoops) -> Vec<Term> {
    let (hits, at, most) = (Hits::of(counter, letters, i64::MAX), Point::at(&counter.index), gap - 1);
    let later = Index::fresh("j");
    let partners = match (hits.count(&before(&Point::at(&later))), &hits.on_slices) {
        (Some(between), Some((_, [behind, _]))) => {
            let arguments = variables(&counter.hit(), letters);
            let test = [hits.at(&Point::at(&later)), build::compared(between, Comparison::Less, most)];
            let body = build::when(&Condition::all(test), build::emit(build::number(1u8)));
            let count = build::repeat(false, &later, from(&Point::ZERO.plus(most as i64 + behind)), body);
            let count = build::named("far_hits", arguments.clone(), build::block(count));
            let count = AmountKind::On(count, from(&at.plus(1 - behind))).into();
            digits(&build::named("partners", [vec![Argument::Point(at)], arguments].concat(), count), most)
        }
        _ => (1..gap).map(|d| (UBig::ONE, is_far(&hits, &at, d, gap, true))).collect(),
    };
    let terms = [Term::choices(counter, most, 2)].into_iter().chain(at_hits(counter, always(), partners));
    terms.map(|term| Term { letters: letters.clone(), ..term }).collect()
}

/// For three hits of one counter.
///
/// Call two hits *close* if they are far enough apart, but their numbers differ by only `d ≤ h = gap − 1`.
/// The triples with no close pair are `C(n − 2h, 3)`, and those with two are counted at their middle. A
/// close pair is the only one in `n − 2h − d − 1` triples, and in a few more if it is near an end.
pub fn triples(counter: &Rc<Counter>, gap: usize) -> Vec<Term> {
    let (hits, at, h) = (Hits::of(counter, &Vec::new(), i64::MAX), Point::at(&counter.index), gap - 1);
    let [backward, forward] =
        [false, true].map(|is_after| (1..=h).map(|d| is_far(&hits, &at, d, gap, is_after)).collect_vec());
    let middles = backward.iter().cartesian_product(&forward).map(|(x, y)| vec![x.clone(), y.clone()]);
    let (mut terms, mut cases) = (vec![Term::choices(counter, 2 * h, 3)], middles.collect_vec());
    for (d, is_far) in (1..).zip(&forward) {
        let pairs = Counter::of(&counter.index, Condition::all([counter.hit(), is_far.clone()]));
        terms.push(product(&pairs, counter, 2 * h + d + 1));
        let (left, right) = ((&before(&at), h), (&from(&at.plus(1)), h + d));
        for (by, ((long, least), (short, most))) in (1..=h).cartesian_product([(left, right), (right, left)])
        {
            cases.push(vec![is_far.clone(), hits.at_least(least + by, long), hits.at_most(most - by, short)]);
        }
    }
    let cases = cases.into_iter().map(|tests| (UBig::ONE, Condition::all(tests))).collect();
    terms.into_iter().chain(at_hits(counter, always(), cases)).collect()
}

/// For a hit of each of two counters that have none in common, in either order.
///
/// A hit of the first has `k` places near it. If the second has `k` hits or more, those partners are all
/// but `k` of them, and one more for each near place that is no hit. If it has fewer, they are few enough to count.
pub fn across(first: &Rc<Counter>, second: &Rc<Counter>, gap: usize) -> Vec<Term> {
    let is_swapped = first.window().is_some() && second.window().is_none();
    let (first, second) = if is_swapped { (second, first) } else { (first, second) };
    let (at, near, gap) = (Point::at(&first.index), 2 * (gap - 1), gap as i64);
    let hits = Hits::of(second, &Vec::new(), gap);
    let misses = hits.misses(&at, (1 - gap..gap).filter(|&distance| distance != 0));
    let sides = [before(&at.plus(1 - gap)), from(&at.plus(gap))];
    let few = sides.iter().flat_map(|side| hits.as_cases(near.saturating_sub(1), side)).collect();
    let has_enough = build::compared(total(second, &Vec::new()), Comparison::GreaterOrEqual, near);
    let rests = [at_hits(first, has_enough.clone(), misses), at_hits(first, has_enough.negated(), few)];
    [product(first, second, near)].into_iter().chain(rests.into_iter().flatten()).collect()
}

/// That a hit has a `d`th one after it, or before it, and that this is far enough away.
fn is_far(hits: &Hits, at: &Point, d: usize, gap: usize, is_after: bool) -> Condition {
    let (other, gap) = (Index::fresh("j"), gap as i64);
    let there = Point::at(&other);
    let (side, far, between) = match is_after {
        true => ("after", from(&at.plus(gap)), Range { start: at.plus(1), end: there.clone() }),
        false => ("before", before(&at.plus(1 - gap)), Range { start: there.plus(1), end: at.clone() }),
    };
    let test = match hits.count(&between) {
        Some(count) => build::compared(count, Comparison::Equal, d - 1),
        None => Condition::all([hits.at_least(d - 1, &between), hits.at_most(d - 1, &between)]),
    };
    let test = Condition::exists(&other, far, Condition::all([hits.at(&there), test]));
    build::named_test(&format!("hit_{d}_{side}_is_far"), vec![Argument::Point(at.clone())], test)
}

fn always() -> Condition {
    Condition::all([])
}

fn before(end: &Point) -> Range {
    Range { start: Point::ZERO, end: end.clone() }
}

fn from(start: &Point) -> Range {
    Range { start: start.clone(), end: Point::LEN }
}

/// One counter times another that skips some hits.
fn product(first: &Rc<Counter>, second: &Rc<Counter>, skip: usize) -> Term {
    let factors =
        [(first, 0), (second, skip)].map(|(counter, skip)| Factor { counter: counter.clone(), skip });
    Term::new(RBig::ONE, always(), factors.into())
}

/// Under a guard, the sum of some cases over the hits of a counter, unless there are none.
fn at_hits(counter: &Counter, guard: Condition, cases: Cases) -> Option<Term> {
    let cases: Cases =
        cases.into_iter().map(|(weight, test)| (weight, Condition::all([counter.hit(), test]))).collect();
    (!cases.is_empty()).then(|| {
        let counter = Counter { index: counter.index.clone(), cases }.into();
        Term::new(RBig::ONE, guard, vec![Factor { counter, skip: 0 }])
    })
}
