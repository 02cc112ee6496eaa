//! Bimachines in Schützenberger's own form: one automaton reads the prefix, one reads the suffix
//! backwards, and the two states choose what a position adds.
//!
//! The automata are often exponentially smaller than the monoid that they generate, so machines are
//! built and minimised in this form. A nested machine is just a state in which to start the right
//! automaton, so that minimising it also merges equal machines.

use std::hash::Hash;

use dashu_int::UBig;

use super::rational::times;
use super::{Automaton, State, Symbol, support};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};

/// What a position adds: a number, or the value of a machine.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action<Machine = State> {
    Emit(UBig),
    Call(Machine),
}

impl<Machine> Action<Machine> {
    pub fn callee(&self) -> Option<&Machine> {
        match self {
            Action::Emit(_) => None,
            Action::Call(machine) => Some(machine),
        }
    }
}

/// A complete deterministic automaton that starts in state 0: the next state, by state and symbol.
pub type Table = Vec<Vec<State>>;

/// The keys that `step` reaches from `start`, and the automaton that they form.
pub fn orbit<K: Hash + Eq>(
    start: K,
    symbols: usize,
    budget: &Budget,
    step: impl FnMut(&K, Symbol) -> Bounded<K>,
) -> Bounded<(Set<K>, Table)> {
    Ok(orbit_within(start, symbols, usize::MAX, budget, step)?.unwrap_or_default())
}

/// The same, or `None` past `most` keys.
pub fn orbit_within<K: Hash + Eq>(
    start: K,
    symbols: usize,
    most: usize,
    budget: &Budget,
    mut step: impl FnMut(&K, Symbol) -> Bounded<K>,
) -> Bounded<Option<(Set<K>, Table)>> {
    let mut keys = Set::from_iter([start]);
    let mut table = Table::new();
    while table.len() < keys.len() {
        if keys.len() > most {
            return Ok(None);
        }
        let mut row = Vec::with_capacity(symbols);
        for symbol in 0..symbols as Symbol {
            let next = step(&keys[table.len()], symbol)?;
            row.push(keys.insert_full(next).0 as State);
            budget.states(keys.len())?;
        }
        table.push(row);
    }
    Ok(Some((keys, table)))
}

/// What one right state does at one symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move<Right = State> {
    /// The right state for the position before.
    pub next: Right,
    /// The action for each left state that has one, in order of those states.
    pub actions: Vec<(State, Action<Right>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TwoSided {
    pub left: Table,
    /// By right state and symbol. The main machine starts in state 0, at the end of the word.
    pub right: Vec<Vec<Move>>,
}

impl TwoSided {
    /// The minimal machine whose right states are the keys that `expand` reaches from `main`.
    pub fn build<K: Hash + Eq>(
        left: &Table,
        main: K,
        budget: &Budget,
        mut expand: impl FnMut(&K, Symbol) -> Bounded<Move<K>>,
    ) -> Bounded<TwoSided> {
        let mut keys = Set::from_iter([main]);
        let mut right = Vec::new();
        while right.len() < keys.len() {
            let mut row = Vec::new();
            for symbol in 0..left[0].len() as Symbol {
                let Move { next, actions } = expand(&keys[right.len()], symbol)?;
                budget.work(actions.len())?;
                let mut number = |key| keys.insert_full(key).0 as State;
                let next = number(next);
                let actions = actions.into_iter().filter_map(|(state, action)| match action {
                    Action::Emit(amount) => (!amount.is_zero()).then_some((state, Action::Emit(amount))),
                    Action::Call(key) => Some((state, Action::Call(number(key)))),
                });
                row.push(Move { next, actions: actions.collect() });
                budget.states(keys.len())?;
            }
            right.push(row);
        }
        // The first pass only makes the second cheaper.
        TwoSided { left: left.clone(), right }.merge_left(budget)?.merge_right(budget)?.merge_left(budget)
    }

    pub fn symbols(&self) -> usize {
        self.left[0].len()
    }

    /// What a position emits, calls left aside.
    pub fn emitted(&self, left: State, symbol: Symbol, right: State) -> UBig {
        match self.action(left, symbol, right) {
            Some(Action::Emit(amount)) => amount.clone(),
            _ => UBig::ZERO,
        }
    }

    fn action(&self, left: State, symbol: Symbol, right: State) -> Option<&Action> {
        let actions = &self.right[right as usize][symbol as usize].actions;
        actions.binary_search_by_key(&left, |(state, _)| *state).ok().map(|at| &actions[at].1)
    }

    /// Merges the left states that no action passing `matters` tells apart.
    fn left_blocks(&self, budget: &Budget, matters: impl Fn(&Action) -> bool) -> Bounded<Blocks> {
        let mut columns = vec![Vec::new(); self.left.len()];
        for (place, step) in self.right.iter().flatten().enumerate() {
            budget.work(step.actions.len())?;
            for (state, action) in step.actions.iter().filter(|(_, action)| matters(action)) {
                columns[*state as usize].push((place, action));
            }
        }
        Blocks::by(columns.iter().map(Ok))?.refined(|state, blocks| {
            budget.work(self.symbols())?;
            Ok(blocks.rename(&self.left[state]))
        })
    }

    fn merge_left(mut self, budget: &Budget) -> Bounded<TwoSided> {
        let blocks = self.left_blocks(budget, |_| true)?;
        self.left = blocks.firsts.iter().map(|&state| blocks.rename(&self.left[state])).collect();
        for step in self.right.iter_mut().flatten() {
            step.actions.retain_mut(|(state, _)| {
                let old = std::mem::replace(state, blocks.of[*state as usize]);
                blocks.firsts[*state as usize] == old as usize
            });
        }
        Ok(self)
    }

    fn merge_right(mut self, budget: &Budget) -> Bounded<TwoSided> {
        let renamed = |state: usize, blocks: &Blocks| {
            let mut row = self.right[state].clone();
            for step in &mut row {
                budget.work(step.actions.len() + 1)?;
                step.next = blocks.of[step.next as usize];
                for (_, action) in &mut step.actions {
                    if let Action::Call(callee) = action {
                        *callee = blocks.of[*callee as usize];
                    }
                }
            }
            Ok(row)
        };
        let blocks = Blocks { of: vec![0; self.right.len()], firsts: vec![0] }.refined(renamed)?;
        self.right = blocks.firsts.iter().map(|&state| renamed(state, &blocks)).collect::<Bounded<_>>()?;
        Ok(self)
    }

    /// The automaton of the main machine, each call being on the prefix that ends at its position.
    pub fn automaton(&self, budget: &Budget) -> Bounded<Automaton> {
        self.runs(0, budget)?.reduced(budget)
    }

    /// A run follows the left automaton up to the position that emits, which it reads as its symbol
    /// plus `shift`. From there it guesses the right states, and where a machine's word ends it may
    /// go on as the caller. It still follows as much of the left automaton as calls depend on.
    fn runs(&self, shift: Symbol, budget: &Budget) -> Bounded<Automaton> {
        let callers = self.left_blocks(budget, |action| action.callee().is_some())?;
        let size = self.left.len() + callers.firsts.len() * self.right.len();
        budget.states(size)?;
        let after = |left: State, right: State| {
            self.left.len() as State + callers.of[left as usize] * self.right.len() as State + right
        };
        let mut automaton = Automaton::default();
        for _ in 0..size {
            automaton.add_state();
        }
        automaton.initial[0] = UBig::ONE;
        for (left, row) in (0..).zip(&self.left) {
            automaton.finals[after(left, 0) as usize] = UBig::ONE;
            let speaks_for_block = callers.firsts[callers.of[left as usize] as usize] == left as usize;
            for (symbol, &next) in (0..).zip(row) {
                automaton.add_edge(left, symbol, next, UBig::ONE);
                for right in 0..self.right.len() as State {
                    let target = after(next, right);
                    let mut running = Some(right);
                    while let Some(machine) = running {
                        budget.work(2)?;
                        if speaks_for_block {
                            let source = after(left, self.right[machine as usize][symbol as usize].next);
                            automaton.add_edge(source, symbol, target, UBig::ONE);
                        }
                        let action = self.action(left, symbol, machine);
                        if let Some(Action::Emit(amount)) = action {
                            automaton.add_edge(left, symbol + shift, target, amount.clone());
                        }
                        running = action.and_then(Action::callee).copied();
                    }
                }
            }
        }
        Ok(automaton)
    }

    /// For a machine with no calls: the sum, over positions, of what it emits there times the value
    /// of `factor` on the whole word with that position's symbol changed by `mark`.
    pub fn times(
        &self,
        factor: &Automaton,
        mark: impl Fn(Symbol) -> Symbol,
        budget: &Budget,
    ) -> Bounded<Automaton> {
        let shift = self.symbols() as Symbol;
        let counter = self.runs(shift, budget)?.reduced(budget)?;
        let mut pairs = Set::default();
        let mut initial = Vec::new();
        for (own, weight) in support(&counter.initial) {
            for (other, other_weight) in support(&factor.initial) {
                pairs.insert((own, other));
                initial.push(times(weight, other_weight, budget)?);
                budget.states(pairs.len())?;
            }
        }
        let mut product = Automaton::default();
        while let Some(&(own, other)) = pairs.get_index(product.len()) {
            let source = product.add_state();
            product.finals[source as usize] =
                times(&counter.finals[own as usize], &factor.finals[other as usize], budget)?;
            for edge in &counter.edges[own as usize] {
                let symbol = edge.symbol % shift;
                for other_edge in factor.step(other, if edge.symbol < shift { symbol } else { mark(symbol) })
                {
                    let target = pairs.insert_full((edge.target, other_edge.target)).0 as State;
                    product.add_edge(
                        source,
                        symbol,
                        target,
                        times(&edge.weight, &other_edge.weight, budget)?,
                    );
                    budget.states(pairs.len())?;
                }
            }
        }
        initial.resize(product.len(), UBig::ZERO);
        Automaton { initial, ..product }.reduced(budget)
    }
}

/// A partition of states. Blocks are numbered in order of their first states.
struct Blocks {
    of: Vec<State>,
    firsts: Vec<usize>,
}

impl Blocks {
    fn by<S: Hash + Eq>(signatures: impl Iterator<Item = Bounded<S>>) -> Bounded<Blocks> {
        let mut firsts = Map::default();
        let mut of = Vec::new();
        for (state, signature) in signatures.enumerate() {
            let entry = firsts.entry(signature?);
            of.push(entry.index() as State);
            entry.or_insert(state);
        }
        Ok(Blocks { of, firsts: firsts.into_values().collect() })
    }

    /// Moore's algorithm.
    fn refined<S: Hash + Eq>(mut self, signature: impl Fn(usize, &Blocks) -> Bounded<S>) -> Bounded<Blocks> {
        loop {
            let states = self.of.iter().enumerate();
            let finer = Blocks::by(states.map(|(state, block)| Ok((block, signature(state, &self)?))))?;
            if finer.firsts.len() == self.firsts.len() {
                return Ok(self);
            }
            self = finer;
        }
    }

    fn rename(&self, states: &[State]) -> Vec<State> {
        states.iter().map(|&state| self.of[state as usize]).collect()
    }
}
