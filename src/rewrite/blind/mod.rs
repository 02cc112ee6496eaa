//! Finding a polynomial in counters for a blind function.
//!
//! The ways are tried from the most readable to the most general, until one gives a short program.

mod descent;
mod parts;

use super::fit::Reach;
use super::polynomial::Term;
use super::workshop::{Rest, Workshop};
use super::write::Form;
use crate::automata::Automaton;
use crate::budget::{Bounded, Limit};
use crate::lower::Emit;

/// A program of this many tokens is not worth more search.
const SHORT: usize = 45;
/// Steps for a way that may fail, or that only has to beat another.
const MODEST: u64 = 4_000_000;
const AMPLE: u64 = 40_000_000;

/// The shortest of the polynomials that were offered.
#[derive(Default)]
struct Best(Option<(usize, Vec<Term>)>);

impl Best {
    fn offer(&mut self, terms: Option<Vec<Term>>, shop: &mut Workshop) -> Bounded<()> {
        if let Some(terms) = terms {
            let size = shop.size_of(&terms)?;
            if !self.is_within(size) {
                self.0 = Some((size, terms));
            }
        }
        Ok(())
    }

    fn is_within(&self, most: usize) -> bool {
        self.0.as_ref().is_some_and(|(size, _)| *size <= most)
    }

    fn exists(&self) -> bool {
        self.0.is_some()
    }

    fn terms(self) -> Option<Vec<Term>> {
        self.0.map(|(_, terms)| terms)
    }
}

/// A blind function, and the emits that add up to it.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub emits: &'a [Emit],
    pub function: &'a Automaton,
    pub degree: usize,
}

impl Workshop<'_> {
    pub fn polynomial(&mut self, goal: Goal) -> Bounded<Vec<Term>> {
        if goal.function.is_empty() {
            return Ok(Vec::new());
        }
        let (budget, rest, mut best) = (self.budget, Rest::of(goal.function), Best::default());
        let fitted = budget.attempt(AMPLE, || self.fit(&rest, goal.degree, Reach::Own))?.flatten();
        best.offer(fitted, self)?;
        if !best.is_within(2 * SHORT) {
            let by_parts = budget.attempt(AMPLE, || self.by_parts(goal))?.flatten();
            best.offer(by_parts, self)?;
        }
        if best.is_within(SHORT * (1 + goal.degree)) && goal.degree > 1 || best.is_within(SHORT) {
            return Ok(best.terms().unwrap_or_default());
        }
        let quantified = budget.attempt(MODEST, || self.by_quantifiers(goal, false))?.flatten();
        best.offer(quantified, self)?;
        // With many letters, the graph may have to remember a set of them, and a loop over letters need not.
        let by_letters = !best.exists() && goal.degree <= 1 && self.may_split_on_letters(goal);
        if best.exists() || by_letters {
            let general = budget.attempt(MODEST, || self.descend(&rest, goal.degree))?.flatten();
            best.offer(general, self)?;
        }
        if by_letters && !best.is_within(4 * SHORT) {
            let quantified = self.by_quantifiers(goal, true)?;
            best.offer(quantified, self)?;
        }
        match best.terms() {
            Some(terms) => Ok(terms),
            None => self.descend(&rest, goal.degree)?.ok_or_else(|| {
                budget.exhausted(Limit::Fixed(descent::MOST_SKIPS, "hits skipped by one counter"))
            }),
        }
    }

    fn size_of(&mut self, terms: &[Term]) -> Bounded<usize> {
        let draft = self.draft(terms, Form::Loops)?;
        Ok(self.measure(|printer| draft.print(printer)))
    }
}
