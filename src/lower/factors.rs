//! Sums of products of small automata, and summing an index out of one (bucket elimination).

use std::rc::Rc;

use dashu_int::UBig;
use itertools::Itertools;

use super::Lowering;
use crate::automata::{Automaton, Marked, Var};
use crate::budget::Bounded;
use crate::hash::Map;

pub type Term = Vec<Rc<Marked>>;

/// A sum of terms, each a product of factors that is not yet multiplied out.
#[derive(Clone, Default)]
pub struct Factored(pub Vec<Term>);

/// A product of sums is written out up to this many terms.
const MOST_TERMS: usize = 64;

/// A factor this small joins every bucket that has all its variables, where it can only prune.
const SMALL_FACTOR: usize = 8;

impl Factored {
    pub fn truth(value: bool) -> Self {
        Factored(if value { vec![Term::new()] } else { Vec::new() })
    }

    pub fn vars(&self) -> Vec<Var> {
        vars_of(self.0.iter().flatten())
    }
}

impl From<Marked> for Factored {
    fn from(factor: Marked) -> Self {
        Factored(if factor.is_zero() { Vec::new() } else { vec![vec![Rc::new(factor)]] })
    }
}

fn vars_of<'a>(factors: impl IntoIterator<Item = &'a Rc<Marked>>) -> Vec<Var> {
    factors.into_iter().flat_map(|factor| factor.vars()).copied().sorted().dedup().collect()
}

impl Lowering<'_> {
    pub(super) fn constant(&self, value: UBig) -> Marked {
        Marked::series(Automaton::constant(value, self.classes()), self.classes())
    }

    pub(super) fn times(&self, mut left: Factored, mut right: Factored) -> Bounded<Factored> {
        if left.0.len().min(right.0.len()) > 1 && left.0.len() * right.0.len() > MOST_TERMS {
            let narrower = if left.vars().len() <= right.vars().len() { &mut left } else { &mut right };
            *narrower = self.collapse(narrower)?.into();
        }
        self.budget.work(left.0.len() * right.0.len())?;
        if let [only] = &right.0[..] {
            left.0.iter_mut().for_each(|term| term.extend_from_slice(only));
            return Ok(left);
        }
        Ok(Factored(left.0.iter().cartesian_product(&right.0).map(|(x, y)| [&x[..], y].concat()).collect()))
    }

    /// One automaton for the whole.
    pub(super) fn collapse(&self, sum: &Factored) -> Bounded<Marked> {
        let terms: Vec<_> = sum.0.iter().map(|term| self.multiply(term.clone())).try_collect()?;
        match &terms[..] {
            [only] => Ok(Marked::clone(only)),
            _ => Marked::sum(&terms.iter().map(|term| &**term).collect_vec(), self.classes(), self.budget),
        }
    }

    /// Adds up the terms that have the same variables.
    pub(super) fn gather(&self, sum: Factored) -> Bounded<Factored> {
        let mut groups: Map<Vec<Var>, Factored> = Map::default();
        for term in sum.0 {
            groups.entry(vars_of(&term)).or_default().0.push(term);
        }
        let mut gathered = Factored::default();
        for (vars, group) in groups {
            let keep = group.0.len() == 1 && !vars.is_empty();
            gathered.0.extend(if keep { group.0 } else { Factored::from(self.collapse(&group)?).0 });
        }
        Ok(gathered)
    }

    fn multiply(&self, mut factors: Term) -> Bounded<Rc<Marked>> {
        factors.sort_by_key(|factor| factor.size());
        let mut factors = factors.into_iter();
        let first = factors.next().unwrap_or_else(|| Rc::new(self.constant(UBig::ONE)));
        factors.try_fold(first, |product, factor| Ok(Rc::new(product.product(&factor, self.budget)?)))
    }

    /// The sum over all values of `vars`. Each must be a variable of every term.
    pub(super) fn eliminate(&self, sum: Factored, vars: &[Var]) -> Bounded<Factored> {
        let terms = sum.0.into_iter().map(|term| self.eliminate_from(term, vars.to_vec()));
        Ok(Factored(terms.flatten_ok().try_collect()?))
    }

    /// Takes first the variable that shares factors with the fewest others, and of those the innermost.
    fn eliminate_from(&self, mut term: Term, mut vars: Vec<Var>) -> Bounded<Option<Term>> {
        let neighbours = |term: &Term, var: Var| vars_of(term.iter().filter(|f| f.vars().contains(&var)));
        vars.reverse();
        while let Some(at) = vars.iter().position_min_by_key(|&&var| neighbours(&term, var).len()) {
            self.budget.work(vars.len() * term.len())?;
            let var = vars.remove(at);
            let scope = neighbours(&term, var);
            let (bucket, rest) = term.into_iter().partition(|factor| {
                let prunes = factor.size() <= SMALL_FACTOR && factor.vars().len() > 1;
                factor.vars().contains(&var) || prunes && factor.vars().iter().all(|v| scope.contains(v))
            });
            let summed = self.multiply(bucket)?.erased(var, self.budget)?;
            if summed.is_zero() {
                return Ok(None);
            }
            term = rest;
            term.push(Rc::new(summed));
        }
        Ok(Some(term))
    }
}
