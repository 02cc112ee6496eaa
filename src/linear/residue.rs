//! Numbers modulo a large prime, which do not grow.
//!
//! What is not zero modulo the prime is not zero at all, so this is enough to find a witness or to
//! guide a search. It is never used to show that something is zero.

use std::ops::{Mul, Neg};

use dashu_ratio::RBig;

/// The prime is `2^61 - OFFSET`: quick to reduce by, and not one that a program would name.
const OFFSET: u64 = 1_000_051;
const PRIME: u64 = (1 << 61) - OFFSET;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    pub const ZERO: Self = Residue(0);
    pub const ONE: Self = Residue(1);

    pub fn of(value: &RBig) -> Self {
        let numerator = Residue((value.numerator() % PRIME as i64).rem_euclid(PRIME as i64) as u64);
        if value.is_int() { numerator } else { numerator * Residue(value.denominator() % PRIME).inverse() }
    }

    /// Never zero.
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        Residue(rng.u64(1..PRIME))
    }

    /// The integer nearest to zero that has this residue.
    pub fn lifted(self) -> RBig {
        if self.0 <= PRIME / 2 { RBig::from(self.0) } else { -RBig::from(PRIME - self.0) }
    }

    /// The fraction that has this residue and whose two parts have at most 30 bits, if there is one.
    pub fn fraction(self) -> Option<RBig> {
        // Euclid's algorithm, keeping each remainder as a multiple of this residue.
        let (mut before, mut last) = ((PRIME as i64, 0_i64), (self.0 as i64, 1));
        while last.0 >= 1 << 30 {
            let quotient = before.0 / last.0;
            (before, last) = (last, (before.0 - quotient * last.0, before.1 - quotient * last.1));
        }
        (last.1.abs() < 1 << 30).then(|| RBig::from_parts_signed(last.0.into(), last.1.into()))
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// `self + x y`.
    pub fn plus_product(self, x: Self, y: Self) -> Self {
        let fold = |n: u128| (n & ((1 << 61) - 1)) + u128::from((n >> 61) as u64) * u128::from(OFFSET);
        let sum = fold(fold(u128::from(self.0) + u128::from(x.0) * u128::from(y.0))) as u64;
        Residue(if sum < PRIME { sum } else { sum - PRIME })
    }

    pub fn inverse(self) -> Self {
        (0..61).rev().fold(Self::ONE, |power, bit| {
            if (PRIME - 2) >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    pub fn dot<'a>(xs: &[Self], ys: impl IntoIterator<Item = &'a Self>) -> Self {
        xs.iter().zip(ys).fold(Self::ZERO, |sum, (&x, &y)| sum.plus_product(x, y))
    }

    /// Adds this multiple of each term to the sum in its place.
    pub fn add_multiples(self, terms: &[Self], sums: &mut [Self]) {
        if !self.is_zero() {
            sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = sum.plus_product(self, term));
        }
    }
}

impl From<usize> for Residue {
    fn from(count: usize) -> Self {
        Residue(count as u64 % PRIME)
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::ZERO.plus_product(self, other)
    }
}

impl Neg for Residue {
    type Output = Self;

    fn neg(self) -> Self {
        Residue(if self.0 == 0 { 0 } else { PRIME - self.0 })
    }
}
