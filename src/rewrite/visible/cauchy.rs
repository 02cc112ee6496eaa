//! A series as a loop program that keeps its structure: a Cauchy product is a loop over the cut.

use dashu_int::UBig;
use itertools::Itertools;

use crate::budget::Bounded;
use crate::decide::is_blind;
use crate::lower::flatten;
use crate::marble::Growth;
use crate::program::{Amount, AmountKind, Node, Point, Range, Shape, Statement};
use crate::rewrite::blind::Goal;
use crate::rewrite::build;
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;
use crate::rewrite::write::Form;

impl Workshop<'_> {
    /// Statements of this depth for a Cauchy product, if some cut of it is free enough to be a loop.
    pub(super) fn by_cut(&mut self, series: &Amount, depth: usize) -> Bounded<Option<Vec<Statement>>> {
        let parts = cauchy_parts(series);
        for place in (1..parts.len()).rev() {
            let [left, right] = [&parts[..place], &parts[place..]].map(|parts| match parts {
                [only] => only.clone(),
                _ => AmountKind::Cauchy(parts.to_vec()).into(),
            });
            let (left_degree, right_degree) = (self.degree(&left)?, self.degree(&right)?);
            if left_degree.zip(right_degree).is_none_or(|(left, right)| left + right + 1 > depth) {
                continue;
            }
            let at_end = self.lowering.series(&right)?.on_empty_word();
            let Some((left, right)) = self.least(&left)?.zip(self.least(&right)?) else { continue };
            let at = Point::at(&self.index);
            let sides = [(&left, Point::ZERO, at.clone()), (&right, at, Point::LEN)].into_iter().filter_map(
                |(side, start, end)| match &*side.kind {
                    AmountKind::Number(value) => (!value.is_one()).then(|| side.clone()),
                    _ => Some(AmountKind::On(side.clone(), Range { start, end }).into()),
                },
            );
            let mut body = build::repeat(
                false,
                &self.index,
                Range::WHOLE,
                build::emit(build::product(&UBig::ONE, sides)),
            );
            if !at_end.is_zero() {
                body.extend(build::emit(build::product(&at_end, [left])));
            }
            return Ok(Some(body));
        }
        Ok(None)
    }

    /// The amount with each series in it as a loop program of least depth, if each has one.
    pub(super) fn with_least_series(&mut self, amount: &Amount) -> Bounded<Option<Amount>> {
        if Node::Amount(amount).free().is_empty() {
            return self.least(amount);
        }
        self.budget.work(64)?;
        let mut each = |parts: &[Amount]| {
            parts.iter().map(|part| self.with_least_series(part)).collect::<Bounded<Option<Vec<_>>>>()
        };
        let mut only =
            |part: &Amount| Ok(each(std::slice::from_ref(part))?.and_then(|mut parts| parts.pop()));
        let kind = match &*amount.kind {
            _ if Shape::of_amount(amount).is_some() => return Ok(Some(amount.clone())),
            AmountKind::Call(_, body) => return only(body),
            AmountKind::On(series, range) => {
                only(series)?.map(|series| AmountKind::On(series, range.clone()))
            }
            AmountKind::Power(base, exponent) => only(base)?.map(|base| AmountKind::Power(base, *exponent)),
            AmountKind::Quotient(dividend, divisor) => {
                only(dividend)?.map(|dividend| AmountKind::Quotient(dividend, divisor.clone()))
            }
            AmountKind::Sum(parts) => each(parts)?.map(AmountKind::Sum),
            AmountKind::Hadamard(parts) => each(parts)?.map(AmountKind::Hadamard),
            _ => None,
        };
        Ok(kind.map(Amount::from))
    }

    fn degree(&mut self, series: &Amount) -> Bounded<Option<usize>> {
        Ok(Growth::of(&self.lowering.series(series)?, self.budget)?.degree())
    }

    /// The series as a loop program of least depth, if it has one.
    fn least(&mut self, series: &Amount) -> Bounded<Option<Amount>> {
        let emits = flatten(&build::emit(series.clone()));
        let function = self.lowering.emits(&emits)?;
        let Growth::Polynomial(marble) = Growth::of(&function, self.budget)? else {
            return Ok(None);
        };
        let degree = marble.degree();
        let is_least = |series: &Amount| {
            Shape::of_amount(series).is_some_and(|shape| shape.depth == degree)
                && can_print(Node::Amount(series))
        };
        if is_least(series) {
            return Ok(Some(series.clone()));
        }
        if let AmountKind::Sum(parts) | AmountKind::Hadamard(parts) = &*series.kind
            && let Some(parts) =
                parts.iter().map(|part| self.least(part)).collect::<Bounded<Option<Vec<_>>>>()?
        {
            let joined = if let AmountKind::Sum(_) = &*series.kind {
                build::sum(parts)
            } else {
                build::product(&UBig::ONE, parts)
            };
            if is_least(&joined) {
                return Ok(Some(joined));
            }
        }
        if is_blind(&function, self.alphabet().len(), degree, self.budget)? {
            let terms = self.polynomial(Goal { emits: &emits, function: &function, degree })?;
            if let Some(amount) = self.draft(&terms, Form::Series)?.amount() {
                return Ok(Some(amount));
            }
        }
        let body = match self.by_cut(series, degree)? {
            Some(body) => body,
            None => self.by_layers(&marble, Form::Loops)?,
        };
        Ok(Some(build::named("inner", Vec::new(), build::block(body))))
    }
}

fn cauchy_parts(series: &Amount) -> Vec<Amount> {
    match &*series.kind {
        AmountKind::Cauchy(parts) if parts.len() < 32 => {
            let spread = |part: &Amount| {
                if let AmountKind::Cauchy(_) = *part.kind { cauchy_parts(part) } else { vec![part.clone()] }
            };
            parts.iter().flat_map(spread).collect_vec()
        }
        AmountKind::Call(_, body) => cauchy_parts(body),
        _ => Vec::new(),
    }
}
