//! A series modulo a large prime, where numbers do not grow.
//!
//! What is not zero modulo the prime is not zero at all, so this is enough to find a witness. It
//! is never used to show that something is zero.

use std::cell::Cell;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::automata::Symbol;
use crate::budget::{Bounded, Budget, Limit};
use crate::linear::{Field, Polynomial, Representation, Vector};

/// The prime is `2^61 - OFFSET`: quick to reduce by, and not one that a program would name.
const OFFSET: u64 = 1_000_051;
const PRIME: u64 = (1 << 61) - OFFSET;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    fn of(value: &RBig) -> Self {
        let reduce = |n: &IBig| Residue((n % i128::from(PRIME)).rem_euclid(PRIME.into()) as u64);
        let numerator = reduce(value.numerator());
        if value.is_int() {
            numerator
        } else {
            numerator.times(&Residue(value.denominator() % PRIME).inverse())
        }
    }
}

impl Field for Residue {
    const ZERO: Self = Residue(0);
    const ONE: Self = Residue(1);

    fn from_count(count: usize) -> Self {
        Residue(count as u64 % PRIME)
    }

    fn plus_product(&self, x: &Self, y: &Self) -> Self {
        let fold = |n: u128| (n & ((1 << 61) - 1)) + u128::from((n >> 61) as u64) * u128::from(OFFSET);
        let sum = fold(fold(u128::from(self.0) + u128::from(x.0) * u128::from(y.0))) as u64;
        Residue(if sum < PRIME { sum } else { sum - PRIME })
    }

    fn negated(&self) -> Self {
        Residue(if self.0 == 0 { 0 } else { PRIME - self.0 })
    }

    fn inverse(&self) -> Self {
        (0..61).rev().fold(Self::ONE, |power, bit| {
            let square = power.times(&power);
            if (PRIME - 2) >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }
}

/// A dense vector.
pub type Row = Vec<Residue>;

pub fn dot(x: &[Residue], y: &[Residue]) -> Residue {
    x.iter().zip(y).fold(Residue::ZERO, |sum, (x, y)| sum.plus_product(x, y))
}

pub fn add_multiple(sum: &mut [Residue], factor: Residue, row: &[Residue]) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum = sum.plus_product(&factor, value));
}

pub struct Modular {
    pub initial: Row,
    /// For each symbol, the row, column and value of each entry.
    matrices: Vec<Vec<(u32, u32, Residue)>>,
    pub finals: Row,
    /// How many more products reading may take. It is set low to give up on a guess that proves dear.
    pub fuel: Cell<usize>,
}

impl Modular {
    pub fn of(series: &Representation) -> Self {
        let dense = |vector: &Vector| {
            (0..series.dimension).map(|at| vector.get(at).map_or(Residue::ZERO, Residue::of)).collect()
        };
        let entry = |(row, column, value)| (row as u32, column as u32, Residue::of(value));
        let matrices = series.matrices.iter().map(|matrix| matrix.entries().map(entry).collect()).collect();
        Modular {
            initial: dense(&series.initial),
            matrices,
            finals: dense(&series.finals),
            fuel: usize::MAX.into(),
        }
    }

    pub fn transposed(&self) -> Self {
        let mut matrices = self.matrices.clone();
        matrices.iter_mut().flatten().for_each(|(row, column, _)| std::mem::swap(row, column));
        Modular {
            initial: self.finals.clone(),
            matrices,
            finals: self.initial.clone(),
            fuel: usize::MAX.into(),
        }
    }

    pub fn random_row(&self, rng: &mut fastrand::Rng) -> Row {
        self.initial.iter().map(|_| Residue(rng.u64(1..PRIME))).collect()
    }

    pub fn read(&self, mut row: Row, word: &[Symbol], budget: &Budget) -> Bounded<Row> {
        for &symbol in word {
            let entries = &self.matrices[symbol as usize];
            let cost = entries.len() + row.len();
            budget.work(1 + cost / 8)?;
            self.fuel.set(self.fuel.get().saturating_sub(cost));
            if self.fuel.get() == 0 {
                return Err(budget.exhausted(Limit::Fixed(usize::MAX, "products")));
            }
            let mut next = vec![Residue::ZERO; row.len()];
            for &(source, target, value) in entries {
                next[target as usize] = next[target as usize].plus_product(&row[source as usize], &value);
            }
            row = next;
        }
        Ok(row)
    }

    /// A shortest word that leads from `row` to a value other than zero.
    ///
    /// One random combination of the suffixes of each length stands for them all.
    pub fn shortest_from(
        &self,
        mut row: Row,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Bounded<Option<Vec<Symbol>>> {
        let (mirror, symbols) = (self.transposed(), 0..self.matrices.len() as Symbol);
        let (mut shorter, mut suffixes) = (Vec::new(), self.finals.clone());
        while dot(&row, &suffixes) == Residue::ZERO {
            if shorter.len() > row.len() {
                return Ok(None);
            }
            let mut longer = vec![Residue::ZERO; row.len()];
            for symbol in symbols.clone() {
                let factor = Residue(rng.u64(1..PRIME));
                add_multiple(&mut longer, factor, &mirror.read(suffixes.clone(), &[symbol], budget)?);
            }
            shorter.push(std::mem::replace(&mut suffixes, longer));
        }
        let mut word = Vec::new();
        for suffixes in shorter.iter().rev() {
            for symbol in symbols.clone() {
                let next = self.read(row.clone(), &[symbol], budget)?;
                if dot(&next, suffixes) != Residue::ZERO {
                    word.push(symbol);
                    row = next;
                    break;
                }
            }
        }
        Ok(Some(word))
    }
}

/// The least linear recurrence of a sequence, by the algorithm of Berlekamp and Massey.
pub struct Recurrence {
    terms: Vec<Residue>,
    /// The factors, from the newest term back, of a sum that has been zero so far. The first is not zero.
    current: Row,
    /// The factors before the last change of length, what they then summed to, and how long ago.
    previous: (Row, Residue, usize),
}

impl Recurrence {
    pub fn new() -> Self {
        Recurrence {
            terms: Vec::new(),
            current: vec![Residue::ONE],
            previous: (vec![Residue::ONE], Residue::ONE, 1),
        }
    }

    pub fn order(&self) -> usize {
        self.current.len() - 1
    }

    /// Whether it has foretold two terms, which random terms would not allow by chance.
    pub fn is_settled(&self) -> bool {
        self.terms.len() >= 2 * self.order() + 2
    }

    pub fn push(&mut self, term: Residue) {
        self.terms.push(term);
        let products = self.current.iter().zip(self.terms.iter().rev());
        let error = products.fold(Residue::ZERO, |sum, (x, y)| sum.plus_product(x, y));
        if error != Residue::ZERO {
            let (factors, scale, age) = &self.previous;
            let mut mended: Row = self.current.iter().map(|factor| factor.times(scale)).collect();
            mended.resize(mended.len().max(factors.len() + age), Residue::ZERO);
            add_multiple(&mut mended[*age..], error.negated(), factors);
            let old = std::mem::replace(&mut self.current, mended);
            if old.len() < self.current.len() {
                self.previous = (old, error, 0);
            }
        }
        self.previous.2 += 1;
    }

    pub fn polynomial(&self) -> Polynomial<Residue> {
        let scale = self.current[0].inverse();
        Polynomial::new(self.current.iter().rev().map(|factor| factor.times(&scale)).collect())
    }
}
