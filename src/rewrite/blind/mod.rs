//! Finding a polynomial in counters for a blind function.
//!
//! The ways are tried from the most readable to the most general, until one gives a short program.

mod apart;
mod bounded;
pub mod cases;
mod chains;
mod descent;
mod gaps;
mod hits;
mod near;
mod pairs;
mod parts;
mod plain;
mod trial;
mod zones;

use super::fit::Reach;
use super::polynomial::Term;
use super::workshop::{Rest, Workshop};
use super::write::Form;
use crate::automata::Automaton;
use crate::budget::{Bounded, Limit};
use crate::lower::Emit;
use crate::marble::Growth;

/// A program of this many tokens is not worth more search.
const SHORT: usize = 45;
/// One of this many is worth a long search, since it is also slow to prove.
const VAST: usize = 1_500;
const FEW_CLASSES: usize = 6;
/// Steps for a way that may fail, or that only has to beat another.
const MODEST: u64 = 2_000_000;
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

    /// Offers what some work finds in `steps`. If there is a polynomial already, they are steps to spare.
    fn improve<'a>(
        &mut self,
        steps: u64,
        shop: &mut Workshop<'a>,
        work: impl FnOnce(&mut Workshop<'a>) -> Bounded<Option<Vec<Term>>>,
    ) -> Bounded<()> {
        let outer = shop.ceiling;
        shop.ceiling = outer.min(self.size());
        let found = match self.0 {
            None => shop.budget.attempt(steps.max(AMPLE / 2), || work(shop)),
            Some((..=VAST, _)) => shop.polish(steps, work),
            Some(_) => shop.rescue(work),
        };
        shop.ceiling = outer;
        self.offer(found?.flatten(), shop)
    }

    fn size(&self) -> usize {
        self.0.as_ref().map_or(usize::MAX, |(size, _)| *size)
    }

    fn is_within(&self, most: usize) -> bool {
        self.size() <= most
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
            Ok(Vec::new())
        } else {
            self.focused(goal.emits, |shop| shop.search(goal))
        }
    }

    fn search(&mut self, goal: Goal) -> Bounded<Vec<Term>> {
        let (budget, rest, mut best) = (self.budget, Rest::of(goal.function), Best::default());
        // A fit over many letters needs many samples, and a part has few letters that matter.
        let fit_first = self.alphabet().len() <= FEW_CLASSES && self.as_written(goal.emits).is_none();
        let mut are_parts_unfinished = false;
        for is_fit in [fit_first, !fit_first] {
            if !best.is_within(2 * SHORT) {
                let find =
                    || if is_fit { self.fit(&rest, goal.degree, Reach::Own) } else { self.by_parts(goal) };
                let steps = match (is_fit, best.exists()) {
                    (true, true) => MODEST,
                    // If the parts are given up, descent has the whole to do, which is seldom easier.
                    (false, false) => 5 * AMPLE / 2,
                    _ => AMPLE,
                };
                let found = budget.attempt(steps, find)?;
                are_parts_unfinished |= !is_fit && found.is_none();
                best.offer(found.flatten(), self)?;
            }
        }
        if best.is_within(SHORT * (1 + goal.degree)) && goal.degree > 1 || best.is_within(SHORT) {
            return Ok(best.terms().unwrap_or_default());
        }
        if goal.degree <= 1 {
            self.search_one_loop(goal, &mut best)?;
        }
        if best.exists() && !best.is_within(SHORT) {
            let steps = if best.is_within(8 * SHORT) { MODEST / 4 } else { MODEST };
            best.improve(steps, self, |shop| shop.descend(&rest, goal.degree, true))?;
        }
        if !best.exists() && goal.degree == 2 {
            self.search_pairs(goal, &rest, &mut best)?;
        }
        if !best.exists() && are_parts_unfinished {
            best.offer(self.by_turns(goal, &rest)?, self)?;
        }
        match best.terms() {
            Some(terms) => Ok(terms),
            None => self.descend(&rest, goal.degree, true)?.ok_or_else(|| {
                budget.exhausted(Limit::Fixed(descent::MOST_SKIPS, "hits skipped by one counter"))
            }),
        }
    }

    /// The formulas for pairs may be long, but with them at hand descent need not go on to its end.
    fn search_pairs(&mut self, goal: Goal, rest: &Rest, best: &mut Best) -> Bounded<()> {
        if let Some(long) = self.budget.attempt(MODEST, || self.by_pairs(goal.emits, usize::MAX))?.flatten() {
            best.improve(AMPLE / 2, self, |shop| shop.descend(rest, goal.degree, true))?;
            best.offer(Some(long), self)?;
        }
        Ok(())
    }

    /// Descent and the parts take ever longer turns, since either may need far more steps than the other.
    fn by_turns(&mut self, goal: Goal, rest: &Rest) -> Bounded<Option<Vec<Term>>> {
        let budget = self.budget;
        for turn in 0u32.. {
            let (steps, started) = (AMPLE.saturating_mul(4 << turn.div_ceil(2)), budget.steps());
            let found = budget.attempt(steps, || match turn % 2 {
                0 => self.descend(rest, goal.degree, true),
                _ => self.by_parts(goal),
            })?;
            if found.is_some() || budget.steps() - started < steps {
                return Ok(found.flatten());
            }
        }
        Ok(None)
    }

    /// With one loop or none, there is no outer index to get rid of, and the marble bimachine will do.
    fn search_one_loop(&mut self, goal: Goal, best: &mut Best) -> Bounded<()> {
        let budget = self.budget;
        let quantified = budget.attempt(MODEST, || self.by_quantifiers(goal, false))?.flatten();
        best.offer(quantified, self)?;
        if !best.exists() && goal.emits.iter().all(|emit| self.may_split_on_letters(emit, goal.degree)) {
            let quantified = budget.attempt(AMPLE, || self.by_quantifiers(goal, true))?.flatten();
            best.offer(quantified, self)?;
        }
        if !best.is_within(SHORT)
            && let Growth::Polynomial(marble) = Growth::of(goal.function, budget)?
        {
            let layered = budget
                .attempt(if best.exists() { MODEST / 4 } else { u64::MAX }, || self.by_one_layer(&marble))?;
            best.offer(layered, self)?;
        }
        Ok(())
    }

    fn size_of(&mut self, terms: &[Term]) -> Bounded<usize> {
        let draft = self.draft(terms, Form::Loops)?;
        let size = self.measure(|printer| draft.print(printer));
        self.budget.work(16 * size)?;
        Ok(size)
    }
}
