//! Whether a number divides every value of an automaton.
//!
//! The vectors of all prefixes may leave exponentially many remainders, but the lattice that they generate
//! has a basis of one vector for each state, and can grow only a few times in each.

use std::collections::VecDeque;

use dashu_base::ExtendedGcd;

use super::{Automaton, Sparse, sparse};
use crate::budget::{Bounded, Budget};

impl Automaton {
    pub fn is_multiple_of(&self, divisor: u32, budget: &Budget) -> Bounded<bool> {
        let rows = (0..self.len()).map(|column| vec![(column, divisor.into())]).collect();
        let mut lattice = Lattice { divisor: divisor.into(), rows };
        let mut todo = VecDeque::from([sparse(&self.initial)]);
        while let Some(mut vector) = todo.pop_front() {
            vector.iter_mut().for_each(|(_, weight)| *weight = (&*weight % divisor).into());
            vector.retain(|(_, weight)| !weight.is_zero());
            if self.finish(&vector) % divisor != 0 {
                return Ok(false);
            }
            if lattice.add(&vector, budget)? {
                let edges = self.successors(&vector, budget)?;
                let images = edges.chunk_by(|one, next| one.symbol == next.symbol);
                todo.extend(
                    images.map(|edges| edges.iter().map(|edge| (edge.target, edge.weight.clone())).collect()),
                );
            }
        }
        Ok(true)
    }
}

/// A lattice that holds all multiples of the divisor, in Hermite's form: row `k` starts in column `k`.
struct Lattice {
    divisor: i128,
    rows: Vec<Vec<(usize, i128)>>,
}

impl Lattice {
    /// Whether the rows had to change. If not, the vector was in the lattice.
    fn add(&mut self, vector: &Sparse, budget: &Budget) -> Bounded<bool> {
        let (mut left, mut has_changed) = (vec![0i128; self.rows.len()], false);
        vector
            .iter()
            .for_each(|(state, weight)| left[*state as usize] = weight.try_into().unwrap_or_default());
        budget.work(left.len() / 16)?;
        for column in 0..left.len() {
            let (entry, pivot) = (left[column], self.rows[column][0].1);
            if entry == 0 {
                continue;
            }
            let (mut times, mut new) = ([1, entry / pivot], None);
            if entry % pivot != 0 {
                let (gcd, of_row, of_vector) = pivot.unsigned_abs().gcd_ext(entry.unsigned_abs());
                let mut row: Vec<_> = left.iter().map(|entry| entry * of_vector).collect();
                self.rows[column].iter().for_each(|&(at, entry)| row[at] += entry * of_row);
                new = Some(
                    row.iter()
                        .map(|entry| entry.rem_euclid(self.divisor))
                        .enumerate()
                        .filter(|&(_, entry)| entry != 0)
                        .collect(),
                );
                times = [pivot, entry].map(|number| number / gcd as i128);
                left.iter_mut().for_each(|entry| *entry = *entry * times[0] % self.divisor);
                budget.work(left.len())?;
            }
            budget.work(self.rows[column].len() / 2)?;
            for &(at, entry) in &self.rows[column] {
                left[at] = (left[at] - times[1] * entry).rem_euclid(self.divisor);
            }
            if let Some(new) = new {
                (self.rows[column], has_changed) = (new, true);
            }
        }
        Ok(has_changed)
    }
}
