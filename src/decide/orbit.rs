//! The finite automaton of what the paths of a component do to some vectors, modulo what grows.
//!
//! The subspace that growth spans is the least that the edges keep and modulo which the orbit is
//! finite. It is found along the way. While the orbit is infinite its paths grow ever longer, and
//! long paths hold loops that grow, so loops are sampled for about as long as the search itself
//! has run. When one grows, the subspace takes that in and the search starts again. The result
//! does not depend on the samples.

use dashu_ratio::RBig;

use super::graph::{Edge, Graph, Vertex};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::{Basis, Matrix, Polynomial, Span, Vector};

/// Vectors at a vertex, which are followed together.
pub type Bundle = (Vertex, Vec<Vector>);

/// A path that ends where it starts.
pub struct Loop<'a> {
    pub vertex: Vertex,
    pub edges: Vec<&'a Edge>,
}

impl Loop<'_> {
    pub fn word(&self) -> Vec<Symbol> {
        self.edges.iter().map(|edge| edge.symbol).collect()
    }

    pub fn matrix(&self, part: &Graph, budget: &Budget) -> Bounded<Matrix> {
        let identity = Matrix::identity(part.dimensions[self.vertex as usize]);
        self.edges.iter().try_fold(identity, |product, edge| product.times(&edge.matrix, budget))
    }

    /// The monic polynomial of least degree that the loop turns `vector` to zero with, modulo a
    /// subspace that it keeps, and the images of `vector` under the loop's powers below that degree.
    pub fn annihilator(
        &self,
        vector: Vector,
        modulo: &Span,
        budget: &Budget,
    ) -> Bounded<(Polynomial<RBig>, Vec<Vector>)> {
        let (mut basis, mut images, mut image) = (Basis::default(), Vec::new(), vector);
        while basis.add(&image, budget)? {
            images.push(image.clone());
            for edge in &self.edges {
                budget.work(image.cost())?;
                image = image.times(&edge.matrix);
            }
            image = modulo.residue(&image);
        }
        let mut coefficients = vec![RBig::ZERO; images.len()];
        for (power, factor) in basis.coordinates(&image).unwrap_or_default().entries() {
            coefficients[*power] = -factor;
        }
        coefficients.push(RBig::ONE);
        Ok((Polynomial::new(coefficients), images))
    }
}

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
    growth: Vec<Span>,
    /// The loops whose growth spans `growth`.
    pub growing: Vec<Loop<'a>>,
    /// The residues reached, each with the place of its parent and the edge from there.
    nodes: Map<Bundle, Option<(usize, &'a Edge)>>,
    pub tracker: Tracker,
    /// How many more edges the sampling of loops may follow.
    credit: isize,
    rng: fastrand::Rng,
}

/// What the sampling of loops may spend before a search has earned anything.
const FIRST_CREDIT: isize = 16;

enum Outcome {
    Closed,
    TooLarge,
    Grew,
}

impl<'a> Orbit<'a> {
    /// The vectors of each seed must be independent.
    pub fn new(part: &'a Graph, mut seeds: Vec<Bundle>) -> Self {
        seeds.sort_by_key(|(_, vectors)| std::cmp::Reverse(vectors.len()));
        Orbit {
            part,
            seeds,
            growth: vec![Span::default(); part.len()],
            growing: Vec::new(),
            nodes: Map::default(),
            tracker: Tracker::default(),
            credit: 0,
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// The whole orbit of the identity matrix at a vertex, as one long vector.
    pub fn fine(part: &'a Graph, vertex: Vertex, budget: &Budget) -> Bounded<Self> {
        let identity = Matrix::identity(part.dimensions[vertex as usize]).flattened();
        let mut orbit = Orbit::new(part, vec![(vertex, vec![identity])]);
        orbit.explore(usize::MAX, budget)?;
        Ok(orbit)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the orbit closes within `most` states.
    pub fn explore(&mut self, most: usize, budget: &Budget) -> Bounded<bool> {
        loop {
            match self.search(most, budget)? {
                Outcome::Closed => return Ok(true),
                Outcome::TooLarge => return Ok(false),
                Outcome::Grew => {}
            }
        }
    }

    /// A shortest loop from the only seed to each state at its vertex, the seed's own apart.
    pub fn loops(&self) -> impl Iterator<Item = Loop<'a>> {
        let vertex = self.vertex(0);
        let returns = (1..self.len()).filter(move |&node| self.vertex(node) == vertex);
        returns.map(|node| self.loop_between(0, node))
    }

    fn vertex(&self, node: usize) -> Vertex {
        self.bundle(node).0
    }

    fn bundle(&self, node: usize) -> &Bundle {
        self.nodes.get_index(node).expect("the state has been reached").0
    }

    fn search(&mut self, most: usize, budget: &Budget) -> Bounded<Outcome> {
        (self.nodes, self.tracker, self.credit) = (Map::default(), Tracker::default(), FIRST_CREDIT);
        let mut at_vertex = vec![Vec::new(); self.part.len()];
        for seed in 0..self.seeds.len() {
            let (vertex, vectors) = &self.seeds[seed];
            let residues: Vec<_> = vectors.iter().map(|x| self.growth[*vertex as usize].residue(x)).collect();
            let start = match self.covering(&at_vertex[*vertex as usize], &residues, budget)? {
                Some(node) => node,
                None => self.nodes.insert_full((*vertex, residues), None).0,
            };
            self.tracker.starts.insert(*vertex, start);
            while self.tracker.steps.len() < self.len() {
                let node = self.tracker.steps.len();
                at_vertex[self.vertex(node) as usize].push(node);
                if self.credit > 0 && self.sample(node, budget)? {
                    return Ok(Outcome::Grew);
                }
                self.expand(node, budget)?;
                if self.len() > most {
                    return Ok(Outcome::TooLarge);
                }
            }
        }
        Ok(Outcome::Closed)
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
            let growth = &self.growth[edge.target as usize];
            let images: Vec<_> =
                self.bundle(node).1.iter().map(|x| growth.residue(&x.times(&edge.matrix))).collect();
            budget.work(images.iter().map(Vector::cost).sum())?;
            self.credit += images.len() as isize;
            let entry = self.nodes.entry((edge.target, images));
            steps.push(((edge.symbol, edge.target), entry.index()));
            entry.or_insert(Some((node, edge)));
        }
        steps.sort_unstable();
        self.tracker.steps.push(steps);
        budget.states(self.len())
    }

    /// Tests one of the loops that end the path to `node`, short ones more often, and takes in its growth.
    fn sample(&mut self, node: usize, budget: &Budget) -> Bounded<bool> {
        let vertex = self.vertex(node);
        let reach = 1 + self.rng.usize(..).trailing_zeros();
        let skipped = self.rng.usize(..1 << (reach / 2));
        let earlier = self.ancestors(node).map(|(parent, _)| parent).filter(|&n| self.vertex(n) == vertex);
        let Some(start) = earlier.take(1 + skipped).last() else {
            self.credit -= self.ancestors(node).count() as isize / 16;
            return Ok(false);
        };
        let candidate = self.loop_between(start, node);
        let factors: Vec<RBig> = (0..self.bundle(start).1.len()).map(|_| self.rng.u8(1..4).into()).collect();
        let vector = Vector::combination(factors.iter().zip(&self.bundle(start).1));
        let (annihilator, images) = candidate.annihilator(vector, &self.growth[vertex as usize], budget)?;
        self.credit -= (images.len() * (candidate.edges.len() + 1)) as isize;
        let (radical, images) = (annihilator.radical(budget)?, &images[annihilator.index()..]);
        if radical.coefficients().len() > images.len() {
            return Ok(false);
        }
        let grown = Vector::combination(radical.coefficients().iter().zip(images));
        self.part.close(&mut self.growth, [(vertex, grown)], budget)?;
        self.growing.push(candidate);
        Ok(true)
    }

    fn ancestors(&self, node: usize) -> impl Iterator<Item = (usize, &'a Edge)> {
        std::iter::successors(self.nodes[node], |&(parent, _)| self.nodes[parent])
    }

    fn loop_between(&self, start: usize, end: usize) -> Loop<'a> {
        let mut edges: Vec<_> =
            self.ancestors(end).take_while(|&(parent, _)| parent >= start).map(|(_, e)| e).collect();
        edges.reverse();
        Loop { vertex: self.vertex(end), edges }
    }
}
