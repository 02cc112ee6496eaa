//! The graph that the decision refines.

use std::rc::Rc;

use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::linear::{Matrix, Quiver, Representation, Vector};
use crate::marble::Components;

pub type Vertex = u32;

/// What the allocations for one edge cost, however small its matrix.
const STEPS_FOR_AN_EDGE: usize = 24;

/// An automaton with a vector space on each vertex and a matrix on each edge.
///
/// It is unambiguous: a word has at most one path from a vertex whose `initial` is not zero to one
/// whose `finals` is not zero. Its value is the product along that path, or 0 if there is none.
/// The four vectors have one entry for each vertex.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub dimensions: Vec<usize>,
    pub initial: Vec<Vector>,
    pub edges: Vec<Vec<Edge>>,
    pub finals: Vec<Vector>,
}

/// No two edges have the same source, symbol and target, and no matrix is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub symbol: Symbol,
    pub target: Vertex,
    pub matrix: Rc<Matrix>,
}

impl Graph {
    /// The graph with one vertex, or with none for a dimension of 0.
    pub(super) fn of(series: &Representation) -> Self {
        let mut graph = Graph::default();
        if series.dimension > 0 {
            let target = graph.add_vertex(series.dimension, series.initial.clone(), series.finals.clone());
            for (symbol, matrix) in (0..).zip(&series.matrices).filter(|(_, matrix)| !matrix.is_zero()) {
                graph.edges[0].push(Edge { symbol, target, matrix: Rc::new(matrix.clone()) });
            }
        }
        graph
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.len() as Vertex
    }

    /// Each edge with its source.
    pub fn all_edges(&self) -> impl Iterator<Item = (Vertex, &Edge)> {
        (0..).zip(&self.edges).flat_map(|(source, edges)| edges.iter().map(move |edge| (source, edge)))
    }

    pub fn components(&self) -> Components {
        Components::of(self.len(), self.all_edges().map(|(source, edge)| (source, edge.target)))
    }

    pub(super) fn add_vertex(&mut self, dimension: usize, initial: Vector, finals: Vector) -> Vertex {
        self.dimensions.push(dimension);
        self.initial.push(initial);
        self.edges.push(Vec::new());
        self.finals.push(finals);
        (self.len() - 1) as Vertex
    }

    /// The graph of the mirror image, with the same vertex numbers.
    pub fn transposed(&self, budget: &Budget) -> Bounded<Self> {
        let mut edges = vec![Vec::new(); self.len()];
        for (source, edge) in self.all_edges() {
            budget.work(STEPS_FOR_AN_EDGE + edge.matrix.cost())?;
            let matrix = Rc::new(edge.matrix.transposed());
            edges[edge.target as usize].push(Edge { symbol: edge.symbol, target: source, matrix });
        }
        let dimensions = self.dimensions.clone();
        Ok(Graph { dimensions, initial: self.finals.clone(), edges, finals: self.initial.clone() })
    }

    /// On the subspaces that the vectors of all prefixes span. A vertex may be left with dimension 0.
    pub(super) fn restricted(&self, budget: &Budget) -> Bounded<Self> {
        let spans = self.closure(&self.initial, budget)?;
        let is_whole = |vertex: usize| spans[vertex].dimension() == self.dimensions[vertex];
        let mut graph = Graph::default();
        for (source, span) in spans.iter().enumerate() {
            let initial = span.coordinates(&self.initial[source]);
            graph.add_vertex(span.dimension(), initial, span.restrict(&self.finals[source]));
            for edge in &self.edges[source] {
                budget.work(STEPS_FOR_AN_EDGE)?;
                let matrix = if is_whole(source) && is_whole(edge.target as usize) {
                    Rc::clone(&edge.matrix)
                } else {
                    Rc::new(edge.matrix.between(span, &spans[edge.target as usize], budget)?)
                };
                if !matrix.is_zero() {
                    graph.edges[source].push(Edge { matrix, ..*edge });
                }
            }
        }
        Ok(graph)
    }

    /// One component as a graph of its own, with its vertices numbered in order and no way in or out.
    pub(super) fn inside(&self, members: &[Vertex]) -> Self {
        let mut part = Graph::default();
        for &vertex in members {
            let source = part.add_vertex(self.dimensions[vertex as usize], Vector::ZERO, Vector::ZERO);
            for edge in &self.edges[vertex as usize] {
                if let Ok(target) = members.binary_search(&edge.target) {
                    part.edges[source as usize].push(Edge { target: target as Vertex, ..edge.clone() });
                }
            }
        }
        part
    }

    /// A vertex of greatest dimension. In a component, if any edge is singular then so is a loop there.
    pub(super) fn widest(&self) -> Vertex {
        self.vertices().rev().max_by_key(|&vertex| self.dimensions[vertex as usize]).unwrap_or_default()
    }
}

impl Quiver for Graph {
    fn dimensions(&self) -> &[usize] {
        &self.dimensions
    }

    fn arrows(&self, source: usize) -> impl Iterator<Item = (usize, &Matrix)> {
        self.edges[source].iter().map(|edge| (edge.target as usize, &*edge.matrix))
    }
}
