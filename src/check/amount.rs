//! Sums, products and stars.

use dashu_int::UBig;

use super::Checking;
use super::expand::Expander;
use super::linear::Linear;
use super::value::{Term, Value, ValueKind, amount_at};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::program::AmountKind;
use crate::syntax::ast::{Expr, ExprKind, Link, Operator};

const MAX_EXPONENT: u32 = 10_000;

impl Expander<'_> {
    pub(super) fn negative(&mut self, operand: &Expr, span: Span) -> Checking<ValueKind> {
        let value = self.value(operand)?;
        let negated = value.linear().and_then(|linear| Linear::default().combined(linear, true));
        let negated = negated.ok_or_else(|| self.error(subtraction(span.part(0..1), &value)))?;
        Ok(ValueKind::position(negated, span))
    }

    /// Sums group to the left, so the only position that a `-` can lie in is the longest one that
    /// the sum starts with.
    pub(super) fn sum(&mut self, first: &Expr, links: &[Link], span: Span) -> Checking<ValueKind> {
        let operands =
            self.each([first].into_iter().chain(links.iter().map(|link| &link.operand)), Self::value)?;
        let subtracts = |at: usize| at > 0 && links[at - 1].operator == Operator::Minus;
        let (mut head, mut taken) = (Linear::default(), 0);
        while let Some(linear) = operands.get(taken).and_then(Value::linear)
            && let Some(longer) = head.clone().combined(linear, subtracts(taken))
        {
            (head, taken) = (longer, taken + 1);
        }
        if let Some(at) = (taken..operands.len()).find(|&at| subtracts(at)) {
            let culprit = if operands[at].linear().is_none() { &operands[at] } else { &operands[taken] };
            return Err(self.error(subtraction(links[at - 1].span, culprit)));
        }
        let is_position = taken == operands.len();
        if is_position && head.subtracts {
            return Ok(ValueKind::position(head, span));
        }
        let mut terms = Vec::new();
        let mut rest = &operands[..];
        if head.subtracts && taken > 1 {
            let span = span.to(operands[taken - 1].span);
            let distance =
                Value { kind: ValueKind::position(head.clone(), span), span, facts: self.facts.clone() };
            terms.push(self.as_amount(&distance)?);
            rest = &operands[taken..];
        }
        terms.extend(self.each(rest, Self::as_amount)?);
        let amount = Some(amount_at(AmountKind::Sum(terms), span));
        Ok(ValueKind::Term(Term { amount, linear: is_position.then_some(head) }))
    }

    /// A chain of `* . / %`, or of `^` and `on`.
    pub(super) fn product(&mut self, first: &Expr, links: &[Link]) -> Checking<ValueKind> {
        self.warn_of_decimal_points(first, links);
        let mut left = self.value(first);
        let is_associative = |link: &Link| matches!(link.operator, Operator::Hadamard | Operator::Cauchy);
        for run in links.chunk_by(|link, next| link.operator == next.operator && is_associative(link)) {
            let operands = self.each(run, |expander, link| expander.value(&link.operand));
            let span = first.span.to(run[run.len() - 1].operand.span);
            left = left.and_then(|left| {
                let kind = self.apply(run[0].operator, &left, &operands?, span)?;
                self.facts.depth += 1;
                self.spend(0, span)?;
                Ok(Value { kind, span, facts: self.facts.clone() })
            });
        }
        Ok(left?.kind)
    }

    fn warn_of_decimal_points(&mut self, first: &Expr, links: &[Link]) {
        let is_number = |operand: &Expr| matches!(operand.kind, ExprKind::Number(_));
        for (whole, link) in [first].into_iter().chain(links.iter().map(|link| &link.operand)).zip(links) {
            let touches = whole.span.end + 1 == link.operand.span.start && whole.span.file == 0;
            if link.operator == Operator::Cauchy && touches && is_number(whole) && is_number(&link.operand) {
                let warning =
                    Diagnostic::new(Code::DecimalPoint, "this is a Cauchy product, and not a fraction").at(
                        whole.span.to(link.operand.span),
                        "the product of two numbers, once for each cut of the word",
                    );
                let cause = "all numbers are whole; put spaces around the `.` if the product is meant";
                self.report.add(Diagnostic { cause: Some(cause.into()), ..warning });
            }
        }
    }

    fn apply(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &[Value],
        span: Span,
    ) -> Checking<ValueKind> {
        let all = [left].into_iter().chain(right);
        let kind = match operator {
            Operator::Hadamard => AmountKind::Hadamard(self.each(all, Self::as_amount)?),
            Operator::Cauchy => {
                self.facts.varies = true;
                AmountKind::Cauchy(
                    self.each(all, |expander, factor| expander.as_series(factor, "a factor of `.`"))?,
                )
            }
            Operator::Quotient => AmountKind::Quotient(self.as_amount(left)?, self.divisor(&right[0])?),
            Operator::Power => AmountKind::Power(self.as_amount(left)?, self.exponent(&right[0])?),
            Operator::On => {
                self.facts.varies = true;
                AmountKind::On(self.as_series(left, "the series before `on`")?, self.as_slice(&right[0])?)
            }
            Operator::Remainder => {
                let ValueKind::Term(term) = &left.kind else {
                    return Err(self.error(left.is_not("a position or an amount")));
                };
                return Ok(ValueKind::Remainder(term.clone(), self.divisor(&right[0])?));
            }
            _ => unreachable!("the operators of a chain have one precedence"),
        };
        Ok(ValueKind::amount(kind, span))
    }

    fn divisor(&mut self, value: &Value) -> Checking<UBig> {
        let divisor = self.as_number(value)?;
        if divisor.is_zero() {
            let error = Diagnostic::new(Code::DivisionByZero, "cannot divide by zero");
            return Err(self.error(error.at(value.span, "this must be positive")));
        }
        Ok(divisor)
    }

    fn exponent(&mut self, value: &Value) -> Checking<u32> {
        let exponent =
            u32::try_from(self.as_number(value)?).ok().filter(|&exponent| exponent <= MAX_EXPONENT);
        exponent.ok_or_else(|| {
            self.error(Diagnostic::limit(MAX_EXPONENT as usize, "for an exponent", value.span))
        })
    }

    pub(super) fn star(&mut self, factor: &Expr, span: Span) -> Checking<ValueKind> {
        let value = self.value(factor)?;
        let series = self.as_series(&value, "the argument of `star`")?;
        if !self.on_empty_word(&series)?.is_zero() {
            let error =
                Diagnostic::new(Code::ImproperStar, "`star` needs a series that is zero on the empty word")
                    .at(value.span, "not zero on the empty word")
                    .because(
                        "a word can be cut into any number of empty pieces, so the sum would be infinite",
                    )
                    .help("leave the empty word out: `star(f * re\".+\")`");
            return Err(self.error(error));
        }
        Ok(ValueKind::amount(AmountKind::Star(series), span))
    }
}

fn subtraction(minus: Span, culprit: &Value) -> Diagnostic {
    Diagnostic::new(Code::Subtraction, "only positions can be subtracted")
        .at(minus, "a subtraction")
        .at(
            culprit.span,
            format!("this is {}", if culprit.is_number() { "no plain number" } else { culprit.describe() }),
        )
        .because("values are natural numbers, and the difference of two series need not be a series")
        .help("count what is left directly; to add a distance, put it in parentheses: `f + (j - i)`")
}
