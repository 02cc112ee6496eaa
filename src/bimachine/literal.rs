//! A function as the program `emit automaton { … };`, for the stages that start from a program.

use crate::automata::{Function, Symbol, support};
use crate::diagnostic::Span;
use crate::hash::Map;
use crate::program::{AmountKind, AutomatonLiteral, Program, Statement, StatementKind, Transition};

pub fn program_of(function: &Function) -> Program {
    let kind = StatementKind::Emit(AmountKind::Automaton(literal_of(function)).into());
    let letters = function.alphabet.letters_of(function.alphabet.symbols());
    Program { alphabet: Some(letters), body: vec![Statement { kind, span: Span::NOWHERE }] }
}

/// State `n` is named `qn`. Edges that differ only in their letters become one transition.
pub fn literal_of(Function { alphabet, automaton }: &Function) -> AutomatonLiteral {
    let entries = |vector| support(vector).map(|(state, weight)| (state as usize, weight.clone())).collect();
    let mut transitions = Vec::new();
    for (source, edges) in automaton.edges.iter().enumerate() {
        let mut groups: Map<_, Vec<Symbol>> = Map::default();
        for edge in edges {
            groups.entry((edge.target as usize, &edge.weight)).or_default().push(edge.symbol);
        }
        groups.sort_keys();
        transitions.extend(groups.into_iter().map(|((target, weight), symbols)| Transition {
            source,
            target,
            letters: alphabet.letters_of(symbols),
            weight: weight.clone(),
        }));
    }
    AutomatonLiteral {
        states: (0..automaton.len()).map(|state| format!("q{state}")).collect(),
        initial: entries(&automaton.initial),
        finals: entries(&automaton.finals),
        transitions,
    }
}
