//! A function as the pieces that cuts between its zones leave.

use itertools::Itertools;

use super::{Best, MODEST, SHORT};
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::decide::is_blind;
use crate::marble::Marble;
use crate::program::{Comparison, Condition, Point};
use crate::rewrite::fit::Reach;
use crate::rewrite::graph::{Pieces, Zones};
use crate::rewrite::polynomial::{Counter, Factor, Term, multiply};
use crate::rewrite::workshop::{Rest, Workshop};

impl Workshop<'_> {
    /// `None` if a piece is not blind by itself, which can happen only from degree 3 on.
    pub(super) fn by_zones(&mut self, function: &Automaton, zones: &Zones) -> Bounded<Option<Vec<Term>>> {
        let Pieces { products, inside, linear } = zones.cut(function, self.budget)?;
        let products = self.factored(products)?;
        let mut terms = Vec::new();
        for whole in inside.into_iter().chain([linear]) {
            let Some(found) = self.piece(whole, false)? else { return Ok(None) };
            terms.extend(found);
        }
        for [before, after] in products {
            let Some((before, after)) = self.piece(before, true)?.zip(self.piece(after, true)?) else {
                return Ok(None);
            };
            terms.extend(multiply(&self.as_one_counter(before), &self.as_one_counter(after)));
        }
        Ok(Some(terms))
    }

    /// The same sum of products, with those that share a factor as one.
    fn factored(&self, mut products: Vec<[Automaton; 2]>) -> Bounded<Vec<[Automaton; 2]>> {
        for side in 0..2 {
            let mut kept: Vec<[Automaton; 2]> = Vec::new();
            'products: for product in products {
                for other in &mut kept {
                    if self.differ(&product[side], &other[side])?.is_none() {
                        other[1 - side].append(&product[1 - side]);
                        continue 'products;
                    }
                }
                kept.push(product);
            }
            products = kept;
        }
        Ok(products)
    }

    fn piece(&mut self, automaton: Automaton, may_cut: bool) -> Bounded<Option<Vec<Term>>> {
        let (automaton, budget) = (automaton.reduced(self.budget)?, self.budget);
        let (rest, marble) = (Rest::of(&automaton), Marble::of(&automaton, budget)?);
        let depth = marble.degree();
        if !is_blind(&automaton, self.alphabet().len(), depth, budget)? {
            return Ok(None);
        }
        if depth > 1 {
            let terms = self.descend(&rest, depth, may_cut)?;
            return Ok(terms.map(|terms| self.pooled(terms)));
        }
        let mut best = Best::default();
        best.offer(Some(self.by_one_layer(&marble)?), self)?;
        if !best.is_within(SHORT) {
            let fitted = self.polish(MODEST / 2, |shop| shop.fit(&rest, depth, Reach::Derived))?;
            best.offer(fitted.flatten(), self)?;
        }
        Ok(best.terms().map(|terms| self.pooled(terms)))
    }

    /// A sum of counters and constants as one counter, if it can be. The two differ on the empty word.
    fn as_one_counter(&self, terms: Vec<Term>) -> Vec<Term> {
        let first = Condition::order(&Point::at(&self.index), Comparison::Equal, &Point::ZERO);
        let cases = |term: &Term| {
            let cases = match &term.factors[..] {
                _ if !term.coefficient.is_int() => return None,
                [] => vec![(1u8.into(), first.clone())],
                [Factor { counter, skip: 0 }] => counter.cases.clone(),
                _ => return None,
            };
            let guarded = |test| Condition::all([test, term.guard.clone()]);
            Some(
                cases
                    .into_iter()
                    .map(|(weight, test)| (term.scaled_coefficient(&weight), guarded(test)))
                    .collect_vec(),
            )
        };
        match terms.iter().map(cases).collect::<Option<Vec<_>>>().filter(|_| terms.len() > 1) {
            Some(cases) => {
                let counter = Counter { index: self.index.clone(), cases: cases.concat() }.into();
                vec![Term::of(Factor { counter, skip: 0 })]
            }
            None => terms,
        }
    }
}
