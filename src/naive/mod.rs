//! The naive evaluator. It runs the loops as written, and so defines what a program means.
//!
//! It shares no code with the automata, because every other stage is tested against it. Its only
//! cleverness is memory: a series is evaluated once on each slice, and a shared node once for each
//! assignment of the indices.

mod amount;
mod condition;
mod regex;
#[cfg(test)]
mod tests;
mod transducer;

use std::time::Duration;

use dashu_int::UBig;

use crate::budget::{Bounded, Budget, Limits};
use crate::hash::Map;
use crate::program::{Amount, Base, Index, Point, Program, Range, Statement, StatementKind};

/// The program's value on the word, whose letters are all in the alphabet.
#[cfg(test)]
pub fn evaluate(program: &Program, word: &[char]) -> UBig {
    evaluate_within(program, word, &unlimited()).expect("the value has a size that can be held")
}

/// A budget under which only the fixed limits, on the size of a number or a regex, stop the evaluator.
pub fn unlimited() -> Budget {
    Budget::new(Limits { states: usize::MAX, memory: usize::MAX, time: Duration::MAX })
}

pub fn evaluate_within(program: &Program, word: &[char], budget: &Budget) -> Bounded<UBig> {
    let _stage = budget.enter("the naive evaluator");
    let mut evaluator = Evaluator::new(word, budget);
    let mut total = UBig::ZERO;
    evaluator.run(&program.body, &Frame::on(0, word.len(), 0), &mut total)?;
    Ok(total)
}

/// Evaluates many series on the empty word, and the parts that they share only once.
pub struct EmptyWord<'a> {
    evaluator: Evaluator<'a>,
    /// Values are remembered by address, so no series may be freed.
    seen: Vec<Amount>,
}

impl<'a> EmptyWord<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        EmptyWord { evaluator: Evaluator::new(&[], budget), seen: Vec::new() }
    }

    pub fn value(&mut self, series: &Amount) -> Bounded<UBig> {
        self.seen.push(series.clone());
        self.evaluator.series(series, 0, 0)
    }
}

/// A node of the program, by its address.
type Node = *const ();

struct Evaluator<'a> {
    word: &'a [char],
    budget: &'a Budget,
    frames_made: u64,
    on_slices: Map<(Node, usize, usize), UBig>,
    /// The last value of each shared node, with the frame that it was found in.
    shared_amounts: Map<Node, (u64, UBig)>,
    shared_conditions: Map<Node, (u64, bool)>,
    longest_words: Map<Node, Option<usize>>,
    matchers: Map<Node, regex::Matcher>,
}

/// The slice of the input that is `w`, and the indices in it.
#[derive(Clone, Copy)]
struct Frame<'a> {
    id: u64,
    start: usize,
    len: usize,
    binding: Option<(&'a Index, i64, &'a Frame<'a>)>,
}

impl Frame<'_> {
    fn on(start: usize, end: usize, id: u64) -> Self {
        Frame { id, start, len: end - start, binding: None }
    }

    fn base(&self, base: &Base) -> i64 {
        match (base, self.binding) {
            (Base::Zero, _) => 0,
            (Base::Len, _) => self.len as i64,
            (Base::Index(index), Some((bound, value, _))) if index == bound => value,
            (Base::Index(_), Some((.., outer))) => outer.base(base),
            (Base::Index(index), None) => unreachable!("the index `{}` has a binder", index.name()),
        }
    }

    fn point(&self, point: &Point) -> i64 {
        self.base(&point.base) + point.offset
    }

    /// The positions that a loop over the range takes.
    fn positions(&self, range: &Range) -> std::ops::Range<i64> {
        self.point(&range.start).max(0)..self.point(&range.end).min(self.len as i64)
    }

    /// Where the slice lies in the whole input, if it is valid.
    fn slice(&self, range: &Range) -> Option<(usize, usize)> {
        let (start, end) = (self.point(&range.start), self.point(&range.end));
        let valid = 0 <= start && start <= end && end <= self.len as i64;
        valid.then(|| (self.start + start as usize, self.start + end as usize))
    }
}

#[derive(PartialEq)]
enum Flow {
    Next,
    Break,
    Continue,
}

impl<'a> Evaluator<'a> {
    fn new(word: &'a [char], budget: &'a Budget) -> Self {
        Evaluator {
            word,
            budget,
            frames_made: 0,
            on_slices: Map::default(),
            shared_amounts: Map::default(),
            shared_conditions: Map::default(),
            longest_words: Map::default(),
            matchers: Map::default(),
        }
    }

    fn next_frame_id(&mut self) -> u64 {
        self.frames_made += 1;
        self.frames_made
    }

    fn bind<'f>(&mut self, outer: &'f Frame<'f>, index: &'f Index, position: i64) -> Frame<'f> {
        Frame { id: self.next_frame_id(), binding: Some((index, position, outer)), ..*outer }
    }

    fn run(&mut self, statements: &[Statement], frame: &Frame, total: &mut UBig) -> Bounded<Flow> {
        self.budget.work(1)?;
        for statement in statements {
            let flow = self.step(statement, frame, total)?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn step(&mut self, statement: &Statement, frame: &Frame, total: &mut UBig) -> Bounded<Flow> {
        match &statement.kind {
            StatementKind::For { index, range, body, .. } => {
                for position in frame.positions(range) {
                    let inner = self.bind(frame, index, position);
                    if self.run(body, &inner, total)? == Flow::Break {
                        break;
                    }
                }
            }
            StatementKind::Letters(copies) => {
                for (_, body) in copies {
                    self.run(body, frame, total)?;
                }
            }
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.holds(condition, frame)? {
                        return self.run(body, frame, total);
                    }
                }
                return self.run(otherwise, frame, total);
            }
            StatementKind::Emit(amount) => *total += self.amount(amount, frame)?,
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::Continue => return Ok(Flow::Continue),
        }
        Ok(Flow::Next)
    }
}
