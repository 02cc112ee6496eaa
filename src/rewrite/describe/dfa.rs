//! Complete deterministic automata whose states carry a label.

use dashu_int::UBig;

use crate::automata::{Automaton, Sparse, State, Symbol, orbit_within};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};

/// State 0 is the initial one.
#[derive(Clone, Default)]
pub struct Dfa {
    pub next: Vec<Vec<usize>>,
}

impl Dfa {
    pub fn len(&self) -> usize {
        self.next.len()
    }

    /// The automaton of the vectors that `step` reaches, and those vectors. `None` past `most` states.
    pub fn orbit<V: Eq + std::hash::Hash>(
        start: V,
        symbols: Symbol,
        most: usize,
        budget: &Budget,
        step: impl Fn(&V, Symbol) -> V,
    ) -> Bounded<Option<(Dfa, Vec<V>)>> {
        let counted = |vector: &V, symbol| budget.work(16).map(|()| step(vector, symbol));
        let found = orbit_within(start, symbols as usize, most, budget, counted)?;
        Ok(found.map(|(vectors, table)| {
            let next = table.iter().map(|row| row.iter().map(|&state| state as usize).collect()).collect();
            (Dfa { next }, vectors.into_iter().collect())
        }))
    }

    /// A shortest word that leads to each state.
    pub fn access_words(&self) -> Vec<Vec<Symbol>> {
        let mut words = Map::from_iter([(0, Vec::new())]);
        let mut done = 0;
        while let Some((&state, word)) = words.get_index(done) {
            let word = word.clone();
            for (symbol, &next) in (0..).zip(&self.next[state]) {
                words.entry(next).or_insert_with(|| [&word[..], &[symbol]].concat());
            }
            done += 1;
        }
        words.into_values().collect()
    }

    /// The least automaton that gives each word the same label, with its labels.
    pub fn minimal(&self, labels: &[usize], budget: &Budget) -> Bounded<(Dfa, Vec<usize>)> {
        let merged = self.weighted(|state| UBig::from(labels[state])).merge_futures(budget)?;
        let next = merged.edges.iter().map(|edges| edges.iter().map(|edge| edge.target as usize).collect());
        let labels = merged.finals.iter().map(|label| usize::try_from(label).unwrap_or_default());
        Ok((Dfa { next: next.collect() }, labels.collect()))
    }

    /// The automaton that gives a word the `value` of its state. It is not trim.
    pub fn weighted(&self, value: impl Fn(usize) -> UBig) -> Automaton {
        let mut automaton = Automaton::default();
        for (state, row) in self.next.iter().enumerate() {
            let source = automaton.add_state();
            automaton.finals[state] = value(state);
            (0..)
                .zip(row)
                .for_each(|(symbol, &to)| automaton.add_edge(source, symbol, to as State, UBig::ONE));
        }
        automaton.initial[0] = UBig::ONE;
        automaton
    }

    /// The state after each prefix of a word, the empty one first.
    pub fn run(&self, word: impl Iterator<Item = Symbol>) -> Vec<usize> {
        let after = word.scan(0, |state, symbol| {
            *state = self.next[*state][symbol as usize];
            Some(*state)
        });
        [0].into_iter().chain(after).collect()
    }
}

pub fn advance(automaton: &Automaton, vector: &Sparse, symbol: Symbol) -> Sparse {
    let mut sums: Map<State, UBig> = Map::default();
    for (state, weight) in vector {
        for edge in automaton.step(*state, symbol) {
            *sums.entry(edge.target).or_default() += weight * &edge.weight;
        }
    }
    sums.sort_unstable_keys();
    sums.into_iter().collect()
}

pub fn dot(left: &Sparse, right: &Sparse) -> UBig {
    let both = left
        .iter()
        .filter_map(|(state, x)| Some(x * &right[right.binary_search_by_key(state, |e| e.0).ok()?].1));
    both.sum()
}

/// Numbers the items in order of first appearance, equal ones alike. Gives the distinct ones too.
pub fn numbered<T: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> (Vec<usize>, Vec<T>) {
    let mut distinct = Set::default();
    let numbers = items.into_iter().map(|item| distinct.insert_full(item).0).collect();
    (numbers, distinct.into_iter().collect())
}
