//! The minimal polynomials of loops, modulo the prime.
//!
//! Where growth is polynomial, the roots of such a polynomial are 0 and roots of unity. The
//! multiplicity of 0 is the loop's *index*, the common order of the others is its *period*, and a
//! repeated one means that the loop's powers grow.

use dashu_base::Gcd;

use super::Residue;
use crate::budget::{Bounded, Budget, Limit};

/// The coefficients from the constant up to the last that is not zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial(Vec<Residue>);

/// The greatest period, which keeps the exponents made from periods within 128 bits.
const MAX_PERIOD: usize = 1 << 30;

/// The least common multiple of two periods.
pub fn common_period(one: usize, other: usize, budget: &Budget) -> Bounded<usize> {
    let common = (one / one.gcd(other)).checked_mul(other).filter(|&common| common <= MAX_PERIOD);
    common.ok_or_else(|| budget.exhausted(Limit::Fixed(MAX_PERIOD, "steps in the period of a word")))
}

impl Polynomial {
    fn new(mut coefficients: Vec<Residue>) -> Self {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Polynomial(coefficients)
    }

    pub fn coefficients(&self) -> &[Residue] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    /// The multiplicity of the root 0.
    pub fn index(&self) -> usize {
        self.0.iter().take_while(|coefficient| coefficient.is_zero()).count()
    }

    /// The monic polynomial that has each root other than 0 once.
    pub fn radical(&self, budget: &Budget) -> Bounded<Self> {
        let invertible = Polynomial(self.0[self.index()..].to_vec());
        let slopes = invertible.0.iter().enumerate().skip(1).map(|(k, &c)| Residue::from(k) * c);
        let (mut common, mut rest) = (invertible.clone(), Self::new(slopes.collect()));
        while !rest.0.is_empty() {
            let divisor = rest.monic();
            rest = common.divide(&divisor, budget)?.1;
            common = divisor;
        }
        Ok(invertible.divide(&common, budget)?.0)
    }

    /// The least `p` such that each root other than 0 has 1 as its `p`-th power.
    pub fn period(&self, budget: &Budget) -> Bounded<usize> {
        let radical = self.radical(budget)?;
        let (mut period, mut order, mut roots) = (1, 0, 0);
        while roots < radical.degree() {
            order += 1;
            budget.work(radical.degree() + order)?;
            if radical.has_roots_of_order(order) {
                period = common_period(period, order, budget)?;
                roots += (1..=order).filter(|&k| k.gcd(order) == 1).count();
            }
        }
        Ok(period)
    }

    /// A factor `t^d - 1` for each proper divisor `d` supplies the other roots of `t^order - 1`,
    /// which then divides the product exactly if the primitive roots are here.
    fn has_roots_of_order(&self, order: usize) -> bool {
        let mut product = vec![Residue::ZERO; order];
        for chunk in self.0.chunks(order) {
            Residue::ONE.add_multiples(chunk, &mut product);
        }
        for divisor in (1..order).filter(|&divisor| order.is_multiple_of(divisor)) {
            let before = product.clone();
            product.rotate_right(divisor);
            (-Residue::ONE).add_multiples(&before, &mut product);
        }
        product.iter().all(|coefficient| coefficient.is_zero())
    }

    /// The remainder of `t^exponent` by this polynomial.
    pub fn reduce_power(&self, exponent: u128, budget: &Budget) -> Bounded<Self> {
        let mut power = vec![Residue::ZERO; 2 * self.0.len()];
        if exponent < self.0.len() as u128 {
            power[exponent as usize] = Residue::ONE;
        } else {
            let root = self.reduce_power(exponent / 2, budget)?.0;
            for (at, factor) in root.iter().enumerate() {
                factor.add_multiples(&root, &mut power[at + (exponent % 2) as usize..]);
            }
        }
        Ok(Self::new(power).divide(self, budget)?.1)
    }

    fn monic(self) -> Self {
        let scale = self.0[self.degree()].inverse();
        Polynomial(self.0.into_iter().map(|coefficient| coefficient * scale).collect())
    }

    /// The quotient and the remainder by a monic polynomial.
    fn divide(mut self, divisor: &Self, budget: &Budget) -> Bounded<(Self, Self)> {
        let degree = divisor.degree();
        for top in (degree..self.0.len()).rev() {
            budget.work(1 + degree / 4)?;
            (-self.0[top]).add_multiples(&divisor.0, &mut self.0[top - degree..top]);
        }
        let quotient = self.0.split_off(degree.min(self.0.len()));
        Ok((Polynomial(quotient), Self::new(self.0)))
    }
}

/// The least linear recurrence of a sequence, by the algorithm of Berlekamp and Massey. That of a
/// random linear form of the powers of a matrix gives the matrix's minimal polynomial.
pub struct Recurrence {
    terms: Vec<Residue>,
    /// The factors, from the newest term back, of a sum that has been zero so far.
    factors: Vec<Residue>,
    /// The factors before their number last changed, what they then summed to, and how long ago.
    former: (Vec<Residue>, Residue, usize),
}

impl Recurrence {
    pub fn new() -> Self {
        Recurrence {
            terms: Vec::new(),
            factors: vec![Residue::ONE],
            former: (vec![Residue::ONE], Residue::ONE, 1),
        }
    }

    pub fn order(&self) -> usize {
        self.factors.len() - 1
    }

    /// Whether it has foretold two terms, which terms so random would not allow by chance.
    pub fn is_settled(&self) -> bool {
        self.terms.len() >= 2 * self.factors.len()
    }

    pub fn push(&mut self, term: Residue) {
        self.terms.push(term);
        let error = Residue::dot(&self.factors, self.terms.iter().rev());
        if !error.is_zero() {
            let (former, former_error, age) = &self.former;
            let mut mended: Vec<_> = self.factors.iter().map(|&factor| factor * *former_error).collect();
            mended.resize(mended.len().max(former.len() + age), Residue::ZERO);
            (-error).add_multiples(former, &mut mended[*age..]);
            let old = std::mem::replace(&mut self.factors, mended);
            if old.len() < self.factors.len() {
                self.former = (old, error, 0);
            }
        }
        self.former.2 += 1;
    }

    pub fn polynomial(&self) -> Polynomial {
        Polynomial(self.factors.iter().rev().copied().collect()).monic()
    }
}
