//! The atoms of a formula, each split into a multiple of a counter and a bounded rest.
//!
//! A bimachine cannot divide. But if `n` is a multiple of every divisor above an atom, the atom is
//! `n × (every n-th hit) + (its remainder)`. Then each division is exact on the monomials that have
//! a variable, and only a bounded number is ever rounded.

use dashu_base::Gcd;
use dashu_int::UBig;

use super::formula::{Term, TermId};
use super::polynomial::Polynomial;
use crate::automata::{Action, Automaton, Move, State, Symbol, Table, TwoSided, orbit};
use crate::bimachine::marble::two_sided;
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::{Map, Set};
use crate::lower::Lowering;
use crate::marble::Growth;

/// A function with finitely many values: one for each state of an automaton.
#[derive(PartialEq, Eq, Hash)]
pub struct Rest {
    pub table: Table,
    pub values: Vec<UBig>,
}

struct Split {
    /// `n`, and the number of the counter.
    multiple: Option<(UBig, usize)>,
    rest: usize,
}

pub struct Counters {
    /// Machines with no calls.
    pub counters: Set<TwoSided>,
    pub rests: Set<Rest>,
    atoms: Map<TermId, Split>,
    /// The terms that the whole is made of, each after its operands.
    used: Vec<(TermId, Term)>,
}

impl Counters {
    pub fn new(terms: Vec<Term>, whole: TermId, lowering: &mut Lowering, budget: &Budget) -> Bounded<Self> {
        let divisors = divisors(&terms, whole);
        let symbols = lowering.alphabet().len();
        let (mut counters, mut rests, mut atoms) = (Set::default(), Set::default(), Map::default());
        let mut used = Vec::new();
        for (id, (term, divisor)) in terms.into_iter().zip(divisors).enumerate() {
            let Some(divisor) = divisor else { continue };
            if let Term::Atom(series) = &term {
                let (counter, rest) = split(&lowering.series(series)?, &divisor, symbols, budget)?;
                let multiple = counter.map(|counter| (divisor, counters.insert_full(counter).0));
                atoms.insert(id, Split { multiple, rest: rests.insert_full(rest).0 });
            }
            used.push((id, term));
        }
        Ok(Counters { counters, rests, atoms, used })
    }

    /// The whole as a polynomial in the counters, on the words where the rests have these values.
    pub fn polynomial(&self, rests: &[&UBig], budget: &Budget) -> Bounded<Polynomial> {
        let one = || Polynomial::monomial(UBig::ONE, vec![]);
        let mut values: Map<TermId, Polynomial> = Map::default();
        for (id, term) in &self.used {
            let mut operands = term.operands().iter().map(|operand| &values[operand]);
            let value = match term {
                Term::Atom(_) => {
                    let Split { multiple, rest } = &self.atoms[id];
                    let multiple =
                        multiple.clone().map(|(n, counter)| Polynomial::monomial(n, vec![counter]));
                    Polynomial::monomial(rests[*rest].clone(), vec![]).plus(&multiple.unwrap_or_default())
                }
                Term::Sum(_) => operands.fold(Polynomial::default(), Polynomial::plus),
                Term::Product(_) => operands.try_fold(one(), |x, y| x.times(y, budget))?,
                Term::Power(base, n) => (0..*n).try_fold(one(), |x, _| x.times(&values[base], budget))?,
                Term::Quotient(dividend, divisor) => values[dividend].divided(divisor),
            };
            budget.work(4 * value.size() + 1)?;
            values.insert(*id, value);
        }
        Ok(values.pop().unwrap_or_default().1)
    }
}

/// For each term that is used, a multiple of the product of the divisors on every path to it.
fn divisors(terms: &[Term], whole: TermId) -> Vec<Option<UBig>> {
    let mut divisors = vec![None; terms.len()];
    divisors[whole] = Some(UBig::ONE);
    for (id, term) in terms.iter().enumerate().rev() {
        let Some(above) = &divisors[id] else { continue };
        let below = if let Term::Quotient(_, divisor) = term { above * divisor } else { above.clone() };
        for &operand in term.operands() {
            let known: &mut UBig = divisors[operand].get_or_insert(UBig::ONE);
            *known *= &below / (&*known).gcd(&below);
        }
    }
    divisors
}

/// A series of degree 0 or 1, as `divisor × counter + rest` on words that are not empty.
fn split(
    series: &Automaton,
    divisor: &UBig,
    symbols: usize,
    budget: &Budget,
) -> Bounded<(Option<TwoSided>, Rest)> {
    match Growth::of(series, budget)? {
        Growth::Polynomial(marble) if marble.degree() == 0 => {
            let (vectors, table) = orbit(series.initial.clone(), symbols, budget, |vector, symbol| {
                budget.work(series.len())?;
                Ok(series.advance(vector, symbol))
            })?;
            let value = |vector: &Vec<UBig>| vector.iter().zip(&series.finals).map(|(x, y)| x * y).sum();
            Ok((None, Rest { table, values: vectors.iter().map(value).collect() }))
        }
        Growth::Polynomial(marble) if marble.degree() == 1 => {
            let (counter, rest) = divide(&two_sided(&marble, symbols, budget)?, divisor, budget)?;
            Ok((Some(counter), rest))
        }
        _ => Err(Stop::Internal("a blind bimachine was asked of a program that is not blind".into())),
    }
}

/// The left automaton keeps the remainder of what has been emitted, for each right state that may follow.
fn divide(counter: &TwoSided, divisor: &UBig, budget: &Budget) -> Bounded<(TwoSided, Rest)> {
    let total = |(left, remainders): &(State, Vec<UBig>), symbol: Symbol, right: State| {
        let before = counter.right[right as usize][symbol as usize].next;
        &remainders[before as usize] + counter.emitted(*left, symbol, right)
    };
    let start = (0, vec![UBig::ZERO; counter.right.len()]);
    let (states, table) = orbit(start, counter.symbols(), budget, |state, symbol| {
        budget.work(counter.right.len())?;
        let remainders = (0..counter.right.len() as State).map(|right| total(state, symbol, right) % divisor);
        Ok((counter.left[state.0 as usize][symbol as usize], remainders.collect()))
    })?;
    let quotient = TwoSided::build(&table, 0, budget, |&right, symbol| {
        let carry = |(left, state)| (left, Action::Emit(total(state, symbol, right) / divisor));
        let next = counter.right[right as usize][symbol as usize].next;
        Ok(Move { next, actions: (0..).zip(&states).map(carry).collect() })
    })?;
    let values = states.iter().map(|(_, remainders)| remainders[0].clone()).collect();
    Ok((quotient, Rest { table, values }))
}
