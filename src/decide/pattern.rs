//! Pumping patterns.

use crate::automata::Symbol;

/// Stands for the words `W(x) = gaps[0] pumps[0]^(omega x[0]) gaps[1] …`, with one more gap than pumps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub gaps: Vec<Vec<Symbol>>,
    pub pumps: Vec<Vec<Symbol>>,
}

impl Pattern {
    pub(super) fn new(gaps: Vec<Vec<Symbol>>, pumps: Vec<Vec<Symbol>>) -> Self {
        debug_assert_eq!(gaps.len(), pumps.len() + 1);
        Pattern { gaps, pumps }
    }

    pub(super) fn push_gap(&mut self, word: &[Symbol]) {
        self.gaps[self.pumps.len()].extend(word);
    }

    pub(super) fn push_pump(&mut self, word: Vec<Symbol>) {
        self.pumps.push(word);
        self.gaps.push(Vec::new());
    }
}

/// The exponents of the word `v^(2 omega - 1) W(x) v^(omega - 1) W(y) v^omega`, where `v = W(1, …, 1)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exponents {
    pub x: Vec<usize>,
    pub y: Vec<usize>,
}
