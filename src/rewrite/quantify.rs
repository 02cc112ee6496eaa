//! A loop that finds at most one position is a quantifier, and adds no depth.

use itertools::Itertools;

use super::blind::Goal;
use super::polynomial::Term;
use super::print::{PLACEHOLDERS, can_print};
use super::workshop::Workshop;
use crate::budget::Bounded;
use crate::letters::LetterSet;
use crate::lower::{Emit, Loop};
use crate::program::{Comparison, Condition, ConditionKind, Node, Point, Range, Shape};

/// How many ways to choose the needless loops of one nest are tried.
const MOST_CHOICES: usize = 20;
const MOST_LETTER_CASES: usize = 1_000;

impl Workshop<'_> {
    /// The same function with at most this depth, by turning loops into `exists`.
    pub fn shallower(&mut self, emit: &Emit, depth: usize) -> Bounded<Option<Emit>> {
        let Some(choices) = needless(emit, depth) else { return Ok(None) };
        let function = self.lowering.emits(std::slice::from_ref(emit))?;
        for removed in choices {
            let shallow = quantified(emit, &removed);
            let candidate = self.lowering.emits(std::slice::from_ref(&shallow))?;
            if self.differ(&function, &candidate)?.is_none() {
                return Ok(Some(shallow));
            }
        }
        Ok(None)
    }

    pub fn may_split_on_letters(&self, goal: Goal) -> bool {
        let (classes, deepest) =
            (self.alphabet().classes(), goal.emits.iter().map(|emit| emit.loops.len()).max());
        let removed = deepest.unwrap_or(0).saturating_sub(goal.degree);
        let has_names = removed <= PLACEHOLDERS.len()
            && PLACEHOLDERS.iter().all(|&letter| self.printer.is_placeholder(letter));
        has_names
            && classes.iter().all(|class| class.only().is_some())
            && (5..=MOST_LETTER_CASES).contains(&classes.len().pow(removed as u32))
    }

    /// A polynomial of degree at most 1, if each nest has only that many loops that are needed.
    /// With `by_letters`, a loop may also find one position for each letter.
    pub fn by_quantifiers(&mut self, goal: Goal, by_letters: bool) -> Bounded<Option<Vec<Term>>> {
        if goal.degree > 1 {
            return Ok(None);
        }
        let mut term = |emit: &Emit| match self.shallower(emit, goal.degree)? {
            Some(shallow) => Ok(self.plain(&shallow)),
            None if by_letters => self.by_letters(emit, goal.degree),
            None => Ok(None),
        };
        goal.emits.iter().map(&mut term).collect()
    }

    fn by_letters(&mut self, emit: &Emit, depth: usize) -> Bounded<Option<Term>> {
        let (function, letters) = (self.lowering.emits(std::slice::from_ref(emit))?, self.program.letters());
        for removed in needless(emit, depth).into_iter().flatten() {
            let with = |letters: &[char]| quantified(&knowing(emit, &removed, letters), &removed);
            let cases = removed.iter().map(|_| letters.iter().collect_vec()).multi_cartesian_product();
            let candidate = self.lowering.emits(&cases.map(|case| with(&case)).collect_vec())?;
            if self.differ(&function, &candidate)?.is_none() {
                let letters =
                    PLACEHOLDERS[..removed.len()].iter().map(|&name| (name, letters.clone())).collect();
                return Ok(self.plain(&with(&PLACEHOLDERS)).map(|term| Term { letters, ..term }));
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
    let known = places
        .iter()
        .map(|&place| Point::at(&emit.loops[place].index))
        .zip(letters.iter().copied())
        .collect_vec();
    let against_letter = |kind: &ConditionKind| {
        let ConditionKind::Letters(p, Comparison::Equal, q) = kind else { return None };
        let (other, letter) = known
            .iter()
            .find_map(|(at, letter)| Some((if at == q { p } else { (at == p).then_some(q)? }, letter)))?;
        Some(Condition::letter(other, LetterSet::single(*letter)))
    };
    let holds = known.iter().map(|(at, letter)| Condition::letter(at, LetterSet::single(*letter)));
    let guards =
        emit.guards.iter().map(|guard| guard.with_tests(&against_letter).unwrap_or_else(|| guard.clone()));
    Emit { guards: holds.chain(guards).collect(), ..emit.clone() }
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
