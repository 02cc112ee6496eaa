//! The product of a graph with finite automata that track its components.

use super::graph::{Edge, Graph, Vertex};
use super::orbit::Tracker;
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::marble::Components;

/// The reduced product with a forward and a backward tracker for some of the components.
pub fn tracked(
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
