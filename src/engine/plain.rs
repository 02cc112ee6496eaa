//! The kernel that always works: a sparse row of exact numbers, advanced one letter at a time.

use dashu_base::BitTest;
use dashu_int::UBig;

use crate::automata::{Automaton, State};

/// The states whose weight is not zero, each once, in any order.
pub type Row = Vec<(State, UBig)>;

/// The length in bits of a row's greatest weight.
pub fn bits(row: &Row) -> usize {
    row.iter().map(|(_, weight)| weight.bit_len()).max().unwrap_or(0)
}

/// Adds up a row from its terms.
pub struct Plain {
    modulus: Option<u64>,
    /// All zero between calls.
    sums: Vec<UBig>,
    touched: Vec<State>,
}

impl Plain {
    pub fn new(states: usize, modulus: Option<u64>) -> Self {
        Plain { modulus, sums: vec![UBig::ZERO; states], touched: Vec::new() }
    }

    pub fn advance(&mut self, automaton: &Automaton, row: &mut Row, symbols: &[u8]) {
        for &symbol in symbols {
            if row.is_empty() {
                return;
            }
            for (state, weight) in row.iter() {
                for edge in automaton.step(*state, symbol.into()) {
                    self.add(edge.target, weight, &edge.weight);
                }
            }
            self.collect(row);
        }
    }

    /// Multiplies `row` by the matrix that has one row for each state.
    pub fn multiply(&mut self, row: &mut Row, matrix: &[Row]) {
        for (state, weight) in row.iter() {
            for (target, factor) in &matrix[*state as usize] {
                self.add(*target, weight, factor);
            }
        }
        self.collect(row);
    }

    pub fn value(&self, automaton: &Automaton, row: &Row) -> UBig {
        self.reduce(row.iter().map(|(state, weight)| weight * &automaton.finals[*state as usize]).sum())
    }

    pub fn reduce(&self, number: UBig) -> UBig {
        match self.modulus {
            Some(modulus) if number >= UBig::from(modulus) => UBig::from(number % modulus),
            _ => number,
        }
    }

    /// Adds a product of two numbers that are not zero.
    fn add(&mut self, state: State, weight: &UBig, factor: &UBig) {
        let sum = &mut self.sums[state as usize];
        if sum.is_zero() {
            self.touched.push(state);
        }
        if factor.is_one() { *sum += weight } else { *sum += weight * factor }
    }

    fn collect(&mut self, row: &mut Row) {
        row.clear();
        while let Some(state) = self.touched.pop() {
            let sum = std::mem::take(&mut self.sums[state as usize]);
            row.extend(Some((state, self.reduce(sum))).filter(|(_, sum)| !sum.is_zero()));
        }
    }
}
