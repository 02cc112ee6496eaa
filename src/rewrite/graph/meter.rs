//! Measuring a run through one component in non-negative amounts of a few *rays*.
//!
//! The effects of the component's cycles span a cone. If its extreme rays are independent, each
//! has a coordinate that no cycle makes negative, and potentials make it so for each edge. If not,
//! the meter erases cycles as they close and counts those. Either way, what it measures differs
//! from the run's true effect by a bounded amount.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::potential::{Paths, Potential, evened, potential, reweighted};
use super::{Gauged, unit_of};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::{Map, Set};
use crate::linear::{Basis, Matrix, Vector};
use crate::rewrite::fit::cone_coordinates;

/// A deterministic automaton on the edges of a component. State `k` starts at its `k`-th vertex.
pub struct Meter {
    pub rays: Vec<Matrix>,
    /// For each ray, the symbols on which a run that has just entered counts it: a hint at what it counts.
    pub symbols: Vec<Vec<Symbol>>,
    /// By state and by the number of an arc at its vertex: the next state, and how much of each ray it counts.
    pub steps: Vec<Map<usize, (usize, Vector)>>,
}

/// A component, with vertices numbered from 0 and effects in coordinates.
struct Part {
    size: usize,
    edges: Vec<(usize, Symbol, usize)>,
    /// Each edge's number among the arcs of its vertex.
    numbers: Vec<usize>,
    effects: Vec<Vector>,
    basis: Vec<Matrix>,
}

impl Gauged {
    /// A meter for as much of the effects as shows in growth of the greatest degree.
    pub(super) fn meter(&self, component: usize, budget: &Budget) -> Bounded<Meter> {
        let part = self.part(component, budget)?;
        let (mut cycles, mut erasure) = (part.first_cycles(), None);
        loop {
            let rays = part.extreme(cycles, budget)?;
            let steps = if rays.len() == part.basis.len() {
                part.by_potentials(&rays, budget)?
            } else if let Some(erasure) = erasure.take() {
                Ok(part.by_erasure(erasure, &rays, budget)?)
            } else {
                let steps = erasure.insert(part.erasure(budget)?);
                Err(steps.iter().flat_map(|steps| steps.values()).map(|(_, cycle)| cycle.clone()).collect())
            };
            match steps {
                Ok(steps) => {
                    let symbols = (0..rays.len()).map(|ray| part.symbols(&steps, ray)).collect();
                    let rays = rays.iter().map(|ray| part.matrix(ray)).collect();
                    return Ok(Meter { rays, symbols, steps }.in_whole_numbers());
                }
                Err(more) => cycles = [rays, more].concat(),
            }
        }
    }

    fn part(&self, component: usize, budget: &Budget) -> Bounded<Part> {
        let (members, degree) = (self.components.members(component), self.degree());
        let mut part = Part {
            size: members.len(),
            edges: Vec::new(),
            numbers: Vec::new(),
            effects: Vec::new(),
            basis: Vec::new(),
        };
        let mut seen = Basis::default();
        for (source, &vertex) in members.iter().enumerate() {
            for (number, arc) in self.arcs[vertex as usize].iter().enumerate().filter(|(_, arc)| arc.inside) {
                let mut shown = Vec::new();
                for before in (0..degree).filter(|_| !arc.matrix.is_zero()) {
                    let forms = &self.growing[degree - 1 - before][component];
                    budget.work(arc.matrix.cost() * (1 + forms.dimension()))?;
                    shown.extend(
                        self.grown[before][component]
                            .rows()
                            .map(|row| forms.restrict(&row.times(&arc.matrix))),
                    );
                }
                let shown = Matrix::new(shown, arc.matrix.width()).flattened();
                part.basis.extend(seen.add(&shown, budget)?.then(|| Matrix::clone(&arc.matrix)));
                part.effects.push(seen.coordinates(&shown).unwrap_or_default());
                part.edges.push((
                    source,
                    arc.symbol,
                    members.partition_point(|&member| (member as usize) < arc.target),
                ));
                part.numbers.push(number);
            }
        }
        Ok(part)
    }
}

type Steps = Vec<Map<usize, (usize, Vector)>>;

impl Part {
    fn matrix(&self, effect: &Vector) -> Matrix {
        let parts = effect.entries().iter().map(|(place, factor)| self.basis[*place].scaled(factor));
        parts.reduce(|sum, part| &sum + &part).unwrap_or_else(|| Matrix::zero(0, 0))
    }

    fn symbols(&self, steps: &Steps, ray: usize) -> Vec<Symbol> {
        let counted = self
            .edges
            .iter()
            .zip(&self.numbers)
            .filter(|((source, ..), number)| steps[*source][*number].1.get(ray).is_some());
        counted.map(|(&(_, symbol, _), _)| symbol).sorted().dedup().collect()
    }

    fn dense(&self, effect: &Vector) -> Vec<RBig> {
        (0..self.basis.len()).map(|place| effect.get(place).cloned().unwrap_or(RBig::ZERO)).collect()
    }

    /// The effect of one cycle through each edge. Every vertex has a path of no effect from vertex 0.
    fn first_cycles(&self) -> Vec<Vector> {
        let mut entering = vec![Vec::new(); self.size];
        self.edges
            .iter()
            .zip(&self.effects)
            .for_each(|(&(source, _, target), effect)| entering[target].push((source, effect)));
        let (mut home, mut done) = (Map::from_iter([(0, Vector::default())]), 0);
        while let Some((&vertex, rest)) = home.get_index(done) {
            let rest = rest.clone();
            for &(source, effect) in &entering[vertex] {
                home.entry(source).or_insert_with(|| effect + &rest);
            }
            done += 1;
        }
        self.edges.iter().zip(&self.effects).map(|((.., target), effect)| effect + &home[target]).collect()
    }

    fn in_cone(&self, rays: &[Vector], effect: &Vector, budget: &Budget) -> Bounded<Option<Vector>> {
        let columns = rays.iter().map(|ray| self.dense(ray)).collect_vec();

        Ok(cone_coordinates(&columns, &self.dense(effect), budget)?.map(Vector::from_iter))
    }

    /// The fewest of the cycles of which all others are non-negative sums.
    fn extreme(&self, cycles: Vec<Vector>, budget: &Budget) -> Bounded<Vec<Vector>> {
        let mut rays = Vec::new();
        for cycle in cycles.into_iter().filter(|cycle| !cycle.is_zero()).unique() {
            if self.in_cone(&rays, &cycle, budget)?.is_none() {
                rays.push(cycle);
            }
        }
        for place in (0..rays.len()).rev() {
            let ray = rays.remove(place);
            if self.in_cone(&rays, &ray, budget)?.is_none() {
                rays.insert(place, ray);
            }
        }
        Ok(rays)
    }

    /// With independent rays, the steps, or else a cycle outside their cone.
    fn by_potentials(&self, rays: &[Vector], budget: &Budget) -> Bounded<Result<Steps, Vec<Vector>>> {
        let mut basis = Basis::default();
        for ray in rays {
            basis.add(ray, budget)?;
        }
        let coordinates =
            self.effects.iter().map(|effect| basis.coordinates(effect).unwrap_or_default()).collect_vec();
        let mut amounts = vec![Vec::new(); self.edges.len()];
        for ray in 0..rays.len() {
            let weights =
                coordinates.iter().map(|along| along.get(ray).cloned().unwrap_or(RBig::ZERO)).collect_vec();
            match potential(self.size, &self.edges, &weights, [(0, RBig::ZERO)], budget)? {
                Potential::Distances(Paths { distances, .. }) => {
                    let moved = evened(
                        self.size,
                        &self.edges,
                        reweighted(&self.edges, &weights, &distances),
                        budget,
                    )?;
                    amounts.iter_mut().zip(moved).for_each(|(amounts, amount)| amounts.push((ray, amount)));
                }
                Potential::NegativeCycle(edges) => {
                    return Ok(Err(vec![
                        edges.iter().fold(Vector::default(), |sum, &edge| &sum + &self.effects[edge]),
                    ]));
                }
            }
        }
        let mut steps = vec![Map::default(); self.size];
        for ((&(source, _, target), &number), amounts) in self.edges.iter().zip(&self.numbers).zip(amounts) {
            steps[source].insert(number, (target, Vector::from_iter(amounts)));
        }
        Ok(Ok(steps))
    }

    /// The automaton of the paths with no cycle. A step that closes one gives its effect.
    fn erasure(&self, budget: &Budget) -> Bounded<Steps> {
        // A path is its vertices, each with the number of the effect so far.
        let mut totals = Set::from_iter([Vector::default()]);
        let mut paths: Set<Vec<(usize, usize)>> = (0..self.size).map(|vertex| vec![(vertex, 0)]).collect();
        let mut steps = Steps::new();
        while let Some(path) = paths.get_index(steps.len()).cloned() {
            budget.states(paths.len())?;
            let ((vertex, total), mut row) = (path[path.len() - 1], Map::default());
            let own = self.edges.partition_point(|edge| edge.0 < vertex)
                ..self.edges.partition_point(|edge| edge.0 <= vertex);
            for edge in own {
                budget.work(16 + path.len())?;
                let (target, total) = (self.edges[edge].2, &totals[total] + &self.effects[edge]);
                let (next, cycle) = match path.iter().position(|&(passed, _)| passed == target) {
                    Some(at) => (path[..=at].to_vec(), &total - &totals[path[at].1]),
                    None => {
                        ([&path[..], &[(target, totals.insert_full(total).0)]].concat(), Vector::default())
                    }
                };
                row.insert(self.numbers[edge], (paths.insert_full(next).0, cycle));
            }
            steps.push(row);
        }
        Ok(steps)
    }

    fn by_erasure(&self, mut steps: Steps, rays: &[Vector], budget: &Budget) -> Bounded<Steps> {
        let mut amounts: Map<Vector, Vector> = Map::default();
        for (_, cycle) in steps.iter_mut().flat_map(|row| row.values_mut()) {
            if !amounts.contains_key(cycle) {
                let found = self.in_cone(rays, cycle, budget)?;
                amounts.insert(
                    cycle.clone(),
                    found.ok_or_else(|| Stop::Internal("a cycle lies outside the cone of cycles".into()))?,
                );
            }
            *cycle = amounts[&*cycle].clone();
        }
        Ok(steps)
    }
}

impl Meter {
    /// Rescales each ray so that what is counted of it is whole numbers with no common divisor.
    fn in_whole_numbers(mut self) -> Meter {
        let amounts = || self.steps.iter().flat_map(|row| row.values()).map(|(_, amounts)| amounts);
        let units = (0..self.rays.len())
            .map(|ray| unit_of(amounts().filter_map(|a| a.get(ray)).collect_vec()))
            .collect_vec();
        self.rays.iter_mut().zip(&units).for_each(|(ray, unit)| *ray = ray.scaled(unit));
        for (_, amounts) in self.steps.iter_mut().flat_map(|row| row.values_mut()) {
            *amounts = amounts.entries().iter().map(|(ray, amount)| (*ray, amount / &units[*ray])).collect();
        }
        self
    }
}
