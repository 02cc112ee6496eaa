//! Comparisons, `matches`, `in`, and the connectives.

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};

use super::Checking;
use super::expand::Expander;
use super::linear::{Irregular, Linear};
use super::value::{Term, Value, ValueKind, condition_at, too_far};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::letters::{self, LetterSet};
use crate::program::{Comparison, ConditionKind, Point, Range};
use crate::syntax::ast::{Expr, Link, Operator};

impl Expander<'_> {
    pub(super) fn connective(&mut self, first: &Expr, links: &[Link], span: Span) -> Checking<ValueKind> {
        let operands = [first].into_iter().chain(links.iter().map(|link| &link.operand));
        let operands = self.each(operands, Self::condition)?;
        let join = if links[0].operator == Operator::And { ConditionKind::All } else { ConditionKind::Any };
        Ok(ValueKind::condition(join(operands), span))
    }

    pub(super) fn relation(&mut self, first: &Expr, links: &[Link], span: Span) -> Checking<ValueKind> {
        if let [link, next, ..] = links {
            let error = Diagnostic::new(Code::WrongKind, "comparisons cannot be chained")
                .at(next.span, "this would compare a condition")
                .at(link.span, "the result of this")
                .help("write `a < b && b < c`");
            return Err(self.error(error));
        }
        let (left, right) = (self.value(first), self.value(&links[0].operand));
        let (left, right) = (left?, right?);
        let kind = match (links[0].operator, left.letter()) {
            (Operator::Compare(comparison), _) => self.compare(&left, comparison, &right, span)?,
            (Operator::In, Some(letter)) => {
                ConditionKind::Constant(self.as_letters(&right)?.contains(letter))
            }
            (Operator::In, None) => is_one_of(&self.as_slice(&left)?, self.as_letters(&right)?, span),
            _ => ConditionKind::Matches(
                self.as_slice(&left)?,
                self.as_series(&right, "the series after `matches`")?,
            ),
        };
        Ok(ValueKind::condition(kind, span))
    }

    fn compare(
        &mut self,
        left: &Value,
        comparison: Comparison,
        right: &Value,
        span: Span,
    ) -> Checking<ConditionKind> {
        use ValueKind::{Condition, Remainder, Slice};
        match (&left.kind, &right.kind) {
            (Condition(_), _) | (_, Condition(_)) => {
                let condition = if matches!(left.kind, Condition(_)) { left } else { right };
                let help = "conditions are joined with `&&`, `||` and `!`";
                Err(self.error(condition.is_not("something to compare").help(help)))
            }
            (Slice(_), _) | (_, Slice(_)) if comparison == Comparison::NotEqual => {
                let equal = self.compare(left, Comparison::Equal, right, span)?;
                Ok(ConditionKind::Not(condition_at(equal, span)))
            }
            (Slice(first), Slice(second)) => {
                self.compare_slices([(first, left), (second, right)], comparison, span)
            }
            (Slice(range), _) => self.compare_slice(range, comparison, right, span),
            (_, Slice(range)) => self.compare_slice(range, comparison.mirrored(), left, span),
            (Remainder(first, modulus), Remainder(second, other))
                if modulus == other
                    && matches!(comparison, Comparison::Equal | Comparison::NotEqual)
                    && let Some(linear) = difference(first.linear.as_ref(), second.linear.as_ref()) =>
            {
                Ok(remainder(linear, modulus, comparison, UBig::ZERO))
            }
            (Remainder(term, modulus), _) => {
                self.against_number((term, left), Some(modulus), comparison, right, span)
            }
            (_, Remainder(..)) => self.compare(right, comparison.mirrored(), left, span),
            (ValueKind::Term(first), ValueKind::Term(second)) => {
                self.compare_terms((first, left), comparison, (second, right), span)
            }
        }
    }

    fn compare_terms(
        &mut self,
        (first, left): (&Term, &Value),
        comparison: Comparison,
        (second, right): (&Term, &Value),
        span: Span,
    ) -> Checking<ConditionKind> {
        if let (Some(left), Some(right)) = (left.word(), right.word()) {
            return Ok(ConditionKind::Constant(comparison.holds(left.cmp(right))));
        }
        if let (Some(first), Some(second)) = (&first.linear, &second.linear) {
            let is_amount = |linear: &Linear, other: &Value| !linear.subtracts && other.is_number();
            match order(first, comparison, second) {
                Ok(order) => return Ok(order),
                Err(Irregular::TooFar) => return Err(self.error(too_far(span))),
                Err(Irregular::Shape) if is_amount(first, right) || is_amount(second, left) => {}
                Err(Irregular::Shape) => return Err(self.error(irregular_positions(span))),
            }
        }
        if left.is_number() && !right.is_number() {
            return self.against_number((second, right), None, comparison.mirrored(), left, span);
        }
        self.against_number((first, left), None, comparison, right, span)
    }

    fn against_number(
        &mut self,
        (term, left): (&Term, &Value),
        modulus: Option<&UBig>,
        comparison: Comparison,
        right: &Value,
        span: Span,
    ) -> Checking<ConditionKind> {
        if !right.is_number() {
            return Err(self.error(irregular_amounts(left, right, span)));
        }
        let integer = self.as_integer(right)?;
        if let (Some(linear), None) = (&term.linear, modulus)
            && linear.subtracts
        {
            let order = order(linear, comparison, &Linear::number(integer));
            return order.map_err(|why| {
                self.error(if why == Irregular::TooFar { too_far(span) } else { irregular_positions(span) })
            });
        }
        let Ok(value) = UBig::try_from(integer) else {
            return Ok(ConditionKind::Constant(comparison.holds(Ordering::Greater)));
        };
        if let (Some(linear), Some(modulus)) = (&term.linear, modulus) {
            return Ok(remainder(linear.clone(), modulus, comparison, value));
        }
        let amount = self.amount_of(term, left.span)?;
        Ok(ConditionKind::Value { amount, modulus: modulus.cloned(), comparison, value })
    }

    fn compare_slice(
        &mut self,
        range: &Range,
        comparison: Comparison,
        other: &Value,
        span: Span,
    ) -> Checking<ConditionKind> {
        match (other.letter(), other.word(), comparison) {
            (Some(letter), ..) if comparison != Comparison::Equal || single(range).is_some() => {
                Ok(is_one_of(range, letters_that_compare(comparison, letter), span))
            }
            (_, Some(_), Comparison::Equal) => {
                Ok(ConditionKind::Matches(range.clone(), self.as_amount(other)?))
            }
            (_, None, Comparison::Equal) => {
                let help = match other.is_number() {
                    true => "a digit of the word is a letter, such as '0'",
                    false => "test a slice against a regex or a series with `matches`",
                };
                Err(self.error(other.is_not("a letter or a word").help(help)))
            }
            _ => Err(self.error(other.is_not("a letter").because("only single letters have an order"))),
        }
    }

    fn compare_slices(
        &mut self,
        slices: [(&Range, &Value); 2],
        comparison: Comparison,
        span: Span,
    ) -> Checking<ConditionKind> {
        let [first, second] = slices.map(|(range, value)| single(range).cloned().ok_or(value.span));
        let (first, second) = match (first, second) {
            (Ok(first), Ok(second)) => (first, second),
            (Err(long), _) | (_, Err(long)) => {
                let error = Diagnostic::new(
                    Code::IrregularComparison,
                    "two slices can be compared only if they are single letters",
                )
                .at(long, "not a single letter")
                .because("no finite automaton can test whether two factors of any length are equal")
                .help("compare them letter by letter: `w[i] == w[j] && w[i + 1] == w[j + 1]`");
                return Err(self.error(error));
            }
        };
        self.needed_alphabet("two letters of the word cannot be compared", span)?;
        Ok(ConditionKind::Letters(first, comparison, second))
    }
}

/// The position of a slice that is written as one letter.
fn single(range: &Range) -> Option<&Point> {
    (range.end == range.start.plus(1)).then_some(&range.start)
}

fn is_one_of(range: &Range, letters: LetterSet, span: Span) -> ConditionKind {
    let first_letter = ConditionKind::Letter(range.start.clone(), letters);
    if single(range).is_some() {
        return first_letter;
    }
    let one_long = ConditionKind::Order(range.end.clone(), Comparison::Equal, range.start.plus(1));
    ConditionKind::All(vec![condition_at(one_long, span), condition_at(first_letter, span)])
}

fn letters_that_compare(comparison: Comparison, letter: char) -> LetterSet {
    let parts = [
        (Ordering::Less, letters::before(letter).map(|last| ('\0', last))),
        (Ordering::Equal, Some((letter, letter))),
        (Ordering::Greater, letters::after(letter).map(|first| (first, char::MAX))),
    ];
    LetterSet::from_ranges(
        parts.into_iter().filter(|&(side, _)| comparison.holds(side)).filter_map(|(_, range)| range),
    )
}

fn difference(left: Option<&Linear>, right: Option<&Linear>) -> Option<Linear> {
    left?.clone().combined(right?, true)
}

fn order(left: &Linear, comparison: Comparison, right: &Linear) -> Result<ConditionKind, Irregular> {
    if let (Ok(left), Ok(right)) = (left.point(), right.point()) {
        return Ok(ConditionKind::Order(left, comparison, right));
    }
    let difference = difference(Some(left), Some(right)).ok_or(Irregular::Shape)?;
    if difference.terms.is_empty() {
        return Ok(ConditionKind::Constant(comparison.holds(difference.constant.cmp(&IBig::ZERO))));
    }
    let (to, from) = difference.difference()?;
    Ok(ConditionKind::Order(to.plus(-to.offset), comparison, from.plus(-to.offset)))
}

fn remainder(linear: Linear, modulus: &UBig, comparison: Comparison, value: UBig) -> ConditionKind {
    let Linear { terms, constant, .. } = linear;
    ConditionKind::Remainder { terms, constant, modulus: modulus.clone(), comparison, value }
}

fn irregular_positions(span: Span) -> Diagnostic {
    Diagnostic::new(Code::IrregularComparison, "no finite automaton can test this comparison")
        .at(span, "does not reduce to `x - y` against a number")
        .because(
            "an automaton can tell the order of two positions and a bounded gap, but cannot compare two gaps",
        )
        .help("use at most two of the indices and `len`, on opposite sides: `i + 3 < j`, `len - i <= 5`")
}

fn irregular_amounts(left: &Value, right: &Value, span: Span) -> Diagnostic {
    let message = format!("{} cannot be compared with {}", left.describe(), right.describe());
    let help = match left.linear().and(right.word()).or(right.linear().and(left.word())) {
        Some(_) => "the letter at the position `i` is `w[i]`",
        None => "compare each side with a number: `count(\"a\") >= 2`, `count(\"a\") % 2 == 0`",
    };
    Diagnostic::new(Code::IrregularComparison, message)
        .at(span, "neither side is a number")
        .because("no finite automaton can compare two amounts that both grow")
        .help(help)
}
