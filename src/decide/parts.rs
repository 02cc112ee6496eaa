//! Seeing that a program is blind from how it is put together.
//!
//! Functions of degree 0 or 1 are blind, and so are sums, Hadamard products and quotients of blind
//! ones. This spares the graph, which must track all the parts at once: 2^26 vertices for a sum
//! with one parity test for each letter.

use super::Analysis;
use crate::automata::Function;
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::lower::{Emit, Lowering, flatten};
use crate::marble::Growth;
use crate::program::{Amount, AmountKind, Node, Program, Statement};

/// Below this many states, no graph is large enough to be worth sparing.
const FEW_STATES: usize = 24;

/// As [`super::analyze`], for a function whose program is at hand.
pub fn analyze_program(program: &Program, function: &Function, budget: &Budget) -> Bounded<Analysis> {
    super::analysis::analyze_unless(function, budget, || {
        if function.automaton.len() < FEW_STATES {
            return Ok(false);
        }
        Parts { lowering: Lowering::new(program, budget)?, blind: Set::default(), budget }
            .block(&program.body)
    })
}

/// Each method tells whether its part is seen to be blind. One that is not may be blind all the same.
struct Parts<'a> {
    lowering: Lowering<'a>,
    /// The addresses of the amounts that are.
    blind: Set<usize>,
    budget: &'a Budget,
}

impl Parts<'_> {
    fn block(&mut self, body: &[Statement]) -> Bounded<bool> {
        let emits = flatten(body);
        if !emits.iter().all(has_separate_loops) {
            return Ok(false);
        }
        self.all(emits.iter().map(|emit| &emit.amount))
    }

    fn all<'b>(&mut self, amounts: impl IntoIterator<Item = &'b Amount>) -> Bounded<bool> {
        for amount in amounts {
            if !self.blind.contains(&amount.address()) && !self.amount(amount)? {
                return Ok(false);
            }
            self.blind.insert(amount.address());
        }
        Ok(true)
    }

    fn amount(&mut self, amount: &Amount) -> Bounded<bool> {
        match &*amount.kind {
            AmountKind::Sum(parts) | AmountKind::Hadamard(parts) => self.all(parts),
            AmountKind::Power(part, _) | AmountKind::Quotient(part, _) | AmountKind::Call(_, part) => {
                self.all([part])
            }
            AmountKind::Block(body) => self.block(body),
            _ => {
                let emit = Emit { loops: Vec::new(), guards: Vec::new(), amount: amount.clone() };
                let growth = Growth::of(&self.lowering.emits(&[emit])?, self.budget)?;
                Ok(matches!(growth.degree(), Some(0 | 1)))
            }
        }
    }
}

/// Whether nothing ties two indices together, so that the loops are a product of counters.
fn has_separate_loops(Emit { loops, guards, amount }: &Emit) -> bool {
    let mut tests = guards.iter().flat_map(|guard| guard.conjuncts());
    loops.iter().all(|each| each.range.start.index().or(each.range.end.index()).is_none())
        && Node::Amount(amount).free().is_empty()
        && tests.all(|test| Node::Condition(&test).free().len() <= 1)
}
