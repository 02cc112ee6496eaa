//! Making a polynomial shorter: like terms are merged, and one pattern over many letters is rolled up.

use std::rc::Rc;

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::hash::Map;
use crate::letters::LetterSet;
use crate::program::{Condition, ConditionKind, Node, Point};
use crate::rewrite::describe::letter_by_letter;
use crate::rewrite::polynomial::{Counter, Factor, Term, whole_groups};
use crate::rewrite::print::PLACEHOLDERS;
use crate::rewrite::workshop::Workshop;

/// With at most this many terms, `a * b + a * c` reads better than one counter of `b` and `c`.
const FEW_TERMS: usize = 6;

impl Workshop<'_> {
    /// Equal for conditions that read alike, but for the order of their conjuncts.
    fn text<'c>(&self, conditions: impl IntoIterator<Item = &'c Condition>) -> String {
        let mut printer = self.printer.clone();
        let text = |condition: &Condition| {
            condition.conjuncts().iter().map(|test| printer.condition(test)).sorted().join(" && ")
        };
        conditions.into_iter().map(text).join(";") + &printer.definitions().join("")
    }

    fn counter_text(&self, Counter { cases, .. }: &Counter) -> String {
        cases.iter().map(|(weight, _)| weight).join(" ")
            + " "
            + &self.text(cases.iter().map(|(_, test)| test))
    }

    /// The same polynomial, where what reads alike is one object and like terms are one term, the highest first.
    pub fn merged(&self, terms: &[Term]) -> Vec<Term> {
        let (mut counters, mut guards, mut merged) =
            (Map::default(), Map::default(), Map::<_, Term>::default());
        let mut places = Map::default();
        for term in terms.iter().filter(|term| !term.coefficient.is_zero()) {
            let mut keys = Vec::new();
            for Factor { counter, skip } in &term.factors {
                let place = *places.entry(counter.key()).or_insert_with(|| {
                    let entry = counters.entry(self.counter_text(counter));
                    let place = entry.index();
                    entry.or_insert_with(|| counter.clone());
                    place
                });
                keys.push((place, *skip));
            }
            keys.sort_unstable();
            let factors = keys
                .iter()
                .map(|&(place, skip)| Factor { counter: Rc::clone(&counters[place]), skip })
                .collect();
            let guard: &Condition =
                guards.entry(self.text([&term.guard])).or_insert_with(|| term.guard.clone());
            let pool = if term.is_whole() { &[] } else { &term.pool[..] };
            let nothing_yet =
                || Term { coefficient: RBig::ZERO, guard: guard.clone(), factors, ..term.clone() };
            let key = (guard.address(), keys, &term.letters, term.is_whole(), pool);
            merged.entry(key).or_insert_with(nothing_yet).coefficient += &term.coefficient;
        }
        merged.into_values().sorted_by_key(|term| std::cmp::Reverse(term.factors.len())).collect()
    }

    /// The polynomial with terms that differ only in one letter as one term, if there are such.
    pub fn rolled(&self, terms: &[Term]) -> Option<Vec<Term>> {
        if terms.len() < 2 || !PLACEHOLDERS.iter().all(|&letter| self.printer.is_placeholder(letter)) {
            return None;
        }
        let joined = if terms.len() > FEW_TERMS { self.with_letters_joined(terms) } else { terms.to_vec() };
        let once = self.rolled_by(&joined, 0, false);
        let by_places = (once.len() > 2).then(|| self.rolled_by_places(&joined));
        [once].into_iter().chain(by_places).min_by_key(Vec::len).filter(|rolled| rolled.len() < terms.len())
    }

    /// A table of words takes one variable for each place, even where two letters are the same.
    fn rolled_by_places(&self, terms: &[Term]) -> Vec<Term> {
        let spelled = terms.iter().map(|term| term.with_tests(letter_by_letter)).collect();
        (0..PLACEHOLDERS.len()).fold(spelled, |terms, depth| self.rolled_by(&terms, depth, true))
    }

    /// Rolls up the terms that have `depth` loops over letters with one more. Its variable stands for
    /// their first letter: wherever that is tested, or only `at_one_place`.
    fn rolled_by(&self, terms: &[Term], depth: usize, at_one_place: bool) -> Vec<Term> {
        let (mut rolled, mut patterns) =
            (Vec::new(), Map::<_, Vec<(char, Vec<&Term>, Vec<Term>)>>::default());
        for group in whole_groups(terms) {
            let Some((letter, place)) = first_letter(group[0]).filter(|_| group[0].letters.len() == depth)
            else {
                rolled.extend(group.into_iter().cloned());
                continue;
            };
            let general = group.iter().map(|term| {
                self.abstracted(term, letter, at_one_place.then_some(&place), PLACEHOLDERS[depth])
            });
            let general = general.collect_vec();
            let texts = general.iter().map(|term| self.term_text(term)).collect_vec();
            patterns.entry((texts, &group[0].letters)).or_default().push((letter, group, general));
        }
        for instances in patterns.into_values() {
            let letters = || instances.iter().map(|(letter, ..)| *letter);
            if instances.len() > 1 && letters().all_unique() {
                let looped = |term: &Term| Term {
                    letters: [term.letters.clone(), vec![(PLACEHOLDERS[depth], letters().collect())]]
                        .concat(),
                    ..term.clone()
                };
                rolled.extend(instances[0].2.iter().map(looped));
            } else {
                rolled.extend(instances.into_iter().flat_map(|(_, group, _)| group).cloned());
            }
        }
        rolled
    }

    fn term_text(&self, term: &Term) -> String {
        let mut factors = term
            .factors
            .iter()
            .map(|factor| format!("{} {}", factor.skip, self.counter_text(&factor.counter)));
        format!("{} {} {}", term.coefficient, self.text([&term.guard]), factors.join("*"))
    }

    /// Terms that differ only in a last factor that counts letters become one, with one counter for those letters.
    fn with_letters_joined(&self, terms: &[Term]) -> Vec<Term> {
        let counted = |factor: &Factor| match &*factor.counter.test()?.kind {
            ConditionKind::Letter(point, letters) if point.offset == 0 && factor.skip == 0 => {
                Some(letters.clone())
            }
            _ => None,
        };
        let (mut joined, mut groups) = (Vec::new(), Map::<_, (Term, LetterSet)>::default());
        for mut term in terms.iter().cloned() {
            term.factors.sort_by_key(counted);
            let Some(letters) = term
                .factors
                .last()
                .and_then(counted)
                .filter(|_| term.letters.is_empty() && term.coefficient.is_int())
            else {
                joined.push(term);
                continue;
            };
            let others = term.factors[..term.factors.len() - 1].iter().map(Factor::key).collect_vec();
            let key = (term.coefficient.clone(), term.guard.address(), others);
            let (_, all) = groups.entry(key).or_insert_with(|| (term.clone(), LetterSet::default()));
            if all.intersection(&letters).is_empty() {
                *all = all.union(&letters);
            } else {
                joined.push(term);
            }
        }
        for (mut term, letters) in groups.into_values() {
            term.factors.pop();
            let is_any = self.program.letters().difference(&letters).is_empty();
            let test = Condition::all((!is_any).then(|| Condition::letter(&Point::at(&self.index), letters)));
            term.factors.push(Factor { counter: Counter::of(&self.index, test), skip: 0 });
            joined.push(term);
        }
        joined
    }

    /// The term with a placeholder for `letter`, in tests for it and for the letters greater than it.
    fn abstracted(&self, term: &Term, letter: char, place: Option<&Point>, placeholder: char) -> Term {
        let greater = LetterSet::above(letter).intersection(&self.program.letters());
        let replace = |kind: &ConditionKind| match kind {
            ConditionKind::Letter(at, _) if place.is_some_and(|place| place != at) => None,
            ConditionKind::Letter(at, set) if set.only() == Some(letter) => {
                Some(Condition::letter(at, LetterSet::single(placeholder)))
            }
            ConditionKind::Letter(at, set) if *set == greater && !set.is_empty() => {
                Some(Condition::letter(at, LetterSet::above(placeholder)))
            }
            _ => None,
        };
        term.with_tests(|test| test.with_tests(&replace).unwrap_or_else(|| test.clone()))
    }
}

/// The first letter that a term tests a position for, and where. A placeholder is none.
fn first_letter(term: &Term) -> Option<(char, Point)> {
    let tests = term
        .factors
        .iter()
        .flat_map(|factor| &factor.counter.cases)
        .map(|(_, test)| test)
        .chain([&term.guard]);
    Node::all_under(tests.map(Node::Condition)).into_iter().find_map(|node| match node {
        Node::Condition(test) => {
            let ConditionKind::Letter(at, letters) = &*test.kind else { return None };
            letters.only().filter(|letter| !PLACEHOLDERS.contains(letter)).zip(Some(at.clone()))
        }
        _ => None,
    })
}
