//! What the loops of one component do.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::graph::{Graph, Vertex};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::{Matrix, Span};

pub enum Loops {
    /// They are unipotent and commute, so a path's product depends only on how often it takes each edge.
    Good,
    /// They are unipotent, and these two do not commute.
    Clash([Vec<Symbol>; 2]),
    /// Some loop forgets or permutes something, which a finite automaton must track first.
    Unsettled,
}

/// Judges a strongly connected graph by its generating loops: for each edge, the loop that goes
/// from a root to the edge and back by shortest paths.
pub fn judge(part: &Graph, budget: &Budget) -> Bounded<Loops> {
    if !part.dimensions.iter().all_equal() {
        return Ok(Loops::Unsettled);
    }
    let size = part.dimensions[0];
    let there = Paths::from_root(part, budget)?;
    let back = Paths::from_root(&part.transposed(budget)?, budget)?;
    // A loop whose difference from 1 is a combination of the others' commutes if they do.
    let mut span = Span::default();
    let mut generators = Vec::new();
    for (source, edge) in part.all_edges() {
        let way_back = back.matrix(edge.target).transposed();
        let product = there.matrix(source).times(&edge.matrix, budget)?.times(&way_back, budget)?;
        // Growth is polynomial, so each eigenvalue is 0 or a root of unity, and only 1s add up to the size.
        if product.trace() != RBig::from(size) {
            return Ok(Loops::Unsettled);
        }
        let nilpotent = &product - &Matrix::identity(size);
        if span.add(&nilpotent.flattened(), budget)?.is_some() {
            generators.push((nilpotent, source, edge));
        }
    }
    for (one, other) in generators.iter().tuple_combinations() {
        if one.0.times(&other.0, budget)? != other.0.times(&one.0, budget)? {
            return Ok(Loops::Clash([one, other].map(|&(_, source, edge)| {
                let mut word = there.mirrored_word(source);
                word.reverse();
                [word, vec![edge.symbol], back.mirrored_word(edge.target)].concat()
            })));
        }
    }
    Ok(Loops::Good)
}

/// A shortest path from vertex 0 to each vertex: its product, and the source and symbol of its last edge.
struct Paths(Map<Vertex, (Matrix, Option<(Vertex, Symbol)>)>);

impl Paths {
    fn from_root(part: &Graph, budget: &Budget) -> Bounded<Self> {
        let mut paths = Map::from_iter([(0, (Matrix::identity(part.dimensions[0]), None))]);
        let mut at = 0;
        while let Some((&source, _)) = paths.get_index(at) {
            for edge in &part.edges[source as usize] {
                if !paths.contains_key(&edge.target) {
                    let product = paths[at].0.times(&edge.matrix, budget)?;
                    paths.insert(edge.target, (product, Some((source, edge.symbol))));
                }
            }
            at += 1;
        }
        Ok(Paths(paths))
    }

    fn matrix(&self, vertex: Vertex) -> &Matrix {
        &self.0[&vertex].0
    }

    fn mirrored_word(&self, vertex: Vertex) -> Vec<Symbol> {
        let steps = std::iter::successors(self.0[&vertex].1, |(source, _)| self.0[source].1);
        steps.map(|(_, symbol)| symbol).collect()
    }
}
