//! The truth of conditions.

use std::sync::Arc;

use dashu_base::RemEuclid;
use dashu_int::IBig;

use super::{Evaluator, Frame, Node};
use crate::budget::Bounded;
use crate::program::{Condition, ConditionKind, Point, Quantifier};

impl Evaluator<'_> {
    pub(super) fn holds(&mut self, condition: &Condition, frame: &Frame) -> Bounded<bool> {
        if Arc::strong_count(&condition.kind) == 1 {
            return self.test(condition, frame);
        }
        let node: Node = Arc::as_ptr(&condition.kind).cast();
        if let Some(&(found_in, truth)) = self.shared_conditions.get(&node)
            && found_in == frame.id
        {
            return Ok(truth);
        }
        let truth = self.test(condition, frame)?;
        self.shared_conditions.insert(node, (frame.id, truth));
        Ok(truth)
    }

    fn test(&mut self, condition: &Condition, frame: &Frame) -> Bounded<bool> {
        self.budget.work(1)?;
        Ok(match &*condition.kind {
            ConditionKind::Constant(truth) => *truth,
            ConditionKind::Not(operand) => !self.holds(operand, frame)?,
            ConditionKind::All(operands) => !self.some_is(false, operands, frame)?,
            ConditionKind::Any(operands) => self.some_is(true, operands, frame)?,
            ConditionKind::Quantified { quantifier, index, range, body } => {
                let decisive = *quantifier == Quantifier::Exists;
                for position in frame.positions(range) {
                    let inner = self.bind(frame, index, position);
                    if self.holds(body, &inner)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            ConditionKind::Order(left, comparison, right) => {
                comparison.holds(frame.point(left).cmp(&frame.point(right)))
            }
            ConditionKind::Remainder { terms, constant, modulus, comparison, value } => {
                let sum: IBig = terms.iter().map(|(base, times)| IBig::from(frame.base(base)) * *times).sum();
                comparison.holds((sum + constant).rem_euclid(IBig::from(modulus.clone())).cmp(value))
            }
            ConditionKind::Letter(point, letters) => {
                self.letter(point, frame).is_some_and(|l| letters.contains(l))
            }
            ConditionKind::Letters(left, comparison, right) => {
                let letters = self.letter(left, frame).zip(self.letter(right, frame));
                letters.is_some_and(|(left, right)| comparison.holds(left.cmp(&right)))
            }
            ConditionKind::Matches(range, series) => match frame.slice(range) {
                Some((start, end)) => !self.series(series, start, end)?.is_zero(),
                None => false,
            },
            ConditionKind::Value { amount, modulus, comparison, value } => {
                let mut amount = self.amount(amount, frame)?;
                if let Some(modulus) = modulus {
                    amount %= modulus;
                }
                comparison.holds(amount.cmp(value))
            }
            ConditionKind::Call(_, body) => self.holds(body, frame)?,
        })
    }

    fn some_is(&mut self, truth: bool, conditions: &[Condition], frame: &Frame) -> Bounded<bool> {
        for condition in conditions {
            if self.holds(condition, frame)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn letter(&self, point: &Point, frame: &Frame) -> Option<char> {
        let position = usize::try_from(frame.point(point)).ok()?;
        (position < frame.len).then(|| self.word[frame.start + position])
    }
}
