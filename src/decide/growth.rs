//! The subspace that growth spans in an orbit, found by sampling loops.
//!
//! It is the least subspace that the edges keep and modulo which the orbit is finite. Whatever a
//! sample adds belongs to it, and an orbit that closes shows that nothing is missing, so the result
//! does not depend on the samples. They run on credit, which the search of the orbit earns.

use dashu_ratio::RBig;

use super::cycle::{Fate, Loop};
use super::graph::{Graph, Vertex};
use crate::budget::{Bounded, Budget};
use crate::linear::{Quiver, Span, Vector};

/// The credit of a new search. A find earns four times as much.
const GRANT: isize = 16;

/// The greatest period that a loop is repeated for, in the hope of undoing it.
const MAX_UNDONE: usize = 10_000;

/// Enough powers of a loop to see it grow, if it has no period.
const FEW_POWERS: usize = 24;

pub struct Growing<'a> {
    part: &'a Graph,
    spans: Vec<Span>,
    /// The loops whose growth has been taken in.
    pub loops: Vec<Loop<'a>>,
    /// How often the subspace has been enlarged.
    pub finds: usize,
    /// How many more edges the samples may follow.
    pub credit: isize,
    /// Roughly how many entries the samples and the searches of the orbit have handled.
    pub effort: u64,
    pub rng: fastrand::Rng,
}

impl<'a> Growing<'a> {
    pub fn new(part: &'a Graph) -> Self {
        let (spans, rng) = (vec![Span::default(); part.len()], fastrand::Rng::with_seed(0));
        Growing { part, spans, loops: Vec::new(), finds: 0, credit: 0, effort: 0, rng }
    }

    pub fn renew_credit(&mut self) {
        self.credit = GRANT;
    }

    pub fn residue(&self, vertex: Vertex, vector: &Vector) -> Vector {
        self.spans[vertex as usize].residue(vector)
    }

    /// Tests a loop on some vectors. If it only cycles through `p` states, it is tried again `p - 1`
    /// times over, after a loop that has grown: that is how a counter modulo `p` gets back to where
    /// it was, by a path far longer than a breadth-first search would reach.
    pub fn sample(&mut self, vectors: &[Vector], cycle: &Loop<'a>, budget: &Budget) -> Bounded<()> {
        let vector = self.mixture(vectors);
        let period = self.absorb(&vector, cycle, usize::MAX, budget)?;
        if let (2..=MAX_UNDONE, Some(mut longer)) = (period, self.known_loop(cycle.vertex)) {
            longer.edges.extend(cycle.edges.repeat(period - 1));
            self.absorb(&vector, &longer, FEW_POWERS, budget)?;
        }
        Ok(())
    }

    /// Spends its credit on a random walk, and now and then tries a loop that has grown before.
    pub fn wander(&mut self, mut vertex: Vertex, vectors: &[Vector], budget: &Budget) -> Bounded<()> {
        let mut vector = self.mixture(vectors);
        while self.credit > 0 && !vector.is_zero() {
            let Some(edge) = self.rng.choice(&self.part.edges[vertex as usize]) else { break };
            budget.work(vector.cost())?;
            (vertex, vector) = (edge.target, self.residue(edge.target, &vector.times(&edge.matrix)));
            self.credit -= 1;
            self.effort += vector.cost() as u64;
            if self.rng.usize(..FEW_POWERS / 2) == 0
                && let Some(cycle) = self.known_loop(vertex)
            {
                self.absorb(&vector, &cycle, FEW_POWERS, budget)?;
            }
        }
        Ok(())
    }

    fn known_loop(&mut self, vertex: Vertex) -> Option<Loop<'a>> {
        let known: Vec<_> = self.loops.iter().filter(|cycle| cycle.vertex == vertex).collect();
        self.rng.choice(known).cloned()
    }

    fn mixture(&mut self, vectors: &[Vector]) -> Vector {
        let factors: Vec<RBig> = vectors.iter().map(|_| self.rng.u8(1..4).into()).collect();
        Vector::combination(factors.iter().zip(vectors))
    }

    /// Takes in what a loop makes grow from a vector, if `most` of its powers show that. Returns the
    /// vector's period if they show that nothing grows, and else 1.
    fn absorb(&mut self, vector: &Vector, cycle: &Loop<'a>, most: usize, budget: &Budget) -> Bounded<usize> {
        match cycle.fate(vector, &self.spans[cycle.vertex as usize], most, budget)? {
            (Fate::Repeats(period), powers) => {
                self.credit -= (powers * cycle.edges.len()) as isize;
                self.effort += (powers * cycle.edges.len() * vector.cost()) as u64;
                Ok(period.unwrap_or(1))
            }
            (Fate::Grows(grown), _) => {
                self.part.extend(&mut self.spans, cycle.vertex as usize, grown, budget)?;
                if !self.loops.contains(cycle) {
                    self.loops.push(cycle.clone());
                }
                self.finds += 1;
                self.credit += 4 * GRANT;
                Ok(1)
            }
        }
    }
}
