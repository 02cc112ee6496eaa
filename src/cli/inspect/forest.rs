//! A factorization forest: as text, as JSON and for Graphviz.

use std::fmt::{Formatter, Result};

use dashu_int::UBig;
use itertools::Itertools;
use serde_json::{Value, json};

use super::report::{Report, braced, columns, from_one};
use crate::bimachine::Element;
use crate::cli::lower::dot_string;
use crate::inspect::{Forest, Sums};

pub struct ForestReport {
    pub forest: Forest,
    pub word: Vec<char>,
    /// Of each node.
    pub images: Vec<Element>,
    /// Of each node.
    pub linearizations: Vec<String>,
    /// 3|M|.
    pub bound: usize,
    pub value: UBig,
    pub sums: Sums,
    pub chosen: Option<Chosen>,
}

/// A multiset of nodes that the user asked about.
pub struct Chosen {
    pub nodes: Vec<usize>,
    /// If they are independent.
    pub architecture: Option<String>,
    /// If they are as many as the bimachine is deep.
    pub production: Option<UBig>,
}

impl ForestReport {
    fn brackets(&self) -> String {
        if self.word.is_empty() { String::new() } else { self.forest.brackets(0, &self.word) }
    }

    /// Iterable nodes are filled, and idempotent ones have two borders. The dashed edges are those
    /// to iterable nodes: without them, the tree falls apart into the skeletons.
    pub fn dot(&self, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "digraph {{\n    ordering = out;\n    node [shape = box];\n    edge [dir = none];")?;
        for (number, node) in self.forest.nodes.iter().enumerate() {
            let what = match node.children.len() {
                0 => format!("{}: {:?}", self.forest.name(number), self.word[node.span.start]),
                _ => format!("{}: image {}", self.forest.name(number), self.images[number]),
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
        let mut rows = vec![
            ["node", "role", "image", "frontier", "linearization", "skeleton"].map(String::from).to_vec(),
        ];
        for node in self.forest.owners() {
            let frontier = self.forest.frontier(node);
            rows.push(vec![
                self.forest.name(node),
                if node == 0 { "root" } else { "iterable" }.into(),
                self.images[node].to_string(),
                braced(&frontier),
                self.linearizations[node].clone(),
                self.forest.skeleton(node).into_iter().map(|node| self.forest.name(node)).join(" "),
            ]);
        }
        columns(out, &rows)?;
        let Sums { dependent, independent } = &self.sums;
        writeln!(out, "\nvalue: {} = {dependent} dependent + {independent} independent", self.value)?;
        let Some(Chosen { nodes, architecture, production }) = &self.chosen else { return Ok(()) };
        let names = nodes.iter().map(|&node| self.forest.name(node)).format(", ");
        writeln!(
            out,
            "\nnodes {names}: {}",
            if architecture.is_some() { "independent" } else { "dependent" }
        )?;
        architecture.iter().try_for_each(|architecture| writeln!(out, "architecture: {architecture}"))?;
        production.iter().try_for_each(|production| writeln!(out, "production: {production}"))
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
                "linearization": self.linearizations[number],
            })
        });
        let chosen = self.chosen.as_ref().map(|Chosen { nodes, architecture, production }| {
            let (independent, production) = (architecture.is_some(), production.as_ref().map(UBig::to_string));
            json!({"nodes": nodes, "independent": independent, "architecture": architecture, "production": production})
        });
        json!({
            "word": String::from_iter(&self.word),
            "forest": self.brackets(),
            "height": self.forest.height(),
            "value": self.value.to_string(),
            "dependent": self.sums.dependent.to_string(),
            "independent": self.sums.independent.to_string(),
            "nodes": nodes.collect_vec(),
            "chosen": chosen,
        })
    }
}
