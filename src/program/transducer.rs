//! Deterministic two-way transducers with unary output, and their nested forms.

use std::sync::Arc;

use itertools::Itertools;

use super::Amount;
use crate::hash::Set;
use crate::letters::LetterSet;

/// `transducer { … }`. The head starts on the mark before the word, and moves until no step applies.
/// The run accepts if it then stands on the mark after the word, in a final state. Its value is the
/// sum of its outputs, or 0 if it rejects or never ends.
///
/// No two steps apply at once, none leaves the marks, and none calls on a mark.
#[derive(Clone, Debug)]
pub struct Transducer {
    /// Numbered in order of first mention.
    pub states: Vec<String>,
    pub initial: usize,
    pub finals: Vec<usize>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub source: usize,
    pub target: usize,
    pub label: Label,
    pub direction: Direction,
    pub output: Option<Output>,
}

#[derive(Clone, Debug)]
pub enum Label {
    /// `^`, the mark before the word.
    Start,
    /// `$`, the mark after it.
    End,
    /// `pebble` says whether one must lie on the letter, or none may.
    Letters { letters: LetterSet, pebble: Option<bool> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Left,
    Right,
    Stay,
}

#[derive(Clone, Debug)]
pub enum Output {
    /// The value of a series on the whole word. It sees no pebble, so this is a blind call.
    Emit(Amount),
    /// The value of a transducer on the whole word, with one more pebble where the head is.
    Call(Arc<Transducer>),
}

/// What the head stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Start,
    End,
    Letter { letter: char, pebble: bool },
}

impl Label {
    pub fn accepts(&self, cell: Cell) -> bool {
        match (self, cell) {
            (Label::Start, Cell::Start) | (Label::End, Cell::End) => true,
            (Label::Letters { letters, pebble: wanted }, Cell::Letter { letter, pebble }) => {
                letters.contains(letter) && wanted.is_none_or(|wanted| wanted == pebble)
            }
            _ => false,
        }
    }
}

impl Transducer {
    /// The first step that applies.
    pub fn step(&self, state: usize, cell: Cell) -> Option<&Step> {
        self.steps.iter().find(|step| step.source == state && step.label.accepts(cell))
    }

    /// The steps of this transducer and of all that it calls with a pebble, however indirectly.
    pub fn all_steps(&self) -> Vec<&Step> {
        let (mut steps, mut seen, mut next) = (self.steps.iter().collect_vec(), Set::default(), 0);
        while let Some(step) = steps.get(next).copied() {
            if let Some(Output::Call(callee)) = &step.output
                && seen.insert(Arc::as_ptr(callee))
            {
                steps.extend(&callee.steps);
            }
            next += 1;
        }
        steps
    }

    /// The series that those steps emit.
    pub fn emitted(&self) -> impl Iterator<Item = &Amount> {
        self.all_steps().into_iter().filter_map(|step| match &step.output {
            Some(Output::Emit(series)) => Some(series),
            _ => None,
        })
    }

    /// The sets of letters that those steps read.
    pub fn letter_sets(&self) -> impl Iterator<Item = &LetterSet> {
        self.all_steps().into_iter().filter_map(|step| match &step.label {
            Label::Letters { letters, .. } => Some(letters),
            _ => None,
        })
    }

    /// The numbers of two steps that leave one state on one cell, the earlier first, and that cell.
    /// A checked transducer has none.
    pub fn overlap(&self) -> Option<(usize, usize, Cell)> {
        // Each label as ranges on one of four lines: the two marks, bare letters, letters with a pebble.
        let mut pieces = Vec::new();
        for (number, step) in self.steps.iter().enumerate() {
            let mut piece =
                |line, (low, high), cell| pieces.push(((step.source, line), low, high, number, cell));
            match &step.label {
                Label::Start => piece(0, ('^', '^'), Cell::Start),
                Label::End => piece(1, ('$', '$'), Cell::End),
                Label::Letters { letters, pebble: wanted } => {
                    for (&range, pebble) in letters.ranges().iter().cartesian_product([false, true]) {
                        if wanted.is_none_or(|wanted| wanted == pebble) {
                            piece(2 + u8::from(pebble), range, Cell::Letter { letter: range.0, pebble });
                        }
                    }
                }
            }
        }
        pieces.sort_by_key(|&(line, low, ..)| (line, low));
        let (one, other) = pieces.iter().tuple_windows().find(|(x, y)| x.0 == y.0 && y.1 <= x.2)?;
        Some((one.3.min(other.3), one.3.max(other.3), other.4))
    }
}
