//! Polynomials in one variable, for the minimal polynomials of loops.
//!
//! Where growth is polynomial, the roots of such a polynomial are 0 and roots of unity. The
//! multiplicity of 0 is the loop's *index*, the common order of the others is its *period*, and a
//! repeated one means that the loop's powers grow.

use dashu_ratio::RBig;

use crate::budget::{Bounded, Budget};

pub trait Field: Clone + PartialEq {
    const ZERO: Self;
    const ONE: Self;

    fn from_count(count: usize) -> Self;
    /// `self + x y`.
    fn plus_product(&self, x: &Self, y: &Self) -> Self;
    fn negated(&self) -> Self;
    fn inverse(&self) -> Self;

    fn times(&self, other: &Self) -> Self {
        Self::ZERO.plus_product(self, other)
    }
}

impl Field for RBig {
    const ZERO: Self = RBig::ZERO;
    const ONE: Self = RBig::ONE;

    fn from_count(count: usize) -> Self {
        RBig::from(count)
    }

    fn plus_product(&self, x: &Self, y: &Self) -> Self {
        if y.is_zero() { self.clone() } else { self + x * y }
    }

    fn negated(&self) -> Self {
        -self
    }

    fn inverse(&self) -> Self {
        RBig::ONE / self
    }
}

/// The coefficients from the constant up to the last that is not zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<F>(Vec<F>);

impl<F: Field> Polynomial<F> {
    pub fn new(mut coefficients: Vec<F>) -> Self {
        while coefficients.pop_if(|last| *last == F::ZERO).is_some() {}
        Polynomial(coefficients)
    }

    pub fn coefficients(&self) -> &[F] {
        &self.0
    }

    /// The multiplicity of the root 0.
    pub fn index(&self) -> usize {
        self.0.iter().take_while(|&coefficient| *coefficient == F::ZERO).count()
    }

    /// The monic polynomial that has each root other than 0 once. This one must be monic.
    pub fn radical(&self, budget: &Budget) -> Bounded<Self> {
        let invertible = Polynomial(self.0[self.index()..].to_vec());
        let slopes = invertible.0.iter().enumerate().skip(1).map(|(k, c)| F::from_count(k).times(c));
        let (mut common, mut rest) = (invertible.clone(), Self::new(slopes.collect()));
        while let Some(lead) = rest.0.last().map(F::inverse) {
            let divisor = Polynomial(rest.0.iter().map(|c| c.times(&lead)).collect());
            rest = common.divide(&divisor, budget)?.1;
            common = divisor;
        }
        Ok(invertible.divide(&common, budget)?.0)
    }

    /// The least `p` such that each root other than 0 has 1 as its `p`-th power.
    pub fn period(&self, budget: &Budget) -> Bounded<usize> {
        let radical = self.radical(budget)?;
        let one = Self::power_of_variable(0, &radical, budget)?;
        let (mut power, mut period) = (one.clone(), 0);
        while period == 0 || power != one {
            power = power.raised().divide(&radical, budget)?.1;
            period += 1;
        }
        Ok(period)
    }

    /// The remainder of `t^exponent` by a monic polynomial.
    pub fn power_of_variable(exponent: u128, modulus: &Self, budget: &Budget) -> Bounded<Self> {
        let power = if exponent < modulus.0.len() as u128 {
            Polynomial([vec![F::ZERO; exponent as usize], vec![F::ONE]].concat())
        } else {
            let square = Self::power_of_variable(exponent / 2, modulus, budget)?.squared();
            if exponent % 2 == 1 { square.raised() } else { square }
        };
        Ok(power.divide(modulus, budget)?.1)
    }

    /// Times the variable.
    fn raised(mut self) -> Self {
        self.0.insert(0, F::ZERO);
        Self::new(self.0)
    }

    fn squared(&self) -> Self {
        let mut square = vec![F::ZERO; 2 * self.0.len()];
        for (at, factor) in self.0.iter().enumerate() {
            add_multiple(&mut square[at..], factor, &self.0);
        }
        Self::new(square)
    }

    /// The quotient and the remainder by a monic polynomial.
    fn divide(mut self, divisor: &Self, budget: &Budget) -> Bounded<(Self, Self)> {
        let degree = divisor.0.len() - 1;
        for top in (degree..self.0.len()).rev() {
            budget.work(1 + degree / 4)?;
            let factor = self.0[top].negated();
            add_multiple(&mut self.0[top - degree..top], &factor, &divisor.0);
        }
        let quotient = self.0.split_off(degree.min(self.0.len()));
        Ok((Polynomial(quotient), Self::new(self.0)))
    }
}

fn add_multiple<F: Field>(sums: &mut [F], factor: &F, terms: &[F]) {
    if *factor != F::ZERO {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = sum.plus_product(factor, term);
        }
    }
}
