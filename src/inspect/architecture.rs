//! Linearizations and architectures: the little that a permutable machine can tell about nodes.

use std::ops::Range;

use itertools::Itertools;

use super::{Forest, Multicontext, Subject};

/// A forest with its word.
#[derive(Clone, Copy)]
pub struct Factorized<'a> {
    pub subject: &'a Subject<'a>,
    pub forest: &'a Forest,
    pub word: &'a [u32],
}

impl Factorized<'_> {
    /// The node's frontier, between the images of all that is left and right of the node.
    pub fn linearization(self, node: usize) -> String {
        self.linearization_within(node, 0..self.word.len())
    }

    fn linearization_within(self, node: usize, within: Range<usize>) -> String {
        let span = &self.forest.nodes[node].span;
        let gaps =
            [within.start..span.start, span.end..within.end].map(|gap| self.subject.image(&self.word[gap]));
        let frontier = self.forest.frontier(node).into_iter().map(|position| self.word[position]).collect();
        self.subject.write_multicontext(&Multicontext { gaps: gaps.into(), factors: vec![frontier] })
    }

    /// The architecture of independent nodes. A part that holds none is its image, as in `{2}`. A
    /// row of trees whose first and last hold none is a list of entries `linearization@depth`.
    pub fn architecture(self, nodes: &[usize]) -> String {
        self.of_row(&self.forest.nodes[0].children, nodes)
    }

    /// The architecture in the forest whose trees are `row`.
    fn of_row(self, row: &[usize], nodes: &[usize]) -> String {
        let all = &self.forest.nodes;
        let (Some(&first), Some(&last)) = (row.first(), row.last()) else { return String::new() };
        let span = all[first].span.start..all[last].span.end;
        let split = |tree| -> (Vec<usize>, Vec<usize>) {
            nodes.iter().partition(|&&node| self.forest.ancestors(node).contains(&tree))
        };
        let tree = |root: usize, nodes: &[usize]| format!("({})", self.of_row(&all[root].children, nodes));
        match (split(first), split(last)) {
            _ if nodes.is_empty() => format!("({{{}}})", self.subject.image(&self.word[span])),
            ((inside, rest), _) if !inside.is_empty() => {
                tree(first, &inside) + &self.of_row(&row[1..], &rest)
            }
            (_, (inside, rest)) if !inside.is_empty() => {
                self.of_row(&row[..row.len() - 1], &rest) + &tree(last, &inside)
            }
            _ => {
                let entries = nodes.iter().map(|&node| {
                    let depth =
                        2 + self.forest.ancestors(node).count() - self.forest.ancestors(first).count();
                    format!("{}@{depth}", self.linearization_within(node, span.clone()))
                });
                format!("({})", entries.sorted().format(", "))
            }
        }
    }
}
