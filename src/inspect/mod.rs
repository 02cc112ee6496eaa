//! The objects of the paper's proof, computed on one marble bimachine so that a reader can try them.
//!
//! Nothing here takes part in a verdict or a rewrite.

mod architecture;
mod forest;
mod lowest;
mod notation;
mod permutability;
mod production;
#[cfg(test)]
mod tests;

pub use architecture::Factorized;
pub use forest::{Forest, Sums};
pub use permutability::Breach;
pub use production::Multicontext;

use crate::automata::Alphabet;
use crate::bimachine::{Bimachine, Element};
use crate::budget::Budget;
use crate::hash::Map;

/// A word, as the classes of its letters.
pub type Word = Vec<u32>;

/// A marble bimachine under study.
pub struct Subject<'a> {
    pub bimachine: &'a Bimachine,
    /// The paper's `k`.
    pub depth: usize,
    /// The letter that stands for each class.
    letters: Vec<char>,
    budget: &'a Budget,
}

impl<'a> Subject<'a> {
    pub fn new(bimachine: &'a Bimachine, budget: &'a Budget) -> Self {
        let alphabet = Alphabet::from_classes(bimachine.classes.iter().map(|c| c.letters.clone()).collect());
        let letters = alphabet.symbols().map(|class| alphabet.representative(class)).collect();
        Subject { bimachine, depth: bimachine.depth(), letters, budget }
    }

    pub fn image(&self, word: &[u32]) -> Element {
        self.bimachine.monoid.product(word.iter().map(|&class| self.bimachine.image(class)))
    }

    pub fn spell(&self, word: &[u32]) -> String {
        word.iter().map(|&class| self.letters[class as usize]).collect()
    }

    /// The images of words, each with the first of its shortest words.
    pub fn shortest_words(&self) -> Map<Element, Word> {
        let monoid = &self.bimachine.monoid;
        let (mut words, mut next) = (Map::from_iter([(monoid.identity, Word::new())]), 0);
        while let Some((&element, word)) = words.get_index(next) {
            let word = word.clone();
            for (class, letters) in (0..).zip(&self.bimachine.classes) {
                words
                    .entry(monoid.times(element, letters.image))
                    .or_insert_with(|| [&word[..], &[class]].concat());
            }
            next += 1;
        }
        words
    }
}
