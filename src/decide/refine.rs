//! Refining the graph until each component is good, or a pumping pattern fails.
//!
//! Each answer is sound whatever the trackers are. They are chosen so that the refinement stops,
//! which is tested and not proved.

use super::component::{Loops, judge};
use super::graph::{Edge, Graph, Vertex};
use super::merge::merged;
use super::orbit::{Bundle, Orbit, Tracker};
use super::pumping::{Pattern, Pumper};
use super::{Verdict, defect};
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::{Map, Set};
use crate::linear::{Minimal, Span};
use crate::marble::Components;

/// Decides a series of polynomial growth, with no random search.
pub fn refine(series: &Minimal, budget: &Budget) -> Bounded<Verdict> {
    let _stage = budget.enter("deciding blindness");
    let mut graph = Graph::of(series);
    loop {
        let components = graph.components();
        let mut unsettled = Vec::new();
        for number in components.cyclic() {
            let part = graph.inside(components.members(number));
            match judge(&part, budget)? {
                Loops::Good => {}
                Loops::Unsettled => unsettled.push((number, part)),
                Loops::Clash(pumps) => {
                    return clash(series, Pattern::new(vec![vec![]; 3], pumps.into()), budget);
                }
            }
        }
        if unsettled.is_empty() {
            return Ok(Verdict::Blind(graph));
        }
        let mirror = graph.transposed(budget)?;
        let mut trackers = [Map::default(), Map::default()];
        for (number, part) in unsettled {
            let members = components.members(number);
            let sides = [part, mirror.inside(members)];
            let seeds =
                [entries(&graph, &mirror, members, budget)?, entries(&mirror, &graph, members, budget)?];
            if let Some((side, tracker)) = coarse(&sides, &seeds, budget)? {
                trackers[side].insert(number, tracker);
            } else if let Some(pattern) = defect::search(&sides, &mut Pumper::new(series, budget)?)? {
                return Ok(Verdict::NotBlind(pattern));
            } else {
                for side in 0..2 {
                    trackers[side].insert(number, fine(&sides[side], &seeds[side], budget)?);
                }
            }
        }
        graph = merged(&tracked(&graph, &components, &trackers, budget)?, budget)?;
    }
}

fn clash(series: &Minimal, pattern: Pattern, budget: &Budget) -> Bounded<Verdict> {
    if !Pumper::new(series, budget)?.fails(&pattern)? {
        return Err(Stop::Internal("two loops that do not commute gave no witness".into()));
    }
    Ok(Verdict::NotBlind(pattern))
}

/// For each vertex where a run can enter a component, a basis of what it can bring.
fn entries(graph: &Graph, mirror: &Graph, members: &[Vertex], budget: &Budget) -> Bounded<Vec<Bundle>> {
    let mut bundles = Vec::new();
    for (local, &vertex) in (0..).zip(members) {
        let mut span = Span::default();
        span.add(&graph.initial[vertex as usize], budget)?;
        for edge in mirror.edges[vertex as usize].iter().filter(|e| members.binary_search(&e.target).is_err())
        {
            for row in edge.matrix.transposed().rows() {
                span.add(row, budget)?;
            }
        }
        if span.dimension() > 0 {
            bundles.push((local, span.rows().cloned().collect()));
        }
    }
    Ok(bundles)
}

/// The orbit of what enters a component, on one side, if it splits a vertex. One side may be
/// exponentially larger than the other, so both are tried under a cap that rises.
fn coarse(
    sides: &[Graph; 2],
    seeds: &[Vec<Bundle>; 2],
    budget: &Budget,
) -> Bounded<Option<(usize, Tracker)>> {
    let size = sides[0].len();
    let mut open: Vec<_> = (0..2).map(|side| (side, Orbit::new(&sides[side], seeds[side].clone()))).collect();
    let mut most = 16 * size;
    while !open.is_empty() {
        for (side, mut orbit) in std::mem::take(&mut open) {
            if !orbit.explore(most, budget)? {
                open.push((side, orbit));
            } else if orbit.len() > size {
                return Ok(Some((side, orbit.tracker)));
            }
        }
        most = most.saturating_mul(4);
    }
    Ok(None)
}

/// The orbits of the identity matrix at each way into a component, side by side.
fn fine(part: &Graph, entries: &[Bundle], budget: &Budget) -> Bounded<Tracker> {
    let mut all = Tracker::default();
    for &(vertex, _) in entries {
        let (offset, mut steps) = (all.steps.len(), Orbit::fine(part, vertex, budget)?.tracker.steps);
        steps.iter_mut().flatten().for_each(|(_, next)| *next += offset);
        all.starts.insert(vertex, offset);
        all.steps.append(&mut steps);
        budget.states(all.steps.len())?;
    }
    Ok(all)
}

/// The reduced product with a forward and a backward tracker for some of the components.
fn tracked(
    graph: &Graph,
    components: &Components,
    [forward, backward]: &[Map<usize, Tracker>; 2],
    budget: &Budget,
) -> Bounded<Graph> {
    let bases: Vec<Vertex> = graph.vertices().collect();
    let (graph, bases) = product(graph, &bases, components, forward, budget)?;
    let mirror = graph.restricted(budget)?.transposed(budget)?;
    let (mirror, _) = product(&mirror, &bases, components, backward, budget)?;
    let graph = mirror.restricted(budget)?.transposed(budget)?;
    if backward.is_empty() { Ok(graph) } else { graph.restricted(budget) }
}

/// Runs each tracker beside the edges of its component. `bases` gives the vertex of the
/// components' own graph that each vertex is a copy of, and is returned for the product.
fn product(
    graph: &Graph,
    bases: &[Vertex],
    components: &Components,
    trackers: &Map<usize, Tracker>,
    budget: &Budget,
) -> Bounded<(Graph, Vec<Vertex>)> {
    let number = |vertex: Vertex| components.number(bases[vertex as usize]);
    let local = |vertex: Vertex| {
        components.members(number(vertex)).partition_point(|&member| member < bases[vertex as usize])
            as Vertex
    };
    let entered =
        |vertex: Vertex| (vertex, trackers.get(&number(vertex)).map_or(0, |t| t.starts[&local(vertex)]));
    let mut pairs: Set<(Vertex, usize)> =
        graph.vertices().filter(|&vertex| !graph.initial[vertex as usize].is_zero()).map(entered).collect();
    let (mut product, starts) = (Graph::default(), pairs.len());
    while let Some(&(vertex, state)) = pairs.get_index(product.len()) {
        let at = vertex as usize;
        let initial = if product.len() < starts { graph.initial[at].clone() } else { Default::default() };
        let source = product.add_vertex(graph.dimensions[at], initial, graph.finals[at].clone());
        for edge in &graph.edges[at] {
            let next = match trackers.get(&number(vertex)) {
                Some(tracker) if number(edge.target) == number(vertex) => {
                    (edge.target, tracker.step(state, edge.symbol, local(edge.target)))
                }
                _ => entered(edge.target),
            };
            let target = pairs.insert_full(next).0 as Vertex;
            product.edges[source as usize].push(Edge { target, ..edge.clone() });
        }
        budget.states(pairs.len())?;
    }
    Ok((product, pairs.iter().map(|&(vertex, _)| bases[vertex as usize]).collect()))
}
