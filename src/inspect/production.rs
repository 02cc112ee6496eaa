//! Productions: the share of a marble bimachine's value that comes from given calling positions.
//!
//! The paper's machines emit only at the full depth `k`. One that emits sooner is read as if it went
//! on calling at the same position, so its number belongs to a multiset that repeats that position.

use dashu_int::UBig;
use itertools::Itertools;

use super::{Subject, Word};
use crate::bimachine::{Action, Context, Element};
use crate::budget::Bounded;
use crate::hash::Set;

/// `m₀ [u₁] m₁ … [uₓ] mₓ`: there is one more gap than there are factors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multicontext {
    pub gaps: Vec<Element>,
    pub factors: Vec<Word>,
}

impl Subject<'_> {
    /// The production on a multiset of `k` positions, which count from 0.
    pub fn on_positions(&self, word: &[u32], positions: &[usize]) -> UBig {
        let mut rest = positions.to_vec();
        rest.sort_unstable();
        let (mut machine, mut length) = (self.bimachine.main, word.len());
        while let Some(at) = rest.pop() {
            let (left, right) = (self.image(&word[..at]), self.image(&word[at + 1..length]));
            match self.bimachine.action(machine, Context { left, class: word[at], right }) {
                Some(&Action::Call(callee)) => (machine, length) = (callee, at + 1),
                Some(Action::Emit(amount)) if rest.iter().all(|&other| other == at) => return amount.clone(),
                _ => break,
            }
        }
        UBig::ZERO
    }

    /// Shows `visit` each multiset of `k` positions where a rule emits, greatest position first.
    pub fn each_production(&self, word: &[u32], visit: &mut impl FnMut(&[usize], &UBig)) -> Bounded<()> {
        self.descend(self.bimachine.main, word, &mut Vec::new(), visit)
    }

    fn descend(
        &self,
        machine: u32,
        prefix: &[u32],
        calls: &mut Vec<usize>,
        visit: &mut impl FnMut(&[usize], &UBig),
    ) -> Bounded<()> {
        self.budget.work(prefix.len() * self.depth)?;
        let level = calls.len();
        for (at, context) in self.bimachine.contexts(prefix).into_iter().enumerate() {
            match self.bimachine.action(machine, context) {
                None => {}
                Some(Action::Emit(amount)) => {
                    calls.resize(self.depth, at);
                    visit(calls, amount);
                }
                Some(&Action::Call(callee)) => {
                    calls.push(at);
                    self.descend(callee, &prefix[..=at], calls, visit)?;
                }
            }
            calls.truncate(level);
        }
        Ok(())
    }

    /// The production on a multiset of `k` sets: the sum over the multisets of positions that can
    /// be dealt out, one to each set.
    pub fn on_sets(&self, word: &[u32], sets: &[Vec<usize>]) -> Bounded<UBig> {
        let mut multisets = Set::default();
        for mut positions in sets.iter().map(|set| set.iter().copied()).multi_cartesian_product() {
            self.budget.work(self.depth)?;
            positions.sort_unstable();
            multisets.insert(positions);
        }
        let production = |positions: &Vec<usize>| {
            self.budget.work(word.len() * self.depth / 8).map(|()| self.on_positions(word, positions))
        };
        multisets.iter().map(production).sum()
    }

    /// The production on a multicontext with `k` factors: one position in each.
    pub fn on_multicontext(&self, multicontext: &Multicontext) -> Bounded<UBig> {
        let Multicontext { gaps, factors } = multicontext;
        let monoid = &self.bimachine.monoid;
        let mut lefts = vec![gaps[0]];
        for (at, factor) in factors.iter().enumerate() {
            lefts.push(monoid.product([lefts[at], self.image(factor), gaps[at + 1]]));
        }
        self.in_factors(multicontext, &lefts, factors.len(), self.bimachine.main, monoid.identity)
    }

    /// The production of `machine` on the first `count` factors, when `tail` follows their last gap.
    fn in_factors(
        &self,
        multicontext: &Multicontext,
        lefts: &[Element],
        count: usize,
        machine: u32,
        tail: Element,
    ) -> Bounded<UBig> {
        let Some(last) = count.checked_sub(1) else { return Ok(UBig::ZERO) };
        let (monoid, factor) = (&self.bimachine.monoid, &multicontext.factors[last]);
        self.budget.work(factor.len())?;
        let mut total = UBig::ZERO;
        for Context { left: before, class, right: after } in self.bimachine.contexts(factor) {
            let left = monoid.times(lefts[last], before);
            let right = monoid.product([after, multicontext.gaps[count], tail]);
            match self.bimachine.action(machine, Context { left, class, right }) {
                Some(Action::Emit(amount)) if last == 0 => total += amount,
                Some(&Action::Call(callee)) => {
                    let tail = monoid.times(before, self.bimachine.image(class));
                    total += self.in_factors(multicontext, lefts, last, callee, tail)?;
                }
                _ => {}
            }
        }
        Ok(total)
    }
}
