//! The least subspaces that hold some vectors and that some matrices keep.
//!
//! Such a subspace nearly always has small numbers in its echelon form, but the ones met on the way
//! to it may not. When numbers swell, the subspaces are found modulo the prime, lifted to small
//! fractions, and checked exactly. They are then the least too, since rank never rises modulo a prime.

use std::collections::VecDeque;

use super::echelon::Echelon;
use super::residue::USUAL_OFFSET;
use super::{Matrix, Span, Vector};
use crate::budget::{Bounded, Budget};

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
            match self.guessed_closure(seeds, budget)? {
                Some(guess) => spans = guess,
                None => _ = spread(self, &mut spans, &mut todo, |_| false, budget)?,
            }
        }
        spans.iter_mut().for_each(Span::sort);
        Ok(spans)
    }

    /// The same subspaces, unsorted, if their numbers are small enough to be found modulo the prime.
    fn guessed_closure(&self, seeds: &[Vector], budget: &Budget) -> Bounded<Option<Vec<Span>>> {
        let echelons = Echelon::<USUAL_OFFSET>::closure(self, seeds, budget)?;
        let lifted: Option<Vec<Span>> =
            echelons.into_iter().map(|echelon| echelon.lifted(budget)).collect::<Bounded<_>>()?;
        let Some(spans) = lifted else { return Ok(None) };
        Ok(holds(self, &spans, seeds, budget)?.then_some(spans))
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
