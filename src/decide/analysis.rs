//! All that is known of a function's class.

use dashu_int::UBig;

use super::{Verdict, Witness, decide};
use crate::automata::{Automaton, Function};
use crate::budget::{Bounded, Budget, Stop};
use crate::linear::Representation;
use crate::marble::{Doubling, Growth};

#[derive(Clone, Debug)]
pub enum Analysis {
    Blind { degree: usize },
    NotBlind { degree: usize, witness: Box<Witness> },
    Exponential(Doubling),
}

impl Analysis {
    pub fn degree(&self) -> Option<usize> {
        match self {
            Analysis::Blind { degree } | Analysis::NotBlind { degree, .. } => Some(*degree),
            Analysis::Exponential(_) => None,
        }
    }

    pub fn is_blind(&self) -> bool {
        matches!(self, Analysis::Blind { .. })
    }

    /// The name of the least class that holds the function.
    pub fn class(&self) -> &'static str {
        match self {
            Analysis::Blind { degree: 0 } => "bounded",
            Analysis::Blind { degree: 1 } => "regular",
            Analysis::Blind { .. } => "polyblind",
            Analysis::NotBlind { .. } => "polyregular",
            Analysis::Exponential(_) => "exponential",
        }
    }
}

/// The degree of a function and whether it is blind. A witness has been evaluated.
#[cfg(test)]
pub fn analyze(function: &Function, budget: &Budget) -> Bounded<Analysis> {
    analyze_unless(function, budget, || Ok(false))
}

/// Whether a function of this degree is blind, with no witness if it is not.
pub fn is_blind(automaton: &Automaton, symbols: usize, degree: usize, budget: &Budget) -> Bounded<bool> {
    Ok(has_no_order(symbols, degree)
        || matches!(
            decide(&Representation::of(automaton, symbols, budget)?.minimal(budget)?, budget)?,
            Verdict::Blind(_)
        ))
}

/// One loop has no outer index to see, and over one letter there is no order to see.
fn has_no_order(symbols: usize, degree: usize) -> bool {
    degree <= 1 || symbols == 1
}

/// Asks for a cheaper proof of blindness before it decides.
pub(super) fn analyze_unless(
    function: &Function,
    budget: &Budget,
    is_plainly_blind: impl FnOnce() -> Bounded<bool>,
) -> Bounded<Analysis> {
    let Function { alphabet, automaton } = function;
    let degree = match Growth::of(automaton, budget)? {
        Growth::Polynomial(marble) => marble.degree(),
        Growth::Exponential(doubling) => return checked(doubling, automaton).map(Analysis::Exponential),
    };
    if has_no_order(alphabet.len(), degree) || is_plainly_blind()? {
        return Ok(Analysis::Blind { degree });
    }
    let series = Representation::of(automaton, alphabet.len(), budget)?.minimal(budget)?;
    Ok(match decide(&series, budget)? {
        Verdict::Blind(_) => Analysis::Blind { degree },
        Verdict::NotBlind(pattern) => Analysis::NotBlind {
            degree,
            witness: Box::new(Witness::new(automaton, &series, pattern, budget)?),
        },
    })
}

fn checked(doubling: Doubling, automaton: &Automaton) -> Bounded<Doubling> {
    if (0..4).any(|n| automaton.value(doubling.word(n)) < UBig::ONE << n) {
        return Err(Stop::Internal("the word that should double a value does not".into()));
    }
    Ok(doubling)
}
