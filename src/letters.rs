//! Sets of letters. A letter is a Unicode scalar value.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Sorted, disjoint, inclusive ranges that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LetterSet(Vec<(char, char)>);

impl LetterSet {
    pub fn all() -> Self {
        LetterSet(vec![('\0', char::MAX)])
    }

    pub fn single(letter: char) -> Self {
        LetterSet(vec![(letter, letter)])
    }

    /// The letters greater than this one.
    pub fn above(letter: char) -> Self {
        LetterSet(after(letter).map(|next| (next, char::MAX)).into_iter().collect())
    }

    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = after(kept.1).is_none_or(|letter| next.0 <= letter);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        LetterSet(ranges)
    }

    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|&(low, high)| (low..=high).count()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = char> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// The set's letter, if it has exactly one.
    pub fn only(&self) -> Option<char> {
        match self.0[..] {
            [(low, high)] if low == high => Some(low),
            _ => None,
        }
    }

    pub fn contains(&self, letter: char) -> bool {
        let at = self.0.partition_point(|&(_, high)| high < letter);
        self.0.get(at).is_some_and(|&(low, _)| low <= letter)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.0.iter().chain(&other.0).copied())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut class = self.to_class();
        class.intersect(&other.to_class());
        Self::from(&class)
    }

    pub fn difference(&self, other: &Self) -> Self {
        let mut class = self.to_class();
        class.difference(&other.to_class());
        Self::from(&class)
    }

    fn to_class(&self) -> ClassUnicode {
        ClassUnicode::new(self.0.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)))
    }
}

impl From<&ClassUnicode> for LetterSet {
    fn from(class: &ClassUnicode) -> Self {
        Self::from_ranges(class.iter().map(|range| (range.start(), range.end())))
    }
}

impl FromIterator<char> for LetterSet {
    fn from_iter<I: IntoIterator<Item = char>>(letters: I) -> Self {
        Self::from_ranges(letters.into_iter().map(|letter| (letter, letter)))
    }
}

/// The next scalar value, across the gap of the surrogates.
pub fn after(letter: char) -> Option<char> {
    (letter..=char::MAX).nth(1)
}

/// The previous scalar value, across the gap of the surrogates.
pub fn before(letter: char) -> Option<char> {
    ('\0'..letter).next_back()
}

/// A number in raised digits.
pub fn superscript(number: usize) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    number.to_string().bytes().map(|digit| DIGITS[usize::from(digit - b'0')]).collect()
}
