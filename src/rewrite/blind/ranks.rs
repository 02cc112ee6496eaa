//! Pairs of hits of one test that are at least `d` letters apart.
//!
//! Number the hits. Two whose numbers differ by `d` or more are far enough apart, and there are
//! `(n − d)(n − d + 1) / 2` such pairs. Each hit has fewer than `d` other partners, and a test can count
//! those. Descent would need a table of all that a window of `d` letters can hold.

use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::near::only_on;
use crate::budget::Bounded;
use crate::lower::Emit;
use crate::program::{
    Amount, AmountKind, Argument, Comparison, Condition, ConditionKind, Index, Node, Point, Range,
};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Counter, Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};

/// How far past its position a test may look.
const LOOKAHEAD: i64 = 4;
const WIDEST: i64 = 1_000;

impl Workshop<'_> {
    /// For two loops with one test, that only comparisons of their indices join.
    pub(super) fn by_ranks(&mut self, emit: &Emit) -> Bounded<Option<Vec<Term>>> {
        let ([first, second], AmountKind::Number(weight)) = (&emit.loops[..], &*emit.amount.unwrapped().kind)
        else {
            return Ok(None);
        };
        let (conditions, index) = (emit.conditions(), self.index.clone());
        let joint =
            Condition::all(conditions.iter().filter(|test| Node::Condition(test).free().len() != 1).cloned());
        let holds = |distance: i64| joint.at_distance(&first.index, &second.index, distance);
        let (far, is_known) = (joint.reach() + 1, |test: Condition| test.is(true) || test.is(false));
        if far > WIDEST
            || !is_known(holds(far))
            || !is_known(holds(-far))
            || !(-far..far).all(|d| is_known(holds(d)))
        {
            return Ok(None);
        }
        let ways =
            |distance: i64| [distance, -distance].into_iter().dedup().filter(|&d| holds(d).is(true)).count();
        let [test, other] = [first, second]
            .map(|each| Condition::all(only_on(&each.index, &conditions)).renamed(&each.index, &index));
        let test = self.needed(&test, &Condition::all([]))?;
        for (one, other) in [(&test, &other), (&other, &test)] {
            if self.is_possible(&[&index], vec![one.clone(), other.negated()])? {
                return Ok(None);
            }
        }
        let gap = (1..far).rfind(|&distance| ways(distance) < ways(far)).map_or(1, |distance| distance + 1);
        let near =
            (0..far).map(|distance| (distance, ways(distance) - if distance < gap { 0 } else { ways(far) }));
        let near = near.filter(|&(_, ways)| ways > 0).map(|(distance, ways)| {
            let there = Point::at(&index).plus(distance);
            let both = [test.clone(), test.substituted(&index, &there)].into_iter().chain(there.is_inside());
            (weight * ways, Condition::all(both))
        });
        let near: Vec<_> =
            near.map(|(ways, both)| Ok((ways, self.needed(&both, &Condition::all([]))?))).try_collect()?;
        let (counter, weight) = (Counter::of(&index, test), weight * ways(far));
        let factors = [gap - 1, gap].map(|skip| Factor { counter: counter.clone(), skip: skip as usize });
        let pairs = Term::new(RBig::from(weight.clone()) / RBig::from(2), Condition::all([]), factors.into());
        let function = Rest::of(&self.lowering.emits(std::slice::from_ref(emit))?);
        for lookahead in (0..=LOOKAHEAD).filter(|_| !weight.is_zero()) {
            let partners = partners(&counter, gap, lookahead);
            let digits = digits(&partners, gap - 1);
            let further =
                digits.map(|(value, digit)| (value * &weight, Condition::all([counter.hit(), digit])));
            let rest = Counter { index: index.clone(), cases: further.chain(near.clone()).collect() };
            let rest = (!rest.cases.is_empty()).then(|| Term::of(Factor { counter: rest.into(), skip: 0 }));
            let terms = [pairs.clone()].into_iter().chain(rest).collect_vec();
            let left = self.minus(&function, &terms)?;
            if self.differ(&left.whole, &left.taken)?.is_none() {
                return Ok(Some(terms));
            }
        }
        Ok(None)
    }
}

/// How many of the `gap - 1` hits that follow a position are `gap` letters or more from it. That is
/// right only if the test does not look behind its position, and looks as far ahead as is said.
fn partners(counter: &std::rc::Rc<Counter>, gap: i64, lookahead: i64) -> Amount {
    let (at, later) = (Point::at(&counter.index), Index::fresh("j"));
    let hits = Factor { counter: counter.clone(), skip: 0 }.amount();
    let between = Range { start: Point::ZERO, end: Point::at(&later).plus(lookahead) };
    let is_early = ConditionKind::Value {
        amount: AmountKind::On(build::named("hits", Vec::new(), hits), between).into(),
        modulus: None,
        comparison: Comparison::Less,
        value: (gap - 1).unsigned_abs().into(),
    };
    let test = Condition::all([counter.hit().renamed(&counter.index, &later), is_early.into()]);
    let range = Range { start: Point::ZERO.plus(gap - 1), end: Point::LEN };
    let count = build::block(build::repeat(
        false,
        &later,
        range,
        build::when(&test, build::emit(build::number(1u8))),
    ));
    let after = AmountKind::On(
        build::named("far_hits", Vec::new(), count),
        Range { start: at.plus(1), end: Point::LEN },
    );
    build::named("partners", vec![Argument::Point(at)], after.into())
}

/// For an amount up to `most`, the value of each binary digit and the test that it is 1.
fn digits(amount: &Amount, most: i64) -> impl Iterator<Item = (UBig, Condition)> {
    (0..i64::BITS - most.leading_zeros()).map(move |place| {
        let (value, comparison) = (UBig::ONE << place as usize, Comparison::GreaterOrEqual);
        let modulus = (2 << place <= most).then(|| &value * 2u8);
        (value.clone(), ConditionKind::Value { amount: amount.clone(), modulus, comparison, value }.into())
    })
}
