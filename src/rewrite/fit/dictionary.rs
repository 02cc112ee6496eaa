//! The harvested tests, ready to be tried on samples.

use std::rc::Rc;

use itertools::Itertools;

use super::harvest::Harvest;
use super::samples::Matcher;
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::hash::Map;
use crate::program::{Condition, Node};
use crate::rewrite::polynomial::Counter;
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The source's own tests, and the letters.
    Own,
    /// Also what [`Harvest::derive`] makes of them.
    Derived,
}

pub struct Test {
    pub condition: Condition,
    pub counter: Rc<Counter>,
    /// In tokens.
    pub cost: usize,
    pub matcher: Matcher,
}

impl Test {
    /// The condition, or else its negation.
    pub fn literal(&self, is: bool) -> Condition {
        if is { self.condition.clone() } else { self.condition.negated() }
    }
}

pub struct Guard {
    pub condition: Condition,
    pub cost: usize,
    pub automaton: Automaton,
}

pub struct Dictionary {
    /// The first is `true`. No two have the same automaton.
    pub tests: Vec<Rc<Test>>,
    /// How many of the tests, from the first, are the source's own.
    pub own_tests: usize,
    /// Each with its negation.
    pub guards: Vec<Guard>,
    /// As in [`Harvest`].
    pub period: usize,
    pub threshold: usize,
}

/// A test of the dictionary by its number, or its negation.
pub type Literal = (usize, bool);

impl Dictionary {
    /// The counter of a conjunction, which is not empty.
    pub fn counter(&self, literals: &[Literal]) -> Rc<Counter> {
        let own = &self.tests[literals[0].0].counter;
        match literals {
            [(_, true)] => own.clone(),
            _ => Counter::of(
                &own.index,
                Condition::all(literals.iter().map(|&(test, is)| self.tests[test].literal(is))),
            ),
        }
    }
}

const MOST_TESTS: usize = 160;
const MOST_GUARDS: usize = 24;
/// A test that takes longer than this to lower would not make a rewrite that anyone wants.
const STEPS_FOR_A_TEST: u64 = 200_000;

impl Workshop<'_> {
    pub fn dictionary(&mut self, reach: Reach) -> Bounded<Rc<Dictionary>> {
        if let Some(known) = &self.dictionaries[reach as usize] {
            return Ok(known.clone());
        }
        let own = if reach == Reach::Own { Vec::new() } else { self.dictionary(Reach::Own)?.tests.clone() };
        let (index, alphabet) = (self.index.clone(), self.alphabet().clone());
        let mut harvest = Harvest::of(&self.focus, &index, &alphabet);
        if reach == Reach::Derived {
            let own_conditions = harvest.tests.len();
            harvest.derive();
            harvest.tests.drain(..own_conditions);
        }
        let found = self.tests(harvest.tests)?;
        let own_tests = if reach == Reach::Own { found.len() } else { own.len() };
        let (tests, guards) = ([own, found].concat(), self.guards(harvest.guards)?);
        let dictionary = Rc::new(Dictionary {
            tests,
            own_tests,
            guards,
            period: harvest.period,
            threshold: harvest.threshold,
        });
        Ok(self.dictionaries[reach as usize].insert(dictionary).clone())
    }

    /// The conditions that can be printed, each once, with their costs, the cheapest first.
    fn priced(&self, conditions: Vec<Condition>) -> Vec<(Condition, usize)> {
        let printable = conditions.into_iter().filter(|condition| can_print(Node::Condition(condition)));
        let mut printer = self.printer.clone();
        let texts = printable.map(|condition| (printer.condition(&condition), condition));
        let distinct = texts.unique_by(|(text, _)| text.clone());
        distinct
            .map(|(text, condition)| (condition, crate::rewrite::print::size(&text)))
            .sorted_by_key(|(_, cost)| *cost)
            .collect()
    }

    fn tests(&mut self, conditions: Vec<Condition>) -> Bounded<Vec<Rc<Test>>> {
        let (budget, index) = (self.budget, self.index.clone());
        let mut tests = Map::default();
        for (condition, cost) in self.priced(conditions).into_iter().take(MOST_TESTS + self.alphabet().len())
        {
            let positions =
                budget.attempt(STEPS_FOR_A_TEST, || self.lowering.positions(&index, &condition))?;
            let Some(positions) = positions.filter(|positions| !positions.is_zero() || condition.is(true))
            else {
                continue;
            };
            if let Some(matcher) = Matcher::new(&positions.to_positions(), self.classes()) {
                let counter = Counter::of(&index, condition.clone());
                tests.entry(positions).or_insert(Rc::new(Test { condition, counter, cost, matcher }));
            }
        }
        Ok(tests.into_values().collect())
    }

    fn guards(&mut self, conditions: Vec<Condition>) -> Bounded<Vec<Guard>> {
        let (budget, mut guards) = (self.budget, Vec::new());
        for (condition, cost) in self.priced(conditions).into_iter().take(MOST_GUARDS) {
            for condition in [condition.negated(), condition] {
                let automaton = budget.attempt(STEPS_FOR_A_TEST, || self.lowering.guard(&condition))?;
                guards.extend(automaton.map(|automaton| Guard { condition, cost, automaton }));
            }
        }
        Ok(guards)
    }
}
