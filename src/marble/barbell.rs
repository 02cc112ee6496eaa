//! The layer of each state: the longest chain of barbells before it.
//!
//! A barbell is three runs on one word: one loops on `p`, one crosses from `p` to `q`, one loops on
//! `q`. Searching all triples of states is cubic, so the search is narrowed three times. A
//! component stands at most one layer above the highest that leads to it, so only that layer can
//! hold the other end. Each of the first two runs, paired with the third, can still merge with it,
//! and few pairs can. The first and the third stay in one component of the graph of those pairs.

use super::Components;
use crate::automata::{Automaton, State, Symbol};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;

/// The automaton must not grow exponentially.
pub fn layers(automaton: &Automaton, components: &Components, budget: &Budget) -> Bounded<Vec<usize>> {
    let mirror = automaton.reversed();
    let mut layers = vec![0; automaton.len()];
    // Whether a cycle of the state's own layer leads to it.
    let mut fed = vec![false; automaton.len()];
    for number in 0..components.count() {
        let members = components.members(number);
        let sources = members.iter().flat_map(|&state| &mirror.edges[state as usize]);
        let highest = sources.map(|edge| (layers[edge.target as usize], fed[edge.target as usize])).max();
        let (floor, is_fed) = highest.unwrap_or_default();
        let usable = |state: State| {
            components.number(state) == number
                || (layers[state as usize], fed[state as usize]) == (floor, true)
        };
        let search = Search { automaton, mirror: &mirror, components, number, usable: &usable, budget };
        let rises = components.is_cyclic(number) && is_fed && search.finds_barbell()?;
        for &state in members {
            layers[state as usize] = floor + usize::from(rises);
            fed[state as usize] = is_fed || components.is_cyclic(number);
        }
    }
    Ok(layers)
}

/// The search for a barbell that ends in one component.
struct Search<'a> {
    automaton: &'a Automaton,
    mirror: &'a Automaton,
    components: &'a Components,
    number: usize,
    /// Whether the crossing run may pass through a state.
    usable: &'a dyn Fn(State) -> bool,
    budget: &'a Budget,
}

/// Pairs of any run and a run inside the component that some word leads to one state.
struct Merging {
    pairs: Set<(State, State)>,
    components: Components,
}

impl Search<'_> {
    fn is_inside(&self, state: State) -> bool {
        self.components.number(state) == self.number
    }

    fn finds_barbell(&self) -> Bounded<bool> {
        let members = self.components.members(self.number);
        Ok(members.iter().any(|&q| self.ends_one_letter_barbell(q)) || self.crosses(&self.merging()?)?)
    }

    /// The commonest case by far, which needs no search.
    fn ends_one_letter_barbell(&self, q: State) -> bool {
        let loops = |state, symbol| targets(self.automaton, state, symbol).any(|target| target == state);
        self.mirror.edges[q as usize].iter().any(|edge| {
            let p = edge.target;
            !self.is_inside(p) && (self.usable)(p) && loops(p, edge.symbol) && loops(q, edge.symbol)
        })
    }

    fn merging(&self) -> Bounded<Merging> {
        let members = self.components.members(self.number);
        let mut pairs: Set<(State, State)> = members.iter().map(|&q| (q, q)).collect();
        let mut edges = Vec::new();
        let mut at = 0;
        while let Some(&(r, q)) = pairs.get_index(at) {
            self.budget.work(self.mirror.edges[q as usize].len())?;
            for edge in self.mirror.edges[q as usize].iter().filter(|edge| self.is_inside(edge.target)) {
                for source in targets(self.mirror, r, edge.symbol).filter(|&source| (self.usable)(source)) {
                    self.budget.work(1)?;
                    let (before, _) = pairs.insert_full((source, edge.target));
                    if !self.is_inside(r) && self.components.number(source) == self.components.number(r) {
                        edges.push((before as u32, at as u32));
                    }
                }
            }
            at += 1;
        }
        Ok(Merging { components: Components::of(pairs.len(), edges), pairs })
    }

    /// Whether the middle run can leave the first and join the third, while those two stay on a
    /// common cycle. The rest of that cycle then completes the barbell.
    fn crosses(&self, Merging { pairs, components }: &Merging) -> Bounded<bool> {
        let starts = components.cyclic().flat_map(|number| components.members(number));
        let mut triples: Set<(u32, State)> = starts.map(|&pair| (pair, pairs[pair as usize].0)).collect();
        let mut at = 0;
        while let Some(&(pair, middle)) = triples.get_index(at) {
            let (p, q) = pairs[pair as usize];
            for edge in self.automaton.edges[q as usize].iter().filter(|edge| self.is_inside(edge.target)) {
                let next = targets(self.automaton, p, edge.symbol)
                    .filter_map(|first| pairs.get_index_of(&(first, edge.target)))
                    .filter(|&next| components.number(next as u32) == components.number(pair));
                for next in next {
                    for middle in targets(self.automaton, middle, edge.symbol) {
                        self.budget.work(1)?;
                        if middle == edge.target {
                            return Ok(true);
                        }
                        if pairs.contains(&(middle, edge.target)) {
                            triples.insert((next as u32, middle));
                        }
                    }
                }
            }
            at += 1;
        }
        Ok(false)
    }
}

fn targets(automaton: &Automaton, state: State, symbol: Symbol) -> impl Iterator<Item = State> + '_ {
    automaton.step(state, symbol).iter().map(|edge| edge.target)
}
