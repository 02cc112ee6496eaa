//! Comparing a program that divides, without lowering the division.
//!
//! If `n × f` is `g + n × h`, then `n` divides `g`, and `f` is `g / n + h`. The automaton of `g / n`
//! holds every combination of remainders, so this is often far smaller.

use dashu_int::UBig;

use super::{Emit, Lowering, flatten};
use crate::automata::Function;
use crate::budget::{Bounded, Budget};
use crate::program::{Amount, AmountKind, Program};

/// For a program of the form `g / n + h`, the function `g + n × h`, and `n`.
pub fn lower_cleared(program: &Program, budget: &Budget) -> Bounded<Option<(Function, UBig)>> {
    let _stage = budget.enter("lowering");
    let mut emits = flatten(&program.body);
    let divided = emits.iter().enumerate().find_map(|(place, emit)| {
        let parts = if let AmountKind::Sum(parts) = &*emit.amount.kind {
            parts.clone()
        } else {
            vec![emit.amount.clone()]
        };
        let (first, others): (&Amount, _) = parts.split_first().filter(|_| emit.loops.is_empty())?;
        let AmountKind::Quotient(dividend, divisor) = &*first.kind else { return None };
        let dividend = Emit { amount: dividend.clone(), ..emit.clone() };
        Some((place, dividend, divisor.clone(), AmountKind::Sum(others.to_vec())))
    });
    let Some((place, dividend, divisor, others)) = divided else { return Ok(None) };
    emits[place].amount = others.into();
    let mut lowering = Lowering::new(program, budget)?;
    let mut automaton = lowering.emits(&emits)?.scaled(&divisor);
    automaton.append(&lowering.emits(&[dividend])?);
    Ok(Some((Function { automaton: automaton.reduced(budget)?, alphabet: lowering.alphabet }, divisor)))
}
