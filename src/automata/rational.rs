//! The operations of rational series, on automata. None of them reduces its result.

use dashu_base::{BitTest, DivRem};
use dashu_int::UBig;

use super::{Automaton, Edge, State, Symbol, support};
use crate::budget::{Bounded, Budget, Limit};
use crate::hash::Set;

/// Squaring doubles the size of a weight, and one multiplication cannot be interrupted.
const MAX_WEIGHT_BITS: usize = 1 << 20;

/// The product of two weights, unless it is too large.
pub(super) fn times(x: &UBig, y: &UBig, budget: &Budget) -> Bounded<UBig> {
    let bits = x.bit_len() + y.bit_len();
    if bits > MAX_WEIGHT_BITS {
        return Err(budget.exhausted(Limit::Fixed(MAX_WEIGHT_BITS, "bits in one weight")));
    }
    budget.work(1 + bits / 16)?;
    Ok(x * y)
}

/// A row vector, as its entries that are not zero, in order.
pub type Sparse = Vec<(State, UBig)>;

impl Automaton {
    /// `value` on every word.
    pub fn constant(value: UBig, symbols: Symbol) -> Automaton {
        let edges = (0..symbols).map(|symbol| Edge { symbol, target: 0, weight: UBig::ONE }).collect();
        Automaton { initial: vec![value], edges: vec![edges], finals: vec![UBig::ONE] }.trimmed()
    }

    /// 1 on this word alone.
    pub fn word(word: &[Symbol]) -> Automaton {
        let mut automaton = Automaton::default();
        let mut state = automaton.add_state();
        automaton.initial[0] = UBig::ONE;
        for &symbol in word {
            let next = automaton.add_state();
            automaton.add_edge(state, symbol, next, UBig::ONE);
            state = next;
        }
        automaton.finals[state as usize] = UBig::ONE;
        automaton
    }

    /// Adds `other` to the function, and returns the number that its first state now has.
    pub fn append(&mut self, other: &Automaton) -> State {
        let shift = self.len() as State;
        self.initial.extend_from_slice(&other.initial);
        self.finals.extend_from_slice(&other.finals);
        let shifted = |edge: &Edge| Edge { target: edge.target + shift, ..edge.clone() };
        self.edges.extend(other.edges.iter().map(|edges| edges.iter().map(shifted).collect()));
        shift
    }

    pub fn scaled(mut self, factor: &UBig) -> Automaton {
        self.initial.iter_mut().for_each(|weight| *weight *= factor);
        self
    }

    pub fn on_empty_word(&self) -> UBig {
        self.value([])
    }

    pub fn cauchy(mut self, right: &Automaton, budget: &Budget) -> Bounded<Automaton> {
        budget.states(self.len() + right.len())?;
        let (left_finals, skip_left) = (self.finals.clone(), self.on_empty_word());
        let shift = self.append(right);
        self.finals[..shift as usize].fill(UBig::ZERO);
        for weight in &mut self.initial[shift as usize..] {
            *weight = times(weight, &skip_left, budget)?;
        }
        self.restart(&left_finals, support(&right.initial).map(|(state, x)| (state + shift, x)), budget)?;
        Ok(self)
    }

    /// The Kleene star of a series that is zero on the empty word.
    pub fn star(mut self, budget: &Budget) -> Bounded<Automaton> {
        let (initial, finals) = (self.initial.clone(), self.finals.clone());
        let between = self.add_state();
        self.finals.fill(UBig::ZERO);
        self.initial.fill(UBig::ZERO);
        (self.initial[between as usize], self.finals[between as usize]) = (UBig::ONE, UBig::ONE);
        let first = self.successors(&sparse(&initial), budget)?;
        self.edges[between as usize] = first;
        self.restart(&finals, [(between, &UBig::ONE)].into_iter(), budget)?;
        Ok(self)
    }

    /// Wherever an edge enters a state of `ends`, adds edges that enter the `starts` instead.
    fn restart<'a>(
        &mut self,
        ends: &[UBig],
        starts: impl Iterator<Item = (State, &'a UBig)>,
        budget: &Budget,
    ) -> Bounded<()> {
        let starts: Vec<_> = starts.collect();
        for edges in &mut self.edges {
            for at in 0..edges.len() {
                let Some(end) = ends.get(edges[at].target as usize).filter(|end| !end.is_zero()) else {
                    continue;
                };
                let (symbol, weight) = (edges[at].symbol, times(&edges[at].weight, end, budget)?);
                for &(target, start) in &starts {
                    edges.push(Edge { symbol, target, weight: times(&weight, start, budget)? });
                }
            }
        }
        self.tidy();
        Ok(())
    }

    /// The value divided by `divisor`, rounded down, and whether the division is always exact.
    /// `None` if that takes more than `most` states.
    ///
    /// One deterministic run holds the state vector modulo the divisor, and hands each full divisor
    /// to a copy of the automaton.
    pub fn quotient(
        &self,
        divisor: &UBig,
        most: usize,
        budget: &Budget,
    ) -> Bounded<Option<(Automaton, bool)>> {
        let mut result = self.clone();
        let mut start = Sparse::new();
        for (state, weight) in support(&self.initial) {
            let (whole, rest) = weight.div_rem(divisor);
            result.initial[state as usize] = whole;
            start.extend((!rest.is_zero()).then_some((state, rest)));
        }
        let mut vectors = Set::from_iter([start]);
        let mut exact = true;
        while let Some(vector) = vectors.get_index(result.len() - self.len()) {
            if vectors.len() > most {
                return Ok(None);
            }
            budget.states(self.len() + vectors.len())?;
            let source = result.add_state();
            let (whole, rest) = self.finish(vector).div_rem(divisor);
            result.finals[source as usize] = whole;
            exact &= rest.is_zero();
            for edges in self.successors(vector, budget)?.chunk_by(|x, y| x.symbol == y.symbol) {
                let mut next = Sparse::new();
                for edge in edges {
                    let (whole, rest) = (&edge.weight).div_rem(divisor);
                    result.add_edge(source, edge.symbol, edge.target, whole);
                    next.extend((!rest.is_zero()).then_some((edge.target, rest)));
                }
                let target = self.len() + vectors.insert_full(next).0;
                result.add_edge(source, edges[0].symbol, target as State, UBig::ONE);
            }
        }
        result.initial[self.len()] = UBig::ONE;
        result.tidy();
        Ok(Some((result, exact)))
    }

    /// The vector's image under every symbol at once, as tidy edges.
    pub(super) fn successors(&self, vector: &Sparse, budget: &Budget) -> Bounded<Vec<Edge>> {
        let mut edges = Vec::new();
        for (state, weight) in vector {
            let out = &self.edges[*state as usize];
            edges.extend(out.iter().map(|edge| Edge { weight: &edge.weight * weight, ..*edge }));
        }
        budget.work(edges.len())?;
        super::automaton::tidy_edges(&mut edges);
        Ok(edges)
    }

    pub(super) fn finish(&self, vector: &Sparse) -> UBig {
        vector.iter().map(|(state, weight)| weight * &self.finals[*state as usize]).sum()
    }
}

pub fn sparse(vector: &[UBig]) -> Sparse {
    support(vector).map(|(state, weight)| (state, weight.clone())).collect()
}
