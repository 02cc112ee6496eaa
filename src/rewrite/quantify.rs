//! A loop that finds at most one position is a quantifier, and adds no depth.

use itertools::Itertools;

use super::blind::Goal;
use super::blind::cases::{assuming, compared_with};
use super::build;
use super::fit::Sampler;
use super::polynomial::{LetterLoops, Term};
use super::print::{PLACEHOLDERS, can_print};
use super::workshop::Workshop;
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::letters::LetterSet;
use crate::lower::{Emit, Loop};
use crate::naive::evaluate_within;
use crate::program::{Comparison, Condition, Node, Point, Program, Range, Shape};

/// How many ways to choose the needless loops of one nest are tried.
const MOST_CHOICES: usize = 20;
const SHORT_WORD: usize = 9;
const SHORT_WORDS: usize = 12;
const MOST_LETTER_CASES: usize = 1_000;

impl Workshop<'_> {
    /// The same function with at most this depth, by turning loops into `exists`.
    pub fn shallower(&mut self, emit: &Emit, depth: usize) -> Bounded<Option<Emit>> {
        let Some(choices) = needless(emit, depth) else { return Ok(None) };
        let function = self.lowering.emits(std::slice::from_ref(emit))?;
        for removed in choices {
            let shallow = quantified(emit, &removed);
            if self.add_up_to(std::slice::from_ref(&shallow), &function)? {
                return Ok(Some(shallow));
            }
        }
        Ok(None)
    }

    /// Short words come first, since a wrong quantifier may be very dear to lower.
    fn add_up_to(&mut self, emits: &[Emit], function: &Automaton) -> Bounded<bool> {
        let program = Program {
            alphabet: self.program.alphabet.clone(),
            body: emits.iter().flat_map(build::nest).collect(),
        };
        let words = Sampler::new(function, self.classes()).words(60).into_iter().rev();
        for word in words.filter(|word| word.len() <= SHORT_WORD).take(SHORT_WORDS) {
            let letters = self.alphabet().spell(&word).chars().collect_vec();
            if evaluate_within(&program, &letters, self.budget)? != function.value(word) {
                return Ok(false);
            }
        }
        let candidate = self.lowering.emits(emits)?;
        Ok(self.differ(function, &candidate)?.is_none())
    }

    /// Whether there are enough letters to be worth a loop over them, and not too many.
    pub fn may_split_on_letters(&self, emit: &Emit, depth: usize) -> bool {
        let (classes, removed) = (self.alphabet().classes(), emit.loops.len().saturating_sub(depth));
        let names = PLACEHOLDERS.iter().filter(|&&letter| self.printer.is_placeholder(letter)).count();
        names == PLACEHOLDERS.len()
            && removed <= names
            && classes.iter().all(|class| class.only().is_some())
            && (5..=MOST_LETTER_CASES).contains(&classes.len().saturating_pow(removed as u32))
    }

    /// A polynomial of degree at most 1, if each nest has only that many loops that are needed.
    /// With `by_letters`, a loop may also find one position for each letter.
    pub fn by_quantifiers(&mut self, goal: Goal, by_letters: bool) -> Bounded<Option<Vec<Term>>> {
        if goal.degree > 1 {
            return Ok(None);
        }
        let mut term = |emit: &Emit| match self.shallower(emit, goal.degree)? {
            Some(shallow) => Ok(self.plain(&shallow)),
            None if by_letters => {
                let found = self.shallower_by_letters(emit, goal.degree)?;
                Ok(found.and_then(|(letters, shallow)| Some(Term { letters, ..self.plain(&shallow)? })))
            }
            None => Ok(None),
        };
        goal.emits.iter().map(&mut term).collect()
    }

    /// As [`Workshop::shallower`], for loops that find one position for each letter. The result is
    /// to be summed over the letters.
    pub fn shallower_by_letters(
        &mut self,
        emit: &Emit,
        depth: usize,
    ) -> Bounded<Option<(LetterLoops, Emit)>> {
        let (function, letters) = (self.lowering.emits(std::slice::from_ref(emit))?, self.program.letters());
        for removed in needless(emit, depth).into_iter().flatten() {
            let with = |letters: &[char]| quantified(&knowing(emit, &removed, letters), &removed);
            let cases = removed.iter().map(|_| letters.iter().collect_vec()).multi_cartesian_product();
            if self.add_up_to(&cases.map(|case| with(&case)).collect_vec(), &function)? {
                let letters =
                    PLACEHOLDERS[..removed.len()].iter().map(|&name| (name, letters.clone())).collect();
                return Ok(Some((letters, with(&PLACEHOLDERS))));
            }
        }
        Ok(None)
    }
}

/// Sets of loops, by their places, whose removal would give this depth. Inner ones come first.
fn needless(emit: &Emit, depth: usize) -> Option<Vec<Vec<usize>>> {
    let (amount, guards) = (Node::Amount(&emit.amount), emit.guards.iter().map(Node::Condition));
    let excess = (emit.loops.len() + Shape::of_amount(&emit.amount)?.depth).saturating_sub(depth);
    let named = amount.free();
    let removable = emit.loops.iter().positions(|each| !named.contains(&each.index)).rev();
    let choices =
        removable.combinations(excess).take(MOST_CHOICES).map(|places| places.into_iter().rev().collect());
    guards.chain([amount]).all(can_print).then(|| choices.collect())
}

/// The emit where the indices at `places` hold these letters, with comparisons made against the letters.
fn knowing(emit: &Emit, places: &[usize], letters: &[char]) -> Emit {
    places.iter().zip(letters).rfold(emit.clone(), |emit, (&place, &letter)| {
        let (at, letter) = (Point::at(&emit.loops[place].index), LetterSet::single(letter));
        assuming(&emit, Condition::letter(&at, letter.clone()), &|test| match compared_with(test, &at)? {
            (other, Comparison::Equal) => Some(Condition::letter(other, letter.clone())),
            _ => None,
        })
    })
}

/// The emit with the loops at these sorted places as nested `exists`, each test as far out as it can stand.
fn quantified(emit: &Emit, removed: &[usize]) -> Emit {
    let is_removed =
        |point: &Point| removed.iter().any(|&place| Some(&emit.loops[place].index) == point.index());
    let (mut loops, mut tests) =
        (Vec::new(), emit.guards.iter().flat_map(Condition::conjuncts).collect_vec());
    for (_, each) in emit.loops.iter().enumerate().filter(|(place, _)| !removed.contains(place)) {
        if is_removed(&each.range.start) || is_removed(&each.range.end) {
            tests.extend(each.bounds());
            loops.push(Loop { index: each.index.clone(), range: Range::WHOLE });
        } else {
            loops.push(each.clone());
        }
    }
    let mut inner = None;
    for Loop { index, range } in removed.iter().rev().map(|&place| &emit.loops[place]) {
        let own: Vec<Condition> =
            tests.extract_if(.., |test| Node::Condition(test).free().contains(index)).collect();
        inner = Some(Condition::exists(index, range.clone(), Condition::all(own.into_iter().chain(inner))));
    }
    Emit { loops, guards: tests.into_iter().chain(inner).collect(), amount: emit.amount.clone() }
}
