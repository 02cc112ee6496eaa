//! Numbers of a fixed size, which add with no branch.

use std::hint::select_unpredictable;

use dashu_int::UBig;

pub trait Arithmetic {
    type Cell: Copy + PartialEq;
    const ZERO: Self::Cell;

    /// The number must fit.
    fn from_big(number: &UBig) -> Self::Cell;
    fn to_big(cell: Self::Cell) -> UBig;
    fn add(&mut self, left: Self::Cell, right: Self::Cell) -> Self::Cell;
    /// Adds `right` times the weight with this index.
    fn add_product(&mut self, left: Self::Cell, right: Self::Cell, weight: u16) -> Self::Cell;
    /// Whether any result so far was cut short.
    fn overflowed(&self) -> bool;
}

/// Remainders modulo at most 2^63.
pub struct Residues {
    modulus: u64,
    /// Each weight, and its quotient by the modulus in units of 2^-64, for Shoup's multiplication.
    weights: Vec<(u64, u64)>,
}

impl Residues {
    pub fn new(modulus: u64, weights: &[u64]) -> Self {
        let quotient = |weight: u64| ((u128::from(weight) << 64) / u128::from(modulus)) as u64;
        Residues { modulus, weights: weights.iter().map(|&weight| (weight, quotient(weight))).collect() }
    }

    /// Of a number below twice the modulus.
    fn reduce(&self, number: u64) -> u64 {
        let (less, borrowed) = number.overflowing_sub(self.modulus);
        select_unpredictable(borrowed, number, less)
    }
}

impl Arithmetic for Residues {
    type Cell = u64;
    const ZERO: u64 = 0;

    fn from_big(number: &UBig) -> u64 {
        u64::try_from(number).expect("a remainder fits a word")
    }

    fn to_big(cell: u64) -> UBig {
        cell.into()
    }

    fn add(&mut self, left: u64, right: u64) -> u64 {
        self.reduce(left + right)
    }

    fn add_product(&mut self, left: u64, right: u64, weight: u16) -> u64 {
        let (weight, quotient) = self.weights[usize::from(weight)];
        let (_, multiples) = right.carrying_mul(quotient, 0);
        let product = right.wrapping_mul(weight).wrapping_sub(multiples.wrapping_mul(self.modulus));
        self.reduce(left + self.reduce(product))
    }

    fn overflowed(&self) -> bool {
        false
    }
}

/// Exact numbers of `N` words, the lowest first.
pub struct Limbs<const N: usize> {
    weights: Vec<u64>,
    lost: u64,
}

impl<const N: usize> Limbs<N> {
    pub fn new(weights: &[u64]) -> Self {
        Limbs { weights: weights.to_vec(), lost: 0 }
    }
}

impl<const N: usize> Arithmetic for Limbs<N> {
    type Cell = [u64; N];
    const ZERO: [u64; N] = [0; N];

    fn from_big(number: &UBig) -> [u64; N] {
        let mut bytes = [[0; 8]; N];
        let given = number.to_le_bytes();
        bytes.as_flattened_mut()[..given.len()].copy_from_slice(&given);
        bytes.map(u64::from_le_bytes)
    }

    fn to_big(cell: [u64; N]) -> UBig {
        UBig::from_le_bytes(cell.map(u64::to_le_bytes).as_flattened())
    }

    fn add(&mut self, mut left: [u64; N], right: [u64; N]) -> [u64; N] {
        let mut carry = false;
        for (left, right) in left.iter_mut().zip(right) {
            (*left, carry) = left.carrying_add(right, carry);
        }
        self.lost += u64::from(carry);
        left
    }

    fn add_product(&mut self, mut left: [u64; N], right: [u64; N], weight: u16) -> [u64; N] {
        let (weight, mut carry) = (self.weights[usize::from(weight)], 0);
        for (left, right) in left.iter_mut().zip(right) {
            (*left, carry) = right.carrying_mul_add(weight, *left, carry);
        }
        self.lost |= carry;
        left
    }

    fn overflowed(&self) -> bool {
        self.lost != 0
    }
}
