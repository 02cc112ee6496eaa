//! Whether two functions agree on every word.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Representation, Vector};
use crate::automata::{Alphabet, Automaton, Function, State, Symbol, support};
use crate::budget::{Bounded, Budget, Stop};
use crate::marble::value_bound;

/// A shortest word on which two functions differ, with their values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub word: String,
    pub left: UBig,
    pub right: UBig,
}

/// Compares two functions on all words of the letters that both read. `None` means that they are equal.
pub fn compare(left: &Function, right: &Function, budget: &Budget) -> Bounded<Option<Difference>> {
    let _stage = budget.enter("comparing the programs");
    let [ours, theirs] = [left, right].map(|f| f.alphabet.letters_of(f.alphabet.symbols()));
    let classes = left.alphabet.classes().iter().chain(right.alphabet.classes());
    let alphabet = Alphabet::split(&ours.intersection(&theirs), classes, budget)?;
    let [left, right] = [recoded(left, &alphabet, budget)?, recoded(right, &alphabet, budget)?];
    let Some(word) = first_difference(&left, &right, alphabet.len(), budget)? else {
        return Ok(None);
    };
    let [left, right] = [left, right].map(|automaton| automaton.value(word.iter().copied()));
    if left == right {
        return Err(Stop::Internal("the programs agree on the word that should tell them apart".into()));
    }
    Ok(Some(Difference { word: alphabet.spell(&word), left, right }))
}

/// A shortest word on which two automata differ.
pub fn first_difference(
    left: &Automaton,
    right: &Automaton,
    symbols: usize,
    budget: &Budget,
) -> Bounded<Option<Vec<Symbol>>> {
    let bits = |length| {
        let [left, right] =
            [left, right].map(|automaton| value_bound(&automaton.clone().trimmed(), length, budget));
        Ok(left?.zip(right?).map(|(left, right)| left.max(right).bit_len()))
    };
    difference(left, right, symbols, budget)?.shortest_nonzero(bits, budget)
}

/// The function's automaton over finer classes.
fn recoded(function: &Function, finer: &Alphabet, budget: &Budget) -> Bounded<Automaton> {
    let mut parts = vec![Vec::new(); function.alphabet.len()];
    for (symbol, class) in (0..).zip(finer.classes()) {
        if let Some(own) = function.alphabet.classify(class.ranges()[0].0) {
            parts[own as usize].push(symbol);
        }
    }
    let Automaton { initial, edges, finals } = &function.automaton;
    let mut recoded =
        Automaton { initial: initial.clone(), edges: vec![Vec::new(); edges.len()], finals: finals.clone() };
    for (source, edges) in (0..).zip(edges) {
        for edge in edges {
            budget.work(parts[edge.symbol as usize].len())?;
            for &symbol in &parts[edge.symbol as usize] {
                recoded.add_edge(source, symbol, edge.target, edge.weight.clone());
            }
        }
    }
    Ok(recoded.trimmed())
}

/// `left - right`, with the states that have one future merged, so that what the two share cancels.
pub fn difference(
    left: &Automaton,
    right: &Automaton,
    symbols: usize,
    budget: &Budget,
) -> Bounded<Representation> {
    let mut both = left.clone();
    both.append(right);
    let (merged, classes) = both.future_classes(budget)?;
    let start = |automaton: &Automaton, offset: usize| -> Vector {
        let class = |state: State| classes[offset + state as usize] as usize;
        support(&automaton.initial)
            .map(|(state, weight)| (class(state), RBig::from(weight.clone())))
            .collect()
    };
    let initial = &start(left, 0) - &start(right, left.len());
    Ok(Representation { initial, ..Representation::of(&merged, symbols, budget)? })
}
