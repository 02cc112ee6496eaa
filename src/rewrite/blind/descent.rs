//! The general way, by induction on the degree as in the paper.
//!
//! Find terms that grow as the function does, make their counters skip hits until what is left is
//! never negative, and go on with that. Skipping `K` hits adds `K` times each derivative of the terms
//! to the rest, which outweighs any lower monomial that divides one of them, so some `K` serves.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::{Best, MODEST, SHORT};
use crate::budget::Bounded;

use crate::hash::{Map, Set};
use crate::rewrite::fit::{Reach, Sampler, Word, value};
use crate::rewrite::graph::Gauged;
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};

pub const MOST_SKIPS: usize = 1 << 12;
/// How many more choices of skips are tried for a shorter program, once one has worked.
const SECOND_TRIES: usize = 2;

enum Outcome {
    Found(Vec<Term>),
    /// Too much was taken off.
    Negative,
    /// The degree is higher than was supposed: the terms taken off were the wrong ones.
    TooSteep,
}

impl Workshop<'_> {
    pub(super) fn descend(&mut self, rest: &Rest, degree: usize) -> Bounded<Option<Vec<Term>>> {
        Ok(match self.level(rest, degree, MOST_SKIPS)? {
            Outcome::Found(terms) => Some(terms),
            Outcome::Negative | Outcome::TooSteep => None,
        })
    }

    fn level(&mut self, rest: &Rest, degree: usize, most_skips: usize) -> Bounded<Outcome> {
        let (budget, mut best) = (self.budget, Best::default());
        let fitted = budget.attempt(MODEST, || self.fit(rest, degree, Reach::Derived))?.flatten();
        best.offer(fitted, self)?;
        if best.is_within(SHORT * degree.max(1)) {
            return Ok(Outcome::Found(best.terms().unwrap_or_default()));
        }
        let outcome = match best.exists() {
            true => self.polish(MODEST, |shop| shop.by_growth(rest, degree, most_skips))?,
            false => Some(self.by_growth(rest, degree, most_skips)?),
        };
        match outcome {
            Some(Outcome::Found(terms)) => best.offer(Some(terms), self)?,
            Some(failure) if !best.exists() => return Ok(failure),
            _ => {}
        }
        Ok(Outcome::Found(best.terms().unwrap_or_default()))
    }

    fn by_growth(&mut self, rest: &Rest, degree: usize, most_skips: usize) -> Bounded<Outcome> {
        let budget = self.budget;
        if degree > 1
            && let Some(top) = budget.attempt(MODEST, || self.fit_top(rest, degree))?.flatten()
            && let Outcome::Found(terms) = self.below(rest, &top, degree, most_skips)?
        {
            return Ok(Outcome::Found(terms));
        }
        let (graph, unit) = (Gauged::of(rest, self)?, RBig::ONE / &rest.scale);
        if graph.degree() > degree {
            return Ok(Outcome::TooSteep);
        }
        if graph.degree() > 1 {
            let Some(top) = graph.top(&unit, self)? else { return Ok(Outcome::Negative) };
            return self.below(rest, &top, graph.degree(), most_skips);
        }
        let mut best = Best::default();
        for way in graph.as_counter(&unit, self)? {
            best.offer(Some(way), self)?;
        }
        Ok(best.terms().map_or(Outcome::Negative, Outcome::Found))
    }

    /// The terms of `top` with some hits skipped, and terms for what they leave.
    fn below(&mut self, rest: &Rest, top: &[Term], degree: usize, most_skips: usize) -> Bounded<Outcome> {
        let mut trial = Trial::new(rest, self);
        if !trial.allows(&[], self)? {
            return Ok(Outcome::Negative);
        }
        let (mut best, mut tried, mut second_tries) = (Best::default(), Set::default(), 0..SECOND_TRIES);
        let amounts = std::iter::successors(Some(0), |skip| Some(skip + 1 + skip / 3));
        for skip in amounts.take_while(|&skip| skip <= most_skips) {
            for terms in trial.choices(top, skip, self)? {
                if !tried.insert(terms.iter().flat_map(|term| &term.factors).map(Factor::key).collect_vec()) {
                    continue;
                }
                let go_on = |shop: &mut Self| {
                    let left = shop.minus(rest, &terms)?;
                    shop.level(&left, degree - 1, 2 * skip + 4)
                };
                let outcome =
                    if best.exists() { self.polish(MODEST / 2, go_on)? } else { Some(go_on(self)?) };
                match outcome {
                    Some(Outcome::Found(lower)) => best.offer(Some([terms, lower].concat()), self)?,
                    Some(Outcome::TooSteep) => return Ok(Outcome::TooSteep),
                    Some(Outcome::Negative) | None => {}
                }
                if best.is_within(SHORT * (1 + degree)) || best.exists() && second_tries.next().is_none() {
                    return Ok(best.terms().map_or(Outcome::Negative, Outcome::Found));
                }
            }
        }
        Ok(best.terms().map_or(Outcome::Negative, Outcome::Found))
    }
}

/// Sample words, which rule out most choices of skips at little cost.
struct Trial {
    words: Vec<Word>,
    values: Vec<RBig>,
    /// The values of each factor, by its key, and of each guard, by its address.
    known: Map<(usize, usize), Vec<RBig>>,
}

impl Trial {
    fn new(rest: &Rest, shop: &Workshop) -> Trial {
        let mut sampler = Sampler::new(&rest.whole, shop.classes());
        let words = [sampler.words(120), sampler.probes(12, 1, 24)].concat();
        Trial { values: words.iter().map(|word| rest.value(word)).collect(), words, known: Map::default() }
    }

    /// Whether the terms stay within the rest on every sample.
    fn allows(&mut self, terms: &[Term], shop: &mut Workshop) -> Bounded<bool> {
        let mut left = self.values.clone();
        for term in terms {
            let mut product = vec![term.coefficient.clone(); left.len()];
            for factor in term.factors.iter().map(Some).chain([None]) {
                let key = factor.map_or((term.guard.address(), 0), Factor::key);
                if !self.known.contains_key(&key) {
                    let automaton = match factor {
                        Some(factor) => shop.factor(factor)?,
                        None => shop.lowering.guard(&term.guard)?,
                    };
                    self.known
                        .insert(key, self.words.iter().map(|word| value(&automaton, word).into()).collect());
                }
                shop.budget.work(2 * left.len())?;
                product.iter_mut().zip(&self.known[&key]).for_each(|(product, value)| *product *= value);
            }
            left.iter_mut().zip(product).for_each(|(left, product)| *left -= product);
        }
        Ok(left.iter().all(|left| *left >= RBig::ZERO))
    }

    /// Choices of about `skip` hits to skip that the samples allow, the least first. A counter that
    /// stands again in a term skips one more, since such products are what pairs and triples come to.
    fn choices(&mut self, top: &[Term], skip: usize, shop: &mut Workshop) -> Bounded<Vec<Vec<Term>>> {
        let mut uniform = top.to_vec();
        for term in &mut uniform {
            let counters = term.factors.iter().map(|factor| factor.counter.key()).collect_vec();
            for (place, factor) in term.factors.iter_mut().enumerate() {
                factor.skip =
                    skip + counters[..place].iter().filter(|&&other| other == counters[place]).count();
            }
        }
        if !self.allows(&uniform, shop)? {
            return Ok(Vec::new());
        }
        let places = top
            .iter()
            .enumerate()
            .flat_map(|(term, Term { factors, .. })| (0..factors.len()).map(move |factor| (term, factor)));
        let mut by_counter: Map<usize, Vec<(usize, usize)>> = Map::default();
        places.clone().for_each(|(term, factor)| {
            by_counter.entry(top[term].factors[factor].counter.key()).or_default().push((term, factor))
        });
        let lowered = self.lowered(uniform.clone(), by_counter.into_values().collect(), shop)?;
        let least = self.lowered(lowered.clone(), places.map(|place| vec![place]).collect(), shop)?;
        let is_whole = |terms: &[Term]| terms.iter().all(Term::is_whole);
        Ok(if is_whole(&least) || !is_whole(&lowered) {
            vec![least, lowered, uniform]
        } else {
            vec![lowered, least, uniform]
        })
    }

    /// Lowers the skips of each group of factors together, as far as the samples allow. Counters
    /// that need a loop go first, since their skips cost the most.
    fn lowered(
        &mut self,
        mut terms: Vec<Term>,
        mut groups: Vec<Vec<(usize, usize)>>,
        shop: &mut Workshop,
    ) -> Bounded<Vec<Term>> {
        groups.sort_by_key(|group| terms[group[0].0].factors[group[0].1].counter.by_length().is_some());
        for group in groups {
            while group.iter().all(|&(term, factor)| terms[term].factors[factor].skip > 0) {
                let mut lower = terms.clone();
                group.iter().for_each(|&(term, factor)| lower[term].factors[factor].skip -= 1);
                if !self.allows(&lower, shop)? {
                    break;
                }
                terms = lower;
            }
        }
        Ok(terms)
    }
}
