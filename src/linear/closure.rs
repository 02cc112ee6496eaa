//! The least subspaces that hold some vectors and that some matrices keep.
//!
//! Such a subspace nearly always has small numbers in its echelon form, but the ones met on the way
//! to it may not. When numbers swell, the subspaces are found modulo the prime, lifted to small
//! fractions, and checked exactly. They are then the least too, since rank never rises modulo a prime.

use std::collections::VecDeque;

use super::{Matrix, Residue, Span, Vector};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;

/// Vector spaces, numbered from 0, with matrices between them.
pub trait Quiver {
    fn dimensions(&self) -> &[usize];

    /// The matrices that leave a space, each with the space that it leads to.
    fn arrows(&self, source: usize) -> impl Iterator<Item = (usize, &Matrix)>;

    /// The least subspaces that the matrices keep and that hold the given vector of each space, sorted.
    fn closure(&self, seeds: &[Vector], budget: &Budget) -> Bounded<Vec<Span>> {
        let mut spans = vec![Span::default(); seeds.len()];
        let mut todo = admit(&mut spans, seeds.iter().cloned().enumerate(), budget)?;
        if !spread(self, &mut spans, &mut todo, Vector::is_swollen, budget)? {
            match guess(self, seeds, budget)? {
                Some(guess) if holds(self, &guess, seeds, budget)? => spans = guess,
                _ => _ = spread(self, &mut spans, &mut todo, |_| false, budget)?,
            }
        }
        spans.iter_mut().for_each(Span::sort);
        Ok(spans)
    }

    /// Enlarges subspaces that the matrices keep, to hold one more vector.
    fn extend(&self, spans: &mut [Span], space: usize, vector: Vector, budget: &Budget) -> Bounded<()> {
        let mut todo = admit(spans, [(space, vector)], budget)?;
        spread(self, spans, &mut todo, |_| false, budget).map(drop)
    }
}

/// New rows whose images are still to be added, with their spaces.
type Todo = VecDeque<(usize, Vector)>;

fn admit(
    spans: &mut [Span],
    vectors: impl IntoIterator<Item = (usize, Vector)>,
    budget: &Budget,
) -> Bounded<Todo> {
    let mut todo = Todo::new();
    for (space, vector) in vectors {
        todo.extend(spans[space].add(&vector, budget)?.map(|row| (space, row)));
    }
    Ok(todo)
}

/// Whether it came to the end, and not to a row that it must stop before.
fn spread(
    quiver: &(impl Quiver + ?Sized),
    spans: &mut [Span],
    todo: &mut Todo,
    stops: impl Fn(&Vector) -> bool,
    budget: &Budget,
) -> Bounded<bool> {
    while let Some((source, row)) = todo.pop_front_if(|(_, row)| !stops(row)) {
        let images = quiver.arrows(source).map(|(target, matrix)| (target, row.times(matrix)));
        todo.append(&mut admit(spans, images, budget)?);
    }
    Ok(todo.is_empty())
}

fn holds(
    quiver: &(impl Quiver + ?Sized),
    spans: &[Span],
    seeds: &[Vector],
    budget: &Budget,
) -> Bounded<bool> {
    for (source, span) in spans.iter().enumerate() {
        for (target, matrix) in quiver.arrows(source) {
            for image in span.rows().map(|row| row.times(matrix)) {
                budget.work(image.cost())?;
                if !spans[target].contains(&image) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(spans.iter().zip(seeds).all(|(span, seed)| span.contains(seed)))
}

type Sparse = Vec<(usize, Residue)>;

fn sparse(vector: &Vector) -> Sparse {
    vector.entries().iter().map(|(index, value)| (*index, Residue::of(value))).collect()
}

fn guess(quiver: &(impl Quiver + ?Sized), seeds: &[Vector], budget: &Budget) -> Bounded<Option<Vec<Span>>> {
    let mut echelons: Vec<_> =
        quiver.dimensions().iter().map(|&size| Echelon(vec![Sparse::new(); size])).collect();
    let mut matrices: Map<*const Matrix, Vec<Sparse>> = Map::default();
    let mut todo = VecDeque::new();
    for (space, seed) in seeds.iter().enumerate() {
        todo.extend(echelons[space].add(sparse(seed), budget)?.map(|row| (space, row)));
    }
    while let Some((source, row)) = todo.pop_front() {
        for (target, matrix) in quiver.arrows(source) {
            let rows = matrices.entry(matrix).or_insert_with(|| matrix.rows().iter().map(sparse).collect());
            let terms =
                row.iter().flat_map(|&(at, x)| rows[at].iter().map(move |&(index, y)| (index, x * y)));
            todo.extend(echelons[target].add(terms, budget)?.map(|row| (target, row)));
        }
    }
    echelons.into_iter().map(|echelon| echelon.lifted(budget)).collect()
}

/// A subspace modulo the prime: for each column, the row that starts there with a 1, or nothing.
struct Echelon(Vec<Sparse>);

impl Echelon {
    /// Adds the sum of some terms, and returns the new row if there is one.
    fn add(
        &mut self,
        terms: impl IntoIterator<Item = (usize, Residue)>,
        budget: &Budget,
    ) -> Bounded<Option<Sparse>> {
        let mut row = self.residue(terms, budget)?;
        let Some(&(pivot, lead)) = row.first() else { return Ok(None) };
        let scale = lead.inverse();
        row.iter_mut().for_each(|(_, value)| *value = *value * scale);
        self.0[pivot] = row.clone();
        Ok(Some(row))
    }

    fn residue(&self, terms: impl IntoIterator<Item = (usize, Residue)>, budget: &Budget) -> Bounded<Sparse> {
        let (mut dense, mut residue) = (vec![Residue::ZERO; self.0.len()], Sparse::new());
        for (index, value) in terms {
            dense[index] = dense[index].plus_product(value, Residue::ONE);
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
    fn lifted(mut self, budget: &Budget) -> Bounded<Option<Span>> {
        let mut span = Span::default();
        for pivot in (0..self.0.len()).rev() {
            let Some((&lead, tail)) = self.0[pivot].split_first() else { continue };
            self.0[pivot] = [vec![lead], self.residue(tail.iter().copied(), budget)?].concat();
            let row = self.0[pivot].iter().map(|&(index, value)| Some((index, value.fraction()?)));
            let Some(row) = row.collect() else { return Ok(None) };
            span.add(&row, budget)?;
        }
        Ok(Some(span))
    }
}
