//! Cells that are on no cycle.
//!
//! Such a cell is a sum of delayed numbers, and stays in that form until a guard needs its value. So a
//! chain of a thousand states may cost one ring and one running sum.

use std::ops::Range;

use itertools::Itertools;

use super::{Builder, Term};
use crate::engine::lanes::network::{Guard, Link};
use crate::engine::lanes::numbers::{Number, Total};
use crate::hash::Map;

/// A sum over fewer delays is cheaper term by term than as a running sum.
const MIN_WINDOW: usize = 5;
/// A longer form is added up on the spot, so that forms do not grow along a chain.
const MAX_FORM: usize = 3;

/// A cell's value: a sum of numbers, each over a range of delays.
#[derive(Clone, Default)]
pub struct Form(Vec<(Number, Range<usize>)>);

impl Form {
    pub fn of(number: Option<Number>) -> Form {
        Form(Vec::from_iter(number.map(|number| (number, 0..1))))
    }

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

impl Builder<'_> {
    /// The value of a cell that is on no cycle.
    pub(super) fn delayed_inflow(&mut self, cell: usize, forms: &[Form]) -> Form {
        let always = self.numbers.always();
        let (copies, others): (Vec<_>, Vec<_>) = self.brief.network.cells[cell]
            .links
            .iter()
            .partition(|link| link.bit == 0 && link.guard == always);
        let terms = self.terms(others, forms);
        let rest = Form::of(self.combine(terms, Total::Unknown));
        let mut form = Form::sum(copies.iter().map(|link| &forms[link.source]).chain([&rest]));
        if form.0.len() > MAX_FORM {
            form = Form::of(self.evaluate(&form));
        }
        form.0.iter_mut().for_each(|(_, delays)| *delays = delays.start + 1..delays.end + 1);
        form
    }

    /// One term for each weight and guard among some links.
    pub(super) fn terms(&mut self, links: Vec<&Link>, forms: &[Form]) -> Vec<Term> {
        let mut sources: Map<(u32, &Guard), Vec<&Form>> = Map::default();
        links
            .iter()
            .for_each(|link| sources.entry((link.bit, &link.guard)).or_default().push(&forms[link.source]));
        let term = |((bit, guard), forms): ((u32, &Guard), Vec<&Form>)| {
            Some(Term { bit, guard: guard.clone(), number: self.evaluate(&Form::sum(forms))? })
        };
        sources.into_iter().filter_map(term).collect()
    }

    pub(super) fn evaluate(&mut self, form: &Form) -> Option<Number> {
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
}
