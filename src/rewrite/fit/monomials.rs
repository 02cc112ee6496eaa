//! The monomials that a fit chooses among.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::dictionary::{Dictionary, Literal, Reach};
use super::equations::{Equations, Row, Sight};
use super::promise::by_promise;
use super::variants::Variants;
use super::{Bits, value};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::program::Condition;
use crate::rewrite::polynomial::{Factor, Term};

const MOST_KEPT: usize = 1_500;
/// How many of the source's tests are joined with a second one.
const MOST_NARROWED: usize = 24;
const MOST_VARIANTS: usize = 80;
/// The tokens of a loop, and of skipping one hit.
const LOOP_COST: usize = 12;
const SKIP_COST: usize = 14;

#[derive(Clone)]
struct Candidate {
    /// Conjunctions with these counts, the cheapest first.
    variants: Vec<Vec<Literal>>,
    cost: usize,
    /// Whether it is written with `len` and no loop.
    is_length: bool,
    /// The hits in each stretch.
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
    /// The most promising first. No two agree on all equations.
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
        let stretches = &equations.stretches;
        let hits: Vec<Bits> = tests.iter().map(|test| test.matcher.hits(words).within(stretches)).collect();
        let mut conjunctions: Vec<Vec<Literal>> = (0..tests.len()).map(|test| vec![(test, true)]).collect();
        if reach == Reach::Derived {
            let own = 1..dictionary.own_tests.min(tests.len()).min(MOST_NARROWED);
            let signs = if equations.are_of_values() { &[true][..] } else { &[true, false] };
            let literals = (1..tests.len()).cartesian_product([true, false]);
            conjunctions.extend((1..tests.len()).map(|test| vec![(test, false)]));
            let pairs = own.cartesian_product(signs.iter().copied()).cartesian_product(literals);
            conjunctions.extend(pairs.map(|(own, literal)| vec![own, literal]));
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
        let (mut alike, mut seen) = (Map::<_, Vec<_>>::default(), Map::default());
        for literals in conjunctions {
            budget.work(4 + letters / 1024)?;
            let bits =
                literals.iter().fold(hits[0].clone(), |bits, &(test, is)| bits.narrowed(&hits[test], is));
            let place = *seen.entry(bits).or_insert_with_key(|bits| {
                let entry = alike.entry(bits.counts(stretches));
                let place = entry.index();
                entry.or_default();
                place
            });
            let most = if equations.are_of_values() { 1 } else { MOST_VARIANTS };
            let variants = &mut alike[place];
            variants.extend((variants.len() < most).then_some(literals));
        }
        budget.work(seen.len() * stretches.len() / 4)?;
        let counters = alike.into_iter().filter(|(counts, _)| counts.iter().any(|&count| count != 0));
        let mut counters = counters
            .map(|(counts, variants)| Candidate {
                cost: cost(&variants[0]),
                is_length: is_length(&variants[0]),
                variants,
                counts,
            })
            .collect_vec();
        if !equations.revealed.is_empty() {
            let counts = counters.iter().map(|counter| &counter.counts[..]).collect_vec();
            let order =
                (0..counters.len()).interleave(by_promise(&equations.revealed, &counts, budget)?).unique();
            counters = order.map(|place| counters[place].clone()).collect();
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
    pub fn value(&self, monomial: &Monomial, row: &Row) -> i128 {
        if monomial.guard.is_some_and(|guard| !self.guards[guard].1[row.word]) {
            return 0;
        }
        match &row.sight {
            Sight::Value(stretch) => monomial.factors.iter().fold(1, |product: i128, &(counter, skip)| {
                product.wrapping_mul(self.counters[counter].counts[*stretch].saturating_sub(skip).into())
            }),
            Sight::Growth(stretches) => self.permanent(&monomial.factors, stretches, 0),
        }
    }

    /// The sum of the products of counts, over all ways to give each factor a stretch that is not `taken`.
    fn permanent(&self, factors: &[(usize, u32)], stretches: &[usize], taken: u32) -> i128 {
        let Some((&(counter, _), others)) = factors.split_first() else { return 1 };
        let counts = stretches.iter().map(|&stretch| self.counters[counter].counts[stretch]).enumerate();
        let free = counts.filter(|&(place, count)| taken >> place & 1 == 0 && count != 0);
        free.map(|(place, count)| i128::from(count) * self.permanent(others, stretches, taken | 1 << place))
            .sum()
    }

    /// The most promising monomials that are zero wherever the function is, and not everywhere.
    pub fn monomials(&self, tried: usize, budget: &Budget) -> Bounded<Vec<Monomial>> {
        let (zeros, others): (Vec<&Row>, Vec<&Row>) =
            self.equations.rows.iter().partition(|row| row.value.is_zero());
        let mut kept = Vec::new();
        let degrees = if self.equations.are_of_values() { 0 } else { self.degree }..=self.degree;
        let factors = degrees.map(|degree| (degree, self.factors(degree))).collect_vec();
        for ((degree, factors), guard) in
            factors.iter().cartesian_product([None].into_iter().chain((0..self.guards.len()).map(Some)))
        {
            let tried = if guard.is_none() { tried } else { tried / self.guards.len().max(4) };
            for factors in self.products(factors, *degree, tried) {
                let monomial = self.monomial(guard, factors);
                let excess = zeros.iter().position(|row| self.value(&monomial, row) != 0);
                budget.work(4 + excess.unwrap_or(zeros.len()) / 8)?;
                if excess.is_none() && others.iter().any(|row| self.value(&monomial, row) != 0) {
                    kept.push(monomial);
                }
            }
        }
        kept.sort_by_key(|monomial| monomial.cost);
        kept.truncate(if self.equations.are_of_values() { MOST_KEPT } else { MOST_KEPT / 2 });
        Ok(kept)
    }

    /// The conjunctions that have the same counts as one of them.
    pub fn variants(&self, literals: &Vec<Literal>) -> Vec<Vec<Literal>> {
        let alike = self.counters.iter().map(|counter| &counter.variants).find(|all| all.contains(literals));
        [literals].into_iter().chain(alike.into_iter().flatten()).unique().cloned().collect()
    }

    /// Whether trying this many monomials tries them all.
    pub fn fit_within(&self, tried: usize) -> bool {
        let shares = if self.guards.is_empty() { 1 } else { self.guards.len().max(4) };
        multisets(self.factors(self.degree).len(), self.degree) <= tried / shares
    }

    /// The factors that a product of this degree may have, the most promising first.
    fn factors(&self, degree: usize) -> Vec<(usize, u32)> {
        if !self.equations.are_of_values() {
            return (0..self.counters.len()).map(|place| (place, 0)).collect();
        }
        let most_skips = |place: usize| match &self.counters[place] {
            Candidate { is_length: true, .. } => 3,
            Candidate { variants, .. } if degree == 1 && variants[0].len() == 1 && place < 24 => 4,
            _ => 0,
        };
        let factors =
            (0..self.counters.len()).flat_map(|place| (0..=most_skips(place)).map(move |skip| (place, skip)));
        factors.sorted_by_cached_key(|factor| self.factor_cost(factor)).collect()
    }

    /// About `most` products of the cheapest factors, and each again with a repeated counter
    /// skipping one more hit each time.
    fn products(&self, factors: &[(usize, u32)], degree: usize, most: usize) -> Vec<Vec<(usize, u32)>> {
        let exact = self.equations.are_of_values();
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

    pub fn terms<'m>(&self, chosen: impl Iterator<Item = (&'m Monomial, RBig)>) -> (Vec<Term>, Variants) {
        let (mut counters, mut variants) = (Map::default(), Variants::default());
        let mut factor = |&(candidate, skip): &(usize, u32)| {
            let all = &self.counters[candidate].variants;
            let counter = counters.entry(candidate).or_insert_with(|| self.dictionary.counter(&all[0]));
            variants.entry(counter.key()).or_insert_with(|| all.clone());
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
        (chosen.map(term).collect(), variants)
    }
}

fn multisets(among: usize, size: usize) -> usize {
    (1..=size).fold(1, |ways: usize, k| ways.saturating_mul(among + k - 1) / k)
}
