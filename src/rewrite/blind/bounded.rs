//! A product with more factors than its degree.
//!
//! Counters that are all large can be pumped one by one. So on each word some factor of such a product is
//! small, and a guard for each of its values can take its place.

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::program::{Comparison, Condition};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};
use crate::rewrite::write::total;

/// The greatest value of a factor that is still small.
const MOST_VALUES: usize = 8;
const MOST_TERMS: usize = 200;

impl Workshop<'_> {
    /// The same polynomial with no term above this degree, if its factors are small enough for that.
    pub(super) fn within_degree(&mut self, mut todo: Vec<Term>, degree: usize) -> Bounded<Option<Vec<Term>>> {
        let mut terms = Vec::new();
        todo.reverse();
        while let Some(term) = todo.pop() {
            if term.factors.len() <= degree {
                terms.push(term);
                continue;
            }
            match self.by_small_factor(&term)? {
                Some(cases) if terms.len() + todo.len() < MOST_TERMS => todo.extend(cases.into_iter().rev()),
                _ => return Ok(None),
            }
        }
        Ok(Some(terms))
    }

    /// Terms of one factor less, sorted by the first factor that is small and by its value.
    fn by_small_factor(&mut self, term: &Term) -> Bounded<Option<Vec<Term>>> {
        if !term.letters.is_empty() {
            return Ok(None);
        }
        let compared =
            |place: usize, comparison, value: usize| compared(&term.factors[place], comparison, value);
        let under = |tests: Vec<Condition>| Condition::all([term.guard.clone()].into_iter().chain(tests));
        let places = 0..term.factors.len();
        // One factor that is always small makes the fewest cases.
        for small in places.clone().map(|place| vec![place]).chain([places.collect()]) {
            let large =
                |most| small.iter().map(|&place| compared(place, Comparison::Greater, most)).collect_vec();
            let mut bound = None;
            for most in (0..=MOST_VALUES).rev() {
                if !self.is_zero_under(term, under(large(most)))? {
                    break;
                }
                bound = Some(most);
            }
            let Some(most) = bound else { continue };
            let mut cases = Vec::new();
            for ((earlier, &place), value) in small.iter().enumerate().cartesian_product(1..=most) {
                let mut case = term.clone();
                case.guard =
                    under([&large(most)[..earlier], &[compared(place, Comparison::Equal, value)]].concat());
                case.coefficient *= RBig::from(value);
                case.factors.remove(place);
                cases.extend(self.with_least_guard(case)?);
            }
            return Ok(Some(cases));
        }
        Ok(None)
    }

    /// Drops each conjunct of the guard that changes nothing, and the whole term if it is always zero.
    pub(super) fn with_least_guard(&mut self, term: Term) -> Bounded<Option<Term>> {
        let mut tests = term.guard.conjuncts();
        if tests.is_empty() || !term.letters.is_empty() {
            return Ok(Some(term));
        }
        if self.is_zero_under(&term, term.guard.clone())? {
            return Ok(None);
        }
        for place in (0..tests.len()).rev() {
            let dropped = tests.remove(place);
            if !self.is_zero_under(&term, Condition::all(tests.iter().cloned().chain([dropped.negated()])))? {
                tests.insert(place, dropped);
            }
        }
        Ok(Some(Term { guard: Condition::all(tests), ..term }))
    }

    fn is_zero_under(&mut self, term: &Term, guard: Condition) -> Bounded<bool> {
        Ok(self.minus(&Rest::of(&Automaton::default()), &[Term { guard, ..term.clone() }])?.taken.is_empty())
    }
}

fn compared(factor: &Factor, comparison: Comparison, value: usize) -> Condition {
    match factor {
        Factor { counter, skip } if *skip == 0 || counter.test().is_some() => {
            build::compared(total(counter, &Vec::new()), comparison, value + skip)
        }
        _ => build::compared(build::named("total", Vec::new(), factor.amount()), comparison, value),
    }
}
