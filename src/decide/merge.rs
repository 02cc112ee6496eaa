//! Merging the vertices that have one future.
//!
//! That keeps the graph unambiguous, since no word can reach two such vertices. But it may also
//! fold a component onto itself and undo a refinement: two vertices that count the parity of a
//! loop have equal matrices. So a component is folded only if the result is good.

use dashu_int::UBig;
use itertools::Itertools;

use super::component::{Loops, judge};
use super::graph::{Edge, Graph, Vertex};
use crate::automata::{Automaton, Symbol};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::linear::Vector;

/// Also drops the vertices of dimension 0.
pub fn merged(graph: &Graph, budget: &Budget) -> Bounded<Graph> {
    let (folded, images) = quotient(graph, &Set::default(), budget)?;
    let (before, after) = (graph.components(), folded.components());
    let mut pinned = Set::default();
    for members in before.cyclic().map(|number| before.members(number)) {
        let images = || members.iter().filter_map(|&vertex| images[vertex as usize]);
        if let Some(twice) = images().duplicates().next() {
            let image = folded.inside(after.members(after.number(twice)));
            if !matches!(judge(&image, budget)?, Loops::Good) {
                pinned.extend(members);
            }
        }
    }
    if pinned.is_empty() { Ok(folded) } else { Ok(quotient(graph, &pinned, budget)?.0) }
}

/// The quotient by the greatest bisimulation that leaves the pinned vertices alone, and the image
/// of each vertex in it.
fn quotient(graph: &Graph, pinned: &Set<Vertex>, budget: &Budget) -> Bounded<(Graph, Vec<Option<Vertex>>)> {
    let (mut labels, mut colours) = (Set::default(), Set::default());
    let mut shape = Automaton::default();
    for vertex in graph.vertices() {
        let at = shape.add_state() as usize;
        let colour = (graph.dimensions[at], &graph.finals[at], pinned.get(&vertex));
        shape.finals[at] = colours.insert_full(colour).0.into();
        for edge in &graph.edges[at] {
            budget.work(edge.matrix.cost())?;
            let label = labels.insert_full((edge.symbol, &edge.matrix)).0 as Symbol;
            shape.add_edge(vertex, label, edge.target, UBig::ONE);
        }
    }
    shape.tidy();
    let (_, classes) = shape.future_classes(budget)?;
    let mut kept = Set::default();
    let images: Vec<Option<Vertex>> = (classes.iter().zip(&graph.dimensions))
        .map(|(class, &dimension)| (dimension > 0).then(|| kept.insert_full(class).0 as Vertex))
        .collect();
    let mut quotient = Graph::default();
    for (at, image) in images.iter().enumerate().filter_map(|(at, image)| Some((at, (*image)? as usize))) {
        if image == quotient.len() {
            quotient.add_vertex(graph.dimensions[at], Vector::ZERO, graph.finals[at].clone());
            let renamed = |edge: &Edge| Some(Edge { target: images[edge.target as usize]?, ..edge.clone() });
            quotient.edges[image] = graph.edges[at].iter().filter_map(renamed).collect();
            quotient.edges[image].sort_by_key(|edge| (edge.symbol, edge.target));
        }
        quotient.initial[image] = &quotient.initial[image] + &graph.initial[at];
    }
    Ok((quotient, images))
}
