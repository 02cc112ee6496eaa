//! Subspaces.

use dashu_ratio::RBig;

use super::Vector;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;

/// A subspace in reduced echelon form: each row starts with a 1, in a column where the others are 0.
///
/// That form depends on the subspace alone, stays close to the unit vectors and so stays sparse,
/// and lets a member's coordinates be read off its entries.
#[derive(Clone, Debug, Default)]
pub struct Span {
    /// By the column of their leading 1.
    rows: Map<usize, Vector>,
    /// For each other column, the leading columns of the rows that may be other than zero there.
    users: Map<usize, Vec<usize>>,
}

impl Span {
    pub fn dimension(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = &Vector> {
        self.rows.values()
    }

    /// The one vector that differs from `vector` by a member and is zero in every leading column.
    pub fn residue(&self, vector: &Vector) -> Vector {
        let (one, mut factors) = (RBig::ONE, Vec::new());
        let mut products = Vec::new();
        for (index, value) in vector.entries() {
            match self.rows.get(index) {
                Some(row) if row.entries().len() > 1 => factors.push((-value, &row.entries()[1..])),
                Some(_) => {}
                None => products.push((*index, &one, value)),
            }
        }
        for (factor, tail) in &factors {
            products.extend(tail.iter().map(|(index, value)| (*index, factor, value)));
        }
        Vector::of_products(products)
    }

    pub fn contains(&self, vector: &Vector) -> bool {
        self.residue(vector).is_zero()
    }

    /// Adds a vector. If that makes the subspace larger, returns the new row: a multiple of its residue.
    pub fn add(&mut self, vector: &Vector, budget: &Budget) -> Bounded<Option<Vector>> {
        budget.work(vector.cost())?;
        self.insert(self.residue(vector), budget)
    }

    fn insert(&mut self, residue: Vector, budget: &Budget) -> Bounded<Option<Vector>> {
        let Some((pivot, lead)) = residue.entries().first().cloned() else { return Ok(None) };
        let row = if lead.is_one() { residue } else { residue.scaled(&(RBig::ONE / lead)) };
        let tail = || row.entries()[1..].iter().map(|&(column, _)| column);
        for user in self.users.swap_remove(&pivot).unwrap_or_default() {
            let old = &mut self.rows[&user];
            let Some(factor) = old.get(pivot).map(|value| -value) else { continue };
            budget.work(old.cost() + row.cost())?;
            for column in tail().filter(|&column| old.get(column).is_none()) {
                self.users.entry(column).or_default().push(user);
            }
            *old = Vector::combination([(&RBig::ONE, &*old), (&factor, &row)]);
        }
        for column in tail() {
            self.users.entry(column).or_default().push(pivot);
        }
        self.rows.insert(pivot, row.clone());
        Ok(Some(row))
    }

    /// Orders the rows by their leading columns, so that equal subspaces have equal coordinates.
    pub fn sort(&mut self) {
        self.rows.sort_unstable_keys();
    }

    /// The coordinates of a member in the basis [`Span::rows`].
    pub fn coordinates(&self, member: &Vector) -> Vector {
        let entries = member.entries().iter();
        entries.filter_map(|(index, value)| Some((self.rows.get_index_of(index)?, value.clone()))).collect()
    }

    /// A linear form, in the basis [`Span::rows`].
    pub fn restrict(&self, form: &Vector) -> Vector {
        self.rows().map(|row| row.dot(form)).enumerate().collect()
    }
}

/// Independent vectors, which can express another in terms of themselves as they were added.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// Of the vectors, each extended by a 1 in a column of its own from `TAGS` on.
    tagged: Span,
}

const TAGS: usize = usize::MAX / 2;

impl Basis {
    pub fn dimension(&self) -> usize {
        self.tagged.dimension()
    }

    /// Adds a vector, unless it depends on those already here.
    pub fn add(&mut self, vector: &Vector, budget: &Budget) -> Bounded<bool> {
        budget.work(vector.cost())?;
        let residue = self.tagged.residue(vector);
        if !reaches_outside(&residue) {
            return Ok(false);
        }
        self.tagged.insert(&residue + &Vector::unit(TAGS + self.dimension()), budget)?;
        Ok(true)
    }

    /// The factor of each added vector, by its number, in a sum that gives `vector`.
    pub fn coordinates(&self, vector: &Vector) -> Option<Vector> {
        let residue = self.tagged.residue(vector);
        let factors = residue.entries().iter().map(|(index, value)| (index - TAGS, -value));
        (!reaches_outside(&residue)).then(|| factors.collect())
    }
}

fn reaches_outside(residue: &Vector) -> bool {
    residue.entries().first().is_some_and(|&(index, _)| index < TAGS)
}
