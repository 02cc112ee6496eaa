//! Comparing a program that divides, without lowering its divisions.
//!
//! The automaton of `g / n` holds every combination of remainders. But if `n` divides `g`, then `n` times
//! the quotient is just `g`. For one division that need not even be checked: if `n × f` is `g + n × h`,
//! then `n` divides `g`.

use dashu_base::Gcd;
use dashu_int::UBig;

use super::{Emit, Lowering, flatten};
use crate::automata::{Automaton, Function};
use crate::budget::{Bounded, Budget};
use crate::program::{AmountKind, Program};

/// For a program that divides outside its loops, a function and a number. If the function is that
/// number times another, then the program computes the other.
pub fn lower_cleared(program: &Program, budget: &Budget) -> Bounded<Option<(Function, UBig)>> {
    let _stage = budget.enter("lowering");
    let mut lowering = Lowering::new(program, budget)?;
    let (mut others, mut dividends) = (Vec::new(), Vec::new());
    for emit in flatten(&program.body) {
        let parts = match &*emit.amount.kind {
            AmountKind::Sum(parts) if emit.loops.is_empty() => &parts[..],
            _ => std::slice::from_ref(&emit.amount),
        };
        for part in parts {
            if let (AmountKind::Quotient(dividend, divisor), true) = (&*part.kind, emit.loops.is_empty()) {
                let dividend = lowering.emits(&[Emit { amount: dividend.clone(), ..emit.clone() }])?;
                let is_exact = || {
                    u32::try_from(divisor).map_or(Ok(false), |small| dividend.is_multiple_of(small, budget))
                };
                if dividends.is_empty() || is_exact()? {
                    dividends.push((dividend, divisor.clone()));
                    continue;
                }
            }
            others.push(Emit { amount: part.clone(), ..emit.clone() });
        }
    }
    let divisors = dividends.iter().map(|(_, divisor)| divisor.clone());
    let Some(scale) = divisors.reduce(|x, y| &x / (&x).gcd(&y) * y) else { return Ok(None) };
    let mut automaton = Automaton::default();
    for (dividend, divisor) in [(lowering.emits(&others)?, UBig::ONE)].into_iter().chain(dividends) {
        automaton.append(&dividend.scaled(&(&scale / divisor)));
    }
    Ok(Some((Function { automaton: automaton.reduced(budget)?, alphabet: lowering.alphabet }, scale)))
}
