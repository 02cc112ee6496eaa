//! Factorization forests, and the split of a value that one gives.

use std::ops::Range;

use dashu_int::UBig;
use itertools::Itertools;

use super::Subject;
use crate::bimachine::Element;
use crate::budget::Bounded;

/// The nodes of one tree, parents first and from left to right. The empty word has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Forest {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// The positions below it, from 0.
    pub span: Range<usize>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

/// The value of the function, sorted by whether the calling positions lie far apart in the forest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sums {
    pub dependent: UBig,
    pub independent: UBig,
}

impl Forest {
    /// Adds a node as the last child of `parent`.
    pub fn push(&mut self, span: Range<usize>, parent: Option<usize>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { span, parent, children: Vec::new() });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(node);
        }
        node
    }

    /// The node, its parent, and so on up to the root.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// A leaf has height 1.
    pub fn height(&self) -> usize {
        (0..self.nodes.len()).map(|node| self.ancestors(node).count()).max().unwrap_or(0)
    }

    /// Whether the node has a sibling on each side.
    pub fn is_iterable(&self, node: usize) -> bool {
        let siblings = self.nodes[node].parent.map(|parent| &self.nodes[parent].children);
        siblings.is_some_and(|all| all.first() != Some(&node) && all.last() != Some(&node))
    }

    /// The root and the iterable nodes. Their frontiers are a partition of the positions.
    pub fn owners(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| node == 0 || self.is_iterable(node))
    }

    /// The nodes that are reached by going only to first and last children.
    pub fn skeleton(&self, node: usize) -> Vec<usize> {
        let (mut skeleton, mut todo) = (Vec::new(), vec![node]);
        while let Some(node) = todo.pop() {
            skeleton.push(node);
            let children = &self.nodes[node].children;
            todo.extend(children.last().into_iter().chain(children.first()).dedup());
        }
        skeleton
    }

    /// The positions of the skeleton's leaves.
    pub fn frontier(&self, node: usize) -> Vec<usize> {
        let skeleton = self.skeleton(node).into_iter().map(|node| &self.nodes[node]);
        skeleton.filter(|node| node.children.is_empty()).map(|leaf| leaf.span.start).collect()
    }

    /// Whether all are iterable, and none is an ancestor of another or the neighbour of such an ancestor.
    pub fn are_independent(&self, nodes: &[usize]) -> bool {
        let watches = |one: usize, other: usize| {
            let Node { span, parent, .. } = &self.nodes[one];
            let mut above = self.ancestors(other).map(|ancestor| &self.nodes[ancestor]);
            above.any(|node| {
                node.parent == *parent && node.span.start <= span.end && span.start <= node.span.end
            })
        };
        nodes.iter().all(|&node| self.is_iterable(node))
            && nodes.iter().tuple_combinations().all(|(&x, &y)| !watches(x, y) && !watches(y, x))
    }
}

impl Subject<'_> {
    /// The image of each node.
    pub fn images(&self, forest: &Forest, word: &[u32]) -> Vec<Element> {
        forest.nodes.iter().map(|node| self.image(&word[node.span.clone()])).collect()
    }

    /// The production on `k` nodes, which is that on their frontiers.
    pub fn on_nodes(&self, forest: &Forest, word: &[u32], nodes: &[usize]) -> Bounded<UBig> {
        self.on_sets(word, &nodes.iter().map(|&node| forest.frontier(node)).collect_vec())
    }

    pub fn sums(&self, forest: &Forest, word: &[u32]) -> Bounded<Sums> {
        let _stage = self.budget.enter("adding up the productions");
        let mut owner = vec![0; word.len()];
        for node in forest.owners() {
            forest.frontier(node).into_iter().for_each(|position| owner[position] = node);
        }
        let (mut sums, mut nodes) = (Sums::default(), Vec::new());
        self.each_production(word, &mut |positions, amount| {
            nodes.clear();
            nodes.extend(positions.iter().map(|&position| owner[position]));
            *if forest.are_independent(&nodes) { &mut sums.independent } else { &mut sums.dependent } +=
                amount;
        })?;
        Ok(sums)
    }
}
