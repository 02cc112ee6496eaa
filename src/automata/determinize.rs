//! From a number to a truth value: the only place where automata are made deterministic.
//!
//! A condition needs an unambiguous automaton, not a deterministic one, so the subset construction
//! may read the word from either end. `.*a.{40}` has 2^41 states one way and 42 the other.

use dashu_int::UBig;

use super::marked::{pack, subsets, unpack};
use super::rational::{Sparse, sparse};
use super::{Automaton, Edge, Marked, State};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;

/// A larger automaton that is deterministic from its end is read from there first.
const FEW_STATES: usize = 16;

/// A question about a number that a finite quotient of ℕ can answer.
pub struct Test<'a> {
    quotient: Quotient,
    holds: Box<dyn Fn(&UBig) -> bool + 'a>,
}

enum Quotient {
    Cap(UBig),
    Modulo(UBig),
}

impl<'a> Test<'a> {
    /// Whether the number is positive, or else whether it is zero.
    pub fn positive(wanted: bool) -> Self {
        Test::up_to(UBig::ONE, move |value| value.is_zero() != wanted)
    }

    /// `holds` must give one answer for all numbers from `cap` on.
    pub fn up_to(cap: UBig, holds: impl Fn(&UBig) -> bool + 'a) -> Self {
        Test { quotient: Quotient::Cap(cap), holds: Box::new(holds) }
    }

    /// `holds` gets the remainder.
    pub fn modulo(modulus: UBig, holds: impl Fn(&UBig) -> bool + 'a) -> Self {
        Test { quotient: Quotient::Modulo(modulus), holds: Box::new(holds) }
    }

    fn image(&self, value: &UBig) -> UBig {
        match &self.quotient {
            Quotient::Cap(cap) => value.min(cap).clone(),
            Quotient::Modulo(modulus) => value % modulus,
        }
    }

    fn vector<'v>(&self, entries: impl Iterator<Item = (State, &'v UBig)>) -> Sparse {
        entries.map(|(state, weight)| (state, self.image(weight))).filter(|(_, x)| !x.is_zero()).collect()
    }
}

/// A state of the subset construction.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    vector: Sparse,
    unseen: u32,
    end_read: bool,
}

impl Marked {
    /// 1 where the value passes the test, else 0.
    pub fn tested(&self, test: &Test, budget: &Budget) -> Bounded<Marked> {
        let mut most = 8 * self.size() + 256;
        loop {
            if let Some(result) = self.tested_within(test, most, budget)? {
                return Ok(result);
            }
            most = most.saturating_mul(8);
        }
    }

    /// The same, or `None` if it takes more than `most` states from either end.
    pub fn tested_within(&self, test: &Test, most: usize, budget: &Budget) -> Bounded<Option<Marked>> {
        let mirror = self.automaton.reversed();
        let is_deterministic =
            |edges: &Vec<Edge>| edges.windows(2).all(|pair| pair[0].symbol != pair[1].symbol);
        let end_first = self.size() > FEW_STATES
            && [&mirror, &self.automaton].map(|a| a.edges.iter().all(is_deterministic)) == [true, false];
        for forward in [!end_first, end_first] {
            if let Some(found) =
                self.subsets(if forward { &self.automaton } else { &mirror }, forward, test, most, budget)?
            {
                return self.with(if forward { found } else { found.reversed() }, budget).map(Some);
            }
        }
        Ok(None)
    }

    /// For a function with values 0 and 1, its deterministic form if that is no larger.
    pub fn tightened(self, budget: &Budget) -> Bounded<Marked> {
        let found =
            self.subsets(&self.automaton, true, &Test::positive(true), 2 * self.size() + 8, budget)?;
        let found = found.map(|automaton| self.with(automaton, budget)).transpose()?;
        Ok(found.filter(|found| found.size() <= self.size()).unwrap_or(self))
    }

    fn subsets(
        &self,
        automaton: &Automaton,
        forward: bool,
        test: &Test,
        most: usize,
        budget: &Budget,
    ) -> Bounded<Option<Automaton>> {
        let accepts_zero = (test.holds)(&UBig::ZERO);
        let vector = test.vector(sparse(&automaton.initial).iter().map(|(state, weight)| (*state, weight)));
        let mut states = Set::from_iter([Subset { vector, unseen: self.all_marks(), end_read: false }]);
        let mut result = Automaton::default();
        while let Some(state) = states.get_index(result.len()) {
            if states.len() > most {
                return Ok(None);
            }
            budget.states(states.len())?;
            let source = result.add_state();
            if state.end_read
                && state.unseen == 0
                && (test.holds)(&test.image(&automaton.finish(&state.vector)))
            {
                result.finals[source as usize] = UBig::ONE;
            }
            let edges = automaton.successors(&state.vector, budget)?;
            let mut symbols: Vec<_> = edges.iter().map(|edge| edge.symbol).collect();
            symbols.dedup();
            if accepts_zero {
                symbols = self.possible_symbols(state, forward);
            }
            budget.work(symbols.len())?;
            let (unseen, end_read) = (state.unseen, state.end_read);
            for symbol in symbols {
                let from = edges.partition_point(|edge| edge.symbol < symbol);
                let taken = edges[from..].iter().take_while(|edge| edge.symbol == symbol);
                let vector = test.vector(taken.map(|edge| (edge.target, &edge.weight)));
                let (letter, marks) = unpack(symbol);
                let next =
                    Subset { vector, unseen: unseen & !marks, end_read: end_read || letter == self.end };
                result.add_edge(source, symbol, states.insert_full(next).0 as State, UBig::ONE);
            }
        }
        result.initial[0] = UBig::ONE;
        Ok(Some(result))
    }

    /// The symbols that can come next in a word that marks each variable once.
    fn possible_symbols(&self, state: &Subset, forward: bool) -> Vec<u32> {
        let marked = |letter| subsets(state.unseen).map(move |marks| pack(letter, marks));
        match (forward, state.end_read) {
            (true, true) => Vec::new(),
            (true, false) => (0..self.end).flat_map(marked).chain([pack(self.end, state.unseen)]).collect(),
            (false, false) => marked(self.end).collect(),
            (false, true) => (0..self.end).flat_map(marked).collect(),
        }
    }
}
