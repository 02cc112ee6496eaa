//! Loops that see each other's indices only when those are near.
//!
//! Such a loop counts all the hits of its own test, less the few that a near index rules out. Sorting
//! the other loops by how many those are gives the polynomial exactly, in the source's own tests.

use itertools::Itertools;

use crate::budget::Bounded;
use crate::hash::Map;
use crate::lower::{Emit, Loop};
use crate::program::{Comparison, Condition, Index, Node, Point, Range};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Counter, Factor, Term, multiply};
use crate::rewrite::workshop::Workshop;

/// Each exception doubles the cases.
const MOST_EXCEPTIONS: usize = 5;
/// Beyond the offsets that a test names, a word or a regex in it may reach this much further.
const SLACK: i64 = 4;
const WIDEST: i64 = 16;

/// A point where the loop's own test may hold and the others fail, and when that is so.
type Exception = (Point, Condition);

impl Workshop<'_> {
    pub(super) fn by_exceptions(&mut self, emit: &Emit, degree: usize) -> Bounded<Option<Vec<Term>>> {
        let conditions = emit.conditions();
        let loops = emit.loops.iter().map(|each| Loop { index: each.index.clone(), range: Range::WHOLE });
        let loops = loops.collect_vec();
        let mut fewest: Option<(&Index, Vec<Exception>)> = None;
        for Loop { index, .. } in loops.iter().filter(|_| loops.len() > 1 && degree > 1) {
            if !Node::Amount(&emit.amount).free().contains(index)
                && let Some(found) = self.exceptions(&conditions, index)?
                && fewest.as_ref().is_none_or(|(_, fewest)| found.len() <= fewest.len())
            {
                fewest = Some((index, found));
            }
        }
        let Some((index, exceptions)) = fewest else { return Ok(None) };
        let own = Condition::all(only_on(index, &conditions)).renamed(index, &self.index);
        let own = self.needed(&own, &Condition::all([]))?;
        let counter = Counter::of(&self.index, own);
        let others = Emit {
            loops: loops.iter().filter(|each| each.index != *index).cloned().collect(),
            guards: conditions
                .iter()
                .filter(|test| !Node::Condition(test).free().contains(index))
                .cloned()
                .collect(),
            amount: emit.amount.clone(),
        };
        let mut terms = Vec::new();
        for (skip, case) in self.by_number_lost(&others, &exceptions)? {
            let guards = [others.guards.clone(), case.conjuncts()].concat();
            let Some(found) = self.summand(&Emit { guards, ..others.clone() }, true, degree - 1)? else {
                return Ok(None);
            };
            terms.extend(multiply(&found, &[Term::of(Factor { counter: counter.clone(), skip })]));
        }
        Ok(Some(terms))
    }

    /// `None` unless each test that joins `index` to another one fails only near that one.
    fn exceptions(&mut self, conditions: &[Condition], index: &Index) -> Bounded<Option<Vec<Exception>>> {
        let mut joint: Map<&Index, Vec<Condition>> = Map::default();
        for test in conditions {
            let mut free = Node::Condition(test).free();
            match (free.shift_remove(index), free.first()) {
                (true, _) if free.len() > 1 => return Ok(None),
                (true, Some(other)) => joint.entry(other).or_default().push(test.clone()),
                _ => {}
            }
        }
        let (at, mut exceptions) = (Point::at(index), Vec::new());
        for (other, tests) in joint {
            let (near, tests) = (Point::at(other), Condition::all(tests));
            let (given, reach) = (Condition::all(only_on(other, conditions)), tests.reach() + SLACK);
            let fails = Condition::all(only_on(index, conditions).into_iter().chain([tests.negated()]));
            let is_far = Condition::any([
                Condition::order(&at, Comparison::Less, &near.plus(-reach)),
                Condition::order(&at, Comparison::Greater, &near.plus(reach)),
            ]);
            if reach > WIDEST
                || self.is_possible(&[other, index], vec![given.clone(), fails.clone(), is_far])?
            {
                return Ok(None);
            }
            for point in (-reach..=reach).map(|distance| near.plus(distance)) {
                let there =
                    Condition::all(point.is_inside().into_iter().chain([fails.substituted(index, &point)]));
                if self.is_possible(&[other], vec![given.clone(), there.clone()])? {
                    let [there, given] = [&there, &given].map(|test| test.renamed(other, &self.index));
                    exceptions.push((point, self.needed(&there, &given)?.renamed(&self.index, other)));
                }
            }
        }
        Ok(Some(exceptions).filter(|exceptions| exceptions.len() <= MOST_EXCEPTIONS))
    }

    /// Cases that do not overlap, each with the number of different positions that are exceptions there.
    fn by_number_lost(
        &mut self,
        others: &Emit,
        exceptions: &[Exception],
    ) -> Bounded<Vec<(usize, Condition)>> {
        let indices = others.loops.iter().map(|each| &each.index).collect_vec();
        let mut cases: Vec<(Vec<&Point>, Vec<Condition>)> = vec![Default::default()];
        for (point, holds) in exceptions {
            for (lost, tests) in std::mem::take(&mut cases) {
                let rivals = lost.iter().filter(|other| other.base != point.base);
                let same =
                    rivals.map(|other| Condition::order(point, Comparison::Equal, other)).collect_vec();
                let is_new =
                    Condition::all([holds.clone()].into_iter().chain(same.iter().map(Condition::negated)));
                let again = same.into_iter().map(|same| (false, Condition::all([holds.clone(), same])));
                for (is_lost, test) in [(false, holds.negated()), (true, is_new)].into_iter().chain(again) {
                    let tests = [tests.clone(), vec![test]].concat();
                    if self.is_possible(&indices, [others.guards.clone(), tests.clone()].concat())? {
                        cases.push((lost.iter().copied().chain(is_lost.then_some(point)).collect(), tests));
                    }
                }
            }
        }
        let cases = cases.into_iter().map(|(lost, tests)| (lost.len(), Condition::all(tests)));
        if indices.len() > 1 {
            return Ok(cases.collect());
        }
        let mut joined: Map<usize, Vec<Condition>> = Map::default();
        cases.for_each(|(lost, test)| joined.entry(lost).or_default().push(test));
        Ok(joined.into_iter().map(|(lost, tests)| (lost, Condition::any(tests))).collect())
    }

    /// Whether some positions of some word pass these tests.
    pub(super) fn is_possible(&mut self, indices: &[&Index], guards: Vec<Condition>) -> Bounded<bool> {
        let loops = indices.iter().map(|&index| Loop { index: index.clone(), range: Range::WHOLE }).collect();
        Ok(!self.lowering.emits(&[Emit { loops, guards, amount: build::number(1u8) }])?.is_empty())
    }
}

/// The tests that name this index and no other.
pub fn only_on(index: &Index, tests: &[Condition]) -> Vec<Condition> {
    tests.iter().filter(|test| Node::Condition(test).free().into_iter().eq([index])).cloned().collect()
}
