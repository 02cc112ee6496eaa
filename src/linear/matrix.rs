//! Sparse matrices.

use std::ops::{Add, Sub};

use dashu_ratio::RBig;

use super::{Basis, Span, Vector};
use crate::budget::{Bounded, Budget};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    rows: Vec<Vector>,
    width: usize,
}

impl Matrix {
    pub fn new(rows: Vec<Vector>, width: usize) -> Self {
        Matrix { rows, width }
    }

    pub fn zero(height: usize, width: usize) -> Self {
        Matrix { rows: vec![Vector::ZERO; height], width }
    }

    pub fn identity(size: usize) -> Self {
        Matrix { rows: (0..size).map(Vector::unit).collect(), width: size }
    }

    pub fn rows(&self) -> &[Vector] {
        &self.rows
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn is_zero(&self) -> bool {
        self.rows.iter().all(Vector::is_zero)
    }

    /// Roughly how many small operations one pass over the entries takes, for the budget.
    pub fn cost(&self) -> usize {
        self.rows.iter().map(Vector::cost).sum()
    }

    /// The row, the column and the value of each entry that is not zero.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &RBig)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(at, row)| row.entries().iter().map(move |(column, value)| (at, *column, value)))
    }

    pub fn transposed(&self) -> Self {
        let mut columns = vec![Vec::new(); self.width];
        for (row, column, value) in self.entries() {
            columns[column].push((row, value.clone()));
        }
        Matrix { rows: columns.into_iter().map(Vector::from_iter).collect(), width: self.height() }
    }

    /// The rows laid end to end.
    pub fn flattened(&self) -> Vector {
        self.entries().map(|(row, column, value)| (row * self.width + column, value.clone())).collect()
    }

    pub fn scaled(&self, factor: &RBig) -> Self {
        Matrix { rows: self.rows.iter().map(|row| row.scaled(factor)).collect(), width: self.width }
    }

    pub fn trace(&self) -> RBig {
        self.rows.iter().enumerate().filter_map(|(at, row)| row.get(at)).fold(RBig::ZERO, |sum, x| sum + x)
    }

    /// The product, counted against the budget row by row.
    pub fn times(&self, other: &Matrix, budget: &Budget) -> Bounded<Self> {
        let rows = self.rows.iter().map(|row| {
            let product = row.times(other);
            budget.work(row.cost() + product.cost()).map(|()| product)
        });
        Ok(Matrix { rows: rows.collect::<Bounded<_>>()?, width: other.width })
    }

    pub fn power(&self, exponent: usize, budget: &Budget) -> Bounded<Self> {
        match exponent {
            0 => Ok(Matrix::identity(self.height())),
            1 => Ok(self.clone()),
            _ if exponent % 2 == 1 => self.power(exponent - 1, budget)?.times(self, budget),
            _ => self.times(self, budget)?.power(exponent / 2, budget),
        }
    }

    /// The same map, from one subspace into another that holds its image, in their bases.
    pub fn between(&self, source: &Span, target: &Span, budget: &Budget) -> Bounded<Self> {
        let rows = source.rows().map(|row| {
            let image = row.times(self);
            budget.work(image.cost()).map(|()| target.coordinates(&image))
        });
        Ok(Matrix { rows: rows.collect::<Bounded<_>>()?, width: target.dimension() })
    }

    pub fn rank(&self, budget: &Budget) -> Bounded<usize> {
        let mut span = Span::default();
        for row in &self.rows {
            span.add(row, budget)?;
        }
        Ok(span.dimension())
    }

    /// `None` unless the matrix is square and invertible.
    pub fn inverse(&self, budget: &Budget) -> Bounded<Option<Self>> {
        let mut basis = Basis::default();
        for row in &self.rows {
            if !basis.add(row, budget)? {
                return Ok(None);
            }
        }
        let rows = (0..self.width).map(|column| basis.coordinates(&Vector::unit(column)));
        Ok(rows.collect::<Option<_>>().map(|rows| Matrix { rows, width: self.width }))
    }

    /// The nilpotent matrix whose exponential this is. `None` unless this one is unipotent.
    pub fn log(&self, budget: &Budget) -> Bounded<Option<Self>> {
        let size = self.height();
        let nilpotent = self - &Matrix::identity(size);
        let (mut log, mut term) = (Matrix::zero(size, size), nilpotent.clone());
        for k in 1..=size + 1 {
            if term.is_zero() {
                return Ok(Some(log));
            }
            let sign = if k % 2 == 1 { RBig::ONE } else { RBig::NEG_ONE };
            log = &log + &term.scaled(&(sign / RBig::from(k)));
            term = term.times(&nilpotent, budget)?;
        }
        Ok(None)
    }

    fn zip(&self, other: &Matrix, combine: impl Fn(&Vector, &Vector) -> Vector) -> Self {
        debug_assert_eq!((self.height(), self.width), (other.height(), other.width));
        Matrix {
            rows: self.rows.iter().zip(&other.rows).map(|(x, y)| combine(x, y)).collect(),
            width: self.width,
        }
    }
}

impl Add for &Matrix {
    type Output = Matrix;

    fn add(self, other: &Matrix) -> Matrix {
        self.zip(other, |x, y| x + y)
    }
}

impl Sub for &Matrix {
    type Output = Matrix;

    fn sub(self, other: &Matrix) -> Matrix {
        self.zip(other, |x, y| x - y)
    }
}
