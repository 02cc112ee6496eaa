//! The finite automaton of what the paths of a component do to some vectors, modulo what grows.
//!
//! What grows is found along the way. While the orbit is infinite its paths get ever longer, and
//! long paths hold loops that grow, so the search samples the loops on its paths. When one grows,
//! the search soon starts again.

use super::cycle::Loop;
use super::graph::{Edge, Graph, Vertex};
use super::growth::Growing;
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::{Matrix, Span, Vector};

/// Vectors at a vertex, which are followed together.
pub type Bundle = (Vertex, Vec<Vector>);

/// A deterministic automaton that reads the edges of a component.
#[derive(Default)]
pub struct Tracker {
    /// The state in which it starts at each vertex where a run may enter.
    pub starts: Map<Vertex, usize>,
    /// For each state, the next one after each edge of its vertex, by the edge's symbol and target.
    pub steps: Vec<Vec<((Symbol, Vertex), usize)>>,
}

impl Tracker {
    pub fn step(&self, state: usize, symbol: Symbol, target: Vertex) -> usize {
        let steps = &self.steps[state];
        steps[steps.partition_point(|&(edge, _)| edge < (symbol, target))].1
    }
}

pub struct Orbit<'a> {
    part: &'a Graph,
    seeds: Vec<Bundle>,
    pub growing: Growing<'a>,
    /// The residues reached, each with the place of its parent and the edge from there.
    nodes: Map<Bundle, Option<(usize, &'a Edge)>>,
    pub tracker: Tracker,
    cap: usize,
}

impl<'a> Orbit<'a> {
    /// The vectors of each seed must be independent.
    pub fn new(part: &'a Graph, mut seeds: Vec<Bundle>) -> Self {
        seeds.sort_by_key(|(_, vectors)| std::cmp::Reverse(vectors.len()));
        let (nodes, tracker) = Default::default();
        Orbit { part, seeds, growing: Growing::new(part), nodes, tracker, cap: 4 * part.len() }
    }

    /// Of the identity matrix at a vertex, as one long vector.
    pub fn of_identity(part: &'a Graph, vertex: Vertex) -> Self {
        let identity = Matrix::identity(part.dimensions[vertex as usize]).flattened();
        Orbit::new(part, vec![(vertex, vec![identity])])
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the orbit closes under a cap that each call raises.
    pub fn explore_further(&mut self, budget: &Budget) -> Bounded<bool> {
        self.cap = self.cap.saturating_mul(4);
        loop {
            let known = self.growing.finds;
            let closed = self.search(budget)?;
            if !closed && self.growing.finds == known {
                self.wander(budget)?;
            }
            if self.growing.finds == known {
                return Ok(closed);
            }
        }
    }

    /// The tracker, starting at each vertex in the first state that it has there.
    pub fn entered_anywhere(self) -> Tracker {
        let starts = (0..self.len()).rev().map(|node| (self.vertex(node), node)).collect();
        Tracker { starts, ..self.tracker }
    }

    /// A shortest loop from the only seed to each state at its vertex, the seed's own apart.
    pub fn loops(&self) -> impl Iterator<Item = Loop<'a>> {
        let returns = (1..self.len()).filter(|&node| self.vertex(node) == self.vertex(0));
        returns.map(|node| self.loop_between(0, node))
    }

    /// Whether the search came to an end. That counts only if nothing grew meanwhile.
    fn search(&mut self, budget: &Budget) -> Bounded<bool> {
        (self.nodes, self.tracker) = Default::default();
        self.growing.renew_credit();
        let (known, mut most) = (self.growing.finds, self.cap);
        let mut at_vertex = vec![Vec::new(); self.part.len()];
        for seed in 0..self.seeds.len() {
            let (vertex, vectors) = &self.seeds[seed];
            let residues: Vec<_> =
                vectors.iter().map(|vector| self.growing.residue(*vertex, vector)).collect();
            let start = match self.covering(&at_vertex[*vertex as usize], &residues, budget)? {
                Some(node) => node,
                None => self.nodes.insert_full((*vertex, residues), None).0,
            };
            self.tracker.starts.insert(*vertex, start);
            while self.tracker.steps.len() < self.len() {
                let node = self.tracker.steps.len();
                at_vertex[self.vertex(node) as usize].push(node);
                self.expand(node, budget)?;
                // Where one loop grows its neighbours often do, so the search goes on for a while.
                if self.growing.finds > known {
                    most = most.min(2 * self.len());
                }
                if self.len() > most {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// A state whose vectors span the given ones. It tracks those too, so they need no states of their own.
    fn covering(&self, nodes: &[usize], vectors: &[Vector], budget: &Budget) -> Bounded<Option<usize>> {
        for &node in nodes {
            let mut span = Span::default();
            for vector in &self.bundle(node).1 {
                span.add(vector, budget)?;
            }
            if vectors.iter().all(|vector| span.contains(vector)) {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    fn expand(&mut self, node: usize, budget: &Budget) -> Bounded<()> {
        let mut steps = Vec::new();
        for edge in &self.part.edges[self.vertex(node) as usize] {
            let image = |vector: &Vector| self.growing.residue(edge.target, &vector.times(&edge.matrix));
            let images: Vec<_> = self.bundle(node).1.iter().map(image).collect();
            let cost: usize = images.iter().map(Vector::cost).sum();
            budget.work(cost)?;
            self.growing.effort += cost as u64;
            self.growing.credit += images.len() as isize;
            let (size, entry) = (self.len(), self.nodes.entry((edge.target, images)));
            let next = entry.index();
            entry.or_insert(Some((node, edge)));
            steps.push(((edge.symbol, edge.target), next));
            // Without the coin, credit can return in step with the edges, and only ever pay for one letter.
            if next == size && self.growing.credit > 0 && self.growing.rng.bool() {
                self.sample(next, budget)?;
            }
        }
        steps.sort_unstable();
        self.tracker.steps.push(steps);
        budget.states(self.len())
    }

    /// Tests one of the loops that end the path to `node`, short ones more often.
    fn sample(&mut self, node: usize, budget: &Budget) -> Bounded<()> {
        let reach = self.growing.rng.u32(..).trailing_zeros() / 2;
        let skipped = self.growing.rng.usize(..2 << reach);
        let Some(start) = self.visits_before(node).take(1 + skipped).last() else {
            self.growing.credit -= self.ancestors(node).count() as isize / 16;
            return Ok(());
        };
        self.growing.sample(&self.bundle(start).1.clone(), &self.loop_between(start, node), budget)
    }

    /// Walks on at random from states of a search that was cut short, for about as long as it took.
    fn wander(&mut self, budget: &Budget) -> Bounded<()> {
        self.growing.credit = self.len() as isize;
        while self.growing.credit > 0 {
            let node = self.growing.rng.usize(..self.nodes.len());
            let (vertex, vectors) = self.bundle(node).clone();
            self.growing.wander(vertex, &vectors, budget)?;
            self.growing.credit -= 1;
        }
        Ok(())
    }

    fn bundle(&self, node: usize) -> &Bundle {
        self.nodes.get_index(node).expect("the state has been reached").0
    }

    fn vertex(&self, node: usize) -> Vertex {
        self.bundle(node).0
    }

    fn ancestors(&self, node: usize) -> impl Iterator<Item = (usize, &'a Edge)> {
        std::iter::successors(self.nodes[node], |&(parent, _)| self.nodes[parent])
    }

    /// The earlier states at the same vertex on the path to `node`, nearest first.
    fn visits_before(&self, node: usize) -> impl Iterator<Item = usize> {
        self.ancestors(node).map(|(parent, _)| parent).filter(move |&n| self.vertex(n) == self.vertex(node))
    }

    fn loop_between(&self, start: usize, end: usize) -> Loop<'a> {
        let steps = self.ancestors(end).take_while(|&(parent, _)| parent >= start);
        let mut edges: Vec<_> = steps.map(|(_, edge)| edge).collect();
        edges.reverse();
        Loop { vertex: self.vertex(end), edges }
    }
}
