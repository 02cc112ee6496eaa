//! Nests that pick several hits of one test, each at least some gap after the last.

use itertools::Itertools;

use super::gaps::triples;
use super::near::only_on;
use crate::budget::Bounded;
use crate::lower::{Emit, Loop};
use crate::marble::Growth;
use crate::program::{AmountKind, Condition, Index, Node, Point, Range};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Counter, Term, factorial, times};
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;

/// The formula for triples has cases for each two distances below the gap.
const WIDEST: i64 = 12;

impl Workshop<'_> {
    /// The terms of a chain whose degree is its length, and at most `most`.
    ///
    /// The test and the gap are guessed from the text, and then the emit is compared with the plain chain.
    pub(super) fn by_chain(&mut self, emit: &Emit, most: usize) -> Bounded<Option<Vec<Term>>> {
        let (length, conditions) = (emit.loops.len(), emit.conditions());
        let gap = least_gap(emit).filter(|&(gap, _)| length <= most && (gap == 1 || length == 3));
        let (AmountKind::Number(amount), Some((gap, is_ordered))) = (&*emit.amount.unwrapped().kind, gap)
        else {
            return Ok(None);
        };
        // An outer loop may stop early, to leave room for the others.
        let last = &emit.loops[length - 1].index;
        let test = Condition::all(only_on(last, &conditions)).renamed(last, &self.index);
        if !can_print(Node::Condition(&test)) {
            return Ok(None);
        }
        let weight = if is_ordered { amount.clone() } else { amount * factorial(length) };
        let function = self.lowering.emits(std::slice::from_ref(emit))?;
        let plain = self.lowering.emits(&[self.chain(&test, length, gap)])?.scaled(&weight);
        if Growth::of(&function, self.budget)?.degree() != Some(length)
            || self.differ(&function, &plain)?.is_some()
        {
            return Ok(None);
        }
        let test = self.needed(&test, &Condition::all([]))?;
        let counter = Counter::of(&self.index, test);
        let terms = if gap == 1 { vec![Term::choices(&counter, 0, length)] } else { triples(&counter, gap) };
        Ok(Some(times(terms, &weight)))
    }

    fn chain(&self, test: &Condition, length: usize, gap: usize) -> Emit {
        let indices = (0..length).map(|_| Index::fresh("i")).collect_vec();
        let starts = indices.iter().map(|index| Point::at(index).plus(gap as i64));
        let loops = indices.iter().zip([Point::ZERO].into_iter().chain(starts));
        Emit {
            loops: loops
                .map(|(index, start)| Loop { index: index.clone(), range: Range { start, end: Point::LEN } })
                .collect(),
            guards: indices.iter().map(|index| test.renamed(&self.index, index)).collect(),
            amount: build::number(1u8),
        }
    }
}

/// How near the first two indices may come, if not to each other, and whether only in one order.
fn least_gap(emit: &Emit) -> Option<(usize, bool)> {
    let (first, second) = emit.loops.iter().map(|each| &each.index).next_tuple()?;
    let all = Condition::all(emit.conditions());
    let allows = |distance: i64| !all.at_distance(first, second, distance).is(false);
    let gap = (0..=WIDEST).find(|&gap| allows(gap) || allows(-gap)).filter(|&gap| gap > 0)?;
    Some((gap as usize, allows(gap) != allows(-gap)))
}
