//! Indices, and the places in a word that a finite automaton can find from them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The variable of a loop or a quantifier. Two indices are equal only if they come from one binder.
#[derive(Clone, Debug)]
pub struct Index {
    id: u64,
    name: Arc<str>,
}

impl Index {
    pub fn fresh(name: &str) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Index { id: NEXT.fetch_add(1, Ordering::Relaxed), name: name.into() }
    }

    /// Grows in order of creation. Only that order may affect a result.
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

impl PartialEq for Index {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Index {}

impl Hash for Index {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Zero,
    Len,
    Index(Index),
}

/// `base + offset`, as an integer. It may lie outside the word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub base: Base,
    /// At most [`Point::MAX_OFFSET`] from zero, so that a few sums of offsets cannot overflow.
    pub offset: i64,
}

impl Point {
    pub const MAX_OFFSET: i64 = 1 << 60;
    pub const ZERO: Point = Point { base: Base::Zero, offset: 0 };
    pub const LEN: Point = Point { base: Base::Len, offset: 0 };

    pub fn at(index: &Index) -> Self {
        Point { base: Base::Index(index.clone()), offset: 0 }
    }

    pub fn plus(&self, offset: i64) -> Self {
        Point { base: self.base.clone(), offset: self.offset + offset }
    }

    pub fn index(&self) -> Option<&Index> {
        match &self.base {
            Base::Index(index) => Some(index),
            Base::Zero | Base::Len => None,
        }
    }
}

/// From `start` up to `end`, which is left out. A loop cuts it to the word; as a slice it is
/// invalid unless `0 <= start <= end <= len`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub start: Point,
    pub end: Point,
}

impl Range {
    pub const WHOLE: Range = Range { start: Point::ZERO, end: Point::LEN };

    /// `w[point]`.
    pub fn letter(point: &Point) -> Self {
        Range { start: point.clone(), end: point.plus(1) }
    }
}
