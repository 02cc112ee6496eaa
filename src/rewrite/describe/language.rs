//! Sets of words as regexes, as plain tests of letters, or by the numbers that an automaton gives.

use std::rc::Rc;

use dashu_int::UBig;
use itertools::Itertools;

use super::dfa::{self, Dfa};
use super::pattern::Pattern;
use crate::automata::{Automaton, Sparse, Symbol, sparse, support};
use crate::budget::{Bounded, Stop};
use crate::hash::Map;
use crate::program::{
    Amount, AmountKind, AutomatonLiteral, Comparison, Condition, ConditionKind, Point, Range, Regex,
    Transition,
};
use crate::rewrite::build;
use crate::rewrite::workshop::Workshop;

/// Which way a deterministic automaton reads: from the start of the word, or back from its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Prefix,
    Suffix,
}

const MOST_STATES: usize = 400;
const SHORT_REGEX: usize = 150;
const LONG_REGEX: usize = 3_000;

impl Workshop<'_> {
    /// A short regex for the words that end in an accepting state, of which there is one.
    fn pattern(
        &self,
        dfa: &Dfa,
        accepting: &[bool],
        side: Side,
        most: usize,
    ) -> Bounded<Option<Rc<Pattern>>> {
        let own = dfa.weighted(|state| accepting[state].into()).trimmed().merge_futures(self.budget)?;
        let mirror = own.reversed();
        let step = |set: &Sparse, symbol| dfa::advance(&mirror, set, symbol);
        let other = Dfa::orbit(sparse(&mirror.initial), self.classes(), own.len() + 4, self.budget, step)?;
        let finals = sparse(&mirror.finals);
        let other = other.map(|(dfa, sets)| dfa.weighted(|state| dfa::dot(&sets[state], &finals)).trimmed());
        let forms = match side {
            Side::Prefix => [Some(own), other.map(|other| other.reversed())],
            Side::Suffix => [other, Some(mirror)],
        };
        let mut patterns = Vec::new();
        for automaton in forms.into_iter().flatten().filter(|automaton| automaton.len() <= MOST_STATES) {
            self.budget.work(automaton.len() * automaton.edge_count())?;
            patterns.extend(Pattern::of(&automaton, most));
        }
        Ok(patterns.into_iter().min_by_key(|pattern| pattern.text(self.alphabet()).len()))
    }

    fn regex(&self, pattern: &Pattern) -> Bounded<Amount> {
        let parts = if let Pattern::Sequence(parts) = pattern {
            parts.iter().map(|part| &**part).collect()
        } else {
            vec![pattern]
        };
        if let Some(word) = parts.into_iter().map(|part| self.only_letter(part)).collect() {
            return Ok(AmountKind::Word(word).into());
        }
        let text = pattern.text(self.alphabet());
        let parsed = regex_syntax::ParserBuilder::new().dot_matches_new_line(true).build().parse(&text);
        let hir = parsed
            .map_err(|error| Stop::Internal(format!("a regex of the rewrite does not parse: {error}")))?;
        Ok(AmountKind::Regex(Regex { text, hir }).into())
    }

    fn only_letter(&self, pattern: &Pattern) -> Option<char> {
        let Pattern::Class(symbols) = pattern else { return None };
        self.alphabet().letters_of(symbols.iter().copied()).only()
    }

    /// The series that is 1 on the accepted words.
    pub(super) fn language(&self, dfa: &Dfa, accepting: &[bool], side: Side) -> Bounded<Amount> {
        if accepting.iter().all(|&accepts| accepts) {
            return Ok(build::number(1u8));
        }
        match self.pattern(dfa, accepting, side, LONG_REGEX)? {
            Some(pattern) => self.regex(&pattern),
            None => Ok(self.numbering(
                dfa,
                &accepting.iter().map(|&accepts| accepts.into()).collect_vec(),
                side,
                "words",
            )),
        }
    }

    /// That the whole word is accepted, if that has a short regex.
    pub(super) fn word_test(&self, dfa: &Dfa, accepting: &[bool], side: Side) -> Bounded<Option<Condition>> {
        self.slice_test(dfa, accepting, side, &Range::WHOLE)
    }

    /// That a slice which reaches one end of the word is accepted, if that has a short regex.
    pub(super) fn slice_test(
        &self,
        dfa: &Dfa,
        accepting: &[bool],
        side: Side,
        slice: &Range,
    ) -> Bounded<Option<Condition>> {
        if accepting.iter().all(|&accepts| accepts) {
            return Ok(Some(Condition::all([])));
        }
        let Some(pattern) = self.pattern(dfa, accepting, side, SHORT_REGEX)? else { return Ok(None) };
        let matches = ConditionKind::Matches(slice.clone(), self.regex(&pattern)?).into();
        // A regex counts by its characters, but is harder to read than as many tokens.
        Ok(Some(
            self.plain_test(&pattern, slice)
                .filter(|plain| self.cost(plain) <= self.cost(&matches) + 6)
                .unwrap_or(matches),
        ))
    }

    /// Tests of letters and lengths, if the pattern is some classes, with `.*` at one end or not.
    fn plain_test(&self, pattern: &Rc<Pattern>, slice: &Range) -> Option<Condition> {
        let is_any = |symbols: &[Symbol]| symbols.len() == self.alphabet().len();
        let is_anything = |part: &Rc<Pattern>| matches!(&**part, Pattern::Star(body) if matches!(&**body, Pattern::Class(all) if is_any(all)));
        let parts = super::pattern::parts(pattern);
        let (fixed, first, open) = match &parts[..] {
            [fixed @ .., last] if is_anything(last) => (fixed, slice.start.clone(), true),
            [first, fixed @ ..] if is_anything(first) => (fixed, slice.end.plus(-(fixed.len() as i64)), true),
            fixed => (fixed, slice.start.clone(), false),
        };
        // A test of a letter must not reach out of the slice, except past an end of the word.
        let anchored_inside =
            if first.base == slice.start.base { slice.end == Point::LEN } else { slice.start == Point::ZERO };
        let (mut tests, mut offset, mut covers_ends) = (Vec::new(), 0, true);
        for run in fixed.chunk_by(|x, y| self.only_letter(x).and(self.only_letter(y)).is_some()) {
            let Pattern::Class(symbols) = &*run[0] else { return None };
            let (start, end) = (first.plus(offset), first.plus(offset + run.len() as i64));
            if is_any(symbols) {
                covers_ends &= offset != 0 && offset + 1 != fixed.len() as i64;
            } else if run.len() == 1 {
                tests.push(Condition::letter(&start, self.alphabet().letters_of(symbols.iter().copied())));
            } else {
                let word = AmountKind::Word(run.iter().filter_map(|part| self.only_letter(part)).collect());
                tests.push(ConditionKind::Matches(Range { start, end }, word.into()).into());
            }
            offset += run.len() as i64;
        }
        if !(open && covers_ends && anchored_inside) {
            let comparison = if open { Comparison::GreaterOrEqual } else { Comparison::Equal };
            tests.insert(
                0,
                match slice.start.index() {
                    Some(_) => {
                        Condition::order(&slice.start, comparison.mirrored(), &slice.end.plus(-offset))
                    }
                    None => Condition::order(&slice.end, comparison, &slice.start.plus(offset)),
                },
            );
        }
        Some(Condition::all(tests))
    }

    /// A named `automaton` that gives each word the label of its state.
    pub(super) fn numbering(&self, dfa: &Dfa, labels: &[usize], side: Side, name: &str) -> Amount {
        let automaton = dfa.weighted(|state| labels[state].into()).trimmed();
        let automaton = if side == Side::Prefix { automaton } else { automaton.reversed() };
        build::named(name, Vec::new(), AmountKind::Automaton(self.literal(&automaton)).into())
    }

    fn literal(&self, automaton: &Automaton) -> AutomatonLiteral {
        let ends = |weights: &[UBig]| {
            support(weights).map(|(state, weight)| (state as usize, weight.clone())).collect()
        };
        let mut arcs: Map<(usize, usize, &UBig), Vec<Symbol>> = Map::default();
        for (source, edges) in automaton.edges.iter().enumerate() {
            edges.iter().for_each(|edge| {
                arcs.entry((source, edge.target as usize, &edge.weight)).or_default().push(edge.symbol)
            });
        }
        let transitions = arcs.into_iter().map(|((source, target, weight), symbols)| Transition {
            source,
            target,
            letters: self.alphabet().letters_of(symbols),
            weight: weight.clone(),
        });
        AutomatonLiteral {
            states: (0..automaton.len()).map(|state| format!("q{state}")).collect(),
            initial: ends(&automaton.initial),
            finals: ends(&automaton.finals),
            transitions: transitions.collect(),
        }
    }
}

/// That an amount, which is below `count`, is one of some sorted numbers.
pub fn is_among(amount: &Amount, numbers: &[usize], count: usize) -> Condition {
    let compared = |comparison, value| build::compared(amount.clone(), comparison, value);
    if numbers.len() + 1 == count && count > 2 {
        return Condition::all(
            (0..count).filter(|n| !numbers.contains(n)).map(|n| compared(Comparison::NotEqual, n)),
        );
    }
    Condition::any(numbers.chunk_by(|x, y| x + 1 == *y).map(|run| match (run[0], run[run.len() - 1]) {
        (0, last) if last + 1 == count => Condition::all([]),
        (first, last) if first == last => compared(Comparison::Equal, first),
        (first, last) => {
            let low = (first > 0).then(|| compared(Comparison::GreaterOrEqual, first));
            Condition::all(
                low.into_iter().chain((last + 1 < count).then(|| compared(Comparison::LessOrEqual, last))),
            )
        }
    }))
}
