//! Exact values that grow exponentially.
//!
//! Advancing a row of long numbers letter by letter takes quadratic time. Instead, short stretches of
//! the word become matrices, and neighbours of equal length are multiplied, as a binary counter carries.

use super::plain::{Plain, Row, bits};
use crate::automata::{Automaton, State};

/// The letters in a leaf.
pub const LEAF: usize = 1024;
/// A leaf costs one row for each state, so numbers must be this many bits for each state before it pays.
const BITS_PER_STATE: usize = 2048;

/// Matrices by which a row has yet to be multiplied, in the word's order, each with its height.
#[derive(Default)]
pub struct Tree(Vec<(u32, Vec<Row>)>);

impl Tree {
    /// Whether the next letters must go to the tree.
    pub fn wants(&self, automaton: &Automaton, row: &Row) -> bool {
        !self.0.is_empty() || bits(row) > BITS_PER_STATE * automaton.len()
    }

    pub fn push(&mut self, automaton: &Automaton, plain: &mut Plain, row: &mut Row, leaf: &[u8]) {
        let mut matrix: Vec<Row> =
            (0..automaton.len() as State).map(|state| vec![(state, 1u8.into())]).collect();
        matrix.iter_mut().for_each(|unit| plain.advance(automaton, unit, leaf));
        let mut height = 0;
        while let Some((_, mut earlier)) = self.0.pop_if(|(other, _)| *other == height) {
            earlier.iter_mut().for_each(|row| plain.multiply(row, &matrix));
            (matrix, height) = (earlier, height + 1);
        }
        // A row is cheaper to multiply than a matrix, so it takes any that has caught up with it.
        if self.0.is_empty() && matrix.iter().any(|other| 4 * bits(other) >= bits(row)) {
            plain.multiply(row, &matrix);
        } else {
            self.0.push((height, matrix));
        }
    }

    /// Multiplies `row` by all that is pending.
    pub fn settle(&mut self, plain: &mut Plain, row: &mut Row) {
        self.0.drain(..).for_each(|(_, matrix)| plain.multiply(row, &matrix));
    }
}
