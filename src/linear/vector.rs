//! Sparse vectors.

use std::ops::{Add, Sub};

use dashu_base::{BitTest, Gcd};
use dashu_ratio::RBig;

use super::Matrix;

/// The entries that are not zero, in order of their index. A vector does not know its dimension.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Vector(Vec<(usize, RBig)>);

impl Vector {
    pub const ZERO: Vector = Vector(Vec::new());

    pub fn unit(index: usize) -> Self {
        Vector(vec![(index, RBig::ONE)])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The entries that are not zero, in order of their index.
    pub fn entries(&self) -> &[(usize, RBig)] {
        &self.0
    }

    pub fn get(&self, index: usize) -> Option<&RBig> {
        self.0.binary_search_by_key(&index, |&(at, _)| at).ok().map(|at| &self.0[at].1)
    }

    /// The sum of each vector times its factor.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (&'a RBig, &'a Vector)>) -> Self {
        let mut products = Vec::new();
        for (factor, vector) in terms {
            products.extend(vector.0.iter().map(|(index, value)| (*index, factor, value)));
        }
        Self::of_products(products)
    }

    pub fn scaled(&self, factor: &RBig) -> Self {
        Self::combination([(factor, self)])
    }

    pub fn dot(&self, other: &Vector) -> RBig {
        let (short, long) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        sum_of_products(short.0.iter().filter_map(|(index, value)| Some((value, long.get(*index)?))))
    }

    /// The product with a matrix. A longer vector is taken as several rows laid end to end, as
    /// [`Matrix::flattened`] lays them, and each is multiplied.
    pub fn times(&self, matrix: &Matrix) -> Self {
        let (height, width) = (matrix.height(), matrix.width());
        let mut products = Vec::with_capacity(2 * self.0.len());
        for (index, factor) in &self.0 {
            let (offset, row) =
                if *index < height { (0, *index) } else { (index / height * width, index % height) };
            products.extend(matrix.rows()[row].0.iter().map(|(at, value)| (offset + at, factor, value)));
        }
        Self::of_products(products)
    }

    /// Roughly how many small operations one pass over the entries takes, for the budget.
    pub fn cost(&self) -> usize {
        let words =
            |value: &RBig| value.numerator().as_sign_words().1.len() + value.denominator().as_words().len();
        1 + self.0.iter().map(|(_, value)| words(value)).sum::<usize>()
    }

    /// Whether it is long, and has left the small numbers that are quick to work with.
    pub(super) fn is_swollen(&self) -> bool {
        let is_large = |value: &RBig| value.numerator().bit_len() + value.denominator().bit_len() > 24;
        self.0.len() > 4 && self.0.iter().any(|(_, value)| is_large(value))
    }

    pub(super) fn of_products(mut products: Vec<(usize, &RBig, &RBig)>) -> Self {
        products.sort_by_key(|&(index, ..)| index);
        let sums = products
            .chunk_by(|one, next| one.0 == next.0)
            .map(|terms| (terms[0].0, sum_of_products(terms.iter().map(|&(_, x, y)| (x, y)))));
        Vector(sums.filter(|(_, sum)| !sum.is_zero()).collect())
    }
}

/// Nearly all numbers here are small and share a denominator, so their sum needs one gcd at most.
fn sum_of_products<'a>(terms: impl Iterator<Item = (&'a RBig, &'a RBig)>) -> RBig {
    let mut small = Small { numerator: 0, denominator: 1 };
    let mut rest = RBig::ZERO;
    for (x, y) in terms {
        match small.plus_product(x, y) {
            Some(sum) => small = sum,
            None => rest += x * y,
        }
    }
    let small = match small.denominator {
        1 => RBig::from(small.numerator),
        denominator => RBig::from_parts(small.numerator.into(), denominator.unsigned_abs().into()),
    };
    if rest.is_zero() { small } else { rest + small }
}

/// A fraction that need not be in lowest terms.
#[derive(Clone, Copy)]
struct Small {
    numerator: i64,
    denominator: i64,
}

impl Small {
    fn of(value: &RBig) -> Option<Self> {
        Some(Small {
            numerator: value.numerator().try_into().ok()?,
            denominator: value.denominator().try_into().ok()?,
        })
    }

    /// `None` if anything overflows.
    fn plus_product(self, x: &RBig, y: &RBig) -> Option<Self> {
        let (x, y) = (Small::of(x)?, Small::of(y)?);
        let (numerator, denominator) =
            (x.numerator.checked_mul(y.numerator)?, x.denominator.checked_mul(y.denominator)?);
        if denominator == self.denominator {
            return Some(Small { numerator: self.numerator.checked_add(numerator)?, denominator });
        }
        let shared = self.denominator.unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
        let (ours, theirs) = (denominator / shared, self.denominator / shared);
        Some(Small {
            numerator: self.numerator.checked_mul(ours)?.checked_add(numerator.checked_mul(theirs)?)?,
            denominator: self.denominator.checked_mul(ours)?,
        })
    }
}

/// From entries in any order. Those with one index add up.
impl FromIterator<(usize, RBig)> for Vector {
    fn from_iter<I: IntoIterator<Item = (usize, RBig)>>(entries: I) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|&(index, _)| index);
        entries.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        entries.retain(|(_, value)| !value.is_zero());
        Vector(entries)
    }
}

impl Add for &Vector {
    type Output = Vector;

    fn add(self, other: &Vector) -> Vector {
        Vector::combination([(&RBig::ONE, self), (&RBig::ONE, other)])
    }
}

impl Sub for &Vector {
    type Output = Vector;

    fn sub(self, other: &Vector) -> Vector {
        Vector::combination([(&RBig::ONE, self), (&RBig::NEG_ONE, other)])
    }
}
