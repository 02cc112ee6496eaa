//! A bound on the values of a function of polynomial growth.

use dashu_int::UBig;

use super::{Components, Doubling};
use crate::automata::Automaton;
use crate::budget::{Bounded, Budget};

/// No word up to this length has a greater value in a trim automaton. `None` if it grows exponentially.
///
/// Otherwise a word has at most one path, of weight 1, between two states of a component. So no more
/// weight is at a state than has entered its component, and that can enter once at each letter.
pub fn value_bound(automaton: &Automaton, length: usize, budget: &Budget) -> Bounded<Option<UBig>> {
    let components = Components::of_automaton(automaton);
    if Doubling::find(automaton, &components, budget)?.is_some() {
        return Ok(None);
    }
    let (mut entering, mut total) = (vec![UBig::ZERO; components.count()], UBig::ZERO);
    for number in 0..components.count() {
        let members = components.members(number).iter().map(|&state| state as usize);
        let times = if components.is_cyclic(number) { length } else { 1 };
        let most =
            &entering[number] * times + members.clone().map(|state| &automaton.initial[state]).sum::<UBig>();
        for state in members {
            budget.work(automaton.edges[state].len() * most.as_words().len())?;
            total += &most * &automaton.finals[state];
            for edge in &automaton.edges[state] {
                entering[components.number(edge.target)] += &most * &edge.weight;
            }
        }
    }
    Ok(Some(total))
}
