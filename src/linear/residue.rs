//! Numbers modulo a large prime, which do not grow.
//!
//! What is not zero modulo a prime is not zero at all, so this is enough to find a witness or to
//! guide a search. To show that a number is zero takes primes whose product is known to be greater.

use std::ops::{Mul, Neg};

use dashu_ratio::RBig;

/// Modulo the prime `2^61 - OFFSET`, which is quick to reduce by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulo<const OFFSET: u64>(u64);

/// Not of a prime that a program would name.
pub const USUAL_OFFSET: u64 = 1_000_051;
pub type Residue = Modulo<USUAL_OFFSET>;

impl<const OFFSET: u64> Modulo<OFFSET> {
    const PRIME: u64 = (1 << 61) - OFFSET;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn of(value: &RBig) -> Self {
        let numerator = Self((value.numerator() % Self::PRIME as i64).rem_euclid(Self::PRIME as i64) as u64);
        if value.is_int() { numerator } else { numerator * Self(value.denominator() % Self::PRIME).inverse() }
    }

    /// Never zero.
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        Self(rng.u64(1..Self::PRIME))
    }

    /// The integer nearest to zero that has this residue.
    pub fn lifted(self) -> RBig {
        if self.0 <= Self::PRIME / 2 { RBig::from(self.0) } else { -RBig::from(Self::PRIME - self.0) }
    }

    /// The fraction that has this residue and whose two parts have at most these numbers of bits, if there
    /// is one. They may have 60 together.
    pub fn fraction(self, [above, below]: [u32; 2]) -> Option<RBig> {
        // Euclid's algorithm, keeping each remainder as a multiple of this residue.
        let (mut before, mut last) = ((Self::PRIME as i64, 0_i64), (self.0 as i64, 1));
        while last.0 >= 1 << above {
            let quotient = before.0 / last.0;
            (before, last) = (last, (before.0 - quotient * last.0, before.1 - quotient * last.1));
        }
        (last.1.abs() < 1 << below).then(|| RBig::from_parts_signed(last.0.into(), last.1.into()))
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// `self + x y`.
    pub fn plus_product(self, x: Self, y: Self) -> Self {
        let fold = |n: u128| (n & ((1 << 61) - 1)) + u128::from((n >> 61) as u64) * u128::from(OFFSET);
        let sum = fold(fold(u128::from(self.0) + u128::from(x.0) * u128::from(y.0))) as u64;
        Self(if sum < Self::PRIME { sum } else { sum - Self::PRIME })
    }

    pub fn inverse(self) -> Self {
        (0..61).rev().fold(Self::ONE, |power, bit| {
            if (Self::PRIME - 2) >> bit & 1 == 1 { power * power * self } else { power * power }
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

impl<const OFFSET: u64> From<usize> for Modulo<OFFSET> {
    fn from(count: usize) -> Self {
        Self(count as u64 % Self::PRIME)
    }
}

impl<const OFFSET: u64> From<i128> for Modulo<OFFSET> {
    fn from(number: i128) -> Self {
        let small = u64::try_from(number).ok().filter(|&small| small < Self::PRIME);
        Self(small.unwrap_or_else(|| number.rem_euclid(Self::PRIME.into()) as u64))
    }
}

impl<const OFFSET: u64> Mul for Modulo<OFFSET> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::ZERO.plus_product(self, other)
    }
}

impl<const OFFSET: u64> Neg for Modulo<OFFSET> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(if self.0 == 0 { 0 } else { Self::PRIME - self.0 })
    }
}
