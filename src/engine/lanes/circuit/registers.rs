//! Cells that are kept in registers: how wide these must be, and what feeds them.

use itertools::Itertools;

use super::{Builder, Term};
use crate::engine::lanes::graph::Width;
use crate::engine::lanes::network::{Group, Link};
use crate::engine::lanes::numbers::{Number, Outflow, Total};

/// A number is clipped even if it is sure to fit, unless this many of them would fit: a sum of exact
/// numbers is soon wider than its terms, and so is all that it flows into.
const HEADROOM: u64 = 64;

/// All that the values of a group depend on, cell by cell.
pub(super) type Recurrence = Vec<Equation>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Equation {
    pub seed: u64,
    /// The links from within the group, whose cells are numbered from 0.
    pub inner: Vec<Link>,
    pub outer: Vec<Term>,
}

/// What all the registers of a group have in common.
struct Shape {
    width: Width,
    bound: u64,
    degree: u32,
    total: Total,
}

impl Builder<'_> {
    /// Makes the registers of a group, and feeds them.
    pub(super) fn solve(
        &mut self,
        group: &Group,
        lasting: bool,
        recurrence: &[Equation],
    ) -> Option<Vec<Number>> {
        let inflows =
            recurrence.iter().map(|cell| self.combine(cell.outer.clone(), Total::Unknown)).collect_vec();
        let seeds = recurrence.iter().map(|cell| cell.seed).fold(0, u64::saturating_add);
        let gathered = inflows.iter().flatten().map(|inflow| self.numbers.over_all_steps(inflow));
        let gathered = gathered.fold((seeds, u32::MAX), |(a, d), (b, e)| (a.saturating_add(b), d.min(e)));
        let shape = self.shape(group, lasting, seeds, gathered, &inflows)?;
        if let ([cell], [inflow]) = (recurrence, &inflows[..])
            && let Some(counter) = self.lazy_counter(group, cell, inflow.as_ref(), &shape)
        {
            return Some(vec![counter]);
        }

        let Shape { width, bound, degree, total } = shape;
        let clipped = matches!(total, Total::Clipped(_));
        let stays = recurrence
            .iter()
            .flat_map(|cell| &cell.inner)
            .fold(0, |stays, link| stays | link.guard.symbols());
        let outflow = (group.unambiguous && !group.immortal).then_some(Outflow { stays, total: gathered.0 });
        let register = |cell: &Equation| Number {
            clipped,
            outflow,
            ..self.numbers.register(cell.seed, width, bound, degree)
        };
        let registers = recurrence.iter().map(register).collect_vec();
        for ((cell, inflow), register) in recurrence.iter().zip(inflows).zip(&registers) {
            // Outer terms can share their gates with inner ones, unless they must first be checked.
            let mut terms = match inflow
                .filter(|_| !clipped && cell.outer.iter().any(|term| term.number.clipped))
            {
                Some(inflow) => {
                    vec![Term { bit: 0, guard: self.numbers.always(), number: self.numbers.trust(&inflow) }]
                }
                None => cell.outer.clone(),
            };
            let inner = |Link { source, bit, guard }| Term { bit, guard, number: registers[source].clone() };
            terms.extend(cell.inner.iter().cloned().map(inner));
            let next = self.combine(terms, total).unwrap_or_else(|| self.numbers.constant(0));
            self.numbers.feed(register, &next);
        }
        Some(registers)
    }

    /// A counter keeps all that it gets. It costs less if it gets nothing, or if no other cell reads it.
    fn lazy_counter(
        &mut self,
        group: &Group,
        cell: &Equation,
        inflow: Option<&Number>,
        shape: &Shape,
    ) -> Option<Number> {
        let is_counter = cell.inner == [Link { source: 0, bit: 0, guard: self.numbers.always() }];
        match (inflow, shape.total) {
            (None, _) if is_counter => Some(self.numbers.constant(cell.seed)),
            (Some(inflow), Total::AtMost(bound)) if is_counter && group.is_sink => {
                self.numbers.in_two_stages(cell.seed, inflow, shape.width, bound)
            }
            _ => None,
        }
    }

    /// With at most one path between two states, a state holds no more than the seeds and all that has
    /// flowed in: `gathered` is the bound and the degree of that.
    fn shape(
        &self,
        group: &Group,
        lasting: bool,
        seeds: u64,
        gathered: (u64, u32),
        inflows: &[Option<Number>],
    ) -> Option<Shape> {
        let inflows = || inflows.iter().flatten();
        let given = inflows().map(|inflow| inflow.width).max().unwrap_or(Width::W8);
        let (bound, degree) = match group {
            Group { unambiguous: false, .. } => (u64::MAX, 0),
            Group { cyclic: false, .. } => {
                (inflows().map(|inflow| inflow.bound).fold(seeds, u64::saturating_add), 0)
            }
            _ => (gathered.0, if seeds == 0 { gathered.1 } else { 0 }),
        };
        let clips = |narrow: &Width| {
            let most = narrow.max_value();
            let pays = if lasting {
                // Weight that lasts is clipped only where its bound is a near miss.
                (most + 1..4 * most).contains(&bound) && !group.immortal
            } else {
                bound > most / HEADROOM || inflows().any(|inflow| inflow.clipped)
            };
            pays && given <= *narrow && seeds <= most
        };
        let (width, bound, degree, total) = match (self.brief.narrow.filter(clips), self.brief.modulus) {
            (Some(narrow), _) => (narrow, narrow.max_value(), 0, Total::Clipped(narrow)),
            (_, Some(modulus)) if bound >= modulus => {
                (Width::holding(2 * (modulus - 1)), modulus - 1, 0, Total::Unknown)
            }
            _ if bound > i64::MAX as u64 => return None,
            _ => (given.max(Width::holding(bound)), bound, degree, Total::AtMost(bound)),
        };
        Some(Shape { width, bound, degree, total })
    }
}
