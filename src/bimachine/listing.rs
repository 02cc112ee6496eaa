//! From two automata to a monoid and its rules.
//!
//! The monoid is the one that words generate by acting on both automata at once. When those are
//! minimal, it is the least that can carry the rules.

use dashu_int::UBig;

use super::{Action, Bimachine, Class, Context, Element, Kind, Monoid, Rule};
use crate::automata::{Alphabet, Move, State, Table, TwoSided, orbit};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;

/// About what one rule takes, in memory and then as text.
const RULE_BYTES: usize = 160;
/// The same for one entry of the table.
const ENTRY_BYTES: usize = 16;

/// Where a word takes each state of the left automaton and, read backwards, of the right one.
#[derive(PartialEq, Eq, Hash)]
struct Effect {
    left: Vec<State>,
    right: Vec<State>,
}

impl Bimachine {
    pub(super) fn list(
        kind: Kind,
        alphabet: &Alphabet,
        sides: &TwoSided,
        empty: UBig,
        budget: &Budget,
    ) -> Bounded<Bimachine> {
        let _stage = budget.enter("listing the monoid");
        let (effects, cayley) = effects(sides, budget)?;
        let classes = alphabet.classes().iter().zip(&cayley[0]);
        Ok(Bimachine {
            kind,
            classes: classes
                .map(|(set, &image)| Class { letters: set.clone(), image, marked: false })
                .collect(),
            machines: machines(sides, &effects, budget)?,
            monoid: multiplication(&cayley, budget)?,
            main: 0,
            empty,
        })
    }
}

/// The elements, with the product of each and each letter.
fn effects(sides: &TwoSided, budget: &Budget) -> Bounded<(Set<Effect>, Table)> {
    let (left, right) = (&sides.left, &sides.right);
    let identity =
        Effect { left: (0..left.len() as State).collect(), right: (0..right.len() as State).collect() };
    let mut steps = 0;
    orbit(identity, sides.symbols(), budget, |effect, symbol| {
        let size = steps / sides.symbols() + 1;
        steps += 1;
        budget.reserve(size * size * ENTRY_BYTES)?;
        budget.work((left.len() + right.len()) / 4)?;
        Ok(Effect {
            left: effect.left.iter().map(|&state| left[state as usize][symbol as usize]).collect(),
            right: right.iter().map(|row| effect.right[row[symbol as usize].next as usize]).collect(),
        })
    })
}

/// Elements are numbered as they were found, so each but the first is an earlier one times a letter.
fn multiplication(cayley: &Table, budget: &Budget) -> Bounded<Monoid> {
    let mut origins = Vec::new();
    for (parent, row) in cayley.iter().enumerate() {
        for (symbol, &child) in row.iter().enumerate() {
            if child as usize == origins.len() + 1 {
                origins.push((parent, symbol));
            }
        }
    }
    let mut table = Vec::new();
    for x in 0..cayley.len() as Element {
        budget.work(cayley.len() / 4)?;
        let mut row = vec![x];
        for &(parent, symbol) in &origins {
            row.push(cayley[row[parent] as usize][symbol]);
        }
        table.push(row);
    }
    Ok(Monoid { identity: 0, table })
}

fn machines(sides: &TwoSided, effects: &Set<Effect>, budget: &Budget) -> Bounded<Vec<Vec<Rule>>> {
    let mut prefixes = vec![Vec::new(); sides.left.len()];
    for (element, effect) in (0..).zip(effects) {
        prefixes[effect.left[0] as usize].push(element);
    }
    let actions = || sides.right.iter().flatten().flat_map(|step| &step.actions);
    let starts: Set<State> =
        [0].into_iter().chain(actions().filter_map(|(_, a)| a.callee().copied())).collect();
    let moves =
        |start: State| (0..).zip(effects).map(move |(right, e)| (right, e.right[start as usize] as usize));

    let rules_at = |row: &Vec<Move>| -> usize {
        row.iter().flat_map(|step| &step.actions).map(|(state, _)| prefixes[*state as usize].len()).sum()
    };
    let counts: Vec<usize> = sides.right.iter().map(rules_at).collect();
    let total: usize = starts.iter().flat_map(|&start| moves(start)).map(|(_, state)| counts[state]).sum();
    budget.reserve(total.saturating_mul(RULE_BYTES))?;

    let mut machines = Vec::new();
    for &start in &starts {
        let mut rules = Vec::new();
        for (right, state) in moves(start) {
            budget.work(counts[state] + 1)?;
            for (class, step) in (0..).zip(&sides.right[state]) {
                for (state, action) in &step.actions {
                    let action = match action {
                        Action::Call(callee) => Action::Call(starts.get_index_of(callee).unwrap_or(0) as u32),
                        emit => emit.clone(),
                    };
                    let rule =
                        |&left| Rule { context: Context { left, class, right }, action: action.clone() };
                    rules.extend(prefixes[*state as usize].iter().map(rule));
                }
            }
        }
        rules.sort_unstable_by_key(|rule| rule.context);
        machines.push(rules);
    }
    Ok(machines)
}
