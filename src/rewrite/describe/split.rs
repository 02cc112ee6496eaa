//! A bounded function may need exponentially many deterministic states, and still be a short sum
//! of simple ones. The number of different letters in a word is such a function.

use dashu_int::UBig;

use crate::automata::{Automaton, State};
use crate::marble::Components;

/// A trim automaton as the runs that pass one component and the runs that avoid it, if both exist.
pub fn split(automaton: &Automaton) -> Option<[Automaton; 2]> {
    let arcs = || {
        (0..)
            .zip(&automaton.edges)
            .flat_map(|(source, edges)| edges.iter().map(move |edge| (source, edge.target)))
    };
    let components = Components::of(automaton.len(), arcs());
    let number = |state: usize| components.number(state as State);
    // Components are in topological order, so a run avoids one exactly when it steps over it.
    let starts = (0..automaton.len())
        .filter(|&state| !automaton.initial[state].is_zero())
        .map(|state| (0, number(state)));
    let ends = (0..automaton.len())
        .filter(|&state| !automaton.finals[state].is_zero())
        .map(|state| (number(state) + 1, components.count()));
    let steps = arcs().map(|(source, target)| (components.number(source) + 1, components.number(target)));
    let (chosen, _) = starts.chain(ends).chain(steps).filter(|(first, end)| first < end).min()?;
    let (mut passing, mut avoiding) = (automaton.clone(), automaton.clone());
    for state in 0..automaton.len() {
        match number(state).cmp(&chosen) {
            std::cmp::Ordering::Less => {
                passing.finals[state] = UBig::ZERO;
                passing.edges[state].retain(|edge| components.number(edge.target) <= chosen);
            }
            std::cmp::Ordering::Equal => {
                avoiding.finals[state] = UBig::ZERO;
                avoiding.edges[state].clear();
            }
            std::cmp::Ordering::Greater => passing.initial[state] = UBig::ZERO,
        }
    }
    Some([passing.trimmed(), avoiding.trimmed()])
}
