//! The circuit that advances some rows of an automaton by one letter.
//!
//! Only cells on a cycle need a register. Any other is a sum of delayed numbers, and stays in that form
//! until a guard needs its value: so a chain of a thousand states may cost one ring and one running sum.
//! Entries that are zero or constant cost nothing, and rows that do the same work share it.

use std::ops::Range;

use itertools::Itertools;

use super::graph::{Graph, Width};
use super::network::{Group, Guard, Link, Network, bits};
use super::numbers::{Number, Numbers, Outflow, Total};
use crate::automata::State;
use crate::hash::Map;

/// A sum over fewer delays is cheaper term by term than as a running sum.
const MIN_WINDOW: usize = 5;
/// A longer form is added up on the spot, so that forms do not grow along a chain.
const MAX_FORM: usize = 3;
/// A number is clipped even if it is sure to fit, unless this many of them would fit: a sum of exact
/// numbers is soon wider than its terms, and so is all that it flows into.
const HEADROOM: u64 = 64;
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

/// A cell's value: a sum of numbers, each over a range of delays.
#[derive(Clone, Default)]
pub struct Form(Vec<(Number, Range<usize>)>);

/// Adds `2^bit` times a number where the guard holds.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Term {
    bit: u32,
    guard: Guard,
    number: Number,
}

/// All that the values of a cyclic group depend on: for each cell, its seed, the links from within the
/// group, and the terms from outside.
type Recurrence = Vec<(u64, Vec<Link>, Vec<Term>)>;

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
            let mut recurrence = Recurrence::new();
            for cell in group.cells.clone() {
                let (outer, inner): (Vec<_>, Vec<_>) = self.brief.network.cells[cell]
                    .links
                    .iter()
                    .partition(|link| link.source < group.cells.start);
                let local = |link: &Link| Link { source: link.source - group.cells.start, ..link.clone() };
                recurrence.push((
                    seed(cell),
                    inner.into_iter().map(local).collect(),
                    self.terms(outer, &forms),
                ));
            }
            if recurrence.iter().all(|(seed, _, terms)| *seed == 0 && terms.is_empty()) {
                forms.resize(group.cells.end, Form::default());
                continue;
            }
            if !self.solved.contains_key(&recurrence) {
                let values = self.solve(group, lasting, recurrence.clone())?;
                self.solved.insert(recurrence.clone(), values);
            }
            forms.extend(self.solved[&recurrence].iter().map(|value| Form(vec![(value.clone(), 0..1)])));
            self.fits(3 * self.brief.max_size)?;
        }
        self.fits(3 * self.brief.max_size).map(|()| forms)
    }

    fn fits(&self, nodes: usize) -> Option<()> {
        let fits = self.numbers.graph.nodes.len() <= nodes.min(MAX_NODES)
            && self.numbers.greatest <= i64::MAX as u64;
        fits.then_some(())
    }

    /// The value of a cell that is on no cycle.
    fn delayed_inflow(&mut self, cell: usize, forms: &[Form]) -> Form {
        let always = self.numbers.always();
        let (copies, others): (Vec<_>, Vec<_>) = self.brief.network.cells[cell]
            .links
            .iter()
            .partition(|link| link.bit == 0 && link.guard == always);
        let terms = self.terms(others, forms);
        let rest = Form(Vec::from_iter(self.combine(terms, Total::Unknown).map(|sum| (sum, 0..1))));
        let mut form = Form::sum(copies.iter().map(|link| &forms[link.source]).chain([&rest]));
        if form.0.len() > MAX_FORM {
            form = Form(Vec::from_iter(self.evaluate(&form).map(|sum| (sum, 0..1))));
        }
        form.0.iter_mut().for_each(|(_, delays)| *delays = delays.start + 1..delays.end + 1);
        form
    }

    /// One term for each weight and guard among some links.
    fn terms(&mut self, links: Vec<&Link>, forms: &[Form]) -> Vec<Term> {
        let mut sources: Map<(u32, &Guard), Vec<&Form>> = Map::default();
        links
            .iter()
            .for_each(|link| sources.entry((link.bit, &link.guard)).or_default().push(&forms[link.source]));
        let term = |((bit, guard), forms): ((u32, &Guard), Vec<&Form>)| {
            Some(Term { bit, guard: guard.clone(), number: self.evaluate(&Form::sum(forms))? })
        };
        sources.into_iter().filter_map(term).collect()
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

    fn evaluate(&mut self, form: &Form) -> Option<Number> {
        let mut terms = Vec::new();
        for (number, delays) in &form.0 {
            let past = delays.start.max(1)..delays.end;
            terms.extend((delays.start == 0).then(|| number.clone()));
            let runs = past.len() >= MIN_WINDOW && !self.observing;
            let window = runs.then(|| self.numbers.window(number, past.start, past.end - 1)).flatten();
            terms.extend(window.or_else(|| self.over_delays(number, past)));
        }
        self.numbers.sum(terms, Total::Unknown)
    }

    /// Term by term, but for what the sum over one delay fewer has done.
    fn over_delays(&mut self, number: &Number, delays: Range<usize>) -> Option<Number> {
        let last = delays.clone().next_back()?;
        let shorter = self.sums.get(&(number.clone(), delays.start..last)).cloned();
        let missing = if shorter.is_some() { last..delays.end } else { delays.clone() };
        let terms =
            shorter.into_iter().chain(missing.map(|delay| self.numbers.delayed(number, delay))).collect();
        let sum = self.numbers.sum(terms, Total::Unknown)?;
        self.sums.insert((number.clone(), delays), sum.clone());
        Some(sum)
    }

    /// Makes the registers of a group, and feeds them.
    fn solve(&mut self, group: &Group, lasting: bool, mut recurrence: Recurrence) -> Option<Vec<Number>> {
        let always = self.numbers.always();

        let inflows =
            recurrence.iter().map(|(.., terms)| self.combine(terms.clone(), Total::Unknown)).collect_vec();
        let seeds = recurrence.iter().fold(0, |sum: u64, (seed, ..)| sum.saturating_add(*seed));
        let (width, bound, degree, total) = self.shape(group, lasting, seeds, &inflows)?;
        // A cell that keeps all that it gets is a counter. One that no other cell reads can be lazy.
        if let ([(_, links, _)], [inflow], Total::AtMost(_)) = (&recurrence[..], &inflows[..], total)
            && links[..] == [Link { source: 0, bit: 0, guard: always.clone() }]
        {
            let Some(inflow) = inflow else { return Some(vec![self.numbers.constant(seeds)]) };
            if let Some(sum) =
                group.is_sink.then(|| self.numbers.in_two_stages(seeds, inflow, width, bound)).flatten()
            {
                return Some(vec![sum]);
            }
        }
        let clipped = matches!(total, Total::Clipped(_));
        let outflow = (group.unambiguous && !group.immortal).then(|| Outflow {
            stays: recurrence
                .iter()
                .flat_map(|(_, links, _)| links)
                .fold(0, |stays, link| stays | link.guard.symbols()),
            total: inflows
                .iter()
                .flatten()
                .fold(seeds, |sum, inflow| sum.saturating_add(self.numbers.over_all_steps(inflow).0)),
        });
        let register = |(seed, ..): &(u64, _, _)| Number {
            clipped,
            outflow,
            ..self.numbers.register(*seed, width, bound, degree)
        };
        let registers = recurrence.iter().map(register).collect_vec();
        for (((_, links, mut terms), inflow), register) in recurrence.drain(..).zip(inflows).zip(&registers) {
            if let Some(inflow) = inflow.filter(|_| !clipped && terms.iter().any(|term| term.number.clipped))
            {
                terms = vec![Term { bit: 0, guard: always.clone(), number: self.numbers.trust(&inflow) }];
            }
            let inner = |Link { source, bit, guard }| Term { bit, guard, number: registers[source].clone() };
            terms.extend(links.into_iter().map(inner));
            let next = self.combine(terms, total).unwrap_or_else(|| self.numbers.constant(0));
            self.numbers.feed(register, &next);
        }
        Some(registers)
    }

    /// The width, bound and degree of a group's registers. With at most one path between two states, a
    /// state holds no more than the seeds and all that has flowed in.
    fn shape(
        &self,
        group: &Group,
        lasting: bool,
        seeds: u64,
        inflows: &[Option<Number>],
    ) -> Option<(Width, u64, u32, Total)> {
        let inflows = || inflows.iter().flatten();
        let given = inflows().map(|inflow| inflow.width).max().unwrap_or(Width::W8);
        let gathered = inflows().map(|inflow| self.numbers.over_all_steps(inflow));
        let (bound, degree) = match group.cyclic {
            true => gathered.fold((seeds, u32::MAX), |(a, d), (b, e)| (a.saturating_add(b), d.min(e))),
            false => (inflows().fold(seeds, |sum, inflow| sum.saturating_add(inflow.bound)), 0),
        };
        let bound = Some(bound).filter(|_| group.unambiguous);
        let clips = |narrow: &Width| {
            let (most, bound) = (narrow.max_value(), bound.unwrap_or(u64::MAX));
            // Weight that lasts is clipped only where its bound is a near miss.
            let pays = match lasting {
                true => (most + 1..4 * most).contains(&bound) && !group.immortal,
                false => bound > most / HEADROOM || inflows().any(|inflow| inflow.clipped),
            };
            pays && given <= *narrow && seeds <= most
        };
        match (self.brief.narrow.filter(clips), self.brief.modulus, bound) {
            (Some(narrow), ..) => Some((narrow, narrow.max_value(), 0, Total::Clipped(narrow))),
            (_, Some(modulus), _) if bound.is_none_or(|bound| bound >= modulus) => {
                Some((Width::holding(2 * (modulus - 1)), modulus - 1, 0, Total::Unknown))
            }
            (.., bound) => {
                let degree = if seeds == 0 { degree } else { 0 };
                Some((given.max(Width::holding(bound?)), bound?, degree, Total::AtMost(bound?)))
            }
        }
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

impl Form {
    /// Joins the ranges of one number where they meet.
    fn sum<'f>(forms: impl IntoIterator<Item = &'f Form>) -> Form {
        let mut terms = forms.into_iter().flat_map(|form| form.0.iter().cloned()).collect_vec();
        terms.sort_by(|(a, from), (b, other)| (&a.parts, from.start).cmp(&(&b.parts, other.start)));
        terms.dedup_by(|next, kept| {
            let meets = kept.0 == next.0 && kept.1.end == next.1.start;
            if meets {
                kept.1.end = next.1.end;
            }
            meets
        });
        Form(terms)
    }
}
