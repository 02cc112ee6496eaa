//! Sparse vectors.

use std::ops::{Add, Sub};

use dashu_base::BitTest;
use dashu_int::IBig;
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

    /// With `offset` added to each index.
    pub fn shifted(&self, offset: usize) -> Self {
        Vector(self.0.iter().map(|(index, value)| (index + offset, value.clone())).collect())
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

/// Nearly all numbers here are small integers, which need no common denominator and no gcd.
fn sum_of_products<'a>(terms: impl Iterator<Item = (&'a RBig, &'a RBig)>) -> RBig {
    let mut small = 0_i128;
    let mut rest: Option<RBig> = None;
    for (x, y) in terms {
        match (small_integer(x), small_integer(y)) {
            (Some(x), Some(y)) => small += i128::from(x) * i128::from(y),
            _ => {
                let product =
                    if x.is_int() && y.is_int() { RBig::from(x.numerator() * y.numerator()) } else { x * y };
                rest = Some(rest.map_or(product.clone(), |sum| sum + product));
            }
        }
    }
    match rest {
        None => RBig::from(IBig::from(small)),
        Some(rest) => rest + IBig::from(small),
    }
}

fn small_integer(value: &RBig) -> Option<i32> {
    value.is_int().then(|| i32::try_from(value.numerator()).ok()).flatten()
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
