//! Arithmetic on counters, which are machines with no calls. Values on the empty word are left aside.
//!
//! What a prefix has emitted depends on the suffix only through the right state. So a left automaton
//! can keep a running total, once for each right state that may follow.

use dashu_int::{IBig, UBig};

use crate::automata::{Action, Automaton, Move, State, Symbol, Table, TwoSided, orbit};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;

/// How many states to spend on showing that two counters stay close.
const MAX_EXCESS_STATES: usize = 500;

/// A function with finitely many values: one for each state of an automaton.
#[derive(PartialEq, Eq, Hash)]
pub struct Rest {
    pub table: Table,
    pub values: Vec<UBig>,
}

impl Rest {
    /// Of a series of degree 0.
    pub fn of(series: &Automaton, symbols: usize, budget: &Budget) -> Bounded<Rest> {
        let (vectors, table) = orbit(series.initial.clone(), symbols, budget, |vector, symbol| {
            budget.work(series.len())?;
            Ok(series.advance(vector, symbol))
        })?;
        let value = |vector: &Vec<UBig>| vector.iter().zip(&series.finals).map(|(x, y)| x * y).sum();
        Ok(Rest { table, values: vectors.iter().map(value).collect() })
    }
}

fn before(counter: &TwoSided, right: State, symbol: Symbol) -> State {
    counter.right[right as usize][symbol as usize].next
}

/// The quotient and the remainder. With `tell_zero`, a multiple of the divisor other than 0 has the
/// divisor itself for its remainder.
pub fn divide(
    counter: &TwoSided,
    divisor: &UBig,
    tell_zero: bool,
    budget: &Budget,
) -> Bounded<(TwoSided, Rest)> {
    let advance = |(left, remainders): &(State, Vec<UBig>), symbol: Symbol, right: State| {
        let old = &remainders[before(counter, right, symbol) as usize];
        let total = old + counter.emitted(*left, symbol, right);
        let remainder = &total % divisor;
        let shown =
            if tell_zero && remainder.is_zero() && !total.is_zero() { divisor.clone() } else { remainder };
        (total / divisor - old / divisor, shown)
    };
    let start = (0, vec![UBig::ZERO; counter.right.len()]);
    let (states, table) = orbit(start, counter.symbols(), budget, |state, symbol| {
        budget.work(2 * counter.right.len())?;
        let remainders = (0..counter.right.len() as State).map(|right| advance(state, symbol, right).1);
        Ok((counter.left[state.0 as usize][symbol as usize], remainders.collect()))
    })?;
    let quotient = TwoSided::build(&table, 0, budget, |&right, symbol| {
        let carry = |(left, state)| (left, Action::Emit(advance(state, symbol, right).0));
        Ok(Move { next: before(counter, right, symbol), actions: (0..).zip(&states).map(carry).collect() })
    })?;
    let values = states.iter().map(|(_, remainders)| remainders[0].clone()).collect();
    Ok((quotient, Rest { table, values }))
}

/// `larger - smaller`, if that is never negative and is soon seen to be bounded.
pub fn excess(larger: &TwoSided, smaller: &TwoSided, budget: &Budget) -> Bounded<Option<Rest>> {
    let (rights, earlier) = orbit((0, 0), larger.symbols(), budget, |&(x, y), symbol| {
        Ok((before(larger, x, symbol), before(smaller, y, symbol)))
    })?;
    let mut states = Set::from_iter([(0, 0, vec![IBig::ZERO; rights.len()])]);
    let mut rest = Rest { table: Table::new(), values: Vec::new() };
    while let Some((x, y, gaps)) = states.get_index(rest.table.len()).cloned() {
        match UBig::try_from(gaps[0].clone()) {
            Ok(value) if states.len() <= MAX_EXCESS_STATES => rest.values.push(value),
            _ => return Ok(None),
        }
        budget.work(rights.len() * larger.symbols())?;
        let next = |symbol: Symbol| {
            let gaps = rights.iter().zip(&earlier).map(|(&(right_x, right_y), row)| {
                &gaps[row[symbol as usize] as usize] + larger.emitted(x, symbol, right_x)
                    - smaller.emitted(y, symbol, right_y)
            });
            let (x, y) =
                (larger.left[x as usize][symbol as usize], smaller.left[y as usize][symbol as usize]);
            states.insert_full((x, y, gaps.collect())).0 as State
        };
        rest.table.push((0..larger.symbols() as Symbol).map(next).collect());
    }
    Ok(Some(rest))
}
