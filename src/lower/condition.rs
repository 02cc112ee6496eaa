//! Conditions, as functions with values 0 and 1. A negation is pushed down to the atoms.

use dashu_base::RemEuclid;
use dashu_int::{IBig, UBig};
use itertools::Itertools;

use super::amount::Key;
use super::factors::Factored;
use super::{Lowering, anchor};
use crate::automata::{Anchor, Marked, Test};
use crate::budget::Bounded;
use crate::hash::Set;
use crate::letters::LetterSet;
use crate::program::{Amount, Comparison, Condition, ConditionKind, Index, Node, Point, Quantifier, Range};

impl Lowering<'_> {
    /// 1 where the condition is `wanted`, else 0.
    pub(super) fn condition(&mut self, condition: &Condition, wanted: bool) -> Bounded<Factored> {
        if let Some((_, known)) = self.conditions.get(&(condition.address(), wanted)) {
            return Ok(known.clone());
        }
        let lowered = self.new_condition(condition, wanted)?;
        self.conditions.insert((condition.address(), wanted), (condition.clone(), lowered.clone()));
        Ok(lowered)
    }

    fn new_condition(&mut self, condition: &Condition, wanted: bool) -> Bounded<Factored> {
        let (classes, budget) = (self.classes(), self.budget);
        if let Some((amount, greatest)) = one_compared(condition) {
            let holds = |number: &UBig| holds_of(condition, number) == wanted;
            let amount = self.amount(amount)?;
            return Ok(self
                .collapse(&amount)?
                .tested(&Test::up_to(greatest + UBig::ONE, holds), budget)?
                .into());
        }
        match &*condition.kind {
            ConditionKind::Constant(value) => Ok(Factored::truth(*value == wanted)),
            ConditionKind::Not(body) => self.condition(body, !wanted),
            ConditionKind::Call(_, body) => self.condition(body, wanted),
            ConditionKind::All(parts) if wanted => self.each_is(parts, true),
            ConditionKind::Any(parts) if !wanted => self.each_is(parts, false),
            ConditionKind::All(parts) | ConditionKind::Any(parts) => self.one_is(parts, wanted),
            ConditionKind::Quantified { quantifier, index, range, body } => {
                let exists = *quantifier == Quantifier::Exists;
                let (within, sought) = (self.within(index, range)?, self.condition(body, exists)?);
                let found = self.eliminate(self.times(within, sought)?, &[index.id()])?;
                let test = Test::positive(exists == wanted);
                Ok(self.test_by_cases(&self.collapse(&found)?, &test, &compared_outside(condition))?.into())
            }
            ConditionKind::Order(p, comparison, q) => {
                self.order(p, if wanted { *comparison } else { comparison.negated() }, q)
            }
            ConditionKind::Remainder { terms, constant, modulus, comparison, value } => {
                let reduce = |number: IBig| number.rem_euclid(IBig::from(modulus.clone()));
                let terms =
                    terms.iter().map(|(base, times)| (anchor(base), reduce((*times).into()))).collect_vec();
                let holds = |remainder: &UBig| comparison.holds(remainder.cmp(value)) == wanted;
                Ok(Marked::remainder(&terms, reduce(constant.clone()), modulus, holds, classes, budget)?
                    .into())
            }
            ConditionKind::Letter(point, letters) => {
                let inside: Set<_> = self.alphabet.symbols_in(letters).collect();
                let holds = |symbol| inside.contains(&symbol) == wanted;
                let valid = self.at([point], |[at]| Marked::letter(at, holds, classes, budget))?;
                self.or_invalid(valid, &[Range::letter(point)], wanted)
            }
            ConditionKind::Letters(p, comparison, q) => {
                let holds = |ordering| comparison.holds(ordering) == wanted;
                let valid = self.at([p, q], |anchors| Marked::letters(anchors, holds, classes, budget))?;
                self.or_invalid(valid, &[Range::letter(p), Range::letter(q)], wanted)
            }
            ConditionKind::Matches(range, series) => {
                let series = self.amount(series)?;
                let language = self.collapse(&series)?.tested(&Test::positive(wanted), budget)?;
                let valid = self.slice(&language.to_series(), range)?;
                self.or_invalid(valid, std::slice::from_ref(range), wanted)
            }
            ConditionKind::Value { amount, modulus, comparison, value } => {
                let holds = |number: &UBig| comparison.holds(number.cmp(value)) == wanted;
                let test = match (modulus, comparison) {
                    (Some(modulus), _) => Test::modulo(modulus.clone(), holds),
                    (None, Comparison::Less | Comparison::GreaterOrEqual) => {
                        Test::up_to(value.clone(), holds)
                    }
                    (None, _) => Test::up_to(value + UBig::ONE, holds),
                };
                let amount = self.amount(amount)?;
                let key = (self.collapse(&amount)?, modulus.clone(), *comparison, value.clone(), wanted);
                if !self.tested.contains_key(&key) {
                    let tested = key.0.tested(&test, budget)?.into();
                    self.tested.insert(key.clone(), tested);
                }
                Ok(self.tested[&key].clone())
            }
        }
    }

    pub(super) fn each_is(&mut self, parts: &[Condition], wanted: bool) -> Bounded<Factored> {
        let mut product = Factored::truth(true);
        for part in parts {
            if product.0.is_empty() {
                break;
            }
            let factor = self.condition(part, wanted)?;
            product = self.times(product, factor)?;
            if product.0.len() == 1 && product.0[0].len() > MOST_FACTORS {
                product = self.compact(product)?;
            }
        }
        Ok(product)
    }

    /// Sorts the cases by the first part that is `wanted`, so that no two overlap.
    fn one_is(&mut self, parts: &[Condition], wanted: bool) -> Bounded<Factored> {
        if parts.len() > MOST_ALTERNATIVES {
            // In halves, so that the growing sum is not built again for each part.
            let join = if wanted { Condition::any } else { Condition::all };
            let (left, right) = parts.split_at(parts.len() / 2);
            return self.one_is(&[join(left.to_vec()), join(right.to_vec())], wanted);
        }
        let Some((last, earlier)) = parts.split_last() else { return Ok(Factored::truth(false)) };
        let mut sum = self.condition(last, wanted)?;
        for part in earlier.iter().rev() {
            let (is, is_not) = (self.condition(part, wanted)?, self.condition(part, !wanted)?);
            sum = self.times(sum, is_not)?;
            sum.0.extend(is.0);
            sum = self.compact(sum)?;
        }
        Ok(sum)
    }

    /// One automaton for a condition that has few enough variables to stay small.
    fn compact(&self, condition: Factored) -> Bounded<Factored> {
        let most_vars = if self.classes() <= 8 { 3 } else { 2 };
        if condition.0.iter().flatten().count() <= 1 || condition.vars().len() > most_vars {
            return Ok(condition);
        }
        Ok(self.collapse(&condition)?.tightened(self.budget)?.into())
    }

    pub(super) fn order(&self, p: &Point, comparison: Comparison, q: &Point) -> Bounded<Factored> {
        let (anchors, bound) = ([anchor(&p.base), anchor(&q.base)], q.offset - p.offset);
        // Every anchor lies in `0..=len`, which settles most tests that a slice is valid.
        let (least, greatest) = match anchors {
            [x, y] if x == y => (0, 0),
            [Anchor::End, _] | [_, Anchor::Start] => (0, i64::MAX),
            [Anchor::Start, _] | [_, Anchor::End] => (i64::MIN, 0),
            _ => (i64::MIN, i64::MAX),
        };
        let answers =
            [least, bound.clamp(least, greatest), greatest].map(|gap| comparison.holds(gap.cmp(&bound)));
        if answers.iter().all_equal() {
            return Ok(Factored::truth(answers[0]));
        }
        let holds = |ordering| comparison.holds(ordering);
        Ok(Marked::order(anchors, bound, holds, self.classes(), self.budget)?.into())
    }

    /// That the index is a position of the word, in the range.
    pub(super) fn within(&self, index: &Index, range: &Range) -> Bounded<Factored> {
        let at = Point::at(index);
        let mut within = self.order(&at, Comparison::Less, &Point::LEN)?;
        within = self.times(within, self.order(&at, Comparison::GreaterOrEqual, &range.start)?)?;
        if range.end != Point::LEN {
            within = self.times(within, self.order(&at, Comparison::Less, &range.end)?)?;
        }
        Ok(within)
    }

    /// A test of slices is false on invalid ones, so its negation holds there.
    fn or_invalid(&mut self, mut valid: Factored, slices: &[Range], wanted: bool) -> Bounded<Factored> {
        if wanted {
            return Ok(valid);
        }
        let bounds = slices
            .iter()
            .flat_map(|Range { start, end }| [(&Point::ZERO, start), (start, end), (end, &Point::LEN)]);
        let bounds = bounds.map(|(p, q)| Condition::order(p, Comparison::LessOrEqual, q)).collect_vec();
        valid.0.extend(self.one_is(&bounds, false)?.0);
        self.compact(valid)
    }

    /// Applies the test. If that is large, splits on the letters at `points`: an automaton that
    /// compares inner letters with `w[k]` must remember all that it has seen, unless it knows `w[k]`.
    fn test_by_cases(&mut self, value: &Marked, test: &Test, points: &[&Point]) -> Bounded<Marked> {
        let Some((&point, others)) = points.split_first() else { return value.tested(test, self.budget) };
        if let Some(small) = value.tested_within(test, 2 * value.size() + 64, self.budget)? {
            return Ok(small);
        }
        let is_in =
            |letters: &LetterSet| Condition::from(ConditionKind::Letter(point.clone(), letters.clone()));
        let mut cases = self.alphabet.classes().iter().map(is_in).collect_vec();
        cases.push(is_in(&LetterSet::all()).negated());
        let mut sum = Factored::default();
        for case in cases {
            let case = self.condition(&case, true)?;
            let case = self.collapse(&case)?;
            let tested = self.test_by_cases(&value.product(&case, self.budget)?, test, others)?;
            sum.0.extend(Factored::from(tested.product(&case, self.budget)?).0);
        }
        self.collapse(&sum)
    }
}

/// A longer conjunction is multiplied out if it can be, so that definitions cannot double it for ever.
const MOST_FACTORS: usize = 64;
const MOST_ALTERNATIVES: usize = 8;

/// If a condition is a list of alternatives that only compare one amount with numbers, as a table's
/// are: that amount, and the greatest number. One test then serves for all.
fn one_compared(condition: &Condition) -> Option<(&Amount, &UBig)> {
    let (ConditionKind::Any(parts) | ConditionKind::All(parts)) = &*condition.kind else { return None };
    let tests = parts.iter().flat_map(|part| match &*part.kind {
        ConditionKind::All(bounds) => &bounds[..],
        _ => std::slice::from_ref(part),
    });
    let compared = tests.map(|test| match &*test.kind {
        ConditionKind::Value { amount, modulus: None, value, .. } => Some((amount, value)),
        _ => None,
    });
    let compared: Vec<_> = compared.collect::<Option<_>>()?;
    let key = compared.iter().map(|(amount, _)| Key::of(amount.unwrapped())).all_equal_value().ok()?;
    key.and(compared.into_iter().max_by_key(|(_, value)| *value))
}

/// Whether such a condition holds where its amount is this number.
fn holds_of(condition: &Condition, number: &UBig) -> bool {
    match &*condition.kind {
        ConditionKind::All(parts) => parts.iter().all(|part| holds_of(part, number)),
        ConditionKind::Any(parts) => parts.iter().any(|part| holds_of(part, number)),
        ConditionKind::Value { comparison, value, .. } => comparison.holds(number.cmp(value)),
        _ => unreachable!("`one_compared` has seen the condition"),
    }
}

/// The points outside a quantifier whose letters it compares with others.
fn compared_outside(quantified: &Condition) -> Vec<&Point> {
    let node = Node::Condition(quantified);
    let compared = Node::all_under([node]).into_iter().flat_map(|node| match node {
        Node::Condition(Condition { kind, .. }) => match &**kind {
            ConditionKind::Letters(p, _, q) => vec![p, q],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    });
    let compared: Set<&Point> = compared.collect();
    let free = if compared.is_empty() { Set::default() } else { node.free() };
    compared.into_iter().filter(|point| point.index().is_none_or(|index| free.contains(index))).collect()
}
