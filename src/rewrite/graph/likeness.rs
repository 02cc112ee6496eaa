//! In the greatest degree a counter may be off by a bounded amount, which often allows a far simpler one.

use std::rc::Rc;

use dashu_ratio::RBig;

use super::{Gauged, in_units, unit_of};
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::program::Condition;
use crate::rewrite::polynomial::{Counter, Term};
use crate::rewrite::workshop::{Rest, Workshop};

const STEPS_FOR_A_LIKENESS: u64 = 1_000_000;

impl Workshop<'_> {
    /// A counter and a factor whose product is within a constant of the sum of a function over all positions.
    pub(super) fn counter_like(&mut self, positions: &Automaton) -> Bounded<(Rc<Counter>, RBig)> {
        let (budget, mut sum) = (self.budget, positions.clone());
        sum.edges.iter_mut().flatten().for_each(|edge| edge.symbol /= 2);
        let (sum, exact) = (Rest::of(&sum.reduced(budget)?), self.describe_positions(positions)?);
        let (cases, unit) = match self.polish(STEPS_FOR_A_LIKENESS, |shop| shop.likeness(&sum))?.flatten() {
            Some(terms) => {
                let unit = unit_of(terms.iter().map(|term| &term.coefficient));
                let test = |term: &Term| Condition::all([term.factors[0].counter.hit(), term.guard.clone()]);
                let cases =
                    terms.iter().map(|term| (in_units(&term.coefficient, &unit), test(term))).collect();
                if self.cases_cost(&cases) <= self.cases_cost(&exact) {
                    (cases, unit)
                } else {
                    (exact, RBig::ONE)
                }
            }
            None => (exact, RBig::ONE),
        };
        Ok((Rc::new(Counter { index: self.index.clone(), cases }), unit))
    }

    fn likeness(&mut self, sum: &Rest) -> Bounded<Option<Vec<Term>>> {
        let Some(terms) = self.fit_top(sum, 1)?.and_then(|mut ways| ways.pop()) else { return Ok(None) };
        let difference = self.minus(sum, &terms)?;
        Ok((Gauged::of(&difference, self)?.degree() == 0).then_some(terms))
    }
}
