//! Tests of how many hits a counter has in a range, with the whole word in sight.
//!
//! A slice hides what is outside it, so only a counter with a [window](Counter::window) can be run on one.
//! For any other, each hit takes an `exists`.

use std::rc::Rc;

use dashu_int::UBig;

use crate::program::{
    Amount, AmountKind, Argument, Comparison, Condition, ConditionKind, Index, Point, Range,
};
use crate::rewrite::build;
use crate::rewrite::describe::Cases;
use crate::rewrite::polynomial::{Counter, LetterLoops};
use crate::rewrite::write::total;

pub struct Hits<'a> {
    counter: &'a Rc<Counter>,
    /// The counter as an amount, and its window.
    pub on_slices: Option<(Amount, [i64; 2])>,
}

impl<'a> Hits<'a> {
    /// The word is known to go on for `room` letters beyond each range that is asked about, which a window may need.
    pub fn of(counter: &'a Rc<Counter>, letters: &LetterLoops, room: i64) -> Self {
        let window = counter.window().filter(|window| window.iter().all(|&side| side <= room));
        Hits { counter, on_slices: window.map(|window| (total(counter, letters), window)) }
    }

    pub fn at(&self, point: &Point) -> Condition {
        self.counter.hit().substituted(&self.counter.index, point)
    }

    /// Their number, if a slice can give it.
    pub fn count(&self, Range { start, end }: &Range) -> Option<Amount> {
        let (total, [behind, ahead]) = self.on_slices.clone()?;
        let start = if *start == Point::ZERO { Point::ZERO } else { start.plus(-behind) };
        let end = if *end == Point::LEN { Point::LEN } else { end.plus(ahead) };
        Some(AmountKind::On(total, Range { start, end }).into())
    }

    pub fn at_least(&self, least: usize, range: &Range) -> Condition {
        match self.count(range) {
            Some(count) => build::compared(count, Comparison::GreaterOrEqual, least),
            None => self.found(least, range),
        }
    }

    pub fn at_most(&self, most: usize, range: &Range) -> Condition {
        match self.count(range) {
            Some(count) if most == 0 => build::compared(count, Comparison::Equal, 0),
            Some(count) => build::compared(count, Comparison::LessOrEqual, most),
            None => self.found(most + 1, range).negated(),
        }
    }

    /// Their number, which is at most `most`.
    pub fn as_cases(&self, most: usize, range: &Range) -> Cases {
        match self.count(range) {
            Some(count) => digits(&count, most),
            None => (1..=most).map(|least| (UBig::ONE, self.found(least, range))).collect(),
        }
    }

    /// For each distance from a position, that there is no hit there.
    pub fn misses(&self, at: &Point, distances: impl Iterator<Item = i64>) -> Cases {
        let own = Point::at(&self.counter.index);
        let reads_own =
            |test: &Condition| matches!(&*test.kind, ConditionKind::Letter(point, _) if *point == own);
        let fails_outside = self.counter.hit().conjuncts().iter().any(reads_own);
        let miss = |distance: i64| {
            let there = at.plus(distance);
            let [low, high] = there.is_inside();
            let bound = (!fails_outside).then_some(if distance < 0 { low } else { high });
            (UBig::ONE, Condition::all([self.at(&there)].into_iter().chain(bound)).negated())
        };
        distances.map(miss).collect()
    }

    /// That there are at least `least`. Towards an end of the word, each number has one definition.
    fn found(&self, least: usize, range: &Range) -> Condition {
        if least == 0 {
            return Condition::all([]);
        }
        let index = Index::fresh("j");
        let at = Point::at(&index);
        let (side, others) = match range {
            Range { start: Point::ZERO, .. } => {
                (Some("before"), Range { start: Point::ZERO, end: at.clone() })
            }
            Range { end, .. } => {
                ((*end == Point::LEN).then_some("after"), Range { start: at.plus(1), end: end.clone() })
            }
        };
        let mut others = self.found(least - 1, &others);
        if let Some(side) = side.filter(|_| least > 1) {
            let name = format!("has_{}_{side}", least - 1);
            others = build::named_test(&name, vec![Argument::Point(at.clone())], others);
        }
        Condition::exists(&index, range.clone(), Condition::all([self.at(&at), others]))
    }
}

/// For an amount up to `most`, the value of each binary digit and the test that it is 1.
pub fn digits(amount: &Amount, most: usize) -> Cases {
    let digit = |place: u32| {
        let value = UBig::ONE << place as usize;
        let modulus = (2 << place <= most).then(|| &value * 2u8);
        let comparison =
            if place == 0 && modulus.is_some() { Comparison::Equal } else { Comparison::GreaterOrEqual };
        (value.clone(), ConditionKind::Value { amount: amount.clone(), modulus, comparison, value }.into())
    };
    (0..usize::BITS - most.leading_zeros()).map(digit).collect()
}
