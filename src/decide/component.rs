//! What the loops of one component do.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::graph::{Graph, Vertex};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::{Matrix, Span, Vector};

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
    let nilpotents: Vec<_> = generators.iter().map(|(nilpotent, ..)| nilpotent).collect();
    let word = |number: usize| {
        let (_, source, edge) = generators[number];
        let mut word = there.mirrored_word(source);
        word.reverse();
        [word, vec![edge.symbol], back.mirrored_word(edge.target)].concat()
    };
    Ok(clash(&nilpotents, size, budget)?.map_or(Loops::Good, |pair| Loops::Clash(pair.map(word))))
}

/// Two matrices that do not commute. There may be hundreds, nearly empty, so each row is multiplied
/// by all of them at once, laid side by side, and pairs that do not meet cost nothing.
fn clash(matrices: &[&Matrix], size: usize, budget: &Budget) -> Bounded<Option<[usize; 2]>> {
    let mut rows = vec![Vec::new(); size];
    for (number, matrix) in matrices.iter().enumerate() {
        for (row, column, value) in matrix.entries() {
            rows[row].push((number * size + column, value.clone()));
        }
    }
    let all = Matrix::new(rows.into_iter().map(Vector::from_iter).collect(), matrices.len() * size);
    for row in 0..size {
        let products: Vec<_> = matrices.iter().map(|matrix| matrix.rows()[row].times(&all)).collect();
        for (first, product) in products.iter().enumerate() {
            budget.work(product.cost())?;
            for (index, value) in product.entries() {
                let (second, column) = (index / size, index % size);
                if products[second].get(first * size + column) != Some(value) {
                    return Ok(Some([first.min(second), first.max(second)]));
                }
            }
        }
    }
    Ok(None)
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
