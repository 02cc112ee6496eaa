//! Exponential growth: a word that loops on a state with weight 2 or more.

use itertools::Itertools;

use super::Components;
use crate::automata::{Automaton, State, Symbol, support};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;

/// The value on `alpha pump^n beta` is at least `2^n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubling {
    pub alpha: Vec<Symbol>,
    pub pump: Vec<Symbol>,
    pub beta: Vec<Symbol>,
}

/// A word that leads from one state to another of its component with weight 2 or more.
struct Fork {
    from: State,
    word: Vec<Symbol>,
    to: State,
}

/// What a breadth-first search has reached, each with the place of its parent and the symbol read.
type Tree<T> = Map<T, Option<(usize, Symbol)>>;

impl Doubling {
    pub(super) fn find(
        automaton: &Automaton,
        components: &Components,
        budget: &Budget,
    ) -> Bounded<Option<Doubling>> {
        for number in components.cyclic() {
            let fork = match heavy_edge(automaton, components, number) {
                None => two_paths(automaton, components, number, budget)?,
                found => found,
            };
            if let Some(Fork { from, mut word, to }) = fork {
                word.extend(shortest(automaton, [to], |state| state == from));
                let starts = support(&automaton.initial).map(|(state, _)| state);
                return Ok(Some(Doubling {
                    alpha: shortest(automaton, starts, |state| state == from),
                    pump: word,
                    beta: shortest(automaton, [from], |state| !automaton.finals[state as usize].is_zero()),
                }));
            }
        }
        Ok(None)
    }

    /// The word `alpha pump^n beta`.
    pub fn word(&self, n: usize) -> Vec<Symbol> {
        [&self.alpha[..], &self.pump.repeat(n), &self.beta].concat()
    }
}

fn heavy_edge(automaton: &Automaton, components: &Components, number: usize) -> Option<Fork> {
    components.members(number).iter().find_map(|&from| {
        let mut edges = automaton.edges[from as usize].iter();
        let edge = edges.find(|edge| !edge.weight.is_one() && components.number(edge.target) == number)?;
        Some(Fork { from, word: vec![edge.symbol], to: edge.target })
    })
}

/// Follows two runs inside a component from where they part, until they meet again.
fn two_paths(
    automaton: &Automaton,
    components: &Components,
    number: usize,
    budget: &Budget,
) -> Bounded<Option<Fork>> {
    let members = components.members(number);
    let inside = |state: State| components.number(state) == number;
    let edges = |state: State| automaton.edges[state as usize].iter().filter(|edge| inside(edge.target));
    if members.iter().flat_map(|&state| edges(state)).map(|edge| (edge.symbol, edge.target)).all_unique() {
        return Ok(None);
    }
    let mut pairs: Tree<(State, State)> = members.iter().map(|&state| ((state, state), None)).collect();
    let mut at = 0;
    while let Some((&(p, q), _)) = pairs.get_index(at) {
        budget.work(automaton.edges[p as usize].len())?;
        for first in edges(p) {
            for second in automaton.step(q, first.symbol).iter().filter(|edge| inside(edge.target)) {
                if p != q && first.target == second.target {
                    let (&(from, _), mut word) = branch(&pairs, at);
                    word.push(first.symbol);
                    return Ok(Some(Fork { from, word, to: first.target }));
                }
                let pair = (first.target.min(second.target), first.target.max(second.target));
                pairs.entry(pair).or_insert(Some((at, first.symbol)));
            }
        }
        at += 1;
    }
    Ok(None)
}

/// The root above a node of a search, and the word that leads down from it.
fn branch<T>(tree: &Tree<T>, mut at: usize) -> (&T, Vec<Symbol>) {
    let mut word = Vec::new();
    while let Some((parent, symbol)) = tree[at] {
        word.push(symbol);
        at = parent;
    }
    word.reverse();
    (tree.get_index(at).expect("a parent is in the tree").0, word)
}

/// A shortest word from one of `starts` to a goal, which must be within reach.
fn shortest(
    automaton: &Automaton,
    starts: impl IntoIterator<Item = State>,
    is_goal: impl Fn(State) -> bool,
) -> Vec<Symbol> {
    let mut tree: Tree<State> = starts.into_iter().map(|state| (state, None)).collect();
    let mut at = 0;
    loop {
        let (&state, _) = tree.get_index(at).expect("the automaton is trim");
        if is_goal(state) {
            return branch(&tree, at).1;
        }
        for edge in &automaton.edges[state as usize] {
            tree.entry(edge.target).or_insert(Some((at, edge.symbol)));
        }
        at += 1;
    }
}
