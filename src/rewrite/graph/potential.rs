//! Shortest-path potentials, which move weight along paths until no edge is negative (Johnson, 1977).

use std::collections::VecDeque;

use dashu_ratio::RBig;

use super::unit_of;
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};

pub enum Potential {
    Distances(Paths),
    /// The numbers of the edges of a cycle whose weight is negative, in order.
    NegativeCycle(Vec<usize>),
}

pub struct Paths {
    /// The least weight of a path to each vertex, if there is a path.
    pub distances: Vec<Option<RBig>>,
    entered_by: Vec<Option<usize>>,
}

impl Paths {
    /// The numbers of the edges of a path of least weight.
    pub fn to(&self, vertex: usize, edges: &[(usize, Symbol, usize)]) -> Vec<usize> {
        let backwards =
            std::iter::successors(self.entered_by[vertex], |&number| self.entered_by[edges[number].0]);
        backwards.collect::<Vec<_>>().into_iter().rev().collect()
    }
}

/// The algorithm of Bellman and Ford, from `starts` with their own weights.
pub fn potential(
    size: usize,
    edges: &[(usize, Symbol, usize)],
    weights: &[RBig],
    starts: impl IntoIterator<Item = (usize, RBig)>,
    budget: &Budget,
) -> Bounded<Potential> {
    let mut leaving = vec![Vec::new(); size];
    edges.iter().enumerate().for_each(|(number, &(source, ..))| leaving[source].push(number));
    let (mut distances, mut entered_by, mut waiting) =
        (vec![None; size], vec![None; size], vec![false; size]);
    let mut queue = VecDeque::new();
    for (vertex, weight) in starts {
        distances[vertex] = Some(weight);
        queue.push_back(vertex);
    }
    let mut improvements = 0;
    while let Some(vertex) = queue.pop_front() {
        waiting[vertex] = false;
        budget.work(4 * leaving[vertex].len())?;
        for &number in &leaving[vertex] {
            let (target, distance) =
                (edges[number].2, distances[vertex].as_ref().map(|distance| distance + &weights[number]));
            if distances[target].is_some() && distances[target] <= distance {
                continue;
            }
            (distances[target], entered_by[target]) = (distance, Some(number));
            queue.extend((!std::mem::replace(&mut waiting[target], true)).then_some(target));
            improvements += 1;
            if improvements % size == 0
                && let Some(cycle) = cycle_behind(target, &entered_by, edges)
            {
                return Ok(Potential::NegativeCycle(cycle));
            }
        }
    }
    Ok(Potential::Distances(Paths { distances, entered_by }))
}

/// The cycle that the best edges so far lead back into from `vertex`, if they do. Such a cycle is negative.
fn cycle_behind(
    vertex: usize,
    entered_by: &[Option<usize>],
    edges: &[(usize, Symbol, usize)],
) -> Option<Vec<usize>> {
    let on_cycle = (0..entered_by.len()).try_fold(vertex, |vertex, _| Some(edges[entered_by[vertex]?].0))?;
    let before = |&number: &usize| entered_by[edges[number].0].filter(|_| edges[number].0 != on_cycle);
    Some(std::iter::successors(entered_by[on_cycle], before).collect::<Vec<_>>().into_iter().rev().collect())
}

/// Each edge's weight plus the distance of its source minus that of its target, or 0 if no path takes it.
pub fn reweighted(
    edges: &[(usize, Symbol, usize)],
    weights: &[RBig],
    distances: &[Option<RBig>],
) -> Vec<RBig> {
    let moved = |(&(source, _, target), weight): (&(usize, Symbol, usize), &RBig)| {
        Some(weight + distances[source].as_ref()? - distances[target].as_ref()?)
    };
    edges.iter().zip(weights).map(|edge| moved(edge).unwrap_or(RBig::ZERO)).collect()
}

/// Weights on a strongly connected graph with the same sum around each cycle as these, which are
/// not negative, and are spread more evenly. A counter that adds 5 at every fifth position is harder to
/// read than one that adds 1 at each, and leaves a larger rest.
pub fn evened(
    size: usize,
    edges: &[(usize, Symbol, usize)],
    weights: Vec<RBig>,
    budget: &Budget,
) -> Bounded<Vec<RBig>> {
    let both_ways =
        edges.iter().copied().chain(edges.iter().map(|&(source, symbol, target)| (target, symbol, source)));
    let both_ways: Vec<_> = both_ways.collect();
    let between = |least: &RBig, most: &RBig| -> Bounded<Option<Vec<RBig>>> {
        let slack =
            weights.iter().map(|weight| weight - least).chain(weights.iter().map(|weight| most - weight));
        Ok(match potential(size, &both_ways, &slack.collect::<Vec<_>>(), [(0, RBig::ZERO)], budget)? {
            Potential::Distances(paths) => Some(reweighted(edges, &weights, &paths.distances)),
            Potential::NegativeCycle(_) => None,
        })
    };
    if let Potential::NegativeCycle(cycle) =
        potential(size, edges, &vec![RBig::NEG_ONE; edges.len()], [(0, RBig::ZERO)], budget)?
    {
        let mean = cycle.iter().fold(RBig::ZERO, |sum, &edge| sum + &weights[edge]) / RBig::from(cycle.len());
        if let Some(uniform) = between(&mean, &mean)? {
            return Ok(uniform);
        }
    }
    let mut most = unit_of(&weights);
    while weights.iter().any(|weight| *weight > most) {
        if let Some(lower) = between(&RBig::ZERO, &most)? {
            return Ok(lower);
        }
        most *= RBig::from(2);
    }
    Ok(weights)
}
