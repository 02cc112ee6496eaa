//! Choosing how many hits each counter skips, by sample words that rule out most choices at little cost.

use itertools::Itertools;

use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::hash::Map;
use crate::rewrite::fit::{Sampler, Word, value};
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};

/// Floating point will do, since a choice that passes is then checked exactly.
const ROUNDING: f64 = 1e-9;

pub struct Trial<'r> {
    rest: &'r Rest,
    words: Vec<Word>,
    values: Vec<f64>,
    /// Each factor, by its key, and each guard, by its address, with its values on the first words.
    known: Map<(usize, usize), (Automaton, Vec<f64>)>,
}

impl<'r> Trial<'r> {
    pub fn new(rest: &'r Rest, degree: usize, shop: &Workshop) -> Self {
        let mut trial = Trial { rest, words: Vec::new(), values: Vec::new(), known: Map::default() };
        Sampler::new(&rest.whole, shop.classes())
            .short_and_pumped(degree)
            .into_iter()
            .for_each(|word| trial.add(word));
        trial
    }

    pub fn add(&mut self, word: Word) {
        self.values.push(self.rest.value(&word).to_f64_fast());
        self.words.push(word);
    }

    /// A sample on which the terms are more than the rest.
    pub fn excess(&mut self, terms: &[Term], shop: &mut Workshop) -> Bounded<Option<Word>> {
        let mut sums = vec![0.0; self.words.len()];
        for term in terms {
            let mut products = vec![term.coefficient.to_f64_fast(); sums.len()];
            for factor in term.factors.iter().map(Some).chain([None]) {
                // Where each hit adds 1, skipping is plain subtraction.
                let less =
                    factor.filter(|factor| factor.counter.test().is_some()).map_or(0, |factor| factor.skip);
                let factor = factor.map(|factor| Factor { skip: factor.skip - less, ..factor.clone() });
                let key = factor.as_ref().map_or((term.guard.address(), 0), Factor::key);
                if !self.known.contains_key(&key) {
                    let automaton = match &factor {
                        Some(factor) => shop.factor(factor)?,
                        None => shop.lowering.guard(&term.guard)?,
                    };
                    self.known.insert(key, (automaton, Vec::new()));
                }
                let (automaton, values) = &mut self.known[&key];
                for word in &self.words[values.len()..] {
                    shop.budget.work(word.len() * (1 + automaton.len() / 16))?;
                    values.push(value(automaton, word).to_f64().value());
                }
                shop.budget.work(values.len() / 16)?;
                products.iter_mut().zip(&*values).for_each(|(x, value)| *x *= (value - less as f64).max(0.0));
            }
            sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
        }
        let place = sums.iter().zip(&self.values).position(|(sum, value)| sum * (1.0 - ROUNDING) > *value);
        Ok(place.map(|place| self.words[place].clone()))
    }

    /// Choices of about `skip` hits to skip that the samples allow, the least first and the surest last.
    pub fn choices(&mut self, top: &[Term], skip: usize, shop: &mut Workshop) -> Bounded<Vec<Vec<Term>>> {
        let uniform = skipping(top, skip);
        if self.excess(&uniform, shop)?.is_some() {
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
                if self.excess(&lower, shop)?.is_some() {
                    break;
                }
                terms = lower;
            }
        }
        Ok(terms)
    }
}

/// The terms with each counter skipping some hits. One that stands again in a term
/// skips one more, since such products are what pairs and triples come to.
fn skipping(top: &[Term], skip: usize) -> Vec<Term> {
    let mut terms = top.to_vec();
    for term in &mut terms {
        let counters = term.factors.iter().map(|factor| factor.counter.key()).collect_vec();
        for (place, factor) in term.factors.iter_mut().enumerate() {
            factor.skip = skip + counters[..place].iter().filter(|&&other| other == counters[place]).count();
        }
    }
    terms
}
