//! Sums over pairs of positions, where only the distance joins the two loops.
//!
//! The tests cut the positions into kinds. Beyond some gap, the weight of a pair depends only on its two
//! kinds and their order, and if the order does not matter either, [`super::gaps`] has a formula for each
//! two kinds. The pairs that are nearer make one counter.

use std::rc::Rc;

use dashu_int::UBig;
use itertools::Itertools;

use super::cases::{by_inner_test, cases};
use super::gaps::{across, among};
use super::near::only_on;
use crate::budget::Bounded;
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::lower::Emit;
use crate::program::{AmountKind, Condition, ConditionKind, Node, Point};
use crate::rewrite::polynomial::{Counter, Factor, Term, times};
use crate::rewrite::print::PLACEHOLDERS;
use crate::rewrite::workshop::Workshop;

const WIDE: i64 = 3;
const WIDEST: i64 = 1_000;
const MOST_CASES: usize = 60;
const MOST_KINDS: usize = 32;
/// With more products of two kinds, a fit is likely to find counters that say it better.
pub const FEW_PRODUCTS: usize = 6;

/// Pairs of a position that passes the first test, and one that passes the second and is not before it.
struct Pairs {
    tests: [Condition; 2],
    weight: UBig,
    /// Whether they count at each distance from 0. The last holds for all greater ones too.
    counted: Vec<bool>,
}

/// Positions that each test treats alike.
struct Kind {
    test: Condition,
    /// For each of the [`Pairs`], whether they pass its two tests.
    passes: Vec<[bool; 2]>,
}

impl Pairs {
    fn counts(&self, distance: usize) -> bool {
        self.counted[distance.min(self.counted.len() - 1)]
    }

    /// From this distance on, all count or none does.
    fn gap(&self) -> usize {
        let is_far = self.counts(usize::MAX);
        self.counted.iter().rposition(|&counts| is_far && !counts).map_or(1, |distance| distance + 1)
    }
}

impl Workshop<'_> {
    pub(super) fn by_pairs(&mut self, emits: &[Emit], most_products: usize) -> Bounded<Option<Vec<Term>>> {
        let Some(all) = self.pairs_of(emits) else { return Ok(None) };
        let far = all.iter().filter(|pairs| pairs.counts(usize::MAX)).collect_vec();
        let Some(kinds) = self.kinds(&far)? else { return Ok(None) };
        let weight = |first: &Kind, second: &Kind| -> UBig {
            let passed = far.iter().zip(&first.passes).zip(&second.passes);
            passed
                .filter(|((_, first), second)| first[0] && second[1])
                .map(|((pairs, _), _)| &pairs.weight)
                .sum()
        };
        if kinds.iter().tuple_combinations().any(|(one, other)| weight(one, other) != weight(other, one)) {
            return Ok(None);
        }
        let mut alike: Map<Vec<UBig>, Vec<&Kind>> = Map::default();
        kinds.iter().for_each(|kind| {
            alike.entry(kinds.iter().map(|other| weight(kind, other)).collect()).or_default().push(kind)
        });
        let (groups, gap) =
            (alike.into_values().collect_vec(), far.iter().map(|pairs| pairs.gap()).max().unwrap_or(1));
        let (mut terms, mut within) = (Vec::new(), Vec::new());
        for (place, group) in groups.iter().enumerate() {
            let (own, mut partners) = (self.counter_of(group)?, Map::<UBig, Vec<&Kind>>::default());
            within.push((own.clone(), weight(group[0], group[0])));
            groups[place + 1..]
                .iter()
                .for_each(|others| partners.entry(weight(group[0], others[0])).or_default().extend(others));
            for (weight, others) in partners {
                terms.extend(times(across(&own, &self.counter_of(&others)?, gap), &weight));
            }
        }
        let is_mixed =
            |term: &&Term| matches!(&term.factors[..], [x, y] if x.counter.key() != y.counter.key());
        if terms.iter().filter(is_mixed).count() > most_products {
            return Ok(None);
        }
        terms.extend(self.near_pairs(&all, gap)?);
        within.retain(|(_, weight)| !weight.is_zero());
        let each =
            || within.iter().flat_map(|(own, weight)| times(among(own, gap, &Vec::new()), weight)).collect();
        Ok(Some([self.for_each_letter(&within, gap).unwrap_or_else(each), terms].concat()))
    }

    /// The pairs within each of some counters as one pattern, if each counts a letter and all weigh the same.
    fn for_each_letter(&self, counters: &[(Rc<Counter>, UBig)], gap: usize) -> Option<Vec<Term>> {
        let (at, variable) = (Point::at(&self.index), PLACEHOLDERS[0]);
        let weight = counters.iter().map(|(_, weight)| weight).all_equal_value().ok()?;
        let letters = counters.iter().map(|(counter, _)| match &*counter.test()?.kind {
            ConditionKind::Letter(point, letters) if *point == at => letters.only(),
            _ => None,
        });
        let letters = vec![(variable, letters.collect::<Option<LetterSet>>()?)];
        let counter = Counter::of(&self.index, Condition::letter(&at, LetterSet::single(variable)));
        (counters.len() > 1 && self.printer.is_placeholder(variable))
            .then(|| times(among(&counter, gap, &letters), weight))
    }

    /// The same for one emit, if it compares two indices across a gap too wide to take case by case.
    pub(super) fn by_wide_pairs(&mut self, emit: &Emit) -> Bounded<Option<Vec<Term>>> {
        let conditions = emit.conditions();
        let joint =
            Node::all_under(conditions.iter().map(Node::Condition)).into_iter().filter_map(
                |node| match node {
                    Node::Condition(test) if node.children().is_empty() && node.free().len() > 1 => {
                        Some(test)
                    }
                    _ => None,
                },
            );
        let (orders, others): (Vec<_>, Vec<_>) =
            joint.partition(|test| matches!(*test.kind, ConditionKind::Order(..)));
        // One comparison of letters has a case for each, which a formula writes once for all.
        let wide = if others.len() == 1 { WIDE - 1 } else { WIDE };
        if orders.iter().any(|test| test.reach() >= wide) {
            self.by_pairs(std::slice::from_ref(emit), FEW_PRODUCTS)
        } else {
            Ok(None)
        }
    }

    /// `None` unless each emit comes apart into such pairs.
    fn pairs_of(&self, emits: &[Emit]) -> Option<Vec<Pairs>> {
        let (mut todo, mut all) = (emits.iter().rev().cloned().collect_vec(), Vec::new());
        while let Some(emit) = todo.pop() {
            let ([first, second], AmountKind::Number(weight)) =
                (&emit.loops[..], &*emit.amount.unwrapped().kind)
            else {
                return None;
            };
            let (conditions, [i, j]) = (emit.conditions(), [&first.index, &second.index]);
            let naming = |count| {
                conditions.iter().filter(move |test| Node::Condition(test).free().len() == count).cloned()
            };
            let joint = Condition::all(naming(2));
            let far = Some(joint.reach() + 1).filter(|&far| far <= WIDEST)?;
            let holds = |distance| {
                let settled = joint.at_distance(i, j, distance);
                [false, true].into_iter().find(|&holds| settled.is(holds))
            };
            let sides = [1, -1]
                .map(|sign| (0..=far).map(|distance| holds(sign * distance)).collect::<Option<Vec<_>>>());
            let [Some(forward), Some(mut backward)] = sides else {
                todo.extend(
                    cases(&emit, &self.program.letters())
                        .or_else(|| by_inner_test(&emit, |_| true))?
                        .into_iter()
                        .rev(),
                );
                (todo.len() + all.len() <= MOST_CASES).then_some(())?;
                continue;
            };
            backward[0] = false;
            let [i, j] = [i, j].map(|index| {
                Condition::all(only_on(index, &conditions).into_iter().chain(naming(0)))
                    .renamed(index, &self.index)
            });
            all.push(Pairs { tests: [i.clone(), j.clone()], weight: weight.clone(), counted: forward });
            all.push(Pairs { tests: [j, i], weight: weight.clone(), counted: backward });
        }
        Some(all)
    }

    fn kinds(&mut self, all: &[&Pairs]) -> Bounded<Option<Vec<Kind>>> {
        // Each with the tests that it passes, and the failures that set it apart.
        let mut kinds = vec![(Vec::new(), Vec::<bool>::new(), Condition::all([]))];
        for test in all.iter().flat_map(|pairs| &pairs.tests) {
            for (mut passed, answers, whole) in std::mem::take(&mut kinds) {
                let [inside, outside] =
                    [test.clone(), test.negated()].map(|test| Condition::all([whole.clone(), test]));
                let [is_inside, is_outside] = [&inside, &outside]
                    .map(|test| self.lowering.positions(&self.index, test).map(|found| !found.is_zero()));
                let (is_inside, is_outside) = (is_inside?, is_outside?);
                let [inside, outside] =
                    if is_inside && is_outside { [inside, outside] } else { [whole.clone(), whole] };
                kinds
                    .extend(is_outside.then(|| (passed.clone(), [&answers[..], &[false]].concat(), outside)));
                passed.push(test.clone());
                kinds.extend(is_inside.then(|| (passed, [&answers[..], &[true]].concat(), inside)));
            }
            if kinds.len() > MOST_KINDS {
                return Ok(None);
            }
        }
        let kinds = kinds.into_iter().rev().filter(|(passed, ..)| !passed.is_empty()).map(
            |(passed, answers, whole)| {
                let test =
                    self.needed(&Condition::all(passed.into_iter().chain([whole])), &Condition::all([]))?;
                Ok(Some(Kind { test, passes: answers.as_chunks().0.to_vec() }))
            },
        );
        kinds.collect()
    }

    fn counter_of(&mut self, kinds: &[&Kind]) -> Bounded<Rc<Counter>> {
        let (index, test) = (self.index.clone(), Condition::any(kinds.iter().map(|kind| kind.test.clone())));
        let positions = self.lowering.positions(&index, &test)?.to_positions();
        let marked = positions.edges.iter().flatten().filter(|edge| edge.symbol % 2 == 1);
        let letters = self.alphabet().letters_of(marked.map(|edge| edge.symbol / 2).unique());
        let by_letter = Condition::letter(&Point::at(&index), letters);
        let is_same = !self.is_possible(&[&index], vec![by_letter.clone(), test.negated()])?;
        Ok(Counter::of(
            &index,
            if is_same && self.cost(&by_letter) < self.cost(&test) { by_letter } else { test },
        ))
    }

    /// The counter of the pairs that count and that the formulas leave out, if there are any.
    fn near_pairs(&mut self, all: &[Pairs], gap: usize) -> Bounded<Option<Term>> {
        let (index, mut cases) = (self.index.clone(), Vec::new());
        for pairs @ Pairs { tests: [first, second], weight, counted } in all {
            let end = if pairs.counts(usize::MAX) { gap } else { counted.len() };
            for distance in (0..end).filter(|&distance| pairs.counts(distance)) {
                let there = Point::at(&index).plus(distance as i64);
                let both = Condition::all(
                    [first.clone(), second.substituted(&index, &there)].into_iter().chain(there.is_inside()),
                );
                if self.is_possible(&[&index], vec![both.clone()])? {
                    cases.push((weight.clone(), self.needed(&both, &Condition::all([]))?));
                }
            }
        }
        Ok((!cases.is_empty())
            .then(|| Term::of(Factor { counter: Counter { index, cases }.into(), skip: 0 })))
    }
}
