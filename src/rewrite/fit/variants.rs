//! Choosing among counters that grow alike.
//!
//! A probe cannot tell `w[i] == 'a'` from `w[i + 1] == 'a' && i >= 2`. But with the one that the function
//! really counts, few hits need be skipped and the rest is small, and with another it can be vast.

use itertools::Itertools;

use super::dictionary::{Dictionary, Literal};
use super::equations::Equations;
use super::{Bits, Sampler, value};
use crate::budget::Bounded;
use crate::hash::Map;
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};

/// For each counter, by its key, conjunctions that grow as it does. The first is its own.
pub type Variants = Map<usize, Vec<Vec<Literal>>>;

/// Taking too much must be mended by skips, so it counts this many times more than taking too little.
const OVERSHOOT: f64 = 8.0;
/// A dearer counter must shrink the error to this share.
const WORTHWHILE: f64 = 0.95;
const SWEEPS: usize = 2;

impl Workshop<'_> {
    /// The terms with the variants that come closest to the rest on sample words, if those are others.
    pub(super) fn closest(
        &mut self,
        rest: &Rest,
        terms: &[Term],
        variants: &Variants,
        dictionary: &Dictionary,
    ) -> Bounded<Option<Vec<Term>>> {
        let degree = terms[0].factors.len();
        let words = Sampler::new(&rest.whole, self.classes()).short_and_pumped(degree);
        let Equations { words, stretches, rows, .. } = Equations::of_values(rest, words);
        let letters: usize = words.iter().map(Vec::len).sum();
        let mut hits: Map<usize, Bits> = Map::default();
        for test in variants.values().flatten().flatten().map(|&(test, _)| test).chain([0]).unique() {
            self.budget.work(letters / 2)?;
            hits.insert(test, dictionary.tests[test].matcher.hits(&words));
        }
        let count = |literals: &Vec<Literal>| {
            literals
                .iter()
                .fold(hits[&0].clone(), |bits, (test, is)| bits.narrowed(&hits[test], *is))
                .counts(&stretches)
        };
        let counts = variants.values().map(|all| all.iter().map(count).collect_vec()).collect_vec();
        let mut weights = Vec::new();
        for term in terms {
            let (guard, coefficient) = (self.lowering.guard(&term.guard)?, term.coefficient.to_f64_fast());
            weights.push(
                words
                    .iter()
                    .map(|word| if value(&guard, word).is_zero() { 0.0 } else { coefficient })
                    .collect_vec(),
            );
        }
        let place = |factor: &Factor| variants.get_index_of(&factor.counter.key()).unwrap_or_default();
        let places = terms.iter().map(|term| term.factors.iter().map(place).collect_vec()).collect_vec();
        let values = rows.iter().map(|row| row.value.to_f64_fast()).collect_vec();
        let error = |chosen: &[usize]| -> f64 {
            let at = |word: usize| {
                // A counter that stands again skips one more, as it will in the end.
                let product = |(places, weights): (&Vec<usize>, &Vec<f64>)| {
                    places.iter().enumerate().fold(weights[word], |product, (nth, &place)| {
                        let again = places[..nth].iter().filter(|&&other| other == place).count();
                        product * f64::from(counts[place][chosen[place]][word].saturating_sub(again as u32))
                    })
                };
                let left = values[word] - places.iter().zip(&weights).map(product).sum::<f64>();
                (1..degree)
                    .fold(left.max(-left * OVERSHOOT), |error, _| error / (1 + words[word].len()) as f64)
            };
            (0..words.len()).map(at).sum()
        };
        let mut chosen = vec![0; counts.len()];
        let mut least = error(&chosen);
        for (place, all) in counts.iter().enumerate().cycle().take(SWEEPS * counts.len()) {
            for variant in 0..all.len() {
                self.budget.work(words.len() * terms.len() / 4)?;
                let before = std::mem::replace(&mut chosen[place], variant);
                match error(&chosen) {
                    less if less < least * WORTHWHILE => least = less,
                    _ => chosen[place] = before,
                }
            }
        }
        let counters =
            variants.values().zip(&chosen).map(|(all, &own)| dictionary.counter(&all[own])).collect_vec();
        let varied = |term: &Term| Term {
            factors: term
                .factors
                .iter()
                .map(|factor| Factor { counter: counters[place(factor)].clone(), skip: 0 })
                .collect(),
            ..term.clone()
        };
        Ok(chosen.iter().any(|&variant| variant > 0).then(|| terms.iter().map(varied).collect()))
    }
}
