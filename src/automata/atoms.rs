//! The smallest functions of places in a word, of which lowering builds all others.

use std::cmp::Ordering;

use dashu_int::UBig;

use super::{Anchor, Automaton, Marked, State, Symbol, support};
use crate::budget::{Bounded, Budget};

/// Follows `x - y` for the anchors `[x, y]`, clamped to a range that holds zero.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Gap {
    passed: u32,
    value: i64,
}

impl Gap {
    /// The gap after one more letter, and whether it would have passed `high`.
    fn after_letter(self, here: u32, low: i64, high: i64) -> (Gap, bool) {
        let passed = self.passed | here;
        let value = self.value + i64::from(passed == 0b10) - i64::from(passed == 0b01);
        (Gap { passed, value: value.clamp(low, high) }, value > high)
    }
}

impl Marked {
    /// 1 where `holds` accepts the way `x - y` compares with `bound`.
    pub fn order(
        [x, y]: [Anchor; 2],
        bound: i64,
        holds: impl Fn(Ordering) -> bool,
        classes: Symbol,
        budget: &Budget,
    ) -> Bounded<Marked> {
        let (low, high) = (bound.min(0) - 1, bound.max(0) + 1);
        Marked::explore(&[x, y], classes, Some(Gap::default()), budget, |state, _, here, next| {
            let Some(gap) = state else { return next.push((None, UBig::ONE)) };
            let (after, _) = gap.after_letter(here, low, high);
            if after.passed != 0b11 {
                next.push((Some(after), UBig::ONE));
            } else if holds(after.value.cmp(&bound)) {
                next.push((None, UBig::ONE));
            }
        })
    }

    /// `x - y + offset`, or 0 if that is greater.
    pub fn distance([x, y]: [Anchor; 2], offset: i64, classes: Symbol, budget: &Budget) -> Bounded<Marked> {
        let (low, high) = ((-offset).min(0), (-offset).max(0));
        // Each letter past the clamp starts one more run, `None`, that only waits for the end.
        Marked::explore(&[x, y], classes, Some(Gap::default()), budget, |state, _, here, next| {
            let Some(gap) = state else { return next.push((None, UBig::ONE)) };
            let (after, overflows) = gap.after_letter(here, low, high);
            if after.passed == 0b11 {
                return next.push((None, UBig::from((after.value + offset).max(0) as u64)));
            }
            next.push((Some(after), UBig::ONE));
            next.extend(overflows.then_some((None, UBig::ONE)));
        })
    }

    /// 1 where `holds` accepts `(Σ coefficient × anchor + constant) % modulus`.
    pub fn remainder(
        terms: &[(Anchor, UBig)],
        constant: UBig,
        modulus: &UBig,
        holds: impl Fn(&UBig) -> bool,
        classes: Symbol,
        budget: &Budget,
    ) -> Bounded<Marked> {
        let anchors: Vec<Anchor> = terms.iter().map(|(anchor, _)| *anchor).collect();
        // A letter moves every anchor that is still ahead by one.
        Marked::explore(&anchors, classes, (0, constant), budget, |(passed, sum), letter, here, next| {
            let passed = passed | here;
            let ahead = (0..).zip(terms).filter(|(place, _)| passed >> place & 1 == 0);
            let sum = ahead.fold(sum.clone(), |sum, (_, (_, coefficient))| sum + coefficient) % modulus;
            if letter.is_some() || holds(&sum) {
                next.push(((passed, sum), UBig::ONE));
            }
        })
    }

    /// 1 where a letter follows the anchor and `holds` accepts it.
    pub fn letter(
        at: Anchor,
        holds: impl Fn(Symbol) -> bool,
        classes: Symbol,
        budget: &Budget,
    ) -> Bounded<Marked> {
        Marked::explore(&[at], classes, (), budget, |_, letter, here, next| {
            if here == 0 || letter.is_some_and(&holds) {
                next.push(((), UBig::ONE));
            }
        })
    }

    /// 1 where letters follow both anchors and `holds` accepts the way they compare.
    pub fn letters(
        anchors: [Anchor; 2],
        holds: impl Fn(Ordering) -> bool,
        classes: Symbol,
        budget: &Budget,
    ) -> Bounded<Marked> {
        Marked::explore(&anchors, classes, None, budget, |&held, letter, here, next| {
            let after = match (here, held, letter) {
                (0, ..) => Some(held),
                (_, _, None) => None,
                (0b11, ..) => holds(Ordering::Equal).then_some(None),
                (_, None, Some(_)) => Some(letter),
                (0b10, Some(x), Some(y)) | (_, Some(y), Some(x)) => holds(x.cmp(&y)).then_some(None),
            };
            next.extend(after.map(|held| (held, UBig::ONE)));
        })
    }

    /// The series on the slice between two anchors, or 0 if they stand in the wrong order.
    pub fn slice(
        series: &Automaton,
        anchors: [Anchor; 2],
        classes: Symbol,
        budget: &Budget,
    ) -> Bounded<Marked> {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Phase {
            Before,
            Inside(State),
            After,
        }
        Marked::explore(&anchors, classes, Phase::Before, budget, |&phase, letter, here, next| {
            let (opens, closes) = (here & 1 != 0, here & 2 != 0);
            let mut proceed = |state: State, weight: &UBig| match letter {
                _ if closes => next.push((Phase::After, weight * &series.finals[state as usize])),
                Some(letter) => next.extend(
                    series
                        .step(state, letter)
                        .iter()
                        .map(|edge| (Phase::Inside(edge.target), weight * &edge.weight)),
                ),
                None => {}
            };
            match phase {
                Phase::Before if opens => support(&series.initial).for_each(|(state, x)| proceed(state, x)),
                Phase::Before if closes => {}
                Phase::Inside(state) => proceed(state, &UBig::ONE),
                Phase::Before | Phase::After => next.push((phase, UBig::ONE)),
            }
        })
    }
}
