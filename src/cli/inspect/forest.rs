//! A factorization forest: as text, as JSON and for Graphviz.

use std::fmt::{Formatter, Result};

use dashu_int::UBig;
use itertools::Itertools;
use serde_json::{Value, json};

use super::report::{Report, braced, columns, from_one};
use crate::bimachine::Element;
use crate::cli::lower::dot_string;
use crate::inspect::{Forest, Sums};
use crate::syntax::quote_word;

pub struct ForestReport {
    pub forest: Forest,
    pub word: Vec<char>,
    /// Of each node.
    pub images: Vec<Element>,
    /// 3|M|.
    pub bound: usize,
    pub value: UBig,
    pub sums: Sums,
}

impl ForestReport {
    fn brackets(&self) -> String {
        if self.word.is_empty() { String::new() } else { self.forest.brackets(0, &self.word) }
    }

    fn letters(&self, positions: impl IntoIterator<Item = usize>) -> String {
        quote_word(&positions.into_iter().map(|position| self.word[position]).collect::<String>())
    }

    /// A node is named by the positions below it.
    fn name(&self, node: usize) -> String {
        let span = &self.forest.nodes[node].span;
        if span.len() == 1 { span.end.to_string() } else { format!("{}-{}", span.start + 1, span.end) }
    }

    /// Iterable nodes are filled, and idempotent ones have two borders. The dashed edges are those
    /// to iterable nodes: without them, the tree falls apart into the skeletons.
    pub fn dot(&self, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "digraph {{\n    ordering = out;\n    node [shape = box];\n    edge [dir = none];")?;
        for (number, node) in self.forest.nodes.iter().enumerate() {
            let what = match node.children.len() {
                0 => format!("{}: {:?}", self.name(number), self.word[node.span.start]),
                _ => format!("{}: image {}", self.name(number), self.images[number]),
            };
            let iterable = self.forest.is_iterable(number);
            let borders = if node.children.len() >= 3 { ", peripheries = 2" } else { "" };
            let fill = if iterable { ", style = filled" } else { "" };
            writeln!(out, "    n{number} [label = {}{borders}{fill}];", dot_string(&what))?;
            if let Some(parent) = node.parent {
                writeln!(
                    out,
                    "    n{parent} -> n{number}{};",
                    if iterable { " [style = dashed]" } else { "" }
                )?;
            }
        }
        let leaves = self.forest.nodes.iter().positions(|node| node.children.is_empty());
        writeln!(out, "    {{ rank = same;{} }}\n}}", leaves.map(|leaf| format!(" n{leaf};")).format(""))
    }
}

impl Report for ForestReport {
    fn text(&self, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "forest: {}", self.brackets())?;
        writeln!(out, "height: {} (3|M| is {})\n", self.forest.height(), self.bound)?;
        if self.word.is_empty() {
            return writeln!(out, "value: {}, which no position produces", self.value);
        }
        let mut rows =
            vec![["node", "role", "image", "frontier", "letters", "skeleton"].map(String::from).to_vec()];
        for node in self.forest.owners() {
            let frontier = self.forest.frontier(node);
            rows.push(vec![
                self.name(node),
                if node == 0 { "root" } else { "iterable" }.into(),
                self.images[node].to_string(),
                braced(&frontier),
                self.letters(frontier),
                self.forest.skeleton(node).into_iter().map(|node| self.name(node)).join(" "),
            ]);
        }
        columns(out, &rows)?;
        let Sums { dependent, independent } = &self.sums;
        writeln!(out, "\nvalue: {} = {dependent} dependent + {independent} independent", self.value)
    }

    fn json(&self) -> Value {
        let nodes = self.forest.nodes.iter().enumerate().map(|(number, node)| {
            json!({
                "first": node.span.start + 1,
                "last": node.span.end,
                "image": self.images[number],
                "children": node.children,
                "iterable": self.forest.is_iterable(number),
                "skeleton": self.forest.skeleton(number),
                "frontier": from_one(&self.forest.frontier(number)),
            })
        });
        json!({
            "word": String::from_iter(&self.word),
            "forest": self.brackets(),
            "height": self.forest.height(),
            "value": self.value.to_string(),
            "dependent": self.sums.dependent.to_string(),
            "independent": self.sums.independent.to_string(),
            "nodes": nodes.collect_vec(),
        })
    }
}
