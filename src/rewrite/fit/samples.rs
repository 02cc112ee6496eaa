//! Words to fit on, and sets of their positions.

use std::ops::Range;

use dashu_int::UBig;
use fastrand::Rng;
use itertools::Itertools;

use crate::automata::{Automaton, State, Symbol, support};

pub type Word = Vec<Symbol>;

/// A set of positions of some words laid end to end.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bits(Vec<u64>);

impl Bits {
    /// The positions that are also in `other`, or else those that are not.
    pub fn narrowed(&self, other: &Bits, is: bool) -> Bits {
        if is { Bits(self.0.iter().zip(&other.0).map(|(x, y)| x & y).collect()) } else { self.without(other) }
    }

    pub fn without(&self, other: &Bits) -> Bits {
        Bits(self.0.iter().zip(&other.0).map(|(x, y)| x & !y).collect())
    }

    pub fn count(&self) -> usize {
        self.common(self)
    }

    /// How many positions are in both.
    pub fn common(&self, other: &Bits) -> usize {
        self.0.iter().zip(&other.0).map(|(x, y)| (x & y).count_ones() as usize).sum()
    }

    /// The positions in these stretches, which are then laid end to end.
    pub fn within(&self, stretches: &[Range<usize>]) -> Bits {
        stretches.iter().cloned().flatten().map(|at| self.0[at / 64] >> (at % 64) & 1 == 1).collect()
    }

    /// How many positions of each stretch are in a set that is [`Bits::within`] them.
    pub fn counts(&self, stretches: &[Range<usize>]) -> Vec<u32> {
        let (mut blocks, mut before) = (0, 0);
        let mut rank = |end: usize| {
            for block in &self.0[blocks..end / 64] {
                before += block.count_ones();
            }
            blocks = end / 64;
            before + self.0.get(blocks).map_or(0, |block| (block & ((1 << (end % 64)) - 1)).count_ones())
        };
        let ends = stretches.iter().scan(0, |end, stretch| {
            *end += stretch.len();
            Some(rank(*end))
        });
        [0].into_iter().chain(ends).tuple_windows().map(|(start, end)| end - start).collect()
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(flags: I) -> Self {
        let mut blocks = Vec::new();
        for (place, flag) in flags.into_iter().enumerate() {
            if place % 64 == 0 {
                blocks.push(0);
            }
            blocks[place / 64] |= u64::from(flag) << (place % 64);
        }
        Bits(blocks)
    }
}

/// Finds all the positions where a test holds, in two passes over a word.
pub struct Matcher {
    /// By symbol `2 × class + mark` and state, the set of next states.
    next: Vec<Vec<u128>>,
    /// The same for the mirror image.
    previous: Vec<Vec<u128>>,
    initial: u128,
    finals: u128,
}

impl Matcher {
    /// `None` for an automaton of more than 128 states.
    pub fn new(positions: &Automaton, classes: Symbol) -> Option<Matcher> {
        let set = |states: &mut dyn Iterator<Item = State>| states.fold(0, |set, state| set | 1u128 << state);
        let table = |automaton: &Automaton| {
            let mut table = vec![vec![0; automaton.len()]; 2 * classes as usize];
            for (source, edges) in automaton.edges.iter().enumerate() {
                edges.iter().for_each(|edge| table[edge.symbol as usize][source] |= 1u128 << edge.target);
            }
            table
        };
        (positions.len() <= 128).then(|| Matcher {
            next: table(positions),
            previous: table(&positions.reversed()),
            initial: set(&mut support(&positions.initial).map(|(state, _)| state)),
            finals: set(&mut support(&positions.finals).map(|(state, _)| state)),
        })
    }

    pub fn hits(&self, words: &[Word]) -> Bits {
        let step = |table: &[Vec<u128>], mut states: u128, symbol: Symbol| {
            let (row, mut after) = (&table[symbol as usize], 0);
            while states != 0 {
                after |= row[states.trailing_zeros() as usize];
                states &= states - 1;
            }
            after
        };
        let (mut flags, mut ahead) = (Vec::new(), Vec::new());
        for word in words {
            let mut states = self.finals;
            for &symbol in word.iter().rev() {
                ahead.push(states);
                states = step(&self.previous, states, 2 * symbol);
            }
            states = self.initial;
            for &symbol in word {
                flags.push(step(&self.next, states, 2 * symbol + 1) & ahead.pop().unwrap_or(0) != 0);
                states = step(&self.next, states, 2 * symbol);
            }
        }
        flags.into_iter().collect()
    }
}

/// As [`Automaton::value`], but in machine words while they suffice.
pub fn value(automaton: &Automaton, word: &[Symbol]) -> UBig {
    let small = |weight: &UBig| u64::try_from(weight).ok();
    let narrow = || {
        let mut vector: Vec<u64> = automaton.initial.iter().map(small).collect::<Option<_>>()?;
        let mut next = vec![0u64; vector.len()];
        for &symbol in word {
            for (state, weight) in (0..).zip(&mut vector).filter(|(_, weight)| **weight != 0) {
                for edge in automaton.step(state, symbol) {
                    let sum = &mut next[edge.target as usize];
                    *sum = sum.checked_add(weight.checked_mul(small(&edge.weight)?)?)?;
                }
                *weight = 0;
            }
            std::mem::swap(&mut vector, &mut next);
        }
        Some(vector.iter().zip(&automaton.finals).filter(|(x, _)| **x != 0).map(|(x, y)| y * *x).sum())
    };
    narrow().unwrap_or_else(|| automaton.value(word.iter().copied()))
}

/// Draws words that show what a function does, the same ones on every run.
pub struct Sampler<'a> {
    pub(super) rng: Rng,
    classes: Symbol,
    /// Half of the words follow a path of this automaton, since a guard may be rare among random words.
    guide: &'a Automaton,
}

impl<'a> Sampler<'a> {
    pub fn new(guide: &'a Automaton, classes: Symbol) -> Self {
        Sampler { rng: Rng::with_seed(1), classes, guide }
    }

    pub(super) fn random(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Word {
        let length = if self.classes == 0 { 0 } else { self.rng.usize(lengths) };
        (0..length).map(|_| self.rng.u32(..self.classes)).collect()
    }

    /// The word of a random path from an initial state, and the states along it.
    pub(super) fn walk(&mut self, length: usize) -> (Word, Vec<State>) {
        let starts = support(&self.guide.initial).map(|(state, _)| state).collect_vec();
        let (mut word, mut states) = (Word::new(), Vec::from_iter(self.rng.choice(starts)));
        while let Some(&state) = states.last() {
            let may_end = word.len() >= length && !self.guide.finals[state as usize].is_zero();
            let edges = &self.guide.edges[state as usize];
            let Some(edge) = self.rng.choice(edges).filter(|_| !may_end && word.len() < 2 * length + 8)
            else {
                break;
            };
            word.push(edge.symbol);
            states.push(edge.target);
        }
        (word, states)
    }

    /// The shortest words, and then a mix of random, repetitive and guided ones.
    pub fn words(&mut self, count: usize) -> Vec<Word> {
        let mut words = vec![Word::new()];
        let mut extended = 0;
        while words.len() < count / 3 && self.classes > 0 {
            let word = words[extended].clone();
            words.extend((0..self.classes).map(|symbol| [&word[..], &[symbol]].concat()));
            extended += 1;
        }
        while words.len() < count {
            let word = match words.len() % 4 {
                0 => self.random(2..=14),
                1 => (0..2)
                    .flat_map(|_| [self.random(0..=2), self.random(1..=3).repeat(self.rng.usize(2..9))])
                    .concat(),
                _ => {
                    let length = self.rng.usize(3..16);
                    self.walk(length).0
                }
            };
            words.push(word);
        }
        words
    }
}
