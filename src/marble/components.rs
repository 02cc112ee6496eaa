//! Strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::automata::Automaton;

/// The components of a graph, numbered so that no edge leads to a lower one.
#[derive(Clone, Debug)]
pub struct Components {
    numbers: Vec<usize>,
    members: Vec<Vec<u32>>,
    cyclic: Vec<bool>,
}

impl Components {
    /// Of the graph on the vertices `0..size` with these pairs of a source and a target.
    pub fn of(size: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(size, size);
        for _ in 0..size {
            graph.add_node(());
        }
        graph.extend_with_edges(edges);
        let mut numbers = vec![0; size];
        let mut members = Vec::new();
        for (number, nodes) in kosaraju_scc(&graph).into_iter().rev().enumerate() {
            let mut vertices: Vec<u32> = nodes.into_iter().map(|node| node.index() as u32).collect();
            vertices.sort_unstable();
            vertices.iter().for_each(|&vertex| numbers[vertex as usize] = number);
            members.push(vertices);
        }
        let mut cyclic = vec![false; members.len()];
        for edge in graph.raw_edges() {
            let number = numbers[edge.source().index()];
            cyclic[number] |= number == numbers[edge.target().index()];
        }
        Components { numbers, members, cyclic }
    }

    pub fn of_automaton(automaton: &Automaton) -> Self {
        let edges = (0..)
            .zip(&automaton.edges)
            .flat_map(|(source, out)| out.iter().map(move |edge| (source, edge.target)));
        Components::of(automaton.len(), edges)
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// The component that holds `vertex`.
    pub fn number(&self, vertex: u32) -> usize {
        self.numbers[vertex as usize]
    }

    /// The vertices of a component, in increasing order.
    pub fn members(&self, number: usize) -> &[u32] {
        &self.members[number]
    }

    pub fn is_cyclic(&self, number: usize) -> bool {
        self.cyclic[number]
    }

    /// The components that carry a cycle.
    pub fn cyclic(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.count()).filter(|&number| self.cyclic[number])
    }
}
