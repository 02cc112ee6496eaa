//! Learning a test as a short formula over the dictionary, from examples that grow until it is right.

use itertools::Itertools;

use super::Cases;
use super::adjacent::conjunction;
use super::table::Table;
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::linear::first_difference;
use crate::program::Condition;
use crate::rewrite::fit::{Bits, Dictionary, Literal, Reach, Sampler, Word};
use crate::rewrite::workshop::Workshop;

const MOST_STATES: usize = 60;
const MOST_ROUNDS: usize = 10;
/// No one reads a longer formula more gladly than a table.
const MOST_TOKENS: usize = 900;
/// A test this short is not worth the search.
const SHORT_ENOUGH: usize = 20;

struct Examples<'a> {
    dictionary: &'a Dictionary,
    hits: Vec<Bits>,
}

impl Workshop<'_> {
    /// A formula for each value of the table, if all together take under `most` tokens.
    pub(super) fn formulas(&mut self, table: &Table, most: usize) -> Bounded<Option<Cases>> {
        if most <= SHORT_ENOUGH || table.sides.iter().any(|(dfa, _)| dfa.len() > MOST_STATES) {
            return Ok(None);
        }
        let [prefixes, suffixes] = table.sides.each_ref().map(|(dfa, _)| dfa.access_words());
        let joined = prefixes
            .iter()
            .cartesian_product(&suffixes)
            .map(|(x, y)| x.iter().chain(y.iter().rev()).copied().collect());
        let mut words: Vec<Word> = joined.step_by(1 + prefixes.len() * suffixes.len() / 300).collect();
        words.extend(Sampler::new(&Automaton::default(), self.classes()).words(240));
        let (dictionary, mut left, mut cases) =
            (self.dictionary(Reach::Derived)?, most.min(MOST_TOKENS), Cases::new());
        for (label, value) in table.values.iter().enumerate().skip(1) {
            let Some(formula) = self.learn(table, label, &dictionary, &mut words, left)? else {
                return Ok(None);
            };
            left = left.saturating_sub(self.cost(&formula));
            cases.push((value.clone(), formula));
        }
        Ok(Some(cases))
    }

    fn learn(
        &mut self,
        table: &Table,
        label: usize,
        dictionary: &Dictionary,
        words: &mut Vec<Word>,
        most: usize,
    ) -> Bounded<Option<Condition>> {
        let (wanted, index) = (table.positions(label), self.index.clone());
        for _ in 0..MOST_ROUNDS {
            self.budget.work(words.iter().map(Vec::len).sum::<usize>() * dictionary.tests.len() / 2)?;
            let examples = Examples {
                dictionary,
                hits: dictionary.tests.iter().map(|test| test.matcher.hits(words)).collect(),
            };
            let positive: Bits =
                words.iter().flat_map(|word| table.labels(word)).map(|found| found == label).collect();
            let Some(terms) = examples.cover(&positive, most) else { break };
            let formula = examples.factored(terms);
            let found = self.lowering.positions(&index, &formula)?.to_positions();
            let Some(marked) = first_difference(&found, &wanted, 2 * self.alphabet().len(), self.budget)?
            else {
                return Ok(Some(formula));
            };
            let word: Word = marked.iter().map(|symbol| symbol / 2).collect();
            words.extend(
                (0..self.classes().min(4))
                    .flat_map(|s| [[&word[..], &[s]].concat(), [&[s], &word[..]].concat()]),
            );
            words.push(word);
        }
        Ok(None)
    }
}

impl Examples<'_> {
    fn narrowed(&self, bits: &Bits, (test, is): Literal) -> Bits {
        bits.narrowed(&self.hits[test], is)
    }

    fn passing(&self, bits: &Bits, term: &[Literal]) -> Bits {
        term.iter().fold(bits.clone(), |bits, &literal| self.narrowed(&bits, literal))
    }

    fn cost(&self, (test, is): Literal) -> usize {
        self.dictionary.tests[test].cost + 1 + usize::from(!is)
    }

    /// Conjunctions that together hold on exactly the positive examples.
    fn cover(&self, positive: &Bits, most: usize) -> Option<Vec<Vec<Literal>>> {
        let negative = self.hits[0].without(positive);
        let (mut left, mut terms, mut cost) = (positive.clone(), Vec::new(), 0);
        while left.count() > 0 {
            let term = self.conjunction(&left, &negative)?;
            cost += term.iter().map(|&literal| self.cost(literal)).sum::<usize>();
            if cost > 2 * most {
                return None;
            }
            left = left.without(&self.passing(&left, &term));
            terms.push(term);
        }
        for at in (0..terms.len()).rev() {
            let term = terms.remove(at);
            let missed =
                terms.iter().fold(positive.clone(), |left, other| left.without(&self.passing(&left, other)));
            terms.extend((missed.count() > 0).then_some(term));
        }
        terms.reverse();
        Some(terms)
    }

    /// Adds the literal that tells most for its cost (Quinlan's gain) until no negative example passes.
    fn conjunction(&self, positive: &Bits, negative: &Bits) -> Option<Vec<Literal>> {
        let (mut term, mut good, mut bad) = (Vec::new(), positive.clone(), negative.clone());
        // Fixed point, in 256ths of a bit, so that every machine chooses alike.
        let log = |n: usize| i64::from(n.ilog2()) * 256 + ((n << 8 >> n.ilog2()) - 256) as i64;
        while bad.count() > 0 {
            let (goods, bads) = (good.count(), bad.count());
            let scored = (1..self.hits.len()).flat_map(|test| {
                let (g, b) = (good.common(&self.hits[test]), bad.common(&self.hits[test]));
                [((test, true), g, b), ((test, false), goods - g, bads - b)]
            });
            let (literal, ..) =
                scored.filter(|&(_, g, b)| g > 0 && b < bads).max_by_key(|&(literal, g, b)| {
                    let gain = g as i64 * (log(g) - log(g + b) - log(goods) + log(goods + bads));
                    (gain * 64 / (self.cost(literal) as i64 + 24), g, std::cmp::Reverse(literal))
                })?;
            (good, bad) = (self.narrowed(&good, literal), self.narrowed(&bad, literal));
            term.push(literal);
        }
        term.sort_by_key(|&literal| self.cost(literal));
        for at in (0..term.len()).rev() {
            let literal = term.remove(at);
            term.extend((self.passing(negative, &term).count() > 0).then_some(literal));
        }
        term.sort_unstable();
        Some(term)
    }

    /// The disjunction, with literals that several conjunctions share taken out.
    fn factored(&self, terms: Vec<Vec<Literal>>) -> Condition {
        let literal = |&(test, is): &Literal| self.dictionary.tests[test].literal(is);
        let uses = |shared: &Literal| terms.iter().filter(|term| term.contains(shared)).count();
        let Some(&shared) =
            terms.iter().flatten().filter(|l| uses(l) > 1).max_by_key(|l| (uses(l) - 1) * self.cost(**l))
        else {
            return Condition::any(terms.iter().map(|term| conjunction(term.iter().map(literal))));
        };
        let (mut with, without): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| term.contains(&shared));
        with.iter_mut().for_each(|term| term.retain(|&other| other != shared));
        Condition::any([Condition::all([literal(&shared), self.factored(with)]), self.factored(without)])
    }
}
