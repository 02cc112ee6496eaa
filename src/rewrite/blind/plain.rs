//! Emits that are terms as they stand.

use itertools::Itertools;

use super::apart::{MOST_PIECES, independent, summands};
use crate::budget::Bounded;
use crate::lower::{Emit, Loop};
use crate::program::{AmountKind, Base, Condition, ConditionKind, Node, Point, Range};
use crate::rewrite::describe::conjunction;
use crate::rewrite::polynomial::{Counter, Factor, Term, multiply};
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;

impl Workshop<'_> {
    pub(super) fn without_needless_tests(&mut self, mut term: Term) -> Bounded<Term> {
        for Factor { counter, .. } in &mut term.factors {
            let test = self.needed(&counter.hit(), &Condition::all([]))?;
            *counter = Counter::of(&self.index, test);
        }
        Ok(term)
    }

    /// A test of a position without each conjunct that the others and `given` imply, the longest first.
    pub(super) fn needed(&mut self, test: &Condition, given: &Condition) -> Bounded<Condition> {
        let mut tests =
            test.conjuncts().into_iter().enumerate().sorted_by_key(|(_, test)| self.cost(test)).collect_vec();
        for place in (0..tests.len()).rev() {
            let dropped = tests.remove(place);
            let lets_more = Condition::all(
                tests.iter().map(|(_, test)| test.clone()).chain([given.clone(), dropped.1.negated()]),
            );
            if !self.lowering.positions(&self.index, &lets_more)?.is_zero() {
                tests.insert(place, dropped);
            }
        }
        tests.sort_by_key(|(place, _)| *place);
        Ok(conjunction(tests.into_iter().map(|(_, test)| test)))
    }

    /// The polynomial that a blind program spells out, if it has no division.
    pub fn as_written(&self, emits: &[Emit]) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for summand in summands(emits)? {
            let mut product = vec![Term::constant(1, Condition::all([]))];
            for factor in independent(&summand) {
                let comes_apart =
                    matches!(*factor.amount.unwrapped().kind, AmountKind::Sum(_) | AmountKind::Block(_));
                let inner = || self.as_written(std::slice::from_ref(&factor));
                let factor =
                    self.plain(&factor).map(|term| vec![term]).or_else(|| comes_apart.then(inner)?)?;
                product = Some(multiply(&product, &factor)).filter(|product| product.len() <= MOST_PIECES)?;
            }
            terms.extend(product);
        }
        Some(terms)
    }

    /// The term of an emit that is a number, a guard, `len - c` or a counter as it stands.
    pub fn plain(&self, emit: &Emit) -> Option<Term> {
        let (test, always, amount) =
            (Condition::all(emit.conditions()), Condition::all([]), emit.amount.unwrapped());
        let counted = |test, skip| vec![Factor { counter: Counter::of(&self.index, test), skip }];
        let term = match (&emit.loops[..], &*amount.kind) {
            _ if !can_print(Node::Condition(&test)) => return None,
            ([], AmountKind::Number(value)) => Term::constant(value.clone(), test),
            ([], AmountKind::Word(_) | AmountKind::Regex(_)) => Term::constant(
                1,
                Condition::all([test, ConditionKind::Matches(Range::WHOLE, emit.amount.clone()).into()]),
            ),
            (
                [],
                AmountKind::Distance(
                    Point { base: Base::Len, offset },
                    Point { base: Base::Zero, offset: less },
                ),
            ) => Term::new(1.into(), test, counted(always, usize::try_from(less - offset).ok()?)),
            ([Loop { index, .. }], AmountKind::Number(value)) => {
                Term::new(value.clone().into(), always, counted(test.renamed(index, &self.index), 0))
            }
            _ => return None,
        };
        Some(term)
    }
}
