//! The blind bimachine of a blind program.
//!
//! On each of finitely many regular sets of words, the program is a polynomial over ℕ in counters.
//! A machine stands for one polynomial and follows Horner's rule: a position calls the machine of
//! what is left once each monomial's first counter is replaced by what it emits there. The constant
//! joins in at the last position. The main machine chooses its polynomial by the whole word, which
//! the two automata know between them at every position.

mod atoms;
mod cases;
mod counter;
mod formula;
mod polynomial;
#[cfg(test)]
mod tests;

use dashu_int::UBig;
use itertools::Itertools;

use self::atoms::Atoms;
use self::cases::Cases;
use self::polynomial::Polynomial;
use super::{Action, Bimachine, Kind};
use crate::automata::{Move, State, Symbol, Table, TwoSided};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::lower::Lowering;
use crate::program::Program;

impl Bimachine {
    /// A blind bimachine that is no deeper than the program, which must be blind, or has depth 1.
    pub fn blind(program: &Program, budget: &Budget) -> Bounded<Bimachine> {
        let _stage = budget.enter("building the blind bimachine");
        let mut lowering = Lowering::new(program, budget)?;
        let (terms, whole) = formula::formula(&program.body, budget)?;
        let atoms = Atoms::new(terms, whole, &mut lowering, budget)?;
        let sides = two_sided(Cases::new(&atoms, lowering.alphabet().len(), budget)?, budget)?;
        let empty = lowering.block(&program.body)?.on_empty_word();
        Bimachine::list(Kind::Blind, lowering.alphabet(), &sides, empty, budget)
    }
}

fn two_sided(cases: Cases, budget: &Budget) -> Bounded<TwoSided> {
    let Cases { variables: counters, table, states: lefts, polynomials, by_word } = cases;
    let main = Right { polynomials: by_word, states: vec![0; counters.len()], last: true };
    let mut horner = Horner { counters, lefts, table: &table, polynomials, peeled: Map::default(), budget };
    TwoSided::build(&table, main, budget, |right, symbol| horner.expand(right, symbol))
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Right {
    /// One polynomial or, in the main machine, one for each left state that may stand here.
    polynomials: Vec<usize>,
    /// The right state of each counter.
    states: Vec<State>,
    /// Whether the suffix is empty.
    last: bool,
}

struct Horner<'a> {
    counters: Vec<TwoSided>,
    /// For each left state, the states that it is made of. Those of the counters come first.
    lefts: Set<Vec<State>>,
    table: &'a Table,
    polynomials: Set<Polynomial>,
    /// The action for a polynomial, what each counter emits, and whether the position is the last.
    peeled: Map<(usize, Vec<UBig>, bool), Action<Right>>,
    budget: &'a Budget,
}

impl Horner<'_> {
    fn expand(&mut self, right: &Right, symbol: Symbol) -> Bounded<Move<Right>> {
        let polynomials = match &right.polynomials[..] {
            [only] => vec![*only],
            each => self.table.iter().map(|row| each[row[symbol as usize] as usize]).collect(),
        };
        let mut actions = Vec::new();
        for left in 0..self.lefts.len() {
            self.budget.work(2 * self.counters.len())?;
            let emitted = itertools::izip!(&self.counters, &self.lefts[left], &right.states)
                .map(|(counter, &left, &right)| counter.emitted(left, symbol, right));
            let polynomial = *polynomials.get(left).unwrap_or(&polynomials[0]);
            actions.push((left as State, self.action(polynomial, emitted.collect(), right.last)?));
        }
        let mut states = vec![0; self.counters.len()];
        for counter in polynomials.iter().unique().flat_map(|&id| self.polynomials[id].leaders()) {
            states[counter] =
                self.counters[counter].right[right.states[counter] as usize][symbol as usize].next;
        }
        Ok(Move { next: Right { polynomials, states, last: false }, actions })
    }

    fn action(&mut self, polynomial: usize, emitted: Vec<UBig>, last: bool) -> Bounded<Action<Right>> {
        let key = (polynomial, emitted, last);
        if let Some(known) = self.peeled.get(&key) {
            return Ok(known.clone());
        }
        let polynomial = &self.polynomials[polynomial];
        self.budget.work(4 * polynomial.size())?;
        let rest = polynomial.peeled(|counter| counter.map_or(u8::from(last).into(), |c| key.1[c].clone()));
        let action = if rest.is_constant() {
            Action::Emit(rest.constant().cloned().unwrap_or_default())
        } else {
            let polynomials = vec![self.polynomials.insert_full(rest).0];
            Action::Call(Right { polynomials, states: vec![0; self.counters.len()], last: true })
        };
        self.peeled.insert(key, action.clone());
        Ok(action)
    }
}
