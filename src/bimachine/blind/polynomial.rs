//! Polynomials over ℕ.

use std::collections::BTreeMap;

use dashu_int::UBig;

use crate::budget::{Bounded, Budget};

/// Coefficients, none of them zero, by monomial. A monomial lists its variables in order, with repeats.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Vec<usize>, UBig>);

impl Polynomial {
    pub fn monomial(coefficient: UBig, variables: Vec<usize>) -> Self {
        let mut polynomial = Polynomial::default();
        polynomial.add_monomial(coefficient, variables);
        polynomial
    }

    fn add_monomial(&mut self, coefficient: UBig, variables: Vec<usize>) {
        if !coefficient.is_zero() {
            *self.0.entry(variables).or_default() += coefficient;
        }
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn plus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(variables, c)| self.add_monomial(c.clone(), variables.clone()));
        self
    }

    pub fn times(&self, other: &Self, budget: &Budget) -> Bounded<Self> {
        let mut product = Polynomial::default();
        for ((first, c), (second, d)) in itertools::iproduct!(&self.0, &other.0) {
            budget.work(4 + first.len())?;
            product.add_monomial(c * d, itertools::merge(first, second).copied().collect());
        }
        Ok(product)
    }

    /// The quotient, rounded down, if the divisor divides every coefficient but the constant.
    pub fn divided(&self, divisor: &UBig) -> Option<Self> {
        let mut quotient = Polynomial::default();
        for (variables, coefficient) in &self.0 {
            if !variables.is_empty() && !(coefficient % divisor).is_zero() {
                return None;
            }
            quotient.add_monomial(coefficient / divisor, variables.clone());
        }
        Some(quotient)
    }

    pub fn constant(&self) -> Option<&UBig> {
        self.0.get([].as_slice())
    }

    pub fn is_constant(&self) -> bool {
        self.0.keys().all(Vec::is_empty)
    }

    /// The variables that stand first in some monomial.
    pub fn leaders(&self) -> impl Iterator<Item = usize> {
        itertools::Itertools::dedup(self.0.keys().filter_map(|variables| variables.first().copied()))
    }

    /// One step of Horner's rule: the first variable of each monomial is replaced by its `value`,
    /// and the constant is multiplied by the value of `None`.
    pub fn peeled(&self, value: impl Fn(Option<usize>) -> UBig) -> Self {
        let mut rest = Polynomial::default();
        for (variables, coefficient) in &self.0 {
            let others = variables.iter().skip(1).copied().collect();
            rest.add_monomial(coefficient * value(variables.first().copied()), others);
        }
        rest
    }
}
