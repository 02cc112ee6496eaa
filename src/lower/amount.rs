//! Amounts and series.

use std::sync::Arc;

use dashu_int::UBig;

use super::factors::Factored;
use super::{Lowering, anchor};
use crate::automata::{Automaton, Marked, State, Test};
use crate::budget::Bounded;
use crate::program::{Amount, AmountKind, AutomatonLiteral, Point, Range};

/// How far to look for a summand that a divisor divides exactly.
const SMALL_QUOTIENT: usize = 2_000;

/// A long sum is added up whenever this many terms wait.
const BATCH: usize = 4_096;

/// What an amount is remembered by: a leaf by its text, and a shared node or a slice's series by its address.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Word(String),
    Regex(String),
    Distance(Point, Point),
    Slice(usize, Range),
    Shared(usize),
}

impl Key {
    pub(super) fn of(amount: &Amount) -> Option<Key> {
        match &*amount.kind {
            AmountKind::Word(word) if word.len() <= 4 => Some(Key::Word(word.clone())),
            AmountKind::Regex(regex) => Some(Key::Regex(regex.text.clone())),
            AmountKind::On(series, range) => Some(Key::Slice(series.unwrapped().address(), range.clone())),
            AmountKind::Distance(p, q) => Some(Key::Distance(p.clone(), q.clone())),
            _ => (Arc::strong_count(&amount.kind) > 1).then(|| Key::Shared(amount.address())),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn amount(&mut self, amount: &Amount) -> Bounded<Factored> {
        let Some(key) = Key::of(amount) else { return self.new_amount(amount) };
        if let Some((_, known)) = self.amounts.get(&key) {
            return Ok(known.clone());
        }
        let lowered = self.new_amount(amount)?;
        self.amounts.insert(key, (amount.clone(), lowered.clone()));
        Ok(lowered)
    }

    /// The automaton of an amount that names no index.
    pub fn series(&mut self, series: &Amount) -> Bounded<Automaton> {
        let lowered = self.amount(series)?;
        self.collapse(&lowered)?.to_series().reduced(self.budget)
    }

    fn new_amount(&mut self, amount: &Amount) -> Bounded<Factored> {
        let (classes, budget) = (self.classes(), self.budget);
        let closed = |automaton: Automaton| -> Bounded<Factored> {
            budget.states(automaton.len())?;
            Ok(Marked::series(automaton.reduced(budget)?, classes).into())
        };
        match &*amount.kind {
            AmountKind::Number(value) if value.is_one() => Ok(Factored::truth(true)),
            AmountKind::Number(value) => Ok(self.constant(value.clone()).into()),
            AmountKind::Word(word) => {
                budget.states(word.chars().count())?;
                let symbols: Option<Vec<_>> =
                    word.chars().map(|letter| self.alphabet.classify(letter)).collect();
                closed(symbols.map(|symbols| Automaton::word(&symbols)).unwrap_or_default())
            }
            AmountKind::Regex(regex) => {
                let ambiguous =
                    Marked::series(Automaton::regex(&regex.hir, &self.alphabet, budget)?, classes);
                Ok(ambiguous.tested(&Test::positive(true), budget)?.into())
            }
            AmountKind::Distance(p, q) => Ok(Marked::distance(
                [anchor(&p.base), anchor(&q.base)],
                p.offset - q.offset,
                classes,
                budget,
            )?
            .into()),
            AmountKind::Sum(parts) => self.sum(parts),
            AmountKind::Hadamard(parts) => parts.iter().try_fold(Factored::truth(true), |product, part| {
                let factor = self.amount(part)?;
                self.gather(self.times(product, factor)?)
            }),
            AmountKind::Cauchy(parts) => {
                closed(parts.iter().try_fold(Automaton::word(&[]), |product, part| {
                    product.cauchy(&self.series(part)?, budget).map(Automaton::trimmed)
                })?)
            }
            AmountKind::Star(series) => closed(self.series(series)?.star(budget)?),
            AmountKind::Power(base, exponent) => {
                let base = self.amount(base)?;
                let base = self.collapse(&base)?;
                let power =
                    (0..*exponent).try_fold(self.constant(UBig::ONE), |x, _| x.product(&base, budget))?;
                Ok(power.into())
            }
            AmountKind::Quotient(dividend, divisor) => self.quotient(dividend, divisor),
            AmountKind::On(series, range) => {
                let series = self.series(series)?;
                self.slice(&series, range)
            }
            AmountKind::Block(body) => closed(self.block(body)?),
            AmountKind::Automaton(literal) => closed(self.literal(literal)),
            AmountKind::Transducer(transducer) => closed(self.transducer(transducer)?),
            AmountKind::Call(_, body) => self.amount(body),
        }
    }

    fn sum<'p>(&mut self, parts: impl IntoIterator<Item = &'p Amount>) -> Bounded<Factored> {
        let mut sum = Factored::default();
        for part in parts {
            sum.0.extend(self.amount(part)?.0);
            if sum.0.len() % BATCH == 0 {
                sum = self.gather(sum)?;
            }
        }
        self.gather(sum)
    }

    pub(super) fn slice(&self, series: &Automaton, range: &Range) -> Bounded<Factored> {
        self.at([&range.start, &range.end], |anchors| {
            Marked::slice(series, anchors, self.classes(), self.budget)
        })
    }

    /// Divides apart each summand that is always a multiple of the divisor. Divided together, the
    /// summands would need a state for each combination of their remainders.
    fn quotient(&mut self, dividend: &Amount, divisor: &UBig) -> Bounded<Factored> {
        let (mut result, mut rest) = (Factored::default(), Vec::new());
        let summands = match &*dividend.kind {
            AmountKind::Sum(parts) => &parts[..],
            _ => {
                rest.push(dividend);
                &[]
            }
        };
        for summand in summands {
            let lowered = self.amount(summand)?;
            match self.collapse(&lowered)?.quotient(divisor, SMALL_QUOTIENT, self.budget)? {
                Some((quotient, true)) => result.0.extend(Factored::from(quotient).0),
                _ => rest.push(summand),
            }
        }
        let rest = self.sum(rest)?;
        let quotient = self.collapse(&rest)?.quotient(divisor, usize::MAX, self.budget)?;
        result.0.extend(quotient.into_iter().flat_map(|(quotient, _)| Factored::from(quotient).0));
        self.gather(result)
    }

    fn literal(&self, literal: &AutomatonLiteral) -> Automaton {
        let mut automaton = Automaton::default();
        for _ in &literal.states {
            automaton.add_state();
        }
        literal.initial.iter().for_each(|(state, weight)| automaton.initial[*state] += weight);
        literal.finals.iter().for_each(|(state, weight)| automaton.finals[*state] += weight);
        for transition in &literal.transitions {
            for symbol in self.alphabet.symbols_in(&transition.letters) {
                let (source, target) = (transition.source as State, transition.target as State);
                automaton.add_edge(source, symbol, target, transition.weight.clone());
            }
        }
        automaton
    }
}
