//! Invariant subspaces modulo a prime, where numbers cannot swell.

use std::collections::VecDeque;

use super::residue::Modulo;
use super::{Matrix, Quiver, Span, Vector};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;

type Sparse<const OFFSET: u64> = Vec<(usize, Modulo<OFFSET>)>;

/// A subspace: for each column, the row that starts there with a 1, or nothing.
pub struct Echelon<const OFFSET: u64>(Vec<Sparse<OFFSET>>);

fn sparse<const OFFSET: u64>(vector: &Vector) -> Sparse<OFFSET> {
    vector.entries().iter().map(|(index, value)| (*index, Modulo::of(value))).collect()
}

impl<const OFFSET: u64> Echelon<OFFSET> {
    /// As [`Quiver::closure`].
    pub fn closure(quiver: &(impl Quiver + ?Sized), seeds: &[Vector], budget: &Budget) -> Bounded<Vec<Self>> {
        let mut echelons: Vec<_> =
            quiver.dimensions().iter().map(|&size| Echelon(vec![Sparse::new(); size])).collect();
        let mut matrices: Map<*const Matrix, Vec<Sparse<OFFSET>>> = Map::default();
        let mut todo = VecDeque::new();
        for (space, seed) in seeds.iter().enumerate() {
            todo.extend(echelons[space].add(sparse(seed), budget)?.map(|row| (space, row)));
        }
        while let Some((source, row)) = todo.pop_front() {
            for (target, matrix) in quiver.arrows(source) {
                let rows =
                    matrices.entry(matrix).or_insert_with(|| matrix.rows().iter().map(sparse).collect());
                let terms =
                    row.iter().flat_map(|&(at, x)| rows[at].iter().map(move |&(index, y)| (index, x * y)));
                todo.extend(echelons[target].add(terms, budget)?.map(|row| (target, row)));
            }
        }
        Ok(echelons)
    }

    /// Whether a linear form is zero on the subspace.
    pub fn is_killed_by(&self, form: &Vector) -> bool {
        let add = |sum: Modulo<OFFSET>, (index, x): &(usize, _)| {
            form.get(*index).map_or(sum, |y| sum.plus_product(*x, Modulo::of(y)))
        };
        self.0.iter().all(|row| row.iter().fold(Modulo::ZERO, add).is_zero())
    }

    /// Adds the sum of some terms, and returns the new row if there is one.
    fn add(
        &mut self,
        terms: impl IntoIterator<Item = (usize, Modulo<OFFSET>)>,
        budget: &Budget,
    ) -> Bounded<Option<Sparse<OFFSET>>> {
        let mut row = self.residue(terms, budget)?;
        let Some(&(pivot, lead)) = row.first() else { return Ok(None) };
        let scale = lead.inverse();
        row.iter_mut().for_each(|(_, value)| *value = *value * scale);
        self.0[pivot] = row.clone();
        Ok(Some(row))
    }

    fn residue(
        &self,
        terms: impl IntoIterator<Item = (usize, Modulo<OFFSET>)>,
        budget: &Budget,
    ) -> Bounded<Sparse<OFFSET>> {
        let (mut dense, mut residue) = (vec![Modulo::ZERO; self.0.len()], Sparse::new());
        for (index, value) in terms {
            dense[index] = dense[index].plus_product(value, Modulo::ONE);
        }
        budget.work(dense.len() / 16)?;
        for (column, row) in self.0.iter().enumerate() {
            let factor = dense[column];
            if factor.is_zero() {
                continue;
            }
            if row.is_empty() {
                residue.push((column, factor));
            }
            budget.work(row.len() / 8)?;
            row.iter().for_each(|&(index, value)| dense[index] = dense[index].plus_product(-factor, value));
        }
        Ok(residue)
    }

    /// The subspace whose reduced echelon form has these residues, if they are those of small fractions.
    pub fn lifted(mut self, budget: &Budget) -> Bounded<Option<Span>> {
        let mut span = Span::default();
        for pivot in (0..self.0.len()).rev() {
            let Some((&lead, tail)) = self.0[pivot].split_first() else { continue };
            self.0[pivot] = [vec![lead], self.residue(tail.iter().copied(), budget)?].concat();
            let row = self.0[pivot].iter().map(|&(index, value)| Some((index, value.fraction([30, 30])?)));
            let Some(row) = row.collect() else { return Ok(None) };
            span.add(&row, budget)?;
        }
        Ok(Some(span))
    }
}
