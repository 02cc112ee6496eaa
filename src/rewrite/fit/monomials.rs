//! The monomials that a fit chooses among.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::dictionary::{Dictionary, Reach};
use super::{Bits, Equations, value};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::program::{Condition, Index};
use crate::rewrite::polynomial::{Counter, Factor, Term};

const MOST_KEPT: usize = 1_500;
/// The tokens of a loop, and of skipping one hit.
const LOOP_COST: usize = 12;
const SKIP_COST: usize = 14;

/// A test of the dictionary by its number, or its negation.
type Literal = (usize, bool);

struct Candidate {
    literals: Vec<Literal>,
    cost: usize,
    /// Whether it is written with `len` and no loop.
    is_length: bool,
    /// The hits in each word.
    counts: Vec<u32>,
}

pub struct Monomial {
    guard: Option<usize>,
    /// Each a candidate and how many hits it skips.
    factors: Vec<(usize, u32)>,
    pub cost: usize,
}

pub struct Candidates<'a> {
    dictionary: &'a Dictionary,
    equations: &'a Equations,
    degree: usize,
    /// The cheapest first. No two agree on all equations.
    counters: Vec<Candidate>,
    /// Guards of the dictionary, and whether each holds on each word.
    guards: Vec<(usize, Vec<bool>)>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        dictionary: &'a Dictionary,
        equations: &'a Equations,
        degree: usize,
        reach: Reach,
        budget: &Budget,
    ) -> Bounded<Self> {
        let (words, tests) =
            (&equations.words, &dictionary.tests[..if degree == 0 { 1 } else { dictionary.tests.len() }]);
        let letters: usize = words.iter().map(Vec::len).sum();
        budget.work(letters * (tests.len() + dictionary.guards.len()) / 2)?;
        let hits: Vec<Bits> = tests.iter().map(|test| test.matcher.hits(words)).collect();
        let mut conjunctions: Vec<Vec<Literal>> = (0..tests.len()).map(|test| vec![(test, true)]).collect();
        if reach == Reach::Derived {
            let own = 0..dictionary.own_tests.min(tests.len()).min(24);
            let literals = (1..tests.len()).cartesian_product([true, false]);
            conjunctions.extend(own.cartesian_product(literals).map(|(own, literal)| {
                [(own, true), literal].into_iter().filter(|(test, _)| *test != 0).collect()
            }));
        }
        let is_length = |literals: &[Literal]| matches!(literals, [(test, true)] if tests[*test].counter.by_length().is_some());
        let cost = |literals: &[Literal]| match literals {
            [(test, _)] if is_length(literals) => 1 + tests[*test].cost,
            _ => {
                LOOP_COST
                    + literals
                        .iter()
                        .map(|&(test, is)| tests[test].cost + 1 + usize::from(!is))
                        .sum::<usize>()
            }
        };
        conjunctions.sort_by_key(|literals| cost(literals));
        let (mut counters, mut seen) = (Vec::new(), Set::default());
        for literals in conjunctions {
            let narrow = |bits: Bits, &(test, is): &Literal| {
                if is { bits.and(&hits[test]) } else { bits.without(&hits[test]) }
            };
            let counts = literals.iter().fold(hits[0].clone(), narrow).counts(words);
            budget.work(words.len() / 4)?;
            let signature = growth(&counts, equations.pumps);
            if signature.iter().any(|&count| count != 0) && seen.insert(signature) {
                counters.push(Candidate {
                    cost: cost(&literals),
                    is_length: is_length(&literals),
                    literals,
                    counts,
                });
            }
        }
        let truths = dictionary
            .guards
            .iter()
            .map(|guard| words.iter().map(|word| !value(&guard.automaton, word).is_zero()).collect_vec());
        let guards = truths
            .enumerate()
            .filter(|(_, truths)| !truths.iter().all_equal())
            .unique_by(|(_, truths)| truths.clone());
        Ok(Candidates { dictionary, equations, degree, counters, guards: guards.collect() })
    }

    /// The monomial's side of one equation. Far past any sensible fit, it may wrap around.
    pub fn value(&self, monomial: &Monomial, equation: usize) -> i128 {
        let words = (equation << self.equations.pumps..).zip(self.equations.signs());
        words.fold(0, |sum: i128, (word, minus)| {
            let passes = monomial.guard.is_none_or(|guard| self.guards[guard].1[word]);
            let counts = monomial
                .factors
                .iter()
                .map(|&(counter, skip)| self.counters[counter].counts[word].saturating_sub(skip));
            let product =
                counts.fold(i128::from(passes), |product, count| product.wrapping_mul(count.into()));
            if minus { sum.wrapping_sub(product) } else { sum.wrapping_add(product) }
        })
    }

    /// The cheapest monomials that are zero wherever the function is, and not everywhere.
    pub fn monomials(&self, right_sides: &[RBig], tried: usize, budget: &Budget) -> Bounded<Vec<Monomial>> {
        let (zeros, others): (Vec<usize>, Vec<usize>) =
            (0..right_sides.len()).partition(|&at| right_sides[at].is_zero());
        let mut kept = Vec::new();
        let degrees = if self.equations.pumps == 0 { 0 } else { self.degree }..=self.degree;
        for (degree, guard) in
            degrees.cartesian_product([None].into_iter().chain((0..self.guards.len()).map(Some)))
        {
            let tried = if guard.is_none() { tried } else { tried / self.guards.len().max(4) };
            for factors in self.products(degree, tried) {
                budget.work(8 << self.equations.pumps)?;
                let monomial = self.monomial(guard, factors);
                if zeros.iter().all(|&at| self.value(&monomial, at) == 0)
                    && others.iter().any(|&at| self.value(&monomial, at) != 0)
                {
                    kept.push(monomial);
                }
            }
        }
        kept.sort_by_key(|monomial| monomial.cost);
        kept.truncate(MOST_KEPT);
        Ok(kept)
    }

    /// Whether trying this many monomials tries them all.
    pub fn fit_within(&self, tried: usize) -> bool {
        let shares = if self.guards.is_empty() { 1 } else { self.guards.len().max(4) };
        multisets(self.factors(self.degree).len(), self.degree) <= tried / shares
    }

    /// The factors that a product of this degree may have, the cheapest first.
    fn factors(&self, degree: usize) -> Vec<(usize, u32)> {
        let exact = self.equations.pumps == 0;
        let most_skips = |place: usize| match &self.counters[place] {
            Candidate { is_length: true, .. } if exact => 3,
            Candidate { literals, .. } if exact && degree == 1 && literals.len() == 1 && place < 24 => 4,
            _ => 0,
        };
        let factors =
            (0..self.counters.len()).flat_map(|place| (0..=most_skips(place)).map(move |skip| (place, skip)));
        factors.sorted_by_key(|factor| self.factor_cost(factor)).collect()
    }

    /// About `most` products of the cheapest factors, and each again with a repeated counter
    /// skipping one more hit each time.
    fn products(&self, degree: usize, most: usize) -> Vec<Vec<(usize, u32)>> {
        let (factors, exact) = (self.factors(degree), self.equations.pumps == 0);
        let count =
            (1..=factors.len()).take_while(|&count| multisets(count, degree) <= most).last().unwrap_or(0);
        let mut products = Vec::new();
        for chosen in factors[..count].iter().copied().combinations_with_replacement(degree) {
            let runs = chosen.chunk_by(|x, y| x == y).flat_map(|run| run.iter().zip(0..));
            let falling = runs.map(|(&(counter, skip), more)| (counter, skip + more)).collect_vec();
            products.extend((exact && falling != chosen).then_some(falling));
            products.push(chosen);
        }
        products
    }

    fn factor_cost(&self, &(counter, skip): &(usize, u32)) -> usize {
        let Candidate { cost, is_length, .. } = self.counters[counter];
        cost + if is_length { 2 * skip.min(1) as usize } else { SKIP_COST * skip as usize }
    }

    fn monomial(&self, guard: Option<usize>, factors: Vec<(usize, u32)>) -> Monomial {
        let guard_cost = guard.map_or(0, |guard| 4 + self.dictionary.guards[self.guards[guard].0].cost);
        Monomial {
            guard,
            cost: 1 + guard_cost + factors.iter().map(|factor| self.factor_cost(factor)).sum::<usize>(),
            factors,
        }
    }

    pub fn terms<'m>(&self, chosen: impl Iterator<Item = (&'m Monomial, RBig)>, index: &Index) -> Vec<Term> {
        let tests = &self.dictionary.tests;
        let mut counters = Map::default();
        let mut factor = |&(candidate, skip): &(usize, u32)| {
            let counter =
                counters.entry(candidate).or_insert_with(|| match self.counters[candidate].literals[..] {
                    [(test, true)] => tests[test].counter.clone(),
                    ref literals => Counter::of(
                        index,
                        Condition::all(literals.iter().map(|&(test, is)| tests[test].literal(is))),
                    ),
                });
            Factor { counter: counter.clone(), skip: skip as usize }
        };
        let guard = |guard: usize| self.dictionary.guards[self.guards[guard].0].condition.clone();
        let term = |(monomial, coefficient): (&Monomial, RBig)| {
            Term::new(
                coefficient,
                Condition::all(monomial.guard.map(guard)),
                monomial.factors.iter().map(&mut factor).collect(),
            )
        };
        chosen.map(term).collect()
    }
}

fn multisets(among: usize, size: usize) -> usize {
    (1..=size).fold(1, |ways: usize, k| ways.saturating_mul(among + k - 1) / k)
}

/// What the equations can see of a counter: its counts, or with pumps, how much each pump adds.
fn growth(counts: &[u32], pumps: usize) -> Vec<u32> {
    if pumps == 0 {
        return counts.to_vec();
    }
    let slopes = |group: &[u32]| (0..pumps).map(|pump| group[1 << pump].wrapping_sub(group[0])).collect_vec();
    counts.chunks(1 << pumps).flat_map(slopes).collect()
}
