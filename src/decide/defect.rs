//! Looking for a failing pattern in a component that the coarse orbits leave whole.
//!
//! For a loop with matrix `M` and large multiples `n` of its period, `M^n` is a polynomial
//! `E + nN + …`. Take a loop `e` of least stable rank, with projector `E`. The longest product
//! `E α₀ N(u₁) … (1 − E) … N(uⱼ) αⱼ E` that is not zero shows growth that putting `e` in the middle
//! would lose. Pumping those `u`, with and without `e` there, is the likeliest to fail.

use itertools::{Itertools, iproduct};

use super::cycle::Loop;
use super::graph::{Graph, Vertex};
use super::orbit::Orbit;
use super::pattern::Pattern;
use super::pumping::Pumper;
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::linear::{Matrix, Span, Vector};

/// Takes a component, its mirror image, and the orbit of the identity matrix at its widest vertex.
pub fn search([part, mirror]: &[Graph; 2], orbit: &Orbit, pumper: &mut Pumper) -> Bounded<Option<Pattern>> {
    let (budget, root) = (pumper.budget(), part.widest());
    let Some((deep, projector)) = deepest(part, orbit, budget)? else { return Ok(None) };
    let mut logs = Vec::new();
    for growing in &orbit.growing.loops {
        logs.push((growing.vertex, growing.limit(part, budget)?.1));
    }
    let left = levels(part, root, &projector, &logs, budget)?;
    logs.iter_mut().for_each(|(_, log)| *log = log.transposed());
    let right = levels(mirror, root, &projector.transposed(), &logs, budget)?;
    let gap = &Matrix::identity(projector.height()) - &projector;
    let Some((before, after)) = longest(&left, &gap, &right, budget)? else { return Ok(None) };

    let deep = deep.word().repeat(pumper.index(&deep.word())? + 1);
    for middle in [&[][..], &deep] {
        let mut pattern = Pattern::new(vec![deep.clone()], Vec::new());
        let extend = |pattern: &mut Pattern, step: &Step| match *step {
            Step::Letter(symbol) => pattern.push_gap(&[symbol]),
            Step::Pump(number) => pattern.push_pump(orbit.growing.loops[number].word()),
        };
        before.iter().for_each(|step| extend(&mut pattern, step));
        pattern.push_gap(middle);
        after.iter().rev().for_each(|step| extend(&mut pattern, step));
        pattern.push_gap(&deep);
        if pumper.fails(&pattern)? {
            return Ok(Some(pattern));
        }
    }
    Ok(None)
}

/// A loop of least stable rank with its projector, unless all loops are invertible.
fn deepest<'a>(part: &Graph, orbit: &Orbit<'a>, budget: &Budget) -> Bounded<Option<(Loop<'a>, Matrix)>> {
    let mut deepest = None;
    let mut least = part.dimensions[part.widest() as usize];
    for candidate in orbit.loops() {
        let matrix = candidate.matrix(part, budget)?;
        let rank = matrix.power(matrix.height().next_power_of_two(), budget)?.rank(budget)?;
        if rank < least && rank > 0 {
            (least, deepest) = (rank, Some(candidate));
        }
    }
    deepest.map(|deep| deep.limit(part, budget).map(|(projector, _)| (deep, projector))).transpose()
}

#[derive(Clone, Copy)]
enum Step {
    Letter(Symbol),
    /// The growth of a loop, by its number.
    Pump(usize),
}

/// Vectors, each with the steps that made it.
type Level = Vec<(Vector, Vec<Step>)>;

/// For each `i`, a basis at the root of the rows of `E α₀ N(u₁) … N(uᵢ) αᵢ`.
fn levels(
    part: &Graph,
    root: Vertex,
    projector: &Matrix,
    logs: &[(Vertex, Matrix)],
    budget: &Budget,
) -> Bounded<Vec<Level>> {
    let mut levels = Vec::new();
    let mut todo: Vec<_> = projector.rows().iter().map(|row| (root, row.clone(), Vec::new())).collect();
    while !todo.is_empty() {
        let mut spans = vec![Span::default(); part.len()];
        let (mut level, mut pumped) = (Level::new(), Vec::new());
        let mut at = 0;
        while let Some((vertex, vector, steps)) = todo.get_mut(at).map(std::mem::take) {
            at += 1;
            if spans[vertex as usize].add(&vector, budget)?.is_none() {
                continue;
            }
            let then = |step| [&steps[..], &[step]].concat();
            for edge in &part.edges[vertex as usize] {
                todo.push((edge.target, vector.times(&edge.matrix), then(Step::Letter(edge.symbol))));
            }
            for (number, (_, log)) in logs.iter().enumerate().filter(|(_, (own, _))| *own == vertex) {
                pumped.push((vertex, vector.times(log), then(Step::Pump(number))));
            }
            if vertex == root {
                level.push((vector, steps));
            }
        }
        levels.push(level);
        todo = pumped;
    }
    Ok(levels)
}

/// The steps on each side of a product through `gap` that is not zero, with as many pumps as can be.
fn longest<'a>(
    left: &'a [Level],
    gap: &Matrix,
    right: &'a [Level],
    budget: &Budget,
) -> Bounded<Option<(&'a [Step], &'a [Step])>> {
    let pairs = iproduct!(0..left.len(), 0..right.len()).sorted_by_key(|&(i, j)| std::cmp::Reverse(i + j));
    for (i, j) in pairs {
        for (vector, before) in &left[i] {
            let through = vector.times(gap);
            budget.work(through.cost() * right[j].len())?;
            if let Some((_, after)) = right[j].iter().find(|(form, _)| !through.dot(form).is_zero()) {
                return Ok(Some((before, after)));
            }
        }
    }
    Ok(None)
}
