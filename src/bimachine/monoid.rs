//! Finite monoids, by their multiplication tables.

use crate::budget::{Bounded, Budget};
use crate::hash::Set;

pub type Element = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monoid {
    pub identity: Element,
    /// The product of `x` and `y` is `table[x][y]`.
    pub table: Vec<Vec<Element>>,
}

impl Monoid {
    pub fn size(&self) -> usize {
        self.table.len()
    }

    pub fn elements(&self) -> std::ops::Range<Element> {
        0..self.size() as Element
    }

    pub fn times(&self, x: Element, y: Element) -> Element {
        self.table[x as usize][y as usize]
    }

    pub fn product(&self, factors: impl IntoIterator<Item = Element>) -> Element {
        factors.into_iter().fold(self.identity, |x, y| self.times(x, y))
    }

    pub fn is_idempotent(&self, x: Element) -> bool {
        self.times(x, x) == x
    }

    /// Three elements with `(x y) z ≠ x (y z)`, in a square table that has an identity.
    ///
    /// By Light's test, `y` need only range over generators. Those in `likely` are tried first.
    pub(super) fn breach_of_associativity(
        &self,
        likely: impl Iterator<Item = Element>,
        budget: &Budget,
    ) -> Bounded<Option<[Element; 3]>> {
        let mut generators = Vec::new();
        let mut generated = Set::from_iter([self.identity]);
        for y in likely.chain(self.elements()) {
            if generated.contains(&y) {
                continue;
            }
            for x in self.elements() {
                budget.work(self.size() / 8 + generators.len() / 4)?;
                let differs =
                    |&z: &Element| self.times(self.times(x, y), z) != self.times(x, self.times(y, z));
                if let Some(z) = self.elements().find(differs) {
                    return Ok(Some([x, y, z]));
                }
            }
            generators.push(y);
            let mut next = 0;
            while let Some(&x) = generated.get_index(next) {
                generated.extend(generators.iter().map(|&generator| self.times(x, generator)));
                next += 1;
            }
        }
        Ok(None)
    }
}
