//! What the public interface answers with.

use std::fmt;

use dashu_int::UBig;

use crate::automata::Alphabet;
use crate::decide;
use crate::linear::Difference;

/// A natural number of any size. It displays in decimal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(super) UBig);

impl Number {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    /// The digits in base 256, least significant first, for any library of large numbers.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_le_bytes().into()
    }
}

impl From<u128> for Number {
    fn from(number: u128) -> Self {
        Number(number.into())
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The classes of functions, each inside the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// Of degree 0.
    Bounded,
    /// Of degree 1.
    Regular,
    /// Computed by blind loops.
    Polyblind,
    /// Computed by nested loops.
    Polyregular,
    /// Of no degree.
    Exponential,
}

/// See [`Program::analyze`](super::Program::analyze).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Analysis {
    /// The least class that holds the function.
    pub class: Class,
    /// The least `k` such that the function is `O(len^k)`.
    pub degree: Option<usize>,
    /// Present exactly when the function is not blind.
    pub witness: Option<Witness>,
}

/// Why a function is not blind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// Two words that differ by moving repetitions of a factor between two like places. The values
    /// still differ when the repetitions are as many as one likes, and those of no blind program do.
    #[non_exhaustive]
    Pair {
        /// The two words.
        words: [String; 2],
        /// The function's values on them.
        values: [Number; 2],
    },
    /// The value on `alpha`, `n` times `pump`, and `beta` is at least `2^n`.
    #[non_exhaustive]
    Doubling {
        /// The prefix.
        alpha: String,
        /// The factor that is repeated.
        pump: String,
        /// The suffix.
        beta: String,
    },
}

impl Analysis {
    pub(super) fn new(analysis: &decide::Analysis, alphabet: &Alphabet) -> Self {
        let (class, witness) = match analysis {
            decide::Analysis::Blind { degree: 0 } => (Class::Bounded, None),
            decide::Analysis::Blind { degree: 1 } => (Class::Regular, None),
            decide::Analysis::Blind { .. } => (Class::Polyblind, None),
            decide::Analysis::NotBlind { witness, .. } => {
                let words = [0, 1].map(|side| alphabet.spell(&witness.word(side).collect::<Vec<_>>()));
                (
                    Class::Polyregular,
                    Some(Witness::Pair { words, values: witness.values.clone().map(Number) }),
                )
            }
            decide::Analysis::Exponential(doubling) => {
                let [alpha, pump, beta] =
                    [&doubling.alpha, &doubling.pump, &doubling.beta].map(|word| alphabet.spell(word));
                (Class::Exponential, Some(Witness::Doubling { alpha, pump, beta }))
            }
        };
        Analysis { class, degree: analysis.degree(), witness }
    }

    /// Whether some blind program computes the function.
    pub fn is_blind(&self) -> bool {
        self.class <= Class::Polyblind
    }
}

/// See [`Program::optimize`](super::Program::optimize).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimized {
    /// The new program, which has no `use`.
    pub source: String,
    /// Its depth is this degree.
    pub analysis: Analysis,
}

/// See [`Program::equivalent`](super::Program::equivalent).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equivalence {
    /// The programs agree on every word.
    Equal,
    /// They do not.
    #[non_exhaustive]
    Different {
        /// A shortest word where they differ.
        word: String,
        /// The first program's value on it.
        left: Number,
        /// The second program's.
        right: Number,
    },
}

impl Equivalence {
    pub(super) fn new(difference: Option<Difference>) -> Self {
        difference.map_or(Equivalence::Equal, |Difference { word, left, right }| Equivalence::Different {
            word,
            left: Number(left),
            right: Number(right),
        })
    }

    /// Whether the programs agree on every word.
    pub fn is_equal(&self) -> bool {
        *self == Equivalence::Equal
    }
}
