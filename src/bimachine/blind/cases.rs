//! A formula as one polynomial over ℕ for each state of a left automaton.
//!
//! A bimachine cannot divide. But a counter is `n × (every n-th hit) + (its remainder)`, and if `n`
//! is a multiple of all the divisors above it, only bounded numbers are ever rounded. The monoid
//! pays for `n`, so smaller ones are tried first: `/ 36` may need no more than 6.

use dashu_base::Gcd;
use dashu_int::UBig;
use itertools::Itertools;

use super::atoms::{Atoms, raise_to_multiple};
use super::counter::{Rest, divide};
use super::polynomial::Polynomial;
use crate::automata::{State, Table, TwoSided};
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::Set;

#[derive(Default)]
pub struct Cases {
    /// The counters that the polynomials are in.
    pub variables: Vec<TwoSided>,
    pub table: Table,
    /// For each state, the states that it is made of. The variables' left states come first.
    pub states: Set<Vec<State>>,
    pub polynomials: Set<Polynomial>,
    /// For each state, the polynomial of the words that lead to it.
    pub by_word: Vec<usize>,
}

impl Cases {
    pub fn new(atoms: &Atoms, symbols: usize, budget: &Budget) -> Bounded<Cases> {
        let mut enough = UBig::ONE;
        atoms.counters.values().for_each(|divisor| raise_to_multiple(&mut enough, divisor));
        for period in (1..).take_while(|&period: &usize| UBig::from(period) <= enough) {
            budget.states(period)?;
            if &enough % period == 0
                && let Some(cases) = Cases::with_period(atoms, &period.into(), symbols, budget)?
            {
                return Ok(cases);
            }
        }
        Err(Stop::Internal("a counter is not a multiple of its divisors".into()))
    }

    fn with_period(atoms: &Atoms, period: &UBig, symbols: usize, budget: &Budget) -> Bounded<Option<Cases>> {
        let (mut cases, mut remainders) = (Cases::default(), Vec::new());
        let moduli = atoms.counters.values().map(|divisor| divisor.gcd(period)).collect_vec();
        for ((counter, divisor), modulus) in atoms.counters.iter().zip(&moduli) {
            let (quotient, remainder) = divide(counter, modulus, !divisor.is_one(), budget)?;
            cases.variables.push(quotient);
            remainders.push(remainder);
        }
        let rests: Vec<&Rest> = remainders.iter().chain(&atoms.rests).collect();
        let tables =
            cases.variables.iter().map(|v| &v.left).chain(rests.iter().map(|r| &r.table)).collect_vec();
        cases.states.insert(vec![0; tables.len()]);
        while let Some(parts) = cases.states.get_index(cases.table.len()).cloned() {
            let values = rests.iter().zip(&parts[moduli.len()..]).map(|(rest, &s)| &rest.values[s as usize]);
            let Some(polynomial) = polynomial(atoms, &moduli, &values.collect_vec(), budget)? else {
                return Ok(None);
            };
            cases.by_word.push(cases.polynomials.insert_full(polynomial).0);
            let next = |symbol: usize| {
                let parts = tables.iter().zip(&parts).map(|(table, &state)| table[state as usize][symbol]);
                cases.states.insert_full(parts.collect()).0 as State
            };
            cases.table.push((0..symbols).map(next).collect());
            budget.work(symbols * tables.len())?;
            budget.states(cases.states.len())?;
        }
        Ok(Some(cases))
    }
}

/// The polynomial of the words with these remainders, and then these rests.
///
/// Where a shared counter is still 0, the rests above it have not settled, and the divisions may
/// fail for a variable that does not matter. It is then left out.
fn polynomial(
    atoms: &Atoms,
    moduli: &[UBig],
    values: &[&UBig],
    budget: &Budget,
) -> Bounded<Option<Polynomial>> {
    let (remainders, rests) = values.split_at(moduli.len());
    let attempt = |drop_zeros: bool| {
        let counters = atoms.counters.values().enumerate().map(|(at, divisor)| {
            if drop_zeros && !divisor.is_one() && remainders[at].is_zero() {
                return Polynomial::default();
            }
            let remainder = Polynomial::monomial(remainders[at] % &moduli[at], vec![]);
            Polynomial::monomial(moduli[at].clone(), vec![at]).plus(&remainder)
        });
        atoms.evaluate(&counters.collect_vec(), rests, budget)
    };
    attempt(false)?.map_or_else(|| attempt(true), |polynomial| Ok(Some(polynomial)))
}
