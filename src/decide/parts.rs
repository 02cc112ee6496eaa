//! Seeing that a program is blind from how it is put together.
//!
//! Functions of degree 0 or 1 are blind, and so are sums, Hadamard products and quotients of blind
//! ones. This spares the graph, which must track all the parts at once: 2^26 vertices for a sum
//! with one parity test for each letter.

use dashu_int::UBig;

use super::pairs::are_blind_pairs;
use super::{Analysis, is_blind};
use crate::automata::{Automaton, Function};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::lower::{Emit, Lowering, by_series, flatten};
use crate::marble::Growth;
use crate::program::{Amount, AmountKind, Node, Program, Shape};

/// Below this many states, no graph is large enough to be worth sparing.
const FEW_STATES: usize = 12;
/// If the parts take longer than this, the whole is judged.
const STEPS: u64 = 20_000_000;

/// All that is known of the class of a function whose program is at hand. A witness has been evaluated.
pub fn analyze_program(program: &Program, function: &Function, budget: &Budget) -> Bounded<Analysis> {
    super::analysis::analyze_unless(function, budget, || {
        Ok(function.automaton.len() >= FEW_STATES
            && is_plainly_blind(flatten(&program.body), &mut Lowering::new(program, budget)?, budget)?)
    })
}

/// The degree of the function of some emits and whether it is blind, with no witness. `None` if it has no degree.
pub fn least_shape(
    emits: &[Emit],
    function: &Automaton,
    lowering: &mut Lowering,
    budget: &Budget,
) -> Bounded<Option<Shape>> {
    let Some(depth) = Growth::of(function, budget)?.degree() else { return Ok(None) };
    let blind =
        depth > 1 && function.len() >= FEW_STATES && is_plainly_blind(emits.to_vec(), lowering, budget)?
            || is_blind(function, lowering.alphabet().len(), depth, budget)?;
    Ok(Some(Shape { depth, blind }))
}

fn is_plainly_blind(emits: Vec<Emit>, lowering: &mut Lowering, budget: &Budget) -> Bounded<bool> {
    let mut parts = Parts { lowering, blind: Set::default(), budget };
    Ok(budget.attempt(STEPS, || parts.emits(emits, false))? == Some(true))
}

/// Each method tells whether its part is seen to be blind. One that is not may be blind all the same.
struct Parts<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    /// The addresses of the amounts that are.
    blind: Set<usize>,
    budget: &'a Budget,
}

impl Parts<'_, '_> {
    /// Unless they are `proper`, the emits are the whole, which it would gain nothing to decide here.
    fn emits(&mut self, emits: Vec<Emit>, is_proper: bool) -> Bounded<bool> {
        let groups = by_series(emits);
        let is_proper = is_proper || groups.iter().any(|(series, _)| series.is_some());
        if !self.all(groups.iter().filter_map(|(series, _)| series.as_ref()))? {
            return Ok(false);
        }
        for (series, mut tied) in groups {
            tied.retain(|emit| !has_separate_loops(emit));
            if series.is_some() {
                tied.iter_mut().for_each(|emit| emit.amount = AmountKind::Number(UBig::ONE).into());
            }
            let is_blind = tied.is_empty()
                || are_blind_pairs(&tied, self.lowering, self.budget)?
                || is_proper && self.decided(&tied)?;
            if !is_blind {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn decided(&mut self, emits: &[Emit]) -> Bounded<bool> {
        let function = self.lowering.emits(emits)?;
        let Some(degree) = Growth::of(&function, self.budget)?.degree() else { return Ok(false) };
        is_blind(&function, self.lowering.alphabet().len(), degree, self.budget)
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
            AmountKind::Block(body) => self.emits(flatten(body), true),
            _ => {
                let emit = Emit { loops: Vec::new(), guards: Vec::new(), amount: amount.clone() };
                self.decided(&[emit])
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
