//! A factorization forest of least height, by dynamic programming over the factors of the word.
//!
//! Simon's theorem says that some forest has height at most 3|M|, so this one has.

use super::Subject;
use super::forest::Forest;
use crate::bimachine::Element;
use crate::budget::{Bounded, Limit};

/// The time is cubic in the length.
pub const MAX_LETTERS: usize = 1_000;

/// What is known of one factor.
#[derive(Clone, Copy, Default)]
struct Factor {
    image: Element,
    /// The least height of its forests.
    height: u16,
    /// Where the root's first child ends.
    cut: u16,
    /// Whether the root's children all have its image, and may be many.
    flat: bool,
    /// The least height of a row of forests that each have its image, if that is idempotent.
    /// A row of one counts.
    row: u16,
    /// Where the first of that row ends.
    row_cut: u16,
}

impl Subject<'_> {
    pub fn lowest_forest(&self, word: &[u32]) -> Bounded<Forest> {
        let _stage = self.budget.enter("building the forest");
        if word.len() > MAX_LETTERS {
            return Err(self.budget.exhausted(Limit::Fixed(MAX_LETTERS, "letters in a forest")));
        }
        let mut table = vec![vec![Factor::default(); word.len() + 1]; word.len()];
        for start in (0..word.len()).rev() {
            let mut image = self.bimachine.monoid.identity;
            for end in start + 1..=word.len() {
                self.budget.work((end - start) / 8 + 1)?;
                image = self.bimachine.monoid.times(image, self.bimachine.image(word[end - 1]));
                table[start][end] = best(&table, start, end, image);
            }
        }
        let mut forest = Forest::default();
        let mut todo = Vec::from_iter((!word.is_empty()).then_some((0, word.len(), None)));
        while let Some((start, end, parent)) = todo.pop() {
            let node = forest.push(start..end, parent);
            let cuts = cuts(&table, start, end);
            todo.extend(cuts.windows(2).rev().map(|pair| (pair[0], pair[1], Some(node))));
        }
        Ok(forest)
    }
}

fn best(table: &[Vec<Factor>], start: usize, end: usize, image: Element) -> Factor {
    let height = if end - start == 1 { 1 } else { u16::MAX };
    let mut best = Factor { image, height, row: u16::MAX, ..Factor::default() };
    for (cut, first, rest) in (start + 1..end).map(|cut| (cut, table[start][cut], table[cut][end])) {
        // Two parts with the image of the whole make that image idempotent.
        let flat = first.image == image && rest.image == image;
        let below = first.height.max(if flat { rest.row } else { rest.height });
        if below + 1 < best.height {
            (best.height, best.cut, best.flat) = (below + 1, cut as u16, flat);
        }
        if flat && below < best.row {
            (best.row, best.row_cut) = (below, cut as u16);
        }
    }
    if best.height < best.row {
        (best.row, best.row_cut) = (best.height, end as u16);
    }
    best
}

/// Where the root's children begin and end. A leaf has none.
fn cuts(table: &[Vec<Factor>], start: usize, end: usize) -> Vec<usize> {
    if end - start == 1 {
        return Vec::new();
    }
    let root = table[start][end];
    let next =
        |&cut: &usize| (cut < end).then(|| if root.flat { table[cut][end].row_cut.into() } else { end });
    [start].into_iter().chain(std::iter::successors(Some(root.cut.into()), next)).collect()
}
