//! The classes of letters that a program tells apart.

use super::Symbol;
use crate::budget::{Bounded, Budget, Limit};
use crate::hash::{Map, Set};
use crate::letters::{self, LetterSet};

/// A partition of the input's letters. Classes are numbered in order of their least letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet {
    classes: Vec<LetterSet>,
    /// Every range of every class, sorted.
    ranges: Vec<(char, char, Symbol)>,
}

impl Alphabet {
    pub const MAX_CLASSES: usize = 10_000;

    /// The coarsest partition of `letters` in which each of `sets` is a union of classes.
    pub fn split<'a>(
        letters: &LetterSet,
        sets: impl IntoIterator<Item = &'a LetterSet>,
        budget: &Budget,
    ) -> Bounded<Self> {
        let sets: Set<&LetterSet> = sets.into_iter().collect();
        let ranges = sets.iter().copied().chain([letters]).flat_map(|set| set.ranges());
        let mut starts: Vec<char> =
            ranges.flat_map(|&(low, high)| [Some(low), letters::after(high)]).flatten().collect();
        starts.sort_unstable();
        starts.dedup();

        // Each piece between two starts gets a colour, which changes whenever a set holds the piece.
        let mut colours = vec![0; starts.len()];
        let mut used = 1;
        for set in sets {
            let mut recoloured = Map::default();
            for &(low, high) in set.ranges() {
                let pieces = starts.partition_point(|&s| s < low)..starts.partition_point(|&s| s <= high);
                budget.work(pieces.len())?;
                for colour in &mut colours[pieces] {
                    let next = used + recoloured.len();
                    *colour = *recoloured.entry(*colour).or_insert(next);
                }
            }
            used += recoloured.len();
        }

        let mut classes: Map<usize, Vec<(char, char)>> = Map::default();
        for (at, &low) in starts.iter().enumerate().filter(|&(_, &low)| letters.contains(low)) {
            let high = starts.get(at + 1).and_then(|&next| letters::before(next)).unwrap_or(char::MAX);
            classes.entry(colours[at]).or_default().push((low, high));
        }
        if classes.len() > Self::MAX_CLASSES {
            return Err(budget.exhausted(Limit::Fixed(Self::MAX_CLASSES, "classes of letters")));
        }
        Ok(Self::from_classes(classes.into_values().map(LetterSet::from_ranges).collect()))
    }

    /// From disjoint sets that are not empty, numbered as given.
    pub fn from_classes(classes: Vec<LetterSet>) -> Self {
        let mut ranges = Vec::new();
        for (symbol, class) in (0..).zip(&classes) {
            ranges.extend(class.ranges().iter().map(|&(low, high)| (low, high, symbol)));
        }
        ranges.sort_unstable();
        Alphabet { classes, ranges }
    }

    /// The number of classes.
    pub fn len(&self) -> usize {
        self.classes.len()
    }

    pub fn symbols(&self) -> std::ops::Range<Symbol> {
        0..self.classes.len() as Symbol
    }

    pub fn classes(&self) -> &[LetterSet] {
        &self.classes
    }

    /// All the letters of the given classes.
    pub fn letters_of(&self, symbols: impl IntoIterator<Item = Symbol>) -> LetterSet {
        LetterSet::from_ranges(symbols.into_iter().flat_map(|s| self.classes[s as usize].ranges()).copied())
    }

    pub fn classify(&self, letter: char) -> Option<Symbol> {
        let at = self.ranges.partition_point(|&(_, high, _)| high < letter);
        self.ranges.get(at).filter(|&&(low, ..)| low <= letter).map(|&(.., symbol)| symbol)
    }

    /// The classes inside a set that splits none of them.
    pub fn symbols_in<'a>(&'a self, set: &'a LetterSet) -> impl Iterator<Item = Symbol> + 'a {
        self.symbols().filter(|&symbol| set.contains(self.classes[symbol as usize].ranges()[0].0))
    }

    /// The letter that stands for a class in a printed word: one that is easy to type, if there is one.
    pub fn representative(&self, symbol: Symbol) -> char {
        let class = &self.classes[symbol as usize];
        let mut familiar = ('a'..='z').chain('A'..='Z').chain('0'..='9').chain('!'..='~').chain([' ']);
        familiar
            .find(|&letter| class.contains(letter))
            .or_else(|| class.iter().find(|letter| letter.is_alphanumeric()))
            .unwrap_or(class.ranges()[0].0)
    }

    pub fn spell(&self, word: &[Symbol]) -> String {
        word.iter().map(|&symbol| self.representative(symbol)).collect()
    }
}
