//! The atoms of a formula, each as a counter plus a bounded rest.
//!
//! Under a division, atoms that stay close share one counter: `len` is `len - 2` and a rest. Their
//! product is then a polynomial in one variable, whose coefficients show what divides it.

use dashu_base::Gcd;
use dashu_int::UBig;
use itertools::Itertools;

use super::counter::{Rest, excess};
use super::formula::{Term, TermId};
use super::polynomial::Polynomial;
use crate::automata::TwoSided;
use crate::bimachine::marble::two_sided;
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::{Map, Set};
use crate::lower::Lowering;
use crate::marble::Growth;

#[derive(Default)]
pub struct Atoms {
    /// Each with a multiple of the product of the divisors on every path to it.
    pub counters: Map<TwoSided, UBig>,
    pub rests: Set<Rest>,
    /// The numbers of each atom's counter and rest.
    parts: Map<TermId, (Option<usize>, Option<usize>)>,
    /// The terms that the whole is made of, each after its operands.
    used: Vec<(TermId, Term)>,
}

impl Atoms {
    pub fn new(terms: Vec<Term>, whole: TermId, lowering: &mut Lowering, budget: &Budget) -> Bounded<Self> {
        let (divisors, symbols) = (divisors(&terms, whole), lowering.alphabet().len());
        let (mut atoms, mut growing) = (Atoms::default(), Vec::new());
        for (id, (term, divisor)) in terms.into_iter().zip(divisors).enumerate() {
            let Some(divisor) = divisor else { continue };
            if let Term::Atom(series) = &term {
                let series = lowering.series(series)?;
                match Growth::of(&series, budget)? {
                    Growth::Polynomial(marble) if marble.degree() == 0 => {
                        let rest = atoms.rests.insert_full(Rest::of(&series, symbols, budget)?).0;
                        atoms.parts.insert(id, (None, Some(rest)));
                    }
                    Growth::Polynomial(marble) if marble.degree() == 1 => {
                        growing.push((id, two_sided(&marble, symbols, budget)?, divisor));
                    }
                    _ => {
                        return Err(Stop::Internal(
                            "a program that is not blind has no blind bimachine".into(),
                        ));
                    }
                }
            }
            atoms.used.push((id, term));
        }
        let divided = growing.iter().filter(|(.., divisor)| !divisor.is_one());
        let divided = divided.map(|(_, counter, _)| counter).unique().collect_vec();
        for (id, counter, divisor) in &growing {
            atoms.add(*id, counter, divisor, if divisor.is_one() { &[] } else { &divided }, budget)?;
        }
        Ok(atoms)
    }

    /// Adds an atom as a rest above the least of `bases` that it stays close to.
    fn add(
        &mut self,
        id: TermId,
        own: &TwoSided,
        divisor: &UBig,
        bases: &[&TwoSided],
        budget: &Budget,
    ) -> Bounded<()> {
        let (mut base, mut rest) = (own, None);
        for &other in bases.iter().filter(|&&other| other != own) {
            if let Some(gap) = excess(own, other, budget)?
                && excess(base, other, budget)?.is_some()
            {
                (base, rest) = (other, Some(gap));
            }
        }
        let entry = self.counters.entry(base.clone());
        self.parts.insert(id, (Some(entry.index()), rest.map(|rest| self.rests.insert_full(rest).0)));
        raise_to_multiple(entry.or_insert(UBig::ONE), divisor);
        Ok(())
    }

    /// The whole, given each counter and each rest. `None` if a division would round a variable.
    pub fn evaluate(
        &self,
        counters: &[Polynomial],
        rests: &[&UBig],
        budget: &Budget,
    ) -> Bounded<Option<Polynomial>> {
        let one = || Polynomial::monomial(UBig::ONE, vec![]);
        let mut values: Map<TermId, Polynomial> = Map::default();
        for (id, term) in &self.used {
            let mut operands = term.operands().iter().map(|operand| &values[operand]);
            let value = match term {
                Term::Atom(_) => {
                    let (counter, rest) = self.parts[id];
                    let rest = Polynomial::monomial(rest.map_or(UBig::ZERO, |at| rests[at].clone()), vec![]);
                    counter.into_iter().fold(rest, |rest, at| rest.plus(&counters[at]))
                }
                Term::Sum(_) => operands.fold(Polynomial::default(), Polynomial::plus),
                Term::Product(_) => operands.try_fold(one(), |x, y| x.times(y, budget))?,
                Term::Power(base, n) => (0..*n).try_fold(one(), |x, _| x.times(&values[base], budget))?,
                Term::Quotient(dividend, divisor) => match values[dividend].divided(divisor) {
                    Some(quotient) => quotient,
                    None => return Ok(None),
                },
            };
            budget.work(4 * value.size() + 1)?;
            values.insert(*id, value);
        }
        Ok(values.pop().map(|(_, whole)| whole))
    }
}

/// Makes `number` the least common multiple of the two.
pub fn raise_to_multiple(number: &mut UBig, other: &UBig) {
    *number *= other / (&*number).gcd(other);
}

/// For each term that is used, a multiple of the product of the divisors on every path to it.
fn divisors(terms: &[Term], whole: TermId) -> Vec<Option<UBig>> {
    let mut divisors = vec![None; terms.len()];
    divisors[whole] = Some(UBig::ONE);
    for (id, term) in terms.iter().enumerate().rev() {
        let Some(above) = &divisors[id] else { continue };
        let below = if let Term::Quotient(_, divisor) = term { above * divisor } else { above.clone() };
        for &operand in term.operands() {
            raise_to_multiple(divisors[operand].get_or_insert(UBig::ONE), &below);
        }
    }
    divisors
}
