use dashu_int::UBig;
use itertools::iproduct;

use super::*;
use crate::automata::Symbol;
use crate::budget::Limits;
use crate::hash::Set;

/// From state 0 to the last state, with weights of 1.
fn automaton(size: State, edges: impl IntoIterator<Item = (State, Symbol, State)>) -> Automaton {
    let mut automaton = Automaton::default();
    for _ in 0..size {
        automaton.add_state();
    }
    for (source, symbol, target) in edges {
        automaton.add_edge(source, symbol, target, UBig::ONE);
    }
    automaton.initial[0] = UBig::ONE;
    automaton.finals[size as usize - 1] = UBig::ONE;
    automaton.trimmed()
}

fn growth(automaton: &Automaton) -> Growth {
    Growth::of(automaton, &Budget::new(Limits::default())).unwrap()
}

/// The triples that three runs on one word can reach from `start`.
fn triples(automaton: &Automaton, start: [State; 3]) -> Set<[State; 3]> {
    let mut seen = Set::from_iter([start]);
    let mut at = 0;
    while let Some(&triple) = seen.get_index(at) {
        for symbol in 0..2 {
            let [p, r, q] = triple.map(|state| automaton.step(state, symbol));
            seen.extend(iproduct!(p, r, q).map(|(p, r, q)| [p.target, r.target, q.target]));
        }
        at += 1;
    }
    seen
}

fn layers_by_definition(automaton: &Automaton) -> Vec<usize> {
    let states = 0..automaton.len() as State;
    let barbells: Vec<_> = iproduct!(states.clone(), states.clone())
        .filter(|&(p, q)| p != q && triples(automaton, [p, p, q]).contains(&[p, q, q]))
        .collect();
    let mut layers = vec![0; automaton.len()];
    for _ in states {
        for &(p, q) in &barbells {
            for [after, ..] in triples(automaton, [q; 3]) {
                layers[after as usize] = layers[after as usize].max(layers[p as usize] + 1);
            }
        }
    }
    assert!(layers.iter().all(|&layer| layer < automaton.len()), "growth is exponential");
    layers
}

#[test]
fn random_automata_have_the_layers_of_the_definition_or_double() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut degrees = Set::default();
    for _ in 0..4000 {
        let size = rng.u32(1..8);
        let edges = iproduct!(0..size, 0..2, 0..size).filter(|&(source, _, target)| {
            rng.u32(..100)
                < if target < source {
                    6
                } else if target == source {
                    50
                } else {
                    25
                }
        });
        let automaton = automaton(size, edges);
        let growth = growth(&automaton);
        degrees.insert(growth.degree());
        match growth {
            Growth::Polynomial(marble) => assert_eq!(marble.layers, layers_by_definition(&automaton)),
            Growth::Exponential(doubling) => {
                assert!((0..6).all(|n| automaton.value(doubling.word(n)) >= UBig::ONE << n));
            }
        }
    }
    assert!(degrees.contains(&None) && degrees.contains(&Some(3)));
}

#[test]
fn a_weight_counts_only_on_a_cycle() {
    assert_eq!(growth(&automaton(2, [(0, 0, 1), (0, 0, 1), (1, 0, 1)])).degree(), Some(0));
    assert_eq!(growth(&automaton(2, [(0, 0, 1), (1, 0, 1), (1, 0, 1)])).degree(), None);
    assert_eq!(growth(&Automaton::default()).degree(), Some(0));
}

#[test]
fn long_chains_and_cycles_stay_within_the_default_budget() {
    let n = 50_000;
    let chain = || (0..n).map(|state| (state, 0, state + 1));
    let loops = (0..=n).map(|state| (state, 0, state));
    assert_eq!(growth(&automaton(n + 1, chain().chain(loops))).degree(), Some(n as usize));
    assert_eq!(growth(&automaton(n + 1, chain().chain([(0, 0, 0), (n, 0, n)]))).degree(), Some(1));
    let cycles = (0..2 * n).map(|state| (state, 0, state / n * n + (state + 1) % n));
    assert_eq!(growth(&automaton(2 * n, cycles.chain([(0, 0, n)]))).degree(), Some(1));
}
