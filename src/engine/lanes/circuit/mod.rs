//! The circuit that advances some rows of an automaton by one letter.
//!
//! Cells on a cycle get `registers`, and the others are `delays` of those. Entries that are zero or
//! constant cost nothing, and rows that do the same work share it.

mod delays;
mod registers;

use std::ops::Range;

use itertools::Itertools;

use super::graph::{Graph, Width};
use super::network::{Group, Guard, Link, Network, bits};
use super::numbers::{Number, Numbers, Total};
use crate::automata::State;
use crate::hash::Map;
use delays::Form;
use registers::{Equation, Recurrence};

/// The most nodes in a graph, with those of the outputs.
const MAX_NODES: usize = 60_000;

pub struct Circuit {
    pub graph: Graph,
    pub outputs: Vec<Number>,
    /// In a lane where this is its width's greatest value, the outputs are not to be used.
    pub alarm: Option<Number>,
    /// The greatest bound on any number.
    pub greatest: u64,
}

/// What a circuit is built for.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub network: &'a Network,
    /// The most steps between a start and an observation.
    pub steps: usize,
    /// Whether to keep remainders, rather than exact numbers.
    pub modulus: Option<u64>,
    /// The width of clipped numbers, if there may be any.
    pub narrow: Option<Width>,
    /// For each group, whether its weight is expected to last, and so to grow.
    pub lasting: &'a [bool],
    /// About the most operations in a step that would be of use.
    pub max_size: usize,
}

/// Adds `2^bit` times a number where the guard holds.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Term {
    bit: u32,
    guard: Guard,
    number: Number,
}

pub struct Builder<'a> {
    brief: Brief<'a>,
    numbers: Numbers,
    solved: Map<Recurrence, Vec<Number>>,
    /// Sums over delays, for the outputs.
    sums: Map<(Number, Range<usize>), Number>,
    /// The alarm's register, once the step is complete.
    alarm: Option<Number>,
    observing: bool,
}

impl<'a> Builder<'a> {
    pub fn new(mut brief: Brief<'a>) -> Self {
        brief.narrow = brief.narrow.filter(|_| brief.modulus.is_none());
        let numbers = Numbers::new(brief.network.all, brief.steps, brief.modulus);
        Builder {
            brief,
            numbers,
            solved: Map::default(),
            sums: Map::default(),
            alarm: None,
            observing: false,
        }
    }

    /// The value of each cell, in a row that starts with each cell at its seed.
    pub fn row(&mut self, seed: impl Fn(usize) -> u64) -> Option<Vec<Form>> {
        let mut forms: Vec<Form> = Vec::new();
        for (group, &lasting) in self.brief.network.groups.iter().zip(self.brief.lasting) {
            if !group.cyclic && seed(group.cells.start) == 0 {
                forms.push(self.delayed_inflow(group.cells.start, &forms));
                continue;
            }
            let recurrence =
                group.cells.clone().map(|cell| self.equation(group, cell, seed(cell), &forms)).collect_vec();
            if recurrence.iter().all(|cell| cell.seed == 0 && cell.outer.is_empty()) {
                forms.resize(group.cells.end, Form::default());
                continue;
            }
            let values = match self.solved.get(&recurrence) {
                Some(values) => values.clone(),
                None => self.solve(group, lasting, &recurrence)?,
            };
            forms.extend(values.iter().cloned().map(Some).map(Form::of));
            self.solved.insert(recurrence, values);
            self.fits(3 * self.brief.max_size)?;
        }
        self.fits(3 * self.brief.max_size).map(|()| forms)
    }

    fn equation(&mut self, group: &Group, cell: usize, seed: u64, forms: &[Form]) -> Equation {
        let links = &self.brief.network.cells[cell].links;
        let (outer, inner): (Vec<_>, Vec<_>) = links.iter().partition(|link| link.source < group.cells.start);
        let local = |link: &Link| Link { source: link.source - group.cells.start, ..link.clone() };
        Equation { seed, inner: inner.into_iter().map(local).collect(), outer: self.terms(outer, forms) }
    }

    fn fits(&self, nodes: usize) -> Option<()> {
        let fits = self.numbers.graph.nodes.len() <= nodes.min(MAX_NODES)
            && self.numbers.greatest <= i64::MAX as u64;
        fits.then_some(())
    }

    /// Adds up terms by Horner's rule, with one gate for those that have the same guard.
    fn combine(&mut self, terms: Vec<Term>, total: Total) -> Option<Number> {
        let (always, mut sum) = (self.numbers.always(), None);
        for bit in (0..=terms.iter().map(|term| term.bit).max()?).rev() {
            let mut guarded: Map<&Guard, Vec<Number>> = Map::default();
            for term in terms.iter().filter(|term| term.bit == bit) {
                guarded.entry(&term.guard).or_default().push(term.number.clone());
            }
            let mut parts = guarded.shift_remove(&always).unwrap_or_default();
            for (guard, numbers) in guarded {
                parts.extend(self.numbers.sum(numbers, total).map(|sum| self.numbers.gate(&sum, guard)));
            }
            parts.extend(sum.map(|sum| self.numbers.add(&sum, &sum, total)));
            sum = self.numbers.sum(parts, total);
        }
        sum
    }

    /// Ends the step. What is built from here on is computed only when the lanes are observed.
    fn observe(&mut self) {
        if std::mem::replace(&mut self.observing, true) {
            return;
        }
        if let Some(narrow) = self.brief.narrow {
            let alarm = self.numbers.register(0, narrow, narrow.max_value(), 0);
            let next = self.numbers.alarm(alarm.clone());
            if next != alarm {
                self.numbers.feed(&alarm, &next);
            }
            self.alarm = Some(alarm);
        }
    }

    /// The weight of each state in a row, where it is not always zero, in the order of the cells.
    pub fn weights(&mut self, row: &[Form]) -> Option<Vec<(&'a Group, State, Number)>> {
        self.observe();
        let mut weights = Vec::new();
        let groups =
            self.brief.network.groups.iter().flat_map(|group| group.cells.clone().map(move |_| group));
        for ((group, cell), form) in groups.zip(&self.brief.network.cells).zip(row) {
            let Some(value) = self.evaluate(form) else { continue };
            for &(state, entered) in &cell.states {
                let last = if cell.states.len() > 1 { entered } else { self.numbers.all };
                weights.push((
                    group,
                    state,
                    self.numbers.gate(&value, &Guard(vec![(last, self.numbers.all)])),
                ));
            }
            self.fits(MAX_NODES)?;
        }
        Some(weights)
    }

    /// The sum of a row's cells, each times its factor.
    pub fn dot(&mut self, row: &[Form], factors: &[u64]) -> Number {
        self.observe();
        let always = self.numbers.always();
        let weighted = factors
            .iter()
            .enumerate()
            .flat_map(|(source, &factor)| bits(factor.into()).map(move |bit| (source, bit)));
        let links = weighted.map(|(source, bit)| Link { source, bit, guard: always.clone() }).collect_vec();
        let terms = self.terms(links.iter().collect(), row);
        self.combine(terms, Total::Unknown).unwrap_or_else(|| self.numbers.constant(0))
    }

    pub fn finish(mut self, outputs: Vec<Number>) -> Option<Circuit> {
        self.fits(MAX_NODES)?;
        let outputs = outputs.iter().map(|output| self.numbers.trust(output)).collect();
        let alarm = self.alarm.map(|register| self.numbers.alarm(register));
        Some(Circuit { outputs, alarm, greatest: self.numbers.greatest, graph: self.numbers.graph })
    }
}
