//! Rational series over ℚ, and their minimal form (Schützenberger, 1961).

use std::ops::Deref;

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::echelon::Echelon;
use super::{Matrix, Quiver, Span, Vector};
use crate::automata::{Automaton, Symbol, support};
use crate::budget::{Bounded, Budget};

/// Maps a word to `initial`, times the matrix of each symbol, times `finals`.
#[derive(Clone, Debug)]
pub struct Representation {
    pub dimension: usize,
    pub initial: Vector,
    pub matrices: Vec<Matrix>,
    pub finals: Vector,
}

/// A representation of least dimension. In it, two words have one matrix exactly when no prefix
/// and suffix tell them apart.
#[derive(Clone, Debug)]
pub struct Minimal(Representation);

type ZeroTest = fn(&Representation, &Budget) -> Bounded<bool>;

/// More cost more than a guess of the exact subspace does.
const FEW_PRIMES: usize = 3;
/// So short a search is not worth doing in another way.
const FEW_STEPS: usize = 100_000;
/// For the primes next below `2^61`.
const BY_PRIMES: [ZeroTest; 12] = [
    Representation::is_zero_modulo::<1>,
    Representation::is_zero_modulo::<31>,
    Representation::is_zero_modulo::<45>,
    Representation::is_zero_modulo::<229>,
    Representation::is_zero_modulo::<259>,
    Representation::is_zero_modulo::<283>,
    Representation::is_zero_modulo::<339>,
    Representation::is_zero_modulo::<391>,
    Representation::is_zero_modulo::<403>,
    Representation::is_zero_modulo::<465>,
    Representation::is_zero_modulo::<531>,
    Representation::is_zero_modulo::<579>,
];

impl Deref for Minimal {
    type Target = Representation;

    fn deref(&self) -> &Representation {
        &self.0
    }
}

impl Representation {
    /// Of an automaton over the symbols `0..symbols`.
    pub fn of(automaton: &Automaton, symbols: usize, budget: &Budget) -> Bounded<Self> {
        let dimension = automaton.len();
        budget.reserve(dimension.saturating_mul(symbols).saturating_mul(size_of::<Vector>()))?;
        let entry = |state: u32, weight: &UBig| (state as usize, RBig::from(weight.clone()));
        let vector = |weights| support(weights).map(|(state, weight)| entry(state, weight)).collect();
        let row = |state, symbol| {
            automaton.step(state, symbol).iter().map(|e| entry(e.target, &e.weight)).collect()
        };
        let matrix =
            |symbol| Matrix::new((0..dimension as u32).map(|state| row(state, symbol)).collect(), dimension);
        Ok(Representation {
            dimension,
            initial: vector(&automaton.initial),
            matrices: (0..symbols as Symbol).map(matrix).collect(),
            finals: vector(&automaton.finals),
        })
    }

    /// The series of the mirror image.
    pub fn transposed(&self) -> Self {
        Representation {
            dimension: self.dimension,
            initial: self.finals.clone(),
            matrices: self.matrices.iter().map(Matrix::transposed).collect(),
            finals: self.initial.clone(),
        }
    }

    pub fn minimal(&self, budget: &Budget) -> Bounded<Minimal> {
        let _stage = budget.enter("finding the minimal form");
        Ok(Minimal(self.restricted(budget)?.transposed().restricted(budget)?.transposed()))
    }

    /// A shortest word whose value is not zero.
    ///
    /// It is enough to span either the vectors of all prefixes or those of all suffixes. One may
    /// be far cheaper than the other, so they take turns, each doing as much work as the other.
    /// If the numbers swell or the vectors fill up, it first asks whether there is any such word, which
    /// can be told modulo primes.
    /// For that, `bits` may say that the values are integers, and bound those of words up to some length.
    pub fn shortest_nonzero(
        &self,
        bits: impl Fn(usize) -> Bounded<Option<usize>>,
        budget: &Budget,
    ) -> Bounded<Option<Vec<Symbol>>> {
        let mirror = self.transposed();
        let mut searches = [Spanning::new(self, budget)?, Spanning::new(&mirror, budget)?];
        let (mut surely_exists, started) = (false, budget.steps());
        let steps_modulo = (self.dimension.pow(2) * self.matrices.len() / 16 + FEW_STEPS) as u64;
        loop {
            let backward = searches[1].work < searches[0].work;
            let search = &mut searches[usize::from(backward)];
            let Some((vector, _)) = search.found.get(search.expanded) else { return Ok(None) };
            if !vector.dot(&search.series.finals).is_zero() {
                let mut word = search.mirrored_word(search.expanded);
                if !backward {
                    word.reverse();
                }
                return Ok(Some(word));
            }
            if !surely_exists && (vector.is_swollen() || budget.steps() - started > steps_modulo) {
                if search.series.is_zero(&bits, budget)? {
                    return Ok(None);
                }
                surely_exists = true;
            }
            search.expand(budget)?;
        }
    }

    /// A series that is not zero has a word shorter than its dimension to show it. If the value there
    /// is a multiple of enough primes, it is zero.
    fn is_zero(&self, bits: impl Fn(usize) -> Bounded<Option<usize>>, budget: &Budget) -> Bounded<bool> {
        let tests = bits(self.dimension)?.and_then(|bits| BY_PRIMES.get(..=bits / 60));
        if tests.is_none_or(|tests| tests.len() > FEW_PRIMES)
            && let Some(spans) = self.guessed_closure(std::slice::from_ref(&self.initial), budget)?
        {
            return Ok(spans[0].restrict(&self.finals).is_zero());
        }
        match tests {
            Some(tests) => tests.iter().try_fold(true, |so_far, test| Ok(so_far && test(self, budget)?)),
            None => Ok(self.reach(budget)?.restrict(&self.finals).is_zero()),
        }
    }

    fn is_zero_modulo<const OFFSET: u64>(&self, budget: &Budget) -> Bounded<bool> {
        let echelons = Echelon::<OFFSET>::closure(self, std::slice::from_ref(&self.initial), budget)?;
        Ok(echelons[0].is_killed_by(&self.finals))
    }

    /// The subspace that the vectors of all prefixes span.
    fn reach(&self, budget: &Budget) -> Bounded<Span> {
        Ok(self.closure(std::slice::from_ref(&self.initial), budget)?.swap_remove(0))
    }

    fn restricted(&self, budget: &Budget) -> Bounded<Self> {
        let span = self.reach(budget)?;
        if span.dimension() == self.dimension {
            return Ok(self.clone());
        }
        Ok(Representation {
            dimension: span.dimension(),
            initial: span.coordinates(&self.initial),
            matrices: self
                .matrices
                .iter()
                .map(|m| m.between(&span, &span, budget))
                .collect::<Bounded<_>>()?,
            finals: span.restrict(&self.finals),
        })
    }
}

impl Quiver for Representation {
    fn dimensions(&self) -> &[usize] {
        std::slice::from_ref(&self.dimension)
    }

    fn arrows(&self, _: usize) -> impl Iterator<Item = (usize, &Matrix)> {
        self.matrices.iter().map(|matrix| (0, matrix))
    }
}

/// A breadth-first search for the words whose vectors are independent of those before them.
///
/// It carries on from each vector's residue, which is far sparser. That differs from the word's
/// own vector only by those of earlier words, so the first one with a value is the same.
struct Spanning<'a> {
    series: &'a Representation,
    span: Span,
    /// Each residue, with the place of the word that it extends and the symbol added.
    found: Vec<(Vector, Option<(usize, Symbol)>)>,
    expanded: usize,
    work: usize,
}

impl<'a> Spanning<'a> {
    fn new(series: &'a Representation, budget: &Budget) -> Bounded<Self> {
        let mut span = Span::default();
        let found = span.add(&series.initial, budget)?.map(|row| (row, None)).into_iter().collect();
        Ok(Spanning { series, span, found, expanded: 0, work: 0 })
    }

    fn expand(&mut self, budget: &Budget) -> Bounded<()> {
        for (symbol, matrix) in (0..).zip(&self.series.matrices) {
            let next = self.found[self.expanded].0.times(matrix);
            self.work += next.cost();
            if let Some(row) = self.span.add(&next, budget)? {
                self.found.push((row, Some((self.expanded, symbol))));
            }
        }
        self.expanded += 1;
        budget.states(self.found.len())
    }

    fn mirrored_word(&self, at: usize) -> Vec<Symbol> {
        let steps = std::iter::successors(self.found[at].1, |&(parent, _)| self.found[parent].1);
        steps.map(|(_, symbol)| symbol).collect()
    }
}
