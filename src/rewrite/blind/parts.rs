//! Following the source: a sum is rewritten by its summands, and a nest whose loops do not all see
//! each other by its independent factors.

use itertools::Itertools;

use super::apart::{MOST_PIECES, independent, joined, summands};
use super::cases::{by_order, cases};
use super::pairs::FEW_PRODUCTS;
use super::{FEW_CLASSES, Goal, MODEST};
use crate::budget::Bounded;
use crate::lower::{Emit, by_series, flatten};
use crate::program::{Condition, Node, Shape};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Term, multiply};
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;

impl Workshop<'_> {
    /// `None` if the source does not come apart, or its parts are not blind by themselves.
    pub(super) fn by_parts(&mut self, goal: Goal) -> Bounded<Option<Vec<Term>>> {
        let mut terms = Vec::new();
        let others = self.with_shared_factors(goal.emits.to_vec(), &mut terms, goal.degree)?;
        let is_proper = others.len() < goal.emits.len();
        let Some(summands) = summands(&others) else { return Ok(None) };
        let mut hard = Vec::new();
        for summand in &summands {
            match self.summand(summand, is_proper || summands.len() > 1, goal.degree)? {
                Some(found) => terms.extend(found),
                None => hard.push(summand.clone()),
            }
        }
        let together = match self.by_common_factors(&hard, goal.degree)? {
            // Over many letters the fit comes later, and says one summand better.
            None if goal.degree > 1 && hard.len() > usize::from(self.alphabet().len() > FEW_CLASSES) => {
                self.by_pairs(&hard, FEW_PRODUCTS)?
            }
            found => found,
        };
        if let Some(rest) = together {
            return Ok(Some([terms, rest].concat()));
        }
        if is_proper || hard.len() < summands.len() {
            return Ok(self.part(&hard, false, goal.degree)?.map(|rest| [terms, rest].concat()));
        }
        let cases =
            hard.iter().flat_map(|emit| by_order(emit).unwrap_or_else(|| vec![emit.clone()])).collect_vec();
        if cases.len() == hard.len() {
            return Ok(None);
        }
        self.by_parts(Goal { emits: &cases, ..goal })
    }

    /// The terms of summands that are blind only together, if they all have some factor.
    fn by_common_factors(&mut self, summands: &[Emit], degree: usize) -> Bounded<Option<Vec<Term>>> {
        let text = |factor: &Emit| {
            let nest = build::nest(factor);
            nest.iter().map(Node::Statement).all(can_print).then(|| self.printer.clone().statements(&nest))
        };
        let mut others = summands
            .iter()
            .map(|emit| independent(emit).into_iter().map(|factor| (text(&factor), factor)).collect_vec())
            .collect_vec();
        let mut common = Vec::new();
        for (text, factor) in others.first().filter(|_| summands.len() > 1).cloned().unwrap_or_default() {
            let places = others
                .iter()
                .map(|factors| factors.iter().position(|(other, _)| text.is_some() && *other == text));
            if let Some(places) = places.collect::<Option<Vec<_>>>() {
                others.iter_mut().zip(places).for_each(|(factors, place)| drop(factors.remove(place)));
                common.push(vec![factor]);
            }
        }
        if common.is_empty() {
            return Ok(None);
        }
        common.push(
            others.into_iter().map(|factors| joined(factors.into_iter().map(|(_, factor)| factor))).collect(),
        );
        self.product(&common, degree)
    }

    /// Adds the terms of summands that emit one series, if their loops are blind together. Gives the others.
    fn with_shared_factors(
        &mut self,
        summands: Vec<Emit>,
        terms: &mut Vec<Term>,
        degree: usize,
    ) -> Bounded<Vec<Emit>> {
        let mut left = Vec::new();
        for (series, group) in by_series(summands) {
            let found = match series
                .filter(|_| group.iter().filter(|emit| !emit.loops.is_empty()).count() > 1)
            {
                Some(series) => {
                    let once = group.iter().map(|emit| Emit { amount: build::number(1u8), ..emit.clone() });
                    self.product(&[once.collect(), flatten(&build::emit(series))], degree)?
                }
                None => None,
            };
            match found {
                Some(found) => terms.extend(found),
                None => left.extend(group),
            }
        }
        Ok(left)
    }

    /// The terms of one summand, by its factors or else by its cases. Unless it `is_proper`, it is the whole goal.
    pub(super) fn summand(
        &mut self,
        summand: &Emit,
        is_proper: bool,
        degree: usize,
    ) -> Bounded<Option<Vec<Term>>> {
        let factors = independent(summand);
        if let ([only], false) = (&factors[..], is_proper)
            && let Some(term) = self.plain(only)
        {
            return (term.factors.len() <= degree)
                .then(|| Ok(vec![self.without_needless_tests(term)?]))
                .transpose();
        }
        if is_proper || factors.len() > 1 {
            return self.product(&factors.into_iter().map(|factor| vec![factor]).collect_vec(), degree);
        }
        if let Some(terms) = self.by_chain(summand, degree)? {
            return Ok(Some(terms));
        }
        if degree > 1
            && let Some(terms) = self.by_wide_pairs(summand)?
        {
            return Ok(Some(terms));
        }
        if let Some(cases) = cases(summand, &self.program.letters()) {
            let terms: Option<Vec<_>> =
                cases.iter().map(|case| self.summand(case, true, degree)).collect::<Bounded<_>>()?;
            if let Some(terms) = terms {
                return Ok(Some(terms.concat()));
            }
        }
        self.by_exceptions(summand, degree)
    }

    fn product(&mut self, factors: &[Vec<Emit>], degree: usize) -> Bounded<Option<Vec<Term>>> {
        let mut product = vec![Term::constant(1, Condition::all([]))];
        for factor in factors {
            let Some(terms) = self.part(factor, factor.len() == 1, degree)? else { return Ok(None) };
            let both_have_letters =
                [&product, &terms].iter().all(|terms| terms.iter().any(|term| !term.letters.is_empty()));
            product = multiply(&product, &terms);
            if product.len() > MOST_PIECES || both_have_letters {
                return Ok(None);
            }
        }
        if factors.len() > 1 {
            product =
                product.into_iter().map(|term| self.with_least_guard(term)).flatten_ok().try_collect()?;
        }
        self.within_degree(product, degree)
    }

    /// The polynomial of some emits, if they are blind and of at most this degree.
    fn part(&mut self, emits: &[Emit], may_be_plain: bool, most: usize) -> Bounded<Option<Vec<Term>>> {
        // A table of words has a chain for each, and is not to be given up for their number.
        if let [emit] = emits
            && let Some(Some(terms)) = self.budget.aside(MODEST, || self.by_chain(emit, most))?
        {
            return Ok(Some(terms));
        }
        let (function, Some(Shape { depth: degree, blind: true })) = self.judge(emits)? else {
            return Ok(None);
        };
        if function.is_empty() || degree > most {
            return Ok(function.is_empty().then(Vec::new));
        }
        match self.plain(&emits[0]).filter(|term| may_be_plain && term.factors.len() == degree) {
            Some(term) => Ok(Some(vec![self.without_needless_tests(term)?])),
            None => {
                let terms = self.polynomial(Goal { emits, function: &function, degree })?;
                Ok(Some(self.pooled(terms)))
            }
        }
    }
}
